package qsi.lucene;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import org.apache.lucene.index.IndexFileNames;
import org.apache.lucene.index.SegmentWriteState;
import org.apache.lucene.store.IOContext;
import org.apache.lucene.store.IndexOutput;
import org.apache.lucene.util.IOUtils;
import qsi.BuildOptions;
import qsi.Cancel;

/**
 * Stops a build whose merge has been aborted. Lucene tells a postings format so only as it writes, once a megabyte, and
 * libqsi writes a field at its very end. So a long merge writes that much now and then, to a file that it deletes.
 */
final class MergeWatch {
    static final Duration INTERVAL = Duration.ofSeconds(2);

    /** Just over the megabyte after which Lucene checks for an abort. */
    private static final int PROBE_BYTES = (1 << 20) + 1;

    private final SegmentWriteState state;
    private final long intervalNanos;
    private long lastAsked = System.nanoTime();
    private int timesAsked;

    MergeWatch(SegmentWriteState state, Duration interval) {
        this.state = state;
        this.intervalNanos = interval.toNanos();
    }

    /** With these options, a build throws the directory's exception inside an {@link UncheckedIOException}. */
    BuildOptions watching(BuildOptions options) {
        if (state.context.context() != IOContext.Context.MERGE) return options;
        var cancel = new Cancel();
        return options.cancel(cancel).progress(progress -> {
            try {
                if (System.nanoTime() - lastAsked >= intervalNanos) ask();
            } catch (IOException e) {
                cancel.cancel();
                throw new UncheckedIOException(e);
            }
        });
    }

    /** Each file has a new name, as a Directory need not let one be used twice. */
    private void ask() throws IOException {
        String suffix = state.segmentSuffix + "_" + timesAsked++;
        String name = IndexFileNames.segmentFileName(state.segmentInfo.name, suffix, "qsw");
        try (IndexOutput file = state.directory.createOutput(name, state.context)) {
            file.writeBytes(new byte[PROBE_BYTES], PROBE_BYTES);
        } catch (IOException e) {
            IOUtils.deleteFilesIgnoringExceptions(state.directory, name);
            throw e;
        }
        state.directory.deleteFile(name);
        lastAsked = System.nanoTime();
    }
}
