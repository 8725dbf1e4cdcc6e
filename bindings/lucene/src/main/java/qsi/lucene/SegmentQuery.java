package qsi.lucene;

import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.lucene.index.LeafReaderContext;
import org.apache.lucene.index.ReaderUtil;
import org.apache.lucene.index.Term;
import org.apache.lucene.index.TermStates;
import org.apache.lucene.search.CollectionStatistics;
import org.apache.lucene.util.BytesRef;
import qsi.Clause;
import qsi.Combination;
import qsi.Matches;
import qsi.Occur;
import qsi.QsiException;
import qsi.Query;
import qsi.SearchOptions;
import qsi.Statistics;
import qsi.Status;
import qsi.TermPattern;

/**
 * A plan in one segment that meets its demands. It makes native handles when it needs them, and holds them until
 * {@link #release}, after which it can be used again.
 */
final class SegmentQuery {
    final Search search;
    final LeafReaderContext segment;
    private final List<Query> handles = new ArrayList<>();
    private final Map<String, QsiTerms> fields = new HashMap<>();
    private Statistics statistics;
    private boolean isBound;

    /** Null if the segment has none of the plan's fields, and so no index to make a query from. */
    private Query root;

    /** Stands for each part that cannot match here, such as one on a field that the segment lacks. */
    private Query nothing;

    SegmentQuery(Search search, LeafReaderContext segment) {
        this.search = search;
        this.segment = segment;
    }

    /** Makes the handles now. Returns false if libqsi refuses the query, which must then be left to Lucene. */
    boolean tryToBind() throws IOException {
        try {
            bind();
            return true;
        } catch (QsiException e) {
            // Lucene takes deeper nesting than libqsi does, and boosts and statistics that make no sense.
            if (e.status() != Status.LIMIT && e.status() != Status.INVALID_ARGUMENT) throw e;
            search.trace().note(Route.LIMIT, e.getMessage());
            return false;
        }
    }

    int count(int from, int to) throws IOException {
        bind();
        return root == null ? 0 : Math.toIntExact(root.count(new SearchOptions().range(from, to)));
    }

    /** Returns null if the segment has none of the plan's fields. The caller closes the cursor. */
    Matches matches(int from, int to) throws IOException {
        bind();
        if (root == null) return null;
        if (!search.isScored()) return root.matches(Matches.Mode.DOCUMENTS, new SearchOptions().range(from, to));
        SearchOptions options = search.scoring().options().range(from, to);
        return root.matches(Matches.Mode.SCORES, statistics == null ? options : options.statistics(statistics));
    }

    void release() {
        handles.forEach(Query::close);
        handles.clear();
        fields.clear();
        if (statistics != null) statistics.close();
        statistics = null;
        nothing = null;
        isBound = false;
    }

    private void bind() throws IOException {
        if (!isBound) root = anyField() == null ? null : build(search.plan(), search.isScored());
        isBound = true;
    }

    private Query build(Plan plan, boolean scored) throws IOException {
        return switch (plan) {
            case Plan.Word word -> {
                TermStates states = word.statesFor(ReaderUtil.getTopLevelContext(segment));
                if (states == null && scored) states = search.scoring().lookedUp.get(word.term());
                yield states != null && states.get(segment) == null ? nothing() : term(word.term(), scored);
            }
            case Plan.Bool bool -> bool(bool, scored);
            case Plan.Boost boost -> {
                Query inner = build(boost.inner(), scored);
                yield scored ? keep(Query.boost(inner, boost.boost())) : inner;
            }
            case Plan.Constant constant -> {
                Query inner = build(constant.inner(), false);
                yield scored ? keep(Query.combine(List.of(inner), Combination.CONSTANT)) : inner;
            }
            case Plan.DisMax best -> {
                var parts = new ArrayList<Query>();
                for (Plan part : best.parts()) parts.add(build(part, scored));
                yield parts.isEmpty()
                        ? nothing()
                        : keep(Query.combine(parts, null, Combination.DIS_MAX, best.tieBreaker()));
            }
            case Plan.Synonyms synonyms -> lacksFieldOf(synonyms.terms())
                    ? nothing()
                    : keep(Query.combine(terms(synonyms.terms(), scored), Combination.SYNONYMS));
            case Plan.Phrase phrase -> lacksFieldOf(phrase.slots().getFirst()) ? nothing() : phrase(phrase, scored);
            case Plan.Window window -> lacksFieldOf(window.terms()) ? nothing() : window(window, scored);
            case Plan.Nothing unused -> nothing();
        };
    }

