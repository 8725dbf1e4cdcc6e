package qsi;

import static qsi.Qsi.END;

import java.io.OutputStream;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;

/** Joins indices into one, end to end, and drops deleted documents. The inputs must agree in detail and analyser. */
public final class Merge {
    private final List<Input> inputs = new ArrayList<>();

    private record Input(Index index, Memory live) {}

    /** Makes a merge with no inputs. */
    public Merge() {}

    /** {@return this merge, with all of an index's documents after those already added} */
    public Merge add(Index index) {
        inputs.add(new Input(Objects.requireNonNull(index), null));
        return this;
    }

    /** {@return this merge, with the documents of an index that pass {@code live} after those already added} */
    public Merge add(Index index, Filter live) {
        inputs.add(new Input(Objects.requireNonNull(index), live.memory));
        return this;
    }

    /**
     * Writes the merged index.
     *
     * @param path the file to replace in one step, which may be that of an input
     * @param options how to write
     * @return for each document of the inputs, end to end, its new number, or {@link Qsi#END} if it was dropped
     */
    public int[] write(Path path, BuildOptions options) {
        return write(FileName.of(path), null, options);
    }

    /** As {@link #write(Path, BuildOptions)}, to a stream that is flushed but never closed. */
    public int[] write(OutputStream stream, BuildOptions options) {
        return write(null, Objects.requireNonNull(stream), options);
    }

    private int[] write(byte[] path, OutputStream stream, BuildOptions options) {
        Input[] fixed = inputs.toArray(new Input[0]);
        long documents = Stream.of(fixed).mapToLong(input -> input.index.documents()).sum();
        if (documents > END) {
            throw new QsiException(Status.LIMIT, "the inputs have " + documents + " documents; Java can number " + END);
        }
        Handle[] handles = Stream.of(fixed).map(input -> input.index.handle).toArray(Handle[]::new);
        Memory[] live = Stream.of(fixed).map(Input::live).toArray(Memory[]::new);
        Callbacks callbacks = options.callbacks(stream);
        int[] map = Handle.readAll(
                handles, indices -> Native.merge(indices, live, (int) documents, path, options, callbacks));
        callbacks.flush();
        return map;
    }
}
