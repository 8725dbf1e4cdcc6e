package qsi.lucene;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Objects;
import org.apache.lucene.search.BooleanClause;
import org.apache.lucene.search.BooleanQuery;
import org.apache.lucene.search.BoostQuery;
import org.apache.lucene.search.ConstantScoreQuery;
import org.apache.lucene.search.DisjunctionMaxQuery;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.Query;
import org.apache.lucene.search.QueryVisitor;
import org.apache.lucene.search.ScoreMode;
import org.apache.lucene.search.Weight;

/**
 * A Boolean, phrase or window query that libqsi evaluates whole, segment by segment. {@link #convert} makes them.
 *
 * <p>It has the hits of the Lucene query that it stands for, and the same scores to within float rounding. Wherever
 * libqsi could not keep that promise, as in a segment of another format or under a similarity other than BM25, that
 * query runs instead.
 */
public final class QsiQuery extends Query {
    private final Query original;
    private final Plan plan;
    private final boolean isClause;

    private QsiQuery(Query original, Plan plan, boolean isClause) {
        this.original = original;
        this.plan = plan;
        this.isClause = isClause;
    }

    /**
     * Replaces the largest parts of a query that libqsi can evaluate, and leaves the rest as it is.
     *
     * @param query any query
     * @return a query with the same hits and scores; the argument itself if no part of it converts
     */
    public static Query convert(Query query) {
        return convert(Objects.requireNonNull(query), false);
    }

    private static Query convert(Query query, boolean isClause) {
        Plan plan = query instanceof BoostQuery ? null : Plan.of(query);
        if (plan == null) return convertParts(query, isClause);
        // Lucene's own scorer for a term already reads by batch, and its count is a look-up.
        return plan instanceof Plan.Word ? query : new QsiQuery(query, plan, isClause);
    }

    private static Query convertParts(Query query, boolean isClause) {
        switch (query) {
            case BoostQuery boost -> {
                Query inner = convert(boost.getQuery(), isClause);
                return inner == boost.getQuery() ? query : new BoostQuery(inner, boost.getBoost());
            }
            case ConstantScoreQuery constant -> {
                Query inner = convert(constant.getQuery(), isClause);
                return inner == constant.getQuery() ? query : new ConstantScoreQuery(inner);
            }
            case BooleanQuery bool when query.getClass() == BooleanQuery.class -> {
                var builder = new BooleanQuery.Builder();
                builder.setMinimumNumberShouldMatch(bool.getMinimumNumberShouldMatch());
                boolean changed = false;
                for (BooleanClause clause : bool) {
                    Query part = convert(clause.query(), true);
                    changed |= part != clause.query();
                    builder.add(part, clause.occur());
                }
                return changed ? builder.build() : query;
            }
            case DisjunctionMaxQuery best -> {
                var parts = new ArrayList<Query>();
                boolean changed = false;
                for (Query disjunct : best) {
                    parts.add(convert(disjunct, true));
                    changed |= parts.getLast() != disjunct;
                }
                return changed ? new DisjunctionMaxQuery(parts, best.getTieBreakerMultiplier()) : query;
            }
            default -> {
                return query;
            }
        }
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
        Query rewritten = original.rewrite(searcher);
        return rewritten == original ? this : convert(rewritten, isClause);
    }

    @Override
    public Weight createWeight(IndexSearcher searcher, ScoreMode scoreMode, float boost) throws IOException {
        Scoring scoring = null;
        if (scoreMode.needsScores()) {
            scoring = Scoring.of(plan, searcher);
            if (scoring == null) return convertParts(original, isClause).createWeight(searcher, scoreMode, boost);
        }
        Plan boosted = boost == 1 ? plan : new Plan.Boost(plan, boost);
        return new QsiWeight(this, original.createWeight(searcher, scoreMode, boost), boosted, scoring, !isClause);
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
