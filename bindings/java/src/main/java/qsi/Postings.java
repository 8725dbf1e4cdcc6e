package qsi;

import static qsi.Qsi.END;

import java.lang.ref.Reference;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;

/**
 * A cursor on one term's documents, counts and positions. Counts and positions cost nothing until they are asked for.
 *
 * <p>A cursor on an index owns no native memory, so it is cheap to make and need not be closed.
 */
public final class Postings extends DocCursor {
    private static final int[] NO_COUNTS = {};

    /** A list with one document in this many is skipped through as bits. The library stores it so by default. */
    private static final int DENSE = 16;

    /** Skips longer than this would use too few of those bits to pay for them. */
    private static final int LONGEST_SKIP_IN_BITS = 8192;

    /** Null for a list that stands alone. */
    private Index index;

    /** Owns the slot of a list that stands alone. */
    private Handle standalone;

    /** The slot last used. Its cursor is still on this list if its {@link Slot#lease} equals {@code lease}. */
    private Slot slot;

    private long lease;
    private long ordinal = -1;
    private int frequency;
    private long occurrency;

    /** The rank of the first document in the buffer. */
    private int firstRank;

    private int[] counts = NO_COUNTS;

    /** The rank that goes with the first of the counts, how many there are, and how often one was read. */
    private int countsRank;

    private int countsLimit;
    private int countUses;

    private boolean dense;

    /** Made at the first short skip in a dense list. They hold the current document while the buffer is empty. */
    private DocBits bits;

    /** The end of the stretch in {@code bits}, or 0. */
    private int bitsEnd;

    private BlockBounds bounds;
    private Positions positions;

    Postings() {}

    /**
     * Encodes one list, for a caller that keeps its own dictionary.
     *
     * @param documents the number of documents in the collection
     * @param docs the documents that hold the term, rising
     * @param counts a count for each; null if the options' detail has no counts
     * @param positions each document's positions, end to end; null if the detail has none
     * @param lengths the length of each of {@code docs}, which makes the bounds tighter; may be null
     * @param options how to encode
     * @return bytes for {@link #open}
     */
    public static byte[] encode(
            int documents, int[] docs, int[] counts, int[] positions, int[] lengths, ListOptions options) {
        return options.encode(documents, docs, counts, positions, lengths);
    }

    /**
     * {@return a cursor on a list that {@link #encode} made} A direct buffer's remaining bytes are read in place, and
     * must neither change nor be freed until the cursor is closed; any other buffer is copied.
     */
    public static Postings open(ByteBuffer bytes) {
        Memory memory = Memory.of(bytes);
        Slot slot = new Slot();
        slot.cursor = Native.postingsOpenMemory(memory.address(), memory.length(), slot.list);
        Postings postings = new Postings();
        // The slot is outside the pool and on no index, so clearIfOn(0) frees its cursor.
        postings.standalone = new Handle("cursor", 0, slot::clearIfOn, memory);
        postings.adopt(null, slot);
        return postings;
    }

    /** Puts the cursor before the first document of another term, in any index, and keeps its buffers. */
    public void aim(Index index, String term) {
        aim(index, Utf8.encode(term));
    }

    /** As {@link #aim(Index, String)}, for a term of any bytes. */
    public void aim(Index index, byte[] term) {
        aim(index, term, 0, term.length);
    }

    /** As {@link #aim(Index, String)}, for a term in part of an array. */
    public void aim(Index index, byte[] term, int offset, int length) {
        Objects.checkFromIndexSize(offset, length, term.length);
        aim(index, term, offset, length, 0);
    }

    /** As {@link #aim(Index, String)}, for the term with this ordinal. */
    public void aimAt(Index index, long ordinal) {
        aim(index, null, 0, 0, Check.notNegative(ordinal, "an ordinal"));
    }

