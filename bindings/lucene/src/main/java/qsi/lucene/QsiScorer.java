package qsi.lucene;

import java.io.IOException;
import org.apache.lucene.search.DocIdSetIterator;
import org.apache.lucene.search.Scorer;
import org.apache.lucene.search.TwoPhaseIterator;

/** One segment's matches, as a clause of Lucene's. As with any scorer, Lucene leaves out deleted documents. */
final class QsiScorer extends Scorer {
    private final MatchBuffer matches;
    private final float maxScore;
    private final TwoPhaseIterator pausing;
    private final DocIdSetIterator iterator;
    private int doc = -1;

    QsiScorer(SegmentQuery query, long cost, float maxScore) {
        this.matches = new MatchBuffer(query);
        this.maxScore = maxScore;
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
                return doc = matches.advance(target);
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
                return matches.isOnMatch();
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
