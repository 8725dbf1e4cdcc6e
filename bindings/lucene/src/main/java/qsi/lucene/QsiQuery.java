package qsi.lucene;

import java.io.IOException;
import java.io.UncheckedIOException;
import org.apache.lucene.index.LeafReaderContext;
import org.apache.lucene.search.BooleanClause;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.Query;
import org.apache.lucene.search.QueryVisitor;
import org.apache.lucene.search.ScoreMode;
import org.apache.lucene.search.Weight;

/**
 * A query of words that libqsi evaluates whole, segment by segment. {@link #convert} makes them.
 *
 * <p>It has the hits of the Lucene query that it stands for, and the same scores to within float rounding. Wherever
 * libqsi could not keep that promise, as in a segment of another format or under a similarity other than BM25, that
 * query runs instead.
 */
public final class QsiQuery extends Query {
    private final Query original;
    private final Plan plan;
    private final Conversion conversion;

    QsiQuery(Query original, Plan plan, Conversion conversion) {
        this.original = original;
        this.plan = plan;
        this.conversion = conversion;
    }

    /**
     * Replaces the largest parts of a query that libqsi can evaluate, and leaves the rest as it is.
     *
     * @param query any query
     * @return a query with the same hits and scores; the argument itself if no part of it converts
     */
    public static Query convert(Query query) {
        return convert(query, new Trace());
    }

    /**
     * As {@link #convert(Query)}, for a host that wants to know what libqsi ran.
     *
     * @param query any query
     * @param trace hears the route of each part, now and whenever the result is searched for
     * @return a query with the same hits and scores
     */
    public static Query convert(Query query, Trace trace) {
        return SearchScope.NONE.convert(query, trace);
    }

    /**
     * Gives the query that this one stands for.
     *
     * @return the Lucene query that was converted
     */
    public Query getOriginal() {
        return original;
    }

    @Override
    public Query rewrite(IndexSearcher searcher) throws IOException {
        // Rewriting is how Lucene's Highlighter looks inside a query that it does not know.
        if (searcher.getLeafContexts().stream().noneMatch(Readers::isSegment)) return original;
        Query rewritten = original.rewrite(searcher);
        return rewritten == original ? this : conversion.whole(rewritten);
    }

    @Override
    public Weight createWeight(IndexSearcher searcher, ScoreMode scoreMode, float boost) throws IOException {
        var demands = new Demands(plan, scoreMode.needsScores());
        Scoring scoring = scoreMode.needsScores() ? new Scoring() : null;
        if (scoring != null && scoring.gather(demands, searcher) instanceof Obstacle obstacle) {
            conversion.trace().note(obstacle);
            return inParts(searcher, scoreMode, boost);
        }
        Weight inParts = obstacleInAnySegment(demands, searcher) ? inParts(searcher, scoreMode, boost) : null;
        Plan boosted = boost == 1 ? plan : new Plan.Boost(plan, boost);
        boolean hasTimeout = searcher.getTimeout() != null;
        var search = new Search(boosted, demands.fields(), scoring, hasTimeout, conversion.trace(), conversion.scope());
        return new QsiWeight(this, search, demands, inParts, () -> original.createWeight(searcher, scoreMode, boost));
    }

    /** Lucene evaluates the top of the query, and libqsi what it can below that. */
    private Weight inParts(IndexSearcher searcher, ScoreMode scoreMode, float boost) throws IOException {
        Query parts = conversion.inParts(original, clause -> {
            boolean scored = scoreMode.needsScores() && clause.isScoring();
            var demands = new Demands(Planner.plan(clause.query()), scored);
            try {
                return new Scoring().gather(demands, searcher) == null && !obstacleInAnySegment(demands, searcher);
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        });
        return parts.createWeight(searcher, scoreMode, boost);
    }

    private static boolean obstacleInAnySegment(Demands demands, IndexSearcher searcher) throws IOException {
        for (LeafReaderContext leaf : searcher.getLeafContexts()) {
            if (demands.obstacleIn(leaf.reader()) != null) return true;
        }
        return false;
    }

    @Override
    public void visit(QueryVisitor visitor) {
        original.visit(visitor.getSubVisitor(BooleanClause.Occur.MUST, this));
    }

    @Override
    public String toString(String field) {
        return "Qsi(" + original.toString(field) + ")";
    }

    @Override
    public boolean equals(Object other) {
        return other instanceof QsiQuery query && original.equals(query.original);
    }

    @Override
    public int hashCode() {
        return 31 * classHash() + original.hashCode();
    }
}