    /** Puts the cursor before the first document again. */
    public void rewind() {
        checkOpen();
        restart();
        firstRank = 0;
        countsRank = 0;
        countsLimit = 0;
        bitsEnd = 0;
        if (positions != null) {
            positions.forget();
        }
    }

    /** {@return the term's place in the dictionary, or -1 if it is not in one} */
    public long ordinal() {
        return ordinal;
    }

    /** {@return the number of documents in the list} */
    public int frequency() {
        return frequency;
    }

    /** {@return the sum of the list's counts} */
    public long occurrency() {
        return occurrency;
    }

    /** {@return the current document's place in the list, from 0, or -1 if there is no current document} */
    public int rank() {
        // With an empty buffer, the current document was found in the bits.
        return doc < 0 || doc == END ? -1 : limit > 0 || doc >= bitsEnd ? firstRank + at : bits.rank(doc);
    }

    /** {@return how often the term occurs in the current document: 0 if there is none, 1 if counts were not kept} */
    public int count() {
        int rank = rank();
        int i = rank - countsRank;
        if (i < 0 || i >= countsLimit) {
            return loadCount(rank);
        }
        countUses++;
        return counts[i];
    }

    /**
     * {@return a cursor before the current document's first position} It is the same object each time, and is good
     * until this cursor moves. With no current document it is empty.
     *
     * @throws QsiException {@link Status#MISSING_DETAIL} if positions were not kept
     */
    public Positions positions() {
        checkOpen();
        if (positions == null) {
            positions = new Positions(this);
        }
        positions.start(doc, rank());
        return positions;
    }

    /** As {@link #read(int[], int[], int, int, int)}, for the whole of {@code docs} and the rest of the list. */
    public int read(int[] docs, int[] counts) {
        return read(docs, counts, 0, docs.length, END);
    }

    /**
     * Reads the documents after the current one, and stays on the last that it read.
     *
     * @param docs takes the documents
     * @param counts takes their counts; may be null
     * @param offset where to start in both arrays
     * @param length the most to read
     * @param below only documents less than this are read
     * @return how many it read, which is less than {@code length} only if no more are left
     */
    public int read(int[] docs, int[] counts, int offset, int length, int below) {
        if (counts != null) {
            Objects.checkFromIndexSize(offset, length, counts.length);
            countUses++;
        }
        return copy(docs, counts, offset, length, below);
    }

    /**
     * Sets a bit for each document from {@code skipTo(first)} up to, but not including, {@code end}, and moves to the
     * first document at or after {@code end}. No bit is cleared.
     *
     * @param first the document that {@code firstBit} stands for
     * @param end where to stop
     * @param words bit i is bit {@code i % 64} of word {@code i / 64}; there must be one for each document found
     * @param firstBit the bit for {@code first}
     * @return the current document, or {@link Qsi#END}
     */
    public int mark(int first, int end, long[] words, int firstBit) {
        long shift = (long) Check.notNegative(firstBit, "the first bit") - Check.notNegative(first, "a document");
        for (skipTo(first); doc < end; nextDoc()) {
            if (dense) {
                limit = 0;
                int stop = Math.min(end, doc < bitsEnd || loadBits(doc) != END ? bitsEnd : end);
                bits.mark(doc, stop, words, shift);
                doc = stop - 1;
                continue;
            }
            int[] buffer = docs;
            int size = limit;
            int i = at;
            do {
                long bit = buffer[i] + shift;
                words[(int) (bit >>> 6)] |= 1L << bit;
            } while (++i < size && buffer[i] < end);
            at = i - 1;
            doc = buffer[i - 1];
        }
        return doc;
    }

