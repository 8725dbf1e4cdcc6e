package qsi;

import static qsi.Qsi.END;

import java.util.Arrays;
import java.util.Objects;

/**
 * A cursor on rising document numbers, for one thread at a time. It starts before the first document, and once it has
 * returned {@link Qsi#END} it keeps doing so. Damaged data and cancellation are exceptions, never an early end.
 *
 * <p>It reads from a buffer that one native call fills. The batches grow while the caller steps or skips a little, and
 * shrink to one document while it skips far.
 */
public abstract sealed class DocCursor implements AutoCloseable permits Postings, Matches {
    // javac writes the two annotated numbers into a header for the glue.
    @java.lang.annotation.Native static final int MAX_BATCH = 512;

    /** The glue writes this many {@code END}s after a batch, so that a search needs no other bound. */
    @java.lang.annotation.Native static final int PADDING = 8;

    private static final int FIRST_BATCH = 16;

    /** Decoding this many postings costs about as much as a native call. */
    static final int NEAR = 64;

    /** After a skip over this many postings or more, a batch is one document. */
    private static final int FAR = 1024;

    private static final int[] NOTHING = {};

    int[] docs = NOTHING;

    /** The number of documents in the buffer. It is 0 if the current one was found without it. */
    int limit;

    /** The place of the current document in the buffer. -1 if {@link #copy} filled it before the start. */
    int at;

    int doc = -1;

    /** The size of the latest batch asked for. */
    int batch = FIRST_BATCH;

    private volatile boolean closed;

    DocCursor() {}

    /** {@return the current document: -1 before the first, and {@link Qsi#END} after the last} */
    public final int doc() {
        return doc;
    }

    /**
     * Moves to the next document.
     *
     * @return that document, or {@link Qsi#END}
     */
    public final int nextDoc() {
        int next = at + 1;
        if (next < limit) {
            at = next;
            return doc = docs[next];
        }
        return step();
    }

    /**
     * Moves to the first document at or after a target, or stays put if the cursor is there or past it.
     *
     * @param target any number
     * @return the current document, or {@link Qsi#END}
     */
    public final int skipTo(int target) {
        int size = limit;
        if (size == 0 || target > docs[size - 1]) {
            return leap(Math.max(target, 0));
        }
        if (target > doc || doc < 0) {
            at = firstAtOrAfter(at + 1, target);
            doc = docs[at];
        }
        return doc;
    }

    /** Ends the use of the cursor: from now on it throws {@link IllegalStateException}. */
    @Override
    public abstract void close();

    /**
     * Fills {@link #docs} from the first document at or after {@code target}, which is the current document or later.
     * Returns how many it wrote, at most {@code wanted}, and fewer only at the end. After such a short batch it may
     * return 0 even for the current document. Returning 0, like a failure, leaves the buffer as it was.
     */
    abstract int fetch(int target, int wanted);

    /** The work that reaching {@code target} by decoding would waste, in postings. */
    abstract long distance(int target);

    /** Copies what goes with the buffered documents from {@code from} on, counts or scores, to the caller's array. */
    abstract void copyValues(int from, Object values, int offset, int length);

    /** The bulk read of both subclasses. {@code values} may be null. */
    final int copy(int[] into, Object values, int offset, int length, int below) {
        Objects.checkFromIndexSize(offset, length, into.length);
        int copied = 0;
        while (copied < length && (at + 1 < limit || readAhead(length - copied))) {
            int from = at + 1;
            int buffered = limit;
            checkOpen();
            int end = below > docs[buffered - 1] ? buffered : firstAtOrAfter(from, below);
            int size = Math.min(end - from, length - copied);
            if (size == 0) {
                return copied;
            }
            System.arraycopy(docs, from, into, offset + copied, size);
            if (values != null) {
                copyValues(from, values, offset + copied, size);
            }
            copied += size;
            at += size;
            doc = docs[at];
        }
        if (copied == 0 && length > 0 && below == END) {
            nextDoc();
        }
        return copied;
    }

    final void reserve(int wanted) {
        if (docs.length < wanted + PADDING) {
            docs = Arrays.copyOf(docs, wanted + PADDING);
        }
    }

    /** Puts the cursor before its first document. */
    final void restart() {
        limit = 0;
        at = 0;
        doc = -1;
        batch = FIRST_BATCH;
    }

    final void markClosed() {
        closed = true;
        limit = 0;
    }

    final void checkOpen() {
        if (closed) {
            throw Handle.closed("cursor");
        }
    }

    private int firstAtOrAfter(int from, int target) {
        int[] buffer = docs;
        int i = from;
        while (buffer[i + PADDING - 1] < target) {
            i += PADDING;
        }
        // Counting has no branch to mispredict.
        int below = 0;
        for (int j = 0; j < PADDING - 1; j++) {
            below += buffer[i + j] < target ? 1 : 0;
        }
        return i + below;
    }

    /** {@link #nextDoc} when the buffer has no next document. */
    int step() {
        checkOpen();
        if (doc == END) {
            return END;
        }
        batch = Math.min(4 * batch, MAX_BATCH);
        return load(doc + 1);
    }

    /** {@link #skipTo} when the buffer does not reach the target. */
    int leap(int target) {
        checkOpen();
        if (target <= doc) {
            return doc;
        }
        long distance = distance(target);
        batch = distance <= NEAR ? Math.min(2 * batch, MAX_BATCH) : distance >= FAR ? 1 : Math.max(batch / 2, 1);
        return load(target);
    }

    private int load(int target) {
        int size = fetch(target, batch);
        at = 0;
        limit = size;
        return doc = size == 0 ? END : docs[0];
    }

    /** Refills the buffer without moving: the current document stays in it. Returns whether any follows. */
    private boolean readAhead(int wanted) {
        checkOpen();
        if (doc == END) {
            return false;
        }
        batch = Math.min(Math.max(4 * batch, Math.min(wanted, NEAR)), MAX_BATCH);
        int size = fetch(Math.max(doc, 0), batch);
        if (size == 0) {
            return false;
        }
        limit = size;
        at = doc < 0 ? -1 : 0;
        return at + 1 < size;
    }
}
