package qsi.lucene;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import org.apache.lucene.index.Term;
import org.apache.lucene.queries.intervals.IntervalQuery;
import org.apache.lucene.search.BooleanClause;
import org.apache.lucene.search.BooleanQuery;
import org.apache.lucene.search.BoostQuery;
import org.apache.lucene.search.ConstantScoreQuery;
import org.apache.lucene.search.DisjunctionMaxQuery;
import org.apache.lucene.search.MatchNoDocsQuery;
import org.apache.lucene.search.MultiPhraseQuery;
import org.apache.lucene.search.PhraseQuery;
import org.apache.lucene.search.Query;
import org.apache.lucene.search.SynonymQuery;
import org.apache.lucene.search.TermQuery;

/** Translates Lucene's queries into plans. Each method returns null if there is no plan. */
final class Planner {
    private Planner() {}

    static Plan plan(Query query) {
        // A subclass may mean anything, so a class that is not final must match exactly.
        Class<?> type = query.getClass();
        return switch (query) {
            case TermQuery word when type == TermQuery.class -> new Plan.Word(word.getTerm(), word.getTermStates());
            case BooleanQuery bool -> bool(bool);
            case DisjunctionMaxQuery best -> disMax(best);
            case BoostQuery boost ->
                plan(boost.getQuery()) instanceof Plan inner ? new Plan.Boost(inner, boost.getBoost()) : null;
            case ConstantScoreQuery constant ->
                plan(constant.getQuery()) instanceof Plan inner ? new Plan.Constant(inner) : null;
            case SynonymQuery synonyms -> synonyms(synonyms);
            case PhraseQuery phrase -> phrase(
                    Arrays.stream(phrase.getTerms()).map(List::of).toList(), phrase.getPositions(), phrase.getSlop());
            case MultiPhraseQuery phrase -> phrase(
                    Arrays.stream(phrase.getTermArrays()).map(List::of).toList(),
                    phrase.getPositions(),
                    phrase.getSlop());
            case IntervalQuery intervals -> Windows.of(intervals);
            default -> type == MatchNoDocsQuery.class ? new Plan.Nothing() : null;
        };
    }

    private static Plan bool(BooleanQuery query) {
        if (query.clauses().isEmpty()) return new Plan.Nothing();
        var clauses = new ArrayList<Plan.Clause>();
        boolean onlyExcludes = true;
        for (BooleanClause clause : query) {
            Plan plan = plan(clause.query());
            if (plan == null) return null;
            clauses.add(new Plan.Clause(clause.occur(), plan));
            onlyExcludes &= clause.isProhibited();
        }
        // Solr knows a query of exclusions by its shape, and gives it all documents to exclude from.
        int minimum = query.getMinimumNumberShouldMatch();
        return onlyExcludes || minimum < 0 ? null : new Plan.Bool(clauses, minimum);
    }

    private static Plan disMax(DisjunctionMaxQuery query) {
        var parts = new ArrayList<Plan>();
        for (Query disjunct : query) {
            parts.add(plan(disjunct));
            if (parts.getLast() == null) return null;
        }
        return new Plan.DisMax(parts, query.getTieBreakerMultiplier());
    }

    /** A SynonymQuery does not show its boosts, so it must equal one that has none. */
    private static Plan synonyms(SynonymQuery query) {
        List<Term> terms = query.getTerms();
        var unboosted = new SynonymQuery.Builder(query.getField());
        terms.forEach(unboosted::addTerm);
        return terms.size() > 1 && query.equals(unboosted.build()) ? new Plan.Synonyms(terms) : null;
    }

    private static Plan phrase(List<List<Term>> slots, int[] positions, int slop) {
        if (slots.size() < 2) return null;
        int[] offsets = new int[positions.length];
        // Where a repeated word could meet its own occurrence, Lucene and libqsi have different rules. So a word must
        // not come twice at one offset, or twice at all in a sloppy phrase.
        var seen = new HashSet<List<?>>();
        for (int i = 0; i < offsets.length; i++) {
            offsets[i] = positions[i] - positions[0];
            if (slots.get(i).isEmpty() || (i > 0 && offsets[i] < offsets[i - 1])) return null;
            for (Term term : slots.get(i)) {
                if (!seen.add(List.of(term, slop == 0 ? offsets[i] : 0))) return null;
            }
        }
        return new Plan.Phrase(slots, offsets, slop);
    }
}
