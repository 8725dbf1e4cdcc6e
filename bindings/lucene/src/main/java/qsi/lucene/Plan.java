package qsi.lucene;

import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import org.apache.lucene.index.Term;
import org.apache.lucene.queries.intervals.IntervalQuery;
import org.apache.lucene.search.BooleanClause;
import org.apache.lucene.search.BooleanQuery;
import org.apache.lucene.search.BoostQuery;
import org.apache.lucene.search.PhraseQuery;
import org.apache.lucene.search.Query;
import org.apache.lucene.search.TermQuery;

/** A Lucene query in libqsi's operators, bound to no segment. It matches exactly the same documents. */
sealed interface Plan {
    record Word(Term term) implements Plan {}

    record Boost(Plan inner, float boost) implements Plan {}

    record Clause(BooleanClause.Occur occur, Plan plan) {}

    record Bool(List<Clause> clauses, int minimumShouldMatch) implements Plan {}

    record Phrase(List<Term> terms, int[] offsets, int slop) implements Plan {}

    record Window(List<Term> terms, int width, boolean ordered) implements Plan {}

    /** The plan for a query, or null if there is none. A subclass may mean anything, so classes must match exactly. */
    static Plan of(Query query) {
        Class<?> type = query.getClass();
        if (type == TermQuery.class) return of((TermQuery) query);
        if (type == BoostQuery.class) return of((BoostQuery) query);
        if (type == BooleanQuery.class) return of((BooleanQuery) query);
        if (type == PhraseQuery.class) return of((PhraseQuery) query);
        if (type == IntervalQuery.class) return Windows.of((IntervalQuery) query);
        return null;
    }

    private static Plan of(TermQuery query) {
        // Fuzzy and blended queries score by statistics of their own, which they pass in this way.
        return query.getTermStates() == null ? new Word(query.getTerm()) : null;
    }

    private static Plan of(BoostQuery query) {
        Plan inner = of(query.getQuery());
        return inner == null ? null : new Boost(inner, query.getBoost());
    }

    private static Plan of(BooleanQuery query) {
        var clauses = new ArrayList<Clause>();
        for (BooleanClause clause : query) {
            Plan plan = of(clause.query());
            if (plan == null) return null;
            clauses.add(new Clause(clause.occur(), plan));
        }
        int minimum = query.getMinimumNumberShouldMatch();
        return clauses.isEmpty() || minimum < 0 ? null : new Bool(clauses, minimum);
    }

    private static Plan of(PhraseQuery query) {
        List<Term> terms = List.of(query.getTerms());
        if (terms.size() < 2) return null;
        int[] offsets = query.getPositions().clone();
        // Where a repeated word could meet its own occurrence, Lucene and libqsi have different rules.
        var seen = new HashSet<List<?>>();
        for (int i = offsets.length - 1; i >= 0; i--) {
            offsets[i] -= offsets[0];
            if (!seen.add(List.of(terms.get(i), query.getSlop() == 0 ? offsets[i] : 0))) return null;
        }
        return new Phrase(terms, offsets, query.getSlop());
    }

    /**
     * Adds the terms whose statistics enter the score. Returns false if libqsi would score differently from Lucene, as
     * it does for sloppy phrases and windows.
     */
    default boolean addScoredTerms(Collection<Term> into) {
        switch (this) {
            case Word word -> into.add(word.term());
            case Phrase phrase when phrase.slop() == 0 -> into.addAll(phrase.terms());
            case Boost boost -> {
                return boost.inner().addScoredTerms(into);
            }
            case Bool bool -> {
                for (Clause clause : bool.clauses()) {
                    if (isScored(clause.occur()) && !clause.plan().addScoredTerms(into)) return false;
                }
            }
            default -> {
                return false;
            }
        }
        return true;
    }

    static boolean isScored(BooleanClause.Occur occur) {
        return occur == BooleanClause.Occur.MUST || occur == BooleanClause.Occur.SHOULD;
    }
}