    /**
     * Tests the caller's own candidates against the list. The cursor stays put, and its place does not matter. What is
     * null is not read, and a failure changes no array.
     *
     * @param docs the candidates, rising; those that have the term move to the front
     * @param length the number of candidates
     * @param places takes each survivor's place among the candidates; may be null
     * @param counts takes each survivor's count; may be null
     * @param positions takes the survivors' positions, end to end, and is refused if shorter than the sum of their
     *     counts; may be null
     * @return the number of survivors
     */
    public int intersect(int[] docs, int length, int[] places, int[] counts, int[] positions) {
        Objects.checkFromIndexSize(0, length, docs.length);
        Check.ids(docs, length, "documents");
        Check.atLeast(places == null ? length : places.length, length, "places");
        Check.atLeast(counts == null ? length : counts.length, length, "counts");
        checkOpen();
        if (frequency == 0) {
            return 0;
        }
        Slot borrowed = borrow();
        try {
            return Native.postingsIntersect(borrowed.cursor, docs, length, places, counts, positions);
        } finally {
            giveBack(borrowed);
        }
    }

    /**
     * Asks the system to start reading postings from a mapped file. Under {@link Access#RANDOM} a cursor would
     * otherwise wait for the disk once a page. It does nothing while the index is found to be in memory.
     *
     * @param first the first document that will be read
     * @param end the document after the last, or {@link Qsi#END}
     * @param detail what will be read of each
     */
    public void prefetch(int first, int end, Detail detail) {
        Check.notNegative(Math.min(first, end), "a document");
        int code = detail.code();
        checkOpen();
        if (frequency > 0) {
            Slot borrowed = borrow();
            try {
                Native.postingsPrefetch(borrowed.cursor, first, end, code);
            } finally {
                giveBack(borrowed);
            }
        }
    }

    /** {@return the bound of the block that holds the first document at or after a target} The cursor stays put. */
    public BlockBound blockBound(int target) {
        return bound(Math.max(target, 0));
    }

    /** {@return the bound of the whole list} */
    public BlockBound listBound() {
        return bound(-1);
    }

    @Override
    public void close() {
        markClosed();
        countsLimit = 0;
        bitsEnd = 0;
        closeStandalone();
    }

    @Override
    int step() {
        int found = limit == 0 && doc < bitsEnd - 1 && doc >= 0 ? bits.next(doc + 1) : -1;
        return found < 0 ? super.step() : (doc = found);
    }

    @Override
    int leap(int target) {
        if (target < bitsEnd && target > doc) {
            int found = bits.next(target);
            if (found >= 0) {
                limit = 0;
                return doc = found;
            }
        }
        return leapFar(target);
    }

    private int leapFar(int target) {
        if (!dense || target <= doc || target == END || target - doc > LONGEST_SKIP_IN_BITS) {
            return super.leap(target);
        }
        limit = 0;
        return doc = loadBits(Math.max(target, bitsEnd));
    }

    private int loadBits(int target) {
        checkOpen();
        if (bits == null) {
            bits = new DocBits(index.documents());
        }
        bitsEnd = 0;
        Slot borrowed = borrow();
        try {
            int first = bits.load(borrowed.cursor, target);
            bitsEnd = bits.end;
            return first;
        } finally {
            giveBack(borrowed);
        }
    }

    @Override
    int fetch(int target, int wanted) {
        // No rank before this one can be fetched.
        int least = limit == 0 ? 0 : firstRank + Math.max(target > doc ? at + 1 : at, 0);
        // Nothing is left if the buffer ends the list, if the list is empty, or at END.
        if (limit > 0 && firstRank + limit >= frequency && target > doc || frequency == 0 || target == END) {
            return 0;
        }
        int capacity = Math.min(wanted, frequency - least);
        reserve(capacity);
        int[] into = countUses > 0 ? reserveCounts(capacity) : null;
        long result = readNative(target, capacity, docs, into);
        int size = (int) result;
        firstRank = size > 0 ? (int) (result >>> 32) : firstRank;
        if (into != null) {
            takeCounts(result);
        }
        if (size > 0 && (docs[0] < target || firstRank < least)) {
            // Going on could loop for ever.
            limit = 0;
            countsLimit = 0;
            throw QsiException.disorder();
        }
        return size;
    }

