import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.apache.lucene.index.IndexReader;
import org.apache.lucene.index.Term;
import org.apache.lucene.index.TermsEnum;
import org.apache.lucene.queries.intervals.*;
import org.apache.lucene.search.*;
import org.apache.lucene.util.BytesRef;
import org.apache.lucene.util.StringHelper;

/** Lucene's queries from trees, as ../trees.py writes them. */
final class Trees {
    static {
        IndexSearcher.setMaxClauseCount(Integer.MAX_VALUE);
    }

    private static final String IN_TITLE = "title:";

    private final IndexReader reader;
    private final String[] tokens;
    private int next;

    /** A leaf has no children, and its name is its word. An operator has the field of its first leaf. */
    private record Node(char role, String field, String name, int number, List<Node> children) {
        boolean isPrefix() {
            return name.endsWith("*");
        }

        BytesRef bytes() {
            return new BytesRef(isPrefix() ? name.substring(0, name.length() - 1) : name);
        }

        Term term() {
            return new Term(field, bytes());
        }
    }

    private Trees(IndexReader reader, String[] tokens) {
        this.reader = reader;
        this.tokens = tokens;
    }

    static Query query(IndexReader reader, String[] tokens) throws IOException {
        var trees = new Trees(reader, tokens);
        return trees.query(trees.read());
    }

    private Node read() {
        String token = tokens[next++];
        char role = token.charAt(0);
        if (role == '+' || role == '-' || role == '#') token = token.substring(1);
        if (token.startsWith(IN_TITLE)) {
            return new Node(role, LucenePeer.TITLE, token.substring(IN_TITLE.length()), 0, List.of());
        }
        if (token.charAt(0) != '(') return new Node(role, LucenePeer.FIELD, token, 0, List.of());
        var children = new ArrayList<Node>();
        while (!tokens[next].equals(")")) children.add(read());
        next++;
        int colon = token.indexOf(':'), number = Integer.parseInt(token.substring(colon + 1));
        return new Node(role, children.get(0).field, token.substring(0, colon), number, children);
    }

    @SuppressWarnings("deprecation") // Lucene 10.3, which also compiles this, has no MatchAllDocsQuery.INSTANCE.
    private Query query(Node node) throws IOException {
        return switch (node.name) {
            case "*" -> new MatchAllDocsQuery();
            case "(boost" -> new BoostQuery(query(node.children.get(0)), node.number);
            case "(phrase" -> phrase(node);
            case "(within", "(ordered" -> new IntervalQuery(node.field, intervals(node));
            case "(bool" -> {
                var clauses = new BooleanQuery.Builder().setMinimumNumberShouldMatch(node.number);
                for (Node child : node.children) clauses.add(query(child), occur(child.role));
                yield clauses.build();
            }
            case "(dismax" -> {
                var parts = new ArrayList<Query>();
                for (Node child : node.children) parts.add(query(child));
                yield new DisjunctionMaxQuery(parts, node.number / 10f);
            }
            case "(bm25f" -> {
                var fields = new CombinedFieldQuery.Builder(node.children.get(0).bytes());
                for (Node child : node.children) fields.addField(child.field);
                yield fields.build();
            }
            case "(synonyms" -> {
                var words = new SynonymQuery.Builder(node.field);
                for (Node child : node.children) words.addTerm(child.term());
                yield words.build();
            }
            case "(constant" -> new ConstantScoreQuery(query(node.children.get(0)));
            default -> node.isPrefix() ? new PrefixQuery(node.term()) : new TermQuery(node.term());
        };
    }

    private static BooleanClause.Occur occur(char role) {
        return switch (role) {
            case '+' -> BooleanClause.Occur.MUST;
            case '-' -> BooleanClause.Occur.MUST_NOT;
            case '#' -> BooleanClause.Occur.FILTER;
            default -> BooleanClause.Occur.SHOULD;
        };
    }

    private Query phrase(Node node) throws IOException {
        if (node.children.stream().allMatch(slot -> slot.children.isEmpty() && !slot.isPrefix())) {
            var words = node.children.stream().map(Node::bytes).toArray(BytesRef[]::new);
            return new PhraseQuery(node.number, node.field, words);
        }
        var phrase = new MultiPhraseQuery.Builder().setSlop(node.number);
        for (Node slot : node.children) {
            var terms = new ArrayList<Term>();
            for (Node word : slot.children.isEmpty() ? List.of(slot) : slot.children) expand(word, terms);
            phrase.add(terms.toArray(Term[]::new));
        }
        return phrase.build();
    }

    private void expand(Node word, List<Term> into) throws IOException {
        BytesRef start = word.bytes();
        if (!word.isPrefix()) {
            into.add(word.term());
            return;
        }
        TermsEnum terms = reader.leaves().get(0).reader().terms(word.field).iterator();
        BytesRef found = terms.seekCeil(start) == TermsEnum.SeekStatus.END ? null : terms.term();
        for (; found != null && StringHelper.startsWith(found, start); found = terms.next()) {
            into.add(new Term(word.field, found));
        }
    }

    private static IntervalsSource intervals(Node node) {
        var parts = node.children.stream().map(Trees::intervals).toArray(IntervalsSource[]::new);
        return switch (node.name) {
            case "(bool" -> Intervals.or(parts);
            case "(phrase" -> Intervals.phrase(parts);
            case "(within" -> Intervals.maxwidth(node.number, Intervals.unordered(parts));
            case "(ordered" -> Intervals.maxwidth(node.number, Intervals.ordered(parts));
            default ->
                node.isPrefix() ? Intervals.prefix(node.bytes(), Integer.MAX_VALUE) : Intervals.term(node.bytes());
        };
    }
}
