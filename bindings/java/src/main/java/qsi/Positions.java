package qsi;

import static qsi.Qsi.END;

/**
 * A cursor on a term's positions in one document, lent by {@link Postings#positions}. Positions never fall, and one
 * may repeat.
 */
public final class Positions {
    private static final int MAX_WINDOW = 256;
    private static final int MIN_ROOM = 64;
    private static final int MAX_ROOM = 3072;
    private static final int MAX_CHUNK = 1 << 16;

    /** Costs in positions read ahead: that of a native call which finds its place anew, and that of a document. */
    private static final int CALL_COST = 200;

    private static final int DOCUMENT_COST = 4;

    private final Postings postings;

    /**
     * Either a window of whole documents, as a table of where each starts and then their positions, or a chunk of one
     * document that is too long for a window.
     */
    private int[] buffer = {};

    private int at;
    private int limit;
    private int position;

    private int windowRank;
    private int windowSize;
    private int windowUses;

    /** The document that is read in chunks and has more to come, or -1. */
    private int longDoc = -1;

    private int chunk;

    /** The last position fetched of the long document, and how many times it has been fetched. */
    private int last;

    private int repeats;

    Positions(Postings postings) {
        this.postings = postings;
    }

    /**
     * Moves to the next position.
     *
     * @return that position, or {@link Qsi#END}
     */
    public int nextPosition() {
        return position = at < limit || loadNextChunk() ? buffer[at++] : END;
    }

    /**
     * Moves to the first position at or after a target, or stays put if the cursor is there or past it.
     *
     * @param target any number
     * @return the current position, or {@link Qsi#END}
     */
    public int skipTo(int target) {
        if (longDoc >= 0 && target > last) {
            chunk = MIN_ROOM;
            loadChunk(target, 0);
        }
        while (position < Math.max(target, 0)) {
            nextPosition();
        }
        return position;
    }

    /**
     * Reads the positions after the current one, and stays on the last that it read.
     *
     * @param into takes the positions
     * @return how many it read, which is less than the array holds only if no more are left
     */
    public int read(int[] into) {
        int copied = 0;
        while (copied < into.length && (at < limit || loadNextChunk())) {
            int size = Math.min(limit - at, into.length - copied);
            System.arraycopy(buffer, at, into, copied, size);
            at += size;
            copied += size;
        }
        if (into.length > 0) {
            position = copied == 0 ? END : into[copied - 1];
        }
        return copied;
    }

    /** Goes before the first position of the document with this rank, or of none if the rank is -1. */
    void start(int doc, int rank) {
        position = -1;
        longDoc = -1;
        int i = rank - windowRank;
        if (i < 0 || i >= windowSize) {
            limit = 0;
            if (rank < 0 || !loadWindow(doc, rank)) {
                return;
            }
            i = 0;
        }
        windowUses++;
        at = buffer[i];
        limit = buffer[i + 1];
    }

    /** Drops what was read ahead, because ranks are about to mean something else. */
    void forget() {
        windowRank = 0;
        windowSize = 0;
        windowUses = 0;
        limit = 0;
        longDoc = -1;
    }

    /** Returns false if the document is too long for a window, and then sets up reading it in chunks. */
    private boolean loadWindow(int doc, int rank) {
        float meanCount = (float) postings.occurrency() / postings.frequency();
        // Reading through the documents since the last window began, against a call for each that was wanted.
        long passed = rank - windowRank;
        boolean dense = passed * (meanCount + DOCUMENT_COST) < (float) windowUses * CALL_COST;
        int wanted = dense ? (int) Math.min(4 * passed, MAX_WINDOW) : 1;
        wanted = Math.max(Math.min(wanted, postings.frequency() - rank), 1);
        int room = (int) Math.max(Math.min(2 * meanCount * wanted, MAX_ROOM), MIN_ROOM);
        windowSize = 0;
        windowUses = 0;
        reserve(wanted + 1 + room);
        Slot borrowed = postings.borrow();
        try {
            windowSize = Native.positionsWindow(borrowed.cursor, doc, wanted, buffer, buffer.length);
        } finally {
            postings.giveBack(borrowed);
        }
        windowRank = rank;
        if (windowSize == 0) {
            longDoc = doc;
            chunk = 2 * MIN_ROOM;
            last = 0;
            repeats = 0;
        }
        return windowSize > 0;
    }

    private boolean loadNextChunk() {
        if (longDoc < 0) {
            return false;
        }
        chunk = Math.min(4 * chunk, MAX_CHUNK);
        loadChunk(last, repeats);
        return limit > 0;
    }

    /** Fetches the positions from {@code from} on, but for the first {@code skipped} of them. */
    private void loadChunk(int from, int skipped) {
        postings.checkOpen();
        at = 0;
        limit = 0;
        reserve(chunk);
        Slot borrowed = postings.borrow();
        try {
            limit = Native.positionsChunk(borrowed.cursor, longDoc, from, skipped, buffer, chunk);
        } finally {
            postings.giveBack(borrowed);
        }
        if (limit < chunk) {
            longDoc = -1;
            return;
        }
        last = buffer[limit - 1];
        if (last < from) {
            forget();
            throw QsiException.disorder();
        }
        int run = 1;
        while (run < limit && buffer[limit - 1 - run] == last) {
            run++;
        }
        repeats = last == from ? skipped + limit : run;
    }

    private void reserve(int size) {
        if (buffer.length < size) {
            buffer = new int[size];
        }
    }
}