    @Override
    long distance(int target) {
        int size = limit;
        if (size == 0) {
            return target - doc;
        }
        // At the density of the list so far.
        return (long) (((float) target - doc) * (firstRank + size) / (docs[size - 1] + 1f));
    }

    @Override
    void copyValues(int from, Object values, int offset, int length) {
        int i = firstRank + from - countsRank;
        if (i < 0 || i + length > countsLimit) {
            loadCounts(docs[from], limit - from, limit - from);
            i = 0;
        }
        System.arraycopy(counts, i, values, offset, length);
        countUses++;
    }

    /** Locks a slot whose cursor is on this list, anywhere along it. */
    Slot borrow() {
        Slot last = slot;
        if (last.tryLock(lease)) {
            return last;
        }
        Index owner = index;
        if (owner == null) {
            checkOpen();
            throw new IllegalStateException("the cursor is in use by another call");
        }
        Slot taken = Slot.lockAny();
        taken.aim(owner.handle, null, 0, 0, ordinal);
        slot = taken;
        lease = taken.lease;
        return taken;
    }

    void giveBack(Slot borrowed) {
        borrowed.unlock();
        Reference.reachabilityFence(this);
    }

    private void aim(Index owner, byte[] term, int offset, int length, long termOrdinal) {
        checkOpen();
        Handle handle = owner.handle;
        Slot last = slot;
        Slot taken = index != null && last.tryLock(lease) ? last : Slot.lockAny();
        taken.aim(handle, term, offset, length, termOrdinal);
        try {
            adopt(owner, taken);
        } finally {
            taken.unlock();
        }
        closeStandalone();
    }

    private void adopt(Index owner, Slot aimed) {
        index = owner;
        slot = aimed;
        lease = aimed.lease;
        ordinal = aimed.list[0];
        frequency = (int) aimed.list[1];
        occurrency = aimed.list[2];
        dense = owner != null && (long) frequency * DENSE >= owner.documents();
        countUses = 0;
        if (bounds != null) {
            bounds.forget();
        }
        rewind();
    }

    private void closeStandalone() {
        Handle handle = standalone;
        if (handle != null) {
            handle.close();
            standalone = null;
        }
    }

    private int[] reserveCounts(int capacity) {
        if (counts.length < capacity) {
            counts = Arrays.copyOf(counts, capacity);
        }
        return counts;
    }

    /** Fetches the rest of the buffer's counts, or as many as the use of the last ones promises to pay for. */
    private int loadCount(int rank) {
        checkOpen();
        if (rank < 0) {
            return 0;
        }
        int passed = rank - countsRank;
        boolean closeTogether = passed < (long) countUses * NEAR;
        int wanted = limit > 0 ? limit - at : closeTogether ? 4 * Math.min(passed, MAX_BATCH / 4) : 1;
        loadCounts(doc, Math.max(wanted, 1), 1);
        countUses++;
        return counts[0];
    }

    private void loadCounts(int firstDoc, int wanted, int needed) {
        takeCounts(readNative(firstDoc, wanted, null, reserveCounts(wanted)));
        if (countsLimit < needed) {
            throw QsiException.disorder();
        }
    }

    private void takeCounts(long result) {
        countsRank = (int) (result >>> 32);
        countsLimit = (int) result;
        countUses = 0;
    }

    private long readNative(int target, int capacity, int[] docsOut, int[] countsOut) {
        Slot borrowed = borrow();
        try {
            return Native.postingsRead(borrowed.cursor, target, capacity, docsOut, countsOut);
        } finally {
            giveBack(borrowed);
        }
    }

    private BlockBound bound(int target) {
        checkOpen();
        if (frequency == 0) {
            return new BlockBound(END, List.of());
        }
        if (bounds == null) {
            bounds = new BlockBounds();
        }
        return bounds.of(this, target);
    }
}
