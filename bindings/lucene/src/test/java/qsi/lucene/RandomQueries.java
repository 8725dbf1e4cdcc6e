package qsi.lucene;

import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.apache.lucene.index.Term;
import org.apache.lucene.queries.intervals.IntervalQuery;
import org.apache.lucene.queries.intervals.Intervals;
import org.apache.lucene.queries.intervals.IntervalsSource;
import org.apache.lucene.search.BlendedTermQuery;
import org.apache.lucene.search.BooleanClause.Occur;
import org.apache.lucene.search.BooleanQuery;
import org.apache.lucene.search.BoostQuery;
import org.apache.lucene.search.ConstantScoreQuery;
import org.apache.lucene.search.DisjunctionMaxQuery;
import org.apache.lucene.search.FuzzyQuery;
import org.apache.lucene.search.MatchNoDocsQuery;
import org.apache.lucene.search.MultiPhraseQuery;
import org.apache.lucene.search.PhraseQuery;
import org.apache.lucene.search.PrefixQuery;
import org.apache.lucene.search.Query;
import org.apache.lucene.search.SynonymQuery;
import org.apache.lucene.search.TermQuery;

/** Query trees over the fields of {@link TestQsiQuery}: mostly ones that convert, some that do not. */
record RandomQueries(Random random) {
    private static final String[] POSITIONAL = {"text", "text", "text", "stacked", Fixtures.REPEATS, "late", "nowhere"};
    private static final String[] OTHERS = {"counts", "documents", "offsets"};
    private static final Occur[] OCCURS = {
        Occur.MUST, Occur.MUST, Occur.SHOULD, Occur.SHOULD, Occur.SHOULD, Occur.FILTER, Occur.MUST_NOT
    };

    Query tree(int depth) {
        if (depth == 0) return leaf();
        return switch (random.nextInt(16)) {
            case 0, 1 -> new BoostQuery(tree(depth - 1), random.nextInt(8) / 2f);
            case 2 -> new ConstantScoreQuery(tree(depth - 1));
            case 3, 4 -> new DisjunctionMaxQuery(List.of(tree(depth - 1), leaf()), random.nextInt(5) / 4f);
            default -> {
                var bool = new BooleanQuery.Builder();
                for (int left = 2 + random.nextInt(3); left > 0; left--) {
                    bool.add(tree(random.nextInt(depth)), pick(OCCURS));
                }
                yield bool.setMinimumNumberShouldMatch(Math.max(0, random.nextInt(8) - 5)).build();
            }
        };
    }

    private Query leaf() {
        return switch (random.nextInt(30)) {
            case 0 -> new PrefixQuery(term("text"));
            case 1, 2, 3 -> phrase();
            case 4, 5 -> window();
            case 6, 7, 8 -> new TermQuery(term(pick(OTHERS)));
            case 9, 10 -> synonyms();
            case 11 -> phraseOfSynonyms();
            case 12 -> random.nextBoolean() ? new MatchNoDocsQuery() : new FuzzyQuery(term("text"), 1, 2, 5, true);
            case 13 -> new BlendedTermQuery.Builder().add(term("text")).add(term("stacked")).build();
            default -> new TermQuery(term(pick(POSITIONAL)));
        };
    }

    Query phrase() {
        String field = pick(POSITIONAL);
        var phrase = new PhraseQuery.Builder().setSlop(random.nextBoolean() ? 0 : random.nextInt(5));
        int position = random.nextInt(2);
        for (int left = 2 + random.nextInt(2); left > 0; left--) {
            phrase.add(term(field), position);
            position += random.nextInt(4) == 0 ? random.nextInt(3) : 1;
        }
        return phrase.build();
    }

    Query phraseOfSynonyms() {
        String field = pick(POSITIONAL);
        var phrase = new MultiPhraseQuery.Builder().setSlop(random.nextInt(3) > 0 ? 0 : random.nextInt(5));
        for (int left = 2 + random.nextInt(2); left > 0; left--) {
            phrase.add(Stream.generate(() -> term(field)).limit(1 + random.nextInt(3)).toArray(Term[]::new));
        }
        return phrase.build();
    }

    private Query synonyms() {
        String field = pick(random.nextBoolean() ? POSITIONAL : OTHERS);
        var synonyms = new SynonymQuery.Builder(field);
        for (int left = 2 + random.nextInt(3); left > 0; left--) {
            synonyms.addTerm(term(field), random.nextInt(20) == 0 ? 0.5f : 1);
        }
        return synonyms.build();
    }

    Query window() {
        var words = new IntervalsSource[2 + random.nextInt(3)];
        for (int i = 0; i < words.length; i++) words[i] = Intervals.term(Fixtures.word(random));
        IntervalsSource all = random.nextBoolean() ? Intervals.ordered(words) : Intervals.unordered(words);
        int limit = random.nextInt(17);
        return new IntervalQuery(
                pick(POSITIONAL),
                random.nextBoolean() ? Intervals.maxwidth(limit, all) : Intervals.maxgaps(limit, all));
    }

    private Term term(String field) {
        return new Term(field, random.nextInt(50) == 0 ? "absent" : Fixtures.word(random));
    }

    private <T> T pick(T[] choices) {
        return choices[random.nextInt(choices.length)];
    }
}
