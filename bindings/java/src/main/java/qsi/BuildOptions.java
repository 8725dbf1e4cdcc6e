package qsi;

import java.io.OutputStream;
import java.nio.file.Path;
import java.util.Objects;
import java.util.function.Consumer;

/** How to write an index. Immutable: each method returns a changed copy. */
public final class BuildOptions {
    static final BuildOptions DEFAULT = new BuildOptions();

    // The glue reads these by name. 0 and null stand for the library's default.
    private ListOptions lists = new ListOptions();
    private int analyser;
    private int pairs;
    private long memory;
    private byte[] tempDir;
    private byte[] hostData;
    private Handle cancel;
    private Consumer<Progress> progress;

    /** Makes the defaults: positions, {@link Analyser#UNICODE}, and 256 MiB of memory. */
    public BuildOptions() {}

    /** {@return options that keep this much of each posting} A merge takes it from its inputs. */
    public BuildOptions detail(Detail detail) {
        return with(copy -> copy.lists = lists.detail(detail));
    }

    /** {@return options that apply this analyser to text and to queries} A merge takes it from its inputs. */
    public BuildOptions analyser(Analyser analyser) {
        return with(copy -> copy.analyser = analyser.code());
    }

    /** {@return options with this {@linkplain ListOptions#quantum quantum}} */
    public BuildOptions quantum(int quantum) {
        return with(copy -> copy.lists = lists.quantum(quantum));
    }

    /** {@return options with this {@linkplain ListOptions#bitmapDensity bitmap density}} */
    public BuildOptions bitmapDensity(int density) {
        return with(copy -> copy.lists = lists.bitmapDensity(density));
    }

    /**
     * {@return options that give a list of its own to each adjacent pair among this many of the commonest words} Phrases
     * use them by themselves. The most is 256, and the default 0.
     */
    public BuildOptions pairs(int words) {
        return with(copy -> copy.pairs = Check.notNegative(words, "the number of words with pairs"));
    }

    /** {@return options that spill to temporary files past this many bytes of native memory} */
    public BuildOptions memory(long bytes) {
        return with(copy -> copy.memory = Check.positive(bytes, "the memory budget"));
    }

    /** {@return options that put temporary files in this folder} */
    public BuildOptions tempDir(Path folder) {
        return with(copy -> copy.tempDir = FileName.of(folder));
    }

    /** {@return options that store a copy of these bytes in the index, for {@link Index#hostData}} */
    public BuildOptions hostData(byte[] bytes) {
        return with(copy -> copy.hostData = bytes.clone());
    }

    /** {@return options that stop the work when this flag is set} */
    public BuildOptions cancel(Cancel flag) {
        return with(copy -> copy.cancel = flag.handle);
    }

    /**
     * {@return options that report to this listener} It runs inside the writer's calls, on their thread, and must not
     * use or close the writer. What it throws comes out of that call when the call ends, and need not stop the work:
     * {@link #cancel} does that.
     */
    public BuildOptions progress(Consumer<Progress> listener) {
        return with(copy -> copy.progress = Objects.requireNonNull(listener));
    }

    Callbacks callbacks(OutputStream stream) {
        return new Callbacks(stream, progress);
    }

    private BuildOptions with(Consumer<BuildOptions> change) {
        BuildOptions copy = new BuildOptions();
        copy.lists = lists;
        copy.analyser = analyser;
        copy.pairs = pairs;
        copy.memory = memory;
        copy.tempDir = tempDir;
        copy.hostData = hostData;
        copy.cancel = cancel;
        copy.progress = progress;
        change.accept(copy);
        return copy;
    }
}
