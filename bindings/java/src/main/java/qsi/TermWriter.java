package qsi;

import java.io.OutputStream;
import java.nio.file.Path;
import java.util.Objects;

/**
 * Builds an index a term at a time, from data that is already inverted, for one thread at a time. Nothing appears at
 * the path until {@link #finish} succeeds.
 */
public final class TermWriter implements AutoCloseable {
    private final Handle handle;
    private final Callbacks callbacks;

    private TermWriter(byte[] path, OutputStream stream, int documents, BuildOptions options) {
        Check.notNegative(documents, "the number of documents");
        callbacks = options.callbacks(stream);
        long address = Native.termWriterNew(path, documents, options, callbacks);
        handle = new Handle("term writer", address, Native::writerFree, null);
    }

    /** {@return a writer of this many documents, which will replace the file at {@code path} in one step} */
    public static TermWriter create(Path path, int documents, BuildOptions options) {
        return new TermWriter(FileName.of(path), null, documents, options);
    }

    /** {@return a writer to a stream, which it uses as {@link IndexWriter#create(OutputStream, BuildOptions)} does} */
    public static TermWriter create(OutputStream stream, int documents, BuildOptions options) {
        return new TermWriter(null, Objects.requireNonNull(stream), documents, options);
    }

    /**
     * Sets the lengths of a run of documents. If this is never called, a length is the sum of the document's counts.
     *
     * @param firstDoc the first document of the run
     * @param lengths one for each document of the run
     */
    public void setLengths(int firstDoc, int[] lengths) {
        Check.notNegative(firstDoc, "a document");
        for (int length : lengths) {
            Check.notNegative(length, "a length");
        }
        handle.change(writer -> Native.termWriterSetLengths(writer, callbacks, firstDoc, lengths));
    }

    /** Names the next document, starting with document 0. */
    public void addName(byte[] name) {
        Objects.requireNonNull(name);
        handle.change(writer -> Native.termWriterAddName(writer, callbacks, name));
    }

    /** Starts a term's list. Each term comes once, and one that gets no postings is dropped. */
    public void beginTerm(String term) {
        beginTerm(Utf8.encode(term));
    }

    /** As {@link #beginTerm(String)}, for a term of any bytes. */
    public void beginTerm(byte[] term) {
        beginTerm(term, 0, term.length);
    }

    /** As {@link #beginTerm(String)}, for a term in part of an array. */
    public void beginTerm(byte[] term, int offset, int length) {
        Objects.checkFromIndexSize(offset, length, term.length);
        handle.change(writer -> Native.termWriterBeginTerm(writer, callbacks, term, offset, length));
    }

    /** As {@link #addPostings(int[], int[], int[], int)}, for the whole of every array. */
    public void addPostings(int[] docs, int[] counts, int[] positions) {
        if (counts != null) {
            Check.exactly(counts.length, docs.length, "counts");
        }
        add(docs, counts, positions, docs.length, positions == null ? 0 : positions.length);
    }

    /**
     * Adds to the current term's list. A list may come in any number of calls.
     *
     * @param docs documents, rising, and after those already added
     * @param counts a count for each; null if the detail has no counts
     * @param positions each document's positions, end to end; null if the detail has none
     * @param size how many postings to take from the front of the arrays
     */
    public void addPostings(int[] docs, int[] counts, int[] positions, int size) {
        Objects.checkFromIndexSize(0, size, docs.length);
        long occurrences = 0;
        if (positions != null && counts != null) {
            Check.atLeast(counts.length, size, "counts");
            for (int i = 0; i < size; i++) {
                occurrences += Check.notNegative(counts[i], "counts");
            }
            Check.atLeast(positions.length, occurrences, "positions");
        }
        add(docs, counts, positions, size, (int) occurrences);
    }

    /** Writes the index. Whether or not it succeeds, the writer can then only be closed. */
    public void finish() {
        handle.change(writer -> Native.writerFinish(writer, callbacks));
        callbacks.flush();
    }

    /** Frees the writer. If it was not finished, its lists are dropped and the file at its path is untouched. */
    @Override
    public void close() {
        handle.close();
    }

    private void add(int[] docs, int[] counts, int[] positions, int size, int occurrences) {
        Check.ids(docs, size, "documents");
        Check.counts(counts, size);
        Check.ids(positions, occurrences, "positions");
        handle.change(
                writer -> Native.termWriterAddPostings(writer, callbacks, docs, counts, size, positions, occurrences));
    }
}
