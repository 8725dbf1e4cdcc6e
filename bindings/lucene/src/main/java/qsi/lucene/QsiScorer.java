package qsi.lucene;

import java.io.IOException;
import org.apache.lucene.index.LeafReader;
import org.apache.lucene.search.DocAndFloatFeatureBuffer;
import org.apache.lucene.search.DocIdSetIterator;
import org.apache.lucene.search.Scorer;
import org.apache.lucene.util.Bits;
import qsi.Matches;

/** One segment's matches, which the binding reads by batch. As with any scorer, Lucene leaves out deleted documents. */
final class QsiScorer extends Scorer {
    private static final int BATCH = 128;

    private final Matches matches;
    private final boolean scored;
    private final LeafReader reader;
    private final float maxScore;
    private final DocIdSetIterator iterator;
    private int doc = -1;

    QsiScorer(Matches matches, long cost, boolean scored, LeafReader reader) throws IOException {
        this.matches = matches;
        this.scored = scored;
        this.reader = reader;
        try {
            this.maxScore = scored ? matches.maxScore() : 0;
        } catch (RuntimeException e) {
            throw Failures.translate(e, reader);
        }
        this.iterator = new DocIdSetIterator() {
            @Override
            public int docID() {
                return doc;
            }

            @Override
            public int nextDoc() throws IOException {
                try {
                    return doc = matches.nextDoc();
                } catch (RuntimeException e) {
                    throw Failures.translate(e, reader);
                }
            }

            @Override
            public int advance(int target) throws IOException {
                try {
                    return doc = matches.skipTo(target);
                } catch (RuntimeException e) {
                    throw Failures.translate(e, reader);
                }
            }

            @Override
            public long cost() {
                return cost;
            }
        };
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
    public float score() {
        return scored ? matches.score() : 0;
    }

    @Override
    public float getMaxScore(int upTo) {
        return maxScore;
    }

    @Override
    public void setMinCompetitiveScore(float minScore) {
        if (scored) matches.setMinScore(minScore);
    }

    @Override
    public void nextDocsAndScores(int upTo, Bits liveDocs, DocAndFloatFeatureBuffer buffer) throws IOException {
        if (!scored) {
            super.nextDocsAndScores(upTo, liveDocs, buffer);
            return;
        }
        buffer.growNoCopy(BATCH);
        buffer.size = 0;
        // An empty buffer means the end, so a batch of deleted documents does not count.
        while (buffer.size == 0 && doc < upTo) {
            buffer.docs[0] = doc;
            buffer.features[0] = score();
            try {
                buffer.size = 1 + matches.read(buffer.docs, buffer.features, 1, BATCH - 1, upTo);
            } catch (RuntimeException e) {
                throw Failures.translate(e, reader);
            }
            iterator.nextDoc();
            if (liveDocs != null) buffer.apply(liveDocs);
        }
    }
}
