package qsi.lucene;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import org.apache.lucene.queries.function.FunctionScoreQuery;
import org.apache.lucene.search.BooleanClause;
import org.apache.lucene.search.BooleanClause.Occur;
import org.apache.lucene.search.BooleanQuery;
import org.apache.lucene.search.BoostQuery;
import org.apache.lucene.search.ConstantScoreQuery;
import org.apache.lucene.search.DisjunctionMaxQuery;
import org.apache.lucene.search.Query;

/** Finds the largest parts of a query that have a plan. A query in which nothing converts comes back as it is. */
record Conversion(Trace trace, SearchScope scope) {
    Query whole(Query query) {
        // Lucene and its hosts look for these two at the top, to simplify and to cache.
        boolean keepsItsShape = query instanceof BoostQuery || query instanceof ConstantScoreQuery;
        switch (keepsItsShape ? null : Planner.plan(query)) {
            case null -> {
                return inParts(query, clause -> Planner.plan(clause.query()) != null);
            }
            case Plan.Word word -> trace.note(Route.SINGLE_TERM, "field " + word.term().field());
            case Plan.Nothing nothing -> {}
            case Plan plan -> {
                return new QsiQuery(query, plan, this);
            }
        }
        return query;
    }

    /** Leaves the top of the query to Lucene. Of a Boolean query, the convertible clauses go together. */
    Query inParts(Query query, Predicate<BooleanClause> convertible) {
        switch (query) {
            case BooleanQuery bool -> {
                return regroup(bool, convertible);
            }
            case BoostQuery boost -> {
                Query inner = whole(boost.getQuery());
                return inner == boost.getQuery() ? query : new BoostQuery(inner, boost.getBoost());
            }
            case ConstantScoreQuery constant -> {
                Query inner = whole(constant.getQuery());
                return inner == constant.getQuery() ? query : new ConstantScoreQuery(inner);
            }
            case FunctionScoreQuery function -> {
                Query inner = whole(function.getWrappedQuery());
                return inner == function.getWrappedQuery()
                        ? query
                        : new FunctionScoreQuery(inner, function.getSource());
            }
            case DisjunctionMaxQuery best -> {
                var parts = new ArrayList<Query>();
                boolean changed = false;
                for (Query disjunct : best) {
                    parts.add(whole(disjunct));
                    changed |= parts.getLast() != disjunct;
                }
                return changed ? new DisjunctionMaxQuery(parts, best.getTieBreakerMultiplier()) : query;
            }
            default -> {
                if (!(query instanceof QsiQuery) && Planner.plan(query) == null) {
                    String name = query.getClass().getName();
                    trace.note(Route.UNSUPPORTED_QUERY, name.substring(name.lastIndexOf('.') + 1));
                }
                return query;
            }
        }
    }

    /** Lucene's rewriting puts a query's words beside its filters, so they must be gathered again. */
    private Query regroup(BooleanQuery bool, Predicate<BooleanClause> convertible) {
        var required = new ArrayList<BooleanClause>();
        var optional = new ArrayList<BooleanClause>();
        var clauses = new ArrayList<BooleanClause>();
        for (BooleanClause clause : bool) {
            boolean canMove =
                    clause.occur() == Occur.SHOULD ? bool.getMinimumNumberShouldMatch() <= 1 : clause.isRequired();
            if (!canMove || !convertible.test(clause)) clauses.add(clause);
            else if (clause.isRequired()) required.add(clause);
            else optional.add(clause);
        }
        boolean changed = false;
        for (List<BooleanClause> group : List.of(required, optional)) {
            // A group of all the clauses would be this query again.
            if (group.size() < 2 || group.size() == bool.clauses().size()) {
                clauses.addAll(group);
                continue;
            }
            boolean scores = group.stream().anyMatch(BooleanClause::isScoring);
            Occur occur = group == optional ? Occur.SHOULD : scores ? Occur.MUST : Occur.FILTER;
            clauses.add(new BooleanClause(new BooleanQuery.Builder().add(group).build(), occur));
            changed = true;
        }
        var converted = new BooleanQuery.Builder().setMinimumNumberShouldMatch(bool.getMinimumNumberShouldMatch());
        for (BooleanClause clause : clauses) {
            Query part = whole(clause.query());
            changed |= part != clause.query();
            converted.add(part, clause.occur());
        }
        return changed ? converted.build() : bool;
    }
}
