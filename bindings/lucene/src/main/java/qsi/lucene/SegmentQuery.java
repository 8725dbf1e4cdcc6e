package qsi.lucene;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.apache.lucene.index.LeafReader;
import org.apache.lucene.index.Term;
import org.apache.lucene.index.Terms;
import org.apache.lucene.search.CollectionStatistics;
import org.apache.lucene.util.BytesRef;
import qsi.Clause;
import qsi.Matches;
import qsi.Occur;
import qsi.QsiException;
import qsi.Query;
import qsi.SearchOptions;
import qsi.Statistics;
import qsi.Status;

/** A plan bound to one segment's indices. It holds native handles from {@link #bind} until it is closed. */
final class SegmentQuery implements AutoCloseable {
    private final LeafReader reader;
    private final Scoring scoring;
    private final List<Query> handles = new ArrayList<>();
    private Statistics statistics;
    private boolean supported = true;
    private Query root;

    /** With null for the scoring, only documents are wanted. */
    SegmentQuery(LeafReader reader, Scoring scoring) {
        this.reader = reader;
        this.scoring = scoring;
    }

    /** Returns false if this segment must be left to Lucene. */
    boolean bind(Plan plan) throws IOException {
        try {
            root = build(plan, scoring != null);
        } catch (QsiException e) {
            // Lucene takes deeper nesting than libqsi does, and boosts and statistics that make no sense.
            if (e.status() != Status.LIMIT && e.status() != Status.INVALID_ARGUMENT) throw e;
            supported = false;
        }
        return supported;
    }

    long count() {
        return root == null ? 0 : root.count();
    }

    /** Returns null if nothing can match. The cursor outlives this object. */
    Matches matches() {
        if (root == null) return null;
        if (scoring == null) return root.matches(Matches.Mode.DOCUMENTS);
        var options = new SearchOptions().k1(scoring.k1()).b(scoring.b());
        return root.matches(Matches.Mode.SCORES, statistics == null ? options : options.statistics(statistics));
    }

    /** Returns null for a part that needs a field which the segment lacks. */
    private Query build(Plan plan, boolean scored) throws IOException {
        return switch (plan) {
            case Plan.Word word -> term(word.term(), scored);
            case Plan.Bool bool -> bool(bool, scored);
            case Plan.Boost boost -> {
                Query inner = build(boost.inner(), scored);
                yield inner == null || !scored ? inner : keep(Query.boost(inner, boost.boost()));
            }
            case Plan.Phrase phrase -> {
                List<Query> words = words(phrase.terms(), scored);
                yield words == null ? null : keep(Query.phrase(words, phrase.offsets(), phrase.slop()));
            }
            case Plan.Window window -> {
                List<Query> words = words(window.terms(), scored);
                if (words == null) yield null;
                int width = window.width();
                yield keep(window.ordered() ? Query.ordered(words, width) : Query.within(words, width));
            }
        };
    }

    private Query bool(Plan.Bool bool, boolean scored) throws IOException {
        var clauses = new ArrayList<Clause>();
        boolean hasRequired = false;
        int optional = 0;
        for (Plan.Clause clause : bool.clauses()) {
            Occur occur = switch (clause.occur()) {
                case MUST -> Occur.MUST;
                case FILTER -> Occur.FILTER;
                case SHOULD -> Occur.SHOULD;
                case MUST_NOT -> Occur.MUST_NOT;
            };
            boolean required = occur == Occur.MUST || occur == Occur.FILTER;
            Query part = build(clause.plan(), scored && Plan.isScored(clause.occur()));
            if (part == null && required) return null;
            if (part == null) continue;
            hasRequired |= required;
            if (occur == Occur.SHOULD) optional++;
            clauses.add(new Clause(occur, part));
        }
        if (optional < Math.max(bool.minimumShouldMatch(), hasRequired ? 0 : 1)) return null;
        return keep(Query.bool(clauses, bool.minimumShouldMatch()));
    }

    /** The words of a phrase or a window, which are all of one field. */
    private List<Query> words(List<Term> terms, boolean scored) throws IOException {
        QsiTerms field = field(terms.getFirst().field());
        if (field == null) return null;
        // Without positions Lucene has its own exception to throw. And it counts a phrase twice if its first word
        // stands twice at one position, where libqsi counts it once.
        if (!field.hasPositions() || (scored && field.entry.repeatedPositions())) supported = false;
        if (!supported) return null;
        var words = new ArrayList<Query>(terms.size());
        for (Term term : terms) words.add(term(field, term, scored));
        return words;
    }

    private Query term(Term term, boolean scored) throws IOException {
        QsiTerms field = field(term.field());
        return field == null ? null : term(field, term, scored);
    }

    private Query term(QsiTerms field, Term term, boolean scored) {
        BytesRef text = term.bytes();
        Long frequency = scored ? scoring.frequencies().get(term) : null;
        if (frequency != null) {
            supported &= field.entry.oneByteNorms();
            CollectionStatistics collection = scoring.fields().get(term.field());
            if (statistics == null) statistics = new Statistics();
            statistics.setCollection(field.index, collection.docCount(), collection.sumTotalTermFreq());
            statistics.setFrequency(field.index, text.bytes, text.offset, text.length, frequency);
        }
        return keep(Query.term(field.index, text.bytes, text.offset, text.length));
    }

    /** A reader that wraps the terms may hide or renumber documents, so only our own will do. */
    private QsiTerms field(String name) throws IOException {
        Terms terms = reader.terms(name);
        if (terms instanceof QsiTerms ours) return ours;
        supported &= terms == null;
        return null;
    }

    private Query keep(Query handle) {
        handles.add(handle);
        return handle;
    }

    @Override
    public void close() {
        handles.forEach(Query::close);
        if (statistics != null) statistics.close();
    }
}
