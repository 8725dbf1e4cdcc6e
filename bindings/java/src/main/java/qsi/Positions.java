package qsi;

import static qsi.Qsi.END;

/**
 * A cursor on a term's positions in one document, lent by {@link Postings#positions}. Positions never fall, and one
 * may repeat.
 */
public final class Positions {
    /** In documents. The next three are in positions: the room of a batch, and the longest chunk. */
    private static final int MAX_BATCH = 256;

    private static final int MIN_ROOM = 64;
    private static final int MAX_ROOM = 3072;
    private static final int MAX_CHUNK = 1 << 16;

    /** Costs in positions read ahead: that of a native call which finds its place anew, and that of a document. */
    private static final int CALL_COST = 200;

    private static final int DOCUMENT_COST = 4;

    private final Postings postings;

    /**
     * Either a batch of whole documents, as a table of where each starts and then their positions, or a chunk of one
     * document that is too long for a batch.
     */
    private int[] buffer = {};

    private int at;
    private int limit;
    private int position;

    /** The rank of the first document of the batch, the number of its documents, and how many were asked for. */
    private int batchRank;

    private int batchSize;
    private int batchUses;

    /** The document that is read in chunks and has more to come, or -1. */
    private int longDoc = -1;

    private int chunkSize;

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
            chunkSize = MIN_ROOM;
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
        int i = rank - batchRank;
        if (i < 0 || i >= batchSize) {
            limit = 0;
            if (rank < 0 || !loadBatch(doc, rank)) {
                return;
            }
            i = 0;
        }
        batchUses++;
        at = buffer[i];
        limit = buffer[i + 1];
    }

    /** Drops what was read ahead, because ranks are about to mean something else. */
    void forget() {
        batchRank = 0;
        batchSize = 0;
        batchUses = 0;
        limit = 0;
        longDoc = -1;
    }

    /** Returns false if the document is too long for a batch, and then sets up reading it in chunks. */
    private boolean loadBatch(int doc, int rank) {
        float meanCount = (float) postings.occurrency() / postings.frequency();
        // Read ahead if reading every document since the last batch began costs less than a call for each one used.
        long passed = rank - batchRank;
        boolean closeTogether = passed * (meanCount + DOCUMENT_COST) < (float) batchUses * CALL_COST;
        int wanted = closeTogether ? (int) Math.min(4 * passed, MAX_BATCH) : 1;
        wanted = Math.max(Math.min(wanted, postings.frequency() - rank), 1);
        int room = (int) Math.max(Math.min(2 * meanCount * wanted, MAX_ROOM), MIN_ROOM);
        batchSize = 0;
        batchUses = 0;
        reserve(wanted + 1 + room);
        Slot borrowed = postings.borrow();
        try {
            batchSize = Native.positionsBatch(borrowed.cursor, doc, wanted, buffer, buffer.length);
        } finally {
            postings.giveBack(borrowed);
        }
        batchRank = rank;
        if (batchSize == 0) {
            longDoc = doc;
            chunkSize = 2 * MIN_ROOM;
            last = 0;
            repeats = 0;
        }
        return batchSize > 0;
    }

    private boolean loadNextChunk() {
        if (longDoc < 0) {
            return false;
        }
        chunkSize = Math.min(4 * chunkSize, MAX_CHUNK);
        loadChunk(last, repeats);
        return limit > 0;
    }

    /** Fetches the positions from {@code from} on, but for the first {@code skipped} of them. */
    private void loadChunk(int from, int skipped) {
        postings.checkOpen();
        at = 0;
        limit = 0;
        reserve(chunkSize);
        Slot borrowed = postings.borrow();
        try {
            limit = Native.positionsChunk(borrowed.cursor, longDoc, from, skipped, buffer, chunkSize);
        } finally {
            postings.giveBack(borrowed);
        }
        if (limit < chunkSize) {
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
