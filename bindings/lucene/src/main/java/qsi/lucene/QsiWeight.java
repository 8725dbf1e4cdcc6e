package qsi.lucene;

import java.io.IOException;
import java.io.UncheckedIOException;
import org.apache.lucene.index.LeafReaderContext;
import org.apache.lucene.search.BulkScorer;
import org.apache.lucene.search.ConstantScoreScorer;
import org.apache.lucene.search.DocIdSetIterator;
import org.apache.lucene.search.Explanation;
import org.apache.lucene.search.ScoreMode;
import org.apache.lucene.search.Scorer;
import org.apache.lucene.search.ScorerSupplier;
import org.apache.lucene.search.Weight;
import org.apache.lucene.util.IOSupplier;
import qsi.Matches;
import qsi.QsiException;

/**
 * Gives each segment to libqsi or to Lucene. The original query explains and highlights.
 *
 * <p>It does not override {@link Weight#count}, which is for counts that cost nothing. The bulk scorer counts.
 */
final class QsiWeight extends Weight {
    /** If a clause this much rarer leads, most of a batch would be thrown away, so Lucene's own scorer runs. */
    private static final int SELECTIVE_LEAD_RATIO = 16;

    /** Lucene does not cache its own queries of more clauses than this, since their keys would fill the cache. */
    private static final int MOST_CACHED_WORDS = 16;

    private final Search search;
    private final Demands demands;
    private final Weight inParts;
    private final IOSupplier<Weight> makeOriginal;
    private Weight original;

    /** {@code inParts} serves the segments that do not meet the demands, and is null if all do. */
    QsiWeight(QsiQuery query, Search search, Demands demands, Weight inParts, IOSupplier<Weight> makeOriginal) {
        super(query);
        this.search = search;
        this.demands = demands;
        this.inParts = inParts;
        this.makeOriginal = makeOriginal;
    }

    /** Most searches never need it, and making it looks up every term again. */
    private synchronized Weight original() throws IOException {
        if (original == null) original = makeOriginal.get();
        return original;
    }

    @Override
    public ScorerSupplier scorerSupplier(LeafReaderContext segment) throws IOException {
        if (inParts != null && demands.obstacleIn(segment.reader()) instanceof Obstacle obstacle) {
            search.trace().note(obstacle);
            return inParts.scorerSupplier(segment);
        }
        return new NativeSupplier(new SegmentQuery(search, segment));
    }

    @Override
    public Explanation explain(LeafReaderContext segment, int doc) throws IOException {
        Explanation byLucene = original().explain(segment, doc);
        if (byLucene.isMatch()
                && scorer(segment) instanceof QsiScorer scorer
                && scorer.iterator().advance(doc) == doc) {
            return Explanation.match(scorer.score(), "scored by libqsi, as:", byLucene);
        }
        return byLucene;
    }

    @Override
    public org.apache.lucene.search.Matches matches(LeafReaderContext segment, int doc) throws IOException {
        return original().matches(segment, doc);
    }

    @Override
    public boolean isCacheable(LeafReaderContext segment) {
        return demands.words <= MOST_CACHED_WORDS;
    }

    /** Asks libqsi nothing until it must, since a bulk scorer needs no estimates. */
    private final class NativeSupplier extends ScorerSupplier {
        private final SegmentQuery query;
        private final MatchBuffer buffer;
        private boolean isTopLevel;
        private boolean isRefused;
        private long cost = -1;
        private float maxScore;

        NativeSupplier(SegmentQuery query) {
            this.query = query;
            this.buffer = new MatchBuffer(query);
        }

        @Override
        public void setTopLevelScoringClause() {
            isTopLevel = true;
        }

        @Override
        public BulkScorer bulkScorer() {
            return new QsiBulkScorer(
                    query, buffer, this, () -> byLucene() instanceof ScorerSupplier own ? own.bulkScorer() : null);
        }

        @Override
        public Scorer get(long leadCost) throws IOException {
            estimate();
            if (!isRefused && leadCost >= cost / SELECTIVE_LEAD_RATIO) {
                search.trace().note(Route.NATIVE, "");
                return new QsiScorer(query, buffer, cost, maxScore);
            }
            if (!isRefused) search.trace().note(Route.SELECTIVE_CLAUSE, "");
            if (byLucene() instanceof ScorerSupplier own) return own.get(leadCost);
            return new ConstantScoreScorer(0, ScoreMode.COMPLETE, DocIdSetIterator.empty());
        }

        @Override
        public long cost() {
            try {
                estimate();
                return cost;
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }

        private void estimate() throws IOException {
            if (cost >= 0) return;
            int maxDoc = query.segment.reader().maxDoc();
            try {
                isRefused = !query.tryToBind();
                try (Matches matches = isRefused ? null : query.matches(0, maxDoc)) {
                    cost = isRefused ? maxDoc : matches == null ? 0 : matches.cost();
                    maxScore = matches != null && search.isScored() ? matches.maxScore() : 0;
                }
            } catch (QsiException | IllegalStateException e) {
                throw Failures.translate(e, query.segment.reader());
            } finally {
                buffer.release();
            }
        }

        /** Null if nothing can match. */
        private ScorerSupplier byLucene() throws IOException {
            ScorerSupplier supplier = original().scorerSupplier(query.segment);
            if (supplier != null && isTopLevel) supplier.setTopLevelScoringClause();
            return supplier;
        }
    }
}
