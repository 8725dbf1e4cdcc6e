package qsi.lucene;

import java.io.IOException;
import org.apache.lucene.search.DocIdSetIterator;
import org.apache.lucene.search.Scorer;
import org.apache.lucene.search.TwoPhaseIterator;

/** One segment's matches, as a clause of Lucene's. As with any scorer, Lucene leaves out deleted documents. */
final class QsiScorer extends Scorer {
    /**
     * Lucene checks its timeout between ranges that grow from 100 documents, and one long advance would pass over many.
     * So under a timeout an advance pauses this far past its target, plus the target over {@link #LEAP_DIVISOR}.
     */
    private static final int LEAST_LEAP = 100;

    private static final int LEAP_DIVISOR = 16;

    private final MatchBuffer matches;
    private final float maxScore;
    private final TwoPhaseIterator pausing;
    private final DocIdSetIterator iterator;
    private int doc = -1;
    private boolean isOnMatch;

    QsiScorer(SegmentQuery query, MatchBuffer matches, long cost, float maxScore) {
        this.matches = matches;
        this.maxScore = maxScore;
        int maxDoc = query.segment.reader().maxDoc();
        var candidates = new DocIdSetIterator() {
            @Override
            public int docID() {
                return doc;
            }

            @Override
            public int nextDoc() throws IOException {
                return advance(doc + 1);
            }

            @Override
            public int advance(int target) throws IOException {
                int next = matches.advance(target);
                long pause = pausing == null ? maxDoc : (long) target + LEAST_LEAP + target / LEAP_DIVISOR;
                doc = pause < Math.min(next, maxDoc) ? (int) pause : next;
                isOnMatch = doc == next && matches.isOnMatch();
                return doc;
            }

            @Override
            public long cost() {
                return cost;
            }
        };
        // A pause is a candidate that turns out not to match.
        pausing = !query.search.hasTimeout() ? null : new TwoPhaseIterator(candidates) {
            @Override
            public boolean matches() {
                return isOnMatch;
            }

            @Override
            public float matchCost() {
                return 1;
            }
        };
        iterator = pausing == null ? candidates : TwoPhaseIterator.asDocIdSetIterator(pausing);
    }

    @Override
    public int docID() {
        return doc;
    }

    @Override
    public DocIdSetIterator iterator() {
        return iterator;
    }

    @Override
    public TwoPhaseIterator twoPhaseIterator() {
        return pausing;
    }

    @Override
    public float score() {
        return matches.score();
    }

    @Override
    public float getMaxScore(int upTo) {
        return maxScore;
    }

    @Override
    public void setMinCompetitiveScore(float minScore) {
        matches.setMinScore(minScore);
    }
}