    private Query bool(Plan.Bool bool, boolean scored) throws IOException {
        var clauses = new ArrayList<Clause>();
        for (Plan.Clause clause : bool.clauses()) {
            Occur occur = switch (clause.occur()) {
                case MUST -> Occur.MUST;
                case FILTER -> Occur.FILTER;
                case SHOULD -> Occur.SHOULD;
                case MUST_NOT -> Occur.MUST_NOT;
            };
            Query part = build(clause.plan(), scored && clause.isScored());
            // Most segments lack a rare word, and then the other clauses are not worth their native calls.
            if (part == nothing && (occur == Occur.MUST || occur == Occur.FILTER)) return nothing;
            clauses.add(new Clause(occur, part));
        }
        return keep(Query.bool(clauses, bool.minimumShouldMatch()));
    }

    private Query phrase(Plan.Phrase phrase, boolean scored) throws IOException {
        var slots = new ArrayList<Query>();
        for (List<Term> slot : phrase.slots()) {
            List<Query> words = terms(slot, scored);
            slots.add(words.size() == 1 ? words.getFirst() : anyOf(words));
        }
        return keep(Query.phrase(slots, phrase.offsets(), phrase.slop()));
    }

    private Query window(Plan.Window window, boolean scored) throws IOException {
        List<Query> words = terms(window.terms(), scored);
        return keep(window.ordered() ? Query.ordered(words, window.width()) : Query.within(words, window.width()));
    }

    private Query anyOf(List<Query> words) {
        return keep(Query.bool(words.stream().map(word -> new Clause(Occur.SHOULD, word)).toList()));
    }

    /** The terms are of one field. */
    private boolean lacksFieldOf(List<Term> terms) throws IOException {
        return field(terms.getFirst().field()) == null;
    }

    private List<Query> terms(List<Term> terms, boolean scored) throws IOException {
        var words = new ArrayList<Query>(terms.size());
        for (Term term : terms) words.add(term(term, scored));
        return words;
    }

    private Query term(Term term, boolean scored) throws IOException {
        QsiTerms field = field(term.field());
        if (field == null) return nothing();
        BytesRef text = term.bytes();
        if (scored && search.scoring().frequencies.get(term) instanceof Long frequency) {
            statistics().setFrequency(field.index, text.bytes, text.offset, text.length, frequency);
        }
        return keep(Query.term(field.index, text.bytes, text.offset, text.length));
    }

    private Query nothing() throws IOException {
        if (nothing == null) nothing = keep(Query.select(anyField().index, TermPattern.none()));
        return nothing;
    }

    /** Returns null if the segment has none of the plan's fields. */
    private QsiTerms anyField() throws IOException {
        for (String name : search.fields()) {
            if (field(name) instanceof QsiTerms field) return field;
        }
        return null;
    }

    private QsiTerms field(String name) throws IOException {
        if (fields.containsKey(name)) return fields.get(name);
        Readers.checkTimeout(segment.reader(), name);
        var field = (QsiTerms) Readers.unwrappedTerms(segment.reader(), name);
        fields.put(name, field);
        if (field != null
                && search.isScored()
                && search.scoring().fields.get(name) instanceof CollectionStatistics all) {
            statistics().setCollection(field.index, all.docCount(), all.sumTotalTermFreq());
        }
        return field;
    }

    private Statistics statistics() {
        if (statistics == null) statistics = new Statistics();
        return statistics;
    }

    private Query keep(Query handle) {
        handles.add(handle);
        return handle;
    }
}
