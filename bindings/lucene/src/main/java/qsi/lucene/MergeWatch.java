package qsi.lucene;

import java.io.Closeable;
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
final class MergeWatch implements Closeable {
    static final Duration INTERVAL = Duration.ofSeconds(2);
    private static final int BYTES_TO_BE_TOLD = (1 << 20) + 1;

    private final SegmentWriteState state;
    private final long intervalNanos;
    private long lastAsked = System.nanoTime();
    private IndexOutput file;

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

    private void ask() throws IOException {
        if (file == null) file = state.directory.createOutput(fileName(), state.context);
        file.writeBytes(new byte[BYTES_TO_BE_TOLD], BYTES_TO_BE_TOLD);
        lastAsked = System.nanoTime();
    }

    private String fileName() {
        return IndexFileNames.segmentFileName(state.segmentInfo.name, state.segmentSuffix, "qsw");
    }

    @Override
    public void close() throws IOException {
        if (file != null) IOUtils.close(file, () -> state.directory.deleteFile(fileName()));
    }
}
