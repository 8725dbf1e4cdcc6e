package qsi.lucene;

import java.util.List;
import org.apache.lucene.index.IndexReaderContext;
import org.apache.lucene.index.Term;
import org.apache.lucene.index.TermStates;
import org.apache.lucene.search.BooleanClause.Occur;

/** A Lucene query in libqsi's operators, bound to no segment. It matches exactly the same documents. */
sealed interface Plan {
    record Nothing() implements Plan {}

    /** Fuzzy and blended queries pass statistics of their own as {@code states}, which are otherwise null. */
    record Word(Term term, TermStates states) implements Plan {
        /** Like Lucene, it ignores states that are from another reader. */
        TermStates statesFor(IndexReaderContext top) {
            return states != null && states.wasBuiltFor(top) ? states : null;
        }
    }

    record Synonyms(List<Term> terms) implements Plan {}

    /** Each slot has one term, or several alternatives. */
    record Phrase(List<List<Term>> slots, int[] offsets, int slop) implements Plan {}

    record Window(List<Term> terms, int width, boolean ordered) implements Plan {}

    record Boost(Plan inner, float boost) implements Plan {}

    record Constant(Plan inner) implements Plan {}

    record DisMax(List<Plan> parts, float tieBreaker) implements Plan {}

    record Bool(List<Clause> clauses, int minimumShouldMatch) implements Plan {}

    record Clause(Occur occur, Plan plan) {
        boolean isScored() {
            return occur == Occur.MUST || occur == Occur.SHOULD;
        }
    }
}
