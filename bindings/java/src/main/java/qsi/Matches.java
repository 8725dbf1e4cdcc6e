package qsi;

import static qsi.Qsi.END;

import java.lang.ref.Reference;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;

/** A cursor on the documents that match a query. It frees its native memory when it is closed or reaches the end. */
public final class Matches extends DocCursor {
    /** What the caller will ask about each match. Each mode includes those before it, and costs more. */
    public enum Mode {
        /** Only its document. */
        DOCUMENTS,
        /** Its {@link Matches#score}. */
        SCORES,
        /**
         * Its {@link Matches#termCounts} and {@link Matches#intervals}. The cursor then steps one match at a time, and
         * {@link Matches#readCounts} reads batches.
         */
        OCCURRENCES
    }

    private final Handle handle;
    private final Mode mode;
    private final Sources sources;
    private final int terms;
    private final long cost;
    private final float maxScore;
    private float[] scores;
    private float minScore;
    private boolean exhausted;

    /** The caller holds the query, which keeps its indices open. */
    Matches(long query, Sources sources, Mode mode, SearchOptions options) {
        this.mode = Objects.requireNonNull(mode);
        this.sources = sources;
        terms = mode == Mode.OCCURRENCES ? Native.queryTermCount(query) : 0;
        long address = Native.matchesOpen(query, options.unlessDefault());
        // The native cursor borrows the options' filter.
        handle = new Handle("cursor", address, Native::matchesFree, options, sources.handles);
        cost = Native.matchesCost(address);
        maxScore = mode == Mode.DOCUMENTS ? 0 : Native.matchesMaxScore(address);
        scores = mode == Mode.DOCUMENTS ? null : new float[0];
        Reference.reachabilityFence(handle);
    }

    /** {@return the current match's score, or 0 if there is no current match} It needs {@link Mode#SCORES}. */
    public float score() {
        require(Mode.SCORES);
        int i = at;
        if (i >= 0 && i < limit) {
            return scores[i];
        }
        checkOpen();
        if (doc < 0 || doc == END) {
            return 0;
        }
        // readCounts left the cursor here without a buffer.
        limit = fetch(doc, 1);
        return scores[at = 0];
    }

    /**
     * Reads the matches after the current one with what it takes to rank them by a formula of the caller's, and stays
     * on the last that it read. It needs {@link Mode#OCCURRENCES}.
     *
     * @param docs takes the documents
     * @param counts a row for each of {@link Query#terms}, no shorter than {@code docs}: takes that term's counts
     * @param lengths takes the exact lengths, in the index of the query's first term; may be null
     * @return how many it read, which may be fewer than fit; only 0 means the end
     */
    public int readCounts(int[] docs, int[][] counts, int[] lengths) {
        require(Mode.OCCURRENCES);
        Check.exactly(counts.length, terms, "rows of counts");
        int[][] rows = counts.clone();
        for (int[] row : rows) {
            Check.atLeast(row.length, docs.length, "counts");
        }
        Check.atLeast(lengths == null ? docs.length : lengths.length, docs.length, "lengths");
        checkOpen();
        if (exhausted || docs.length == 0) {
            return 0;
        }
        int size;
        long matches = handle.lock();
        try {
            size = Native.matchesReadCounts(matches, minScore, docs, rows, lengths);
        } finally {
            handle.unlock();
        }
        limit = 0;
        doc = size == 0 ? END : docs[size - 1];
        if (size == 0) {
            exhausted = true;
            handle.close();
        }
        return size;
    }

    /** As {@link #read(int[], float[], int, int, int)}, for the whole of {@code docs} and all later matches. */
    public int read(int[] docs, float[] scores) {
        return read(docs, scores, 0, docs.length, END);
    }

