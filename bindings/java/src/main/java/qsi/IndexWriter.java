package qsi;

import java.io.OutputStream;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;

/**
 * Builds an index a document at a time, for one thread at a time. Documents are numbered from 0 as they are added. A
 * refused document leaves the writer as it was. Nothing appears at the path until {@link #finish} succeeds.
 */
public final class IndexWriter implements AutoCloseable {
    private final Handle handle;
    private final Callbacks callbacks;

    private IndexWriter(byte[] path, OutputStream stream, BuildOptions options) {
        callbacks = options.callbacks(stream);
        handle = new Handle("writer", Native.writerNew(path, options, callbacks), Native::writerFree, null);
    }

    /** {@return a writer to a file, with the default options} */
    public static IndexWriter create(Path path) {
        return create(path, BuildOptions.DEFAULT);
    }

    /** {@return a writer that will replace the file at {@code path} in one step} */
    public static IndexWriter create(Path path, BuildOptions options) {
        return new IndexWriter(FileName.of(path), null, options);
    }

    /** {@return a writer to a stream, with the default options} */
    public static IndexWriter create(OutputStream stream) {
        return create(stream, BuildOptions.DEFAULT);
    }

    /**
     * {@return a writer to a stream, which it flushes but never closes} An {@link java.io.IOException} of the stream
     * becomes the cause of a {@link QsiException}.
     */
    public static IndexWriter create(OutputStream stream, BuildOptions options) {
        return new IndexWriter(null, Objects.requireNonNull(stream), options);
    }

    /** As {@link #addText(String, byte[])}, with no name. */
    public int addText(String text) {
        return addText(text, null);
    }

    /**
     * Adds a document through the analyser.
     *
     * @param text the document
     * @param name what {@link Index#name} will return; may be null
     * @return the document's number
     */
    public int addText(String text, byte[] name) {
        byte[] bytes = Utf8.encode(text);
        long writer = handle.lock();
        try {
            return Native.writerAddText(writer, callbacks, bytes, name);
        } finally {
            handle.unlock();
        }
    }

    /** As {@link #addValues(List, byte[])}, with no name. */
    public int addValues(List<String> values) {
        return addValues(values, null);
    }

    /**
     * Adds a document of several values, such as authors or tags, that no phrase or window spans.
     *
     * @param values texts for the analyser; {@link Qsi#VALUE_GAP} positions stay empty between two that have terms
     * @param name what {@link Index#name} will return; may be null
     * @return the document's number
     */
    public int addValues(List<String> values, byte[] name) {
        Packed all = Packed.of(values.stream().map(Utf8::encode).toArray(byte[][]::new));
        long writer = handle.lock();
        try {
            return Native.writerAddValues(writer, callbacks, all.bytes(), all.lengths(), name);
        } finally {
            handle.unlock();
        }
    }

    /** As {@link #addTokens(List, byte[])}, with no name. */
    public int addTokens(List<Token> tokens) {
        return addTokens(tokens, null);
    }

    /**
     * Adds a document that the caller has analysed.
     *
     * @param tokens in the order of their positions, which may repeat and may have gaps
     * @param name what {@link Index#name} will return; may be null
     * @return the document's number
     */
    public int addTokens(List<Token> tokens, byte[] name) {
        Packed all = Packed.tokens(tokens);
        long writer = handle.lock();
        try {
            return Native.writerAddTokens(writer, callbacks, all.bytes(), all.lengths(), all.positions(), name);
        } finally {
            handle.unlock();
        }
    }

    /** Writes the index. Whether or not it succeeds, the writer can then only be closed. */
    public void finish() {
        handle.change(writer -> Native.writerFinish(writer, callbacks));
        callbacks.flush();
    }

    /** Frees the writer. If it was not finished, its documents are dropped and the file at its path is untouched. */
    @Override
    public void close() {
        handle.close();
    }
}
