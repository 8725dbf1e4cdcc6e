package qsi.lucene;

import static org.apache.lucene.search.DocIdSetIterator.NO_MORE_DOCS;

import java.io.IOException;
import org.apache.lucene.index.ReaderUtil;
import qsi.Matches;
import qsi.QsiException;

/**
 * One segment's matches, read into the heap by batch.
 *
 * <p>Lucene never says when it has done with a scorer. So without a {@link SearchScope}, no native memory outlives a
 * call from Lucene: a later batch opens a new cursor where the last one ended, and batches are long to make that rare.
 *
 * <p>Under a timeout, or when Lucene scores a range of the segment, a cursor covers only a stretch of documents. If
 * that has no more matches, the search <i>pauses</i>: {@link #advance} returns the stretch's last document, which is no
 * match, and so Lucene gets control back.
 */
final class MatchBuffer {
    /** While the threshold rises, short batches keep it fresh. They grow while it stands still. */
    private static final int SHORT_BATCH = 1;

    private static final int LONGEST_BATCH = 512;

    /** The two limits where no cursor is kept, so that each batch opens a new one. */
    private static final int SHORT_BATCH_OF_NEW_CURSOR = 128;

    private static final int LONGEST_BATCH_OF_NEW_CURSOR = 32_768;

    /** The limits on the documents that a pausing cursor covers. It covers more as the search gets further. */
    private static final int LEAST_REACH = 1 << 15;

    private static final int MOST_REACH = 1 << 20;

    private final SegmentQuery query;
    private final int maxDoc;
    private int[] docs = {};
    private float[] scores;
    private int at;
    private int size;
    private int batch;

    /** Every match below this has been read or skipped. */
    private int covered;

    private float minScore;
    private Matches cursor;
    private int cursorEnd;
    private boolean isHeld;
    private boolean isInScope;
    private boolean pauses;

    MatchBuffer(SegmentQuery query) {
        this.query = query;
        maxDoc = query.segment.reader().maxDoc();
        pauses = query.search.hasTimeout();
        isInScope = query.search.scope().keep(this, ReaderUtil.getTopLevelContext(query.segment).reader());
    }

    /** The first match from {@code target} on, or a document before it at which the search pauses. */
    int advance(int target) throws IOException {
        while (true) {
            while (at < size && docs[at] < target) at++;
            if (at < size) return docs[at];
            if (target >= maxDoc || covered >= maxDoc) return NO_MORE_DOCS;
            if (target < covered) return covered - 1;
            load(target);
        }
    }

    /** False at a pause. */
    boolean isOnMatch() {
        return at < size;
    }

    float score() {
        return scores == null ? 0 : scores[at];
    }

    void setMinScore(float score) {
        if (score > minScore) batch = 0;
        minScore = score;
    }

    /** Keeps the cursor from batch to batch, until {@link #release}. The caller wants no match from {@code end} on. */
    void hold(int end) {
        isHeld = true;
        pauses |= end < maxDoc;
    }

    /** Ends a call from Lucene. */
    void release() {
        isHeld = false;
        if (isInScope && covered < maxDoc) return;
        closeCursor();
        query.release();
    }

    void leaveScope() {
        isInScope = false;
        release();
    }

    private void load(int target) throws IOException {
        try {
            if (target >= cursorEnd) closeCursor();
            if (cursor == null) {
                long reach = pauses ? Math.clamp(3L * target, LEAST_REACH, MOST_REACH) : maxDoc;
                cursorEnd = (int) Math.min(target + reach, maxDoc);
                cursor = query.matches(target, cursorEnd);
            }
            batch = isHeld || isInScope
                    ? Math.clamp(2L * batch, SHORT_BATCH, LONGEST_BATCH)
                    : Math.clamp(8L * batch, SHORT_BATCH_OF_NEW_CURSOR, LONGEST_BATCH_OF_NEW_CURSOR);
            at = size = 0;
            if (cursor != null) read(target);
            covered = size < batch ? cursorEnd : docs[size - 1] + 1;
        } catch (QsiException | IllegalStateException e) {
            throw Failures.translate(e, query.segment.reader());
        } finally {
            if (!isHeld) release();
        }
    }

    private void read(int target) {
        boolean scored = query.search.isScored();
        if (docs.length < batch) {
            docs = new int[Math.max(batch, 64)];
            scores = scored ? new float[docs.length] : null;
        }
        if (scored) cursor.setMinScore(minScore);
        if (cursor.skipTo(target) == NO_MORE_DOCS) return;
        docs[0] = cursor.doc();
        if (scored) scores[0] = cursor.score();
        size = 1 + cursor.read(docs, scores, 1, batch - 1, NO_MORE_DOCS);
    }

    private void closeCursor() {
        if (cursor != null) cursor.close();
        cursor = null;
    }
}