    /**
     * Reads the matches after the current one, and stays on the last that it read. It is not for
     * {@link Mode#OCCURRENCES}, which cannot read ahead.
     *
     * @param docs takes the documents
     * @param scores takes their scores, which needs {@link Mode#SCORES}; may be null
     * @param offset where to start in both arrays
     * @param length the most to read
     * @param below only documents less than this are read
     * @return how many it read, which is less than {@code length} only if no more are left
     */
    public int read(int[] docs, float[] scores, int offset, int length, int below) {
        if (mode == Mode.OCCURRENCES) {
            throw new IllegalStateException("a cursor in mode OCCURRENCES reads one match at a time: use nextDoc");
        }
        if (scores != null) {
            require(Mode.SCORES);
            Objects.checkFromIndexSize(offset, length, scores.length);
        }
        return copy(docs, scores, offset, length, below);
    }

    /** {@return an estimate of the number of matches, for choosing which of several cursors leads} */
    public long cost() {
        return cost;
    }

    /** {@return a score that no match exceeds} It needs {@link Mode#SCORES}. */
    public float maxScore() {
        require(Mode.SCORES);
        return maxScore;
    }

    /** Allows the cursor to leave out later matches that score below {@code score}. It needs {@link Mode#SCORES}. */
    public void setMinScore(float score) {
        require(Mode.SCORES);
        if (score > minScore) {
            // While it rises, a long batch would be found under a score that is soon out of date.
            batch = 1;
        }
        minScore = score;
    }

    /** {@return the count of each of {@link Query#terms} in the current match} It needs {@link Mode#OCCURRENCES}. */
    public int[] termCounts() {
        long matches = lockOnMatch();
        try {
            return Native.matchesCounts(matches, terms);
        } finally {
            handle.unlock();
        }
    }

    /**
     * {@return the stretches of the current document that match} They are sorted by first position, last position and
     * then field. A field without positions has none. It needs {@link Mode#OCCURRENCES}.
     */
    public List<Interval> intervals() {
        int[] ends;
        List<Segments.Field> fields;
        long matches = lockOnMatch();
        try {
            ends = Native.matchesIntervals(matches);
            fields = sources.fields(
                    ends.length / 2, (indices, table) -> Native.matchesIntervalFields(matches, indices, table));
        } finally {
            handle.unlock();
        }
        List<Interval> intervals = new ArrayList<>(fields.size());
        for (int i = 0; i < fields.size(); i++) {
            intervals.add(new Interval(ends[2 * i], ends[2 * i + 1], fields.get(i)));
        }
        return intervals;
    }

    @Override
    public void close() {
        markClosed();
        handle.close();
    }

    @Override
    int fetch(int target, int wanted) {
        if (exhausted) {
            return 0;
        }
        int capacity = mode == Mode.OCCURRENCES ? 1 : wanted;
        reserve(capacity);
        if (scores != null && scores.length < capacity) {
            scores = Arrays.copyOf(scores, capacity);
        }
        int size;
        long matches = handle.lock();
        try {
            size = Native.matchesRead(matches, target, capacity, minScore, docs, scores);
        } finally {
            handle.unlock();
        }
        if (size < capacity) {
            exhausted = true;
            handle.close();
        }
        return size;
    }

    @Override
    long distance(int target) {
        // Finding a match can cost as much as a native call, so passing over even a few is far.
        return (long) (((float) target - doc) * cost / Math.max(sources.documents(), 1) * (NEAR / 2));
    }

    @Override
    void copyValues(int from, Object values, int offset, int length) {
        System.arraycopy(scores, from, values, offset, length);
    }

    private long lockOnMatch() {
        require(Mode.OCCURRENCES);
        checkOpen();
        if (doc < 0 || doc == END) {
            throw new IllegalStateException("the cursor is on no match");
        }
        return handle.lock();
    }

    private void require(Mode needed) {
        if (mode.ordinal() < needed.ordinal()) {
            throw new IllegalStateException("this needs mode " + needed + ", and the cursor has mode " + mode);
        }
    }
}
