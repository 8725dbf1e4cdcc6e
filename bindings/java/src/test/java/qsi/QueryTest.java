package qsi;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static qsi.Fixtures.assertRefused;
import static qsi.Fixtures.docsOf;
import static qsi.Fixtures.indexOf;
import static qsi.Qsi.END;

import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.Random;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class QueryTest {
    private static final int DOCUMENTS = 12_000;
    private static final Index MULTIPLES = indexOf(Fixtures.multiples(DOCUMENTS));

    private static List<Query> terms(Index index, String... terms) {
        return Stream.of(terms).map(term -> Query.term(index, term)).toList();
    }

    private static List<Integer> where(IntPredicate test) {
        return IntStream.range(0, DOCUMENTS).filter(test).boxed().toList();
    }

    private static double bm25(double documents, double frequency, double lengthRatio, double k1, double b) {
        return Math.log(1 + (documents - frequency + 0.5) / (frequency + 0.5)) / (1 + k1 * (1 - b + b * lengthRatio));
    }

    @Test
    void anyCallsOnMatchesEqualTheModel() {
        int[] docs = IntStream.range(0, DOCUMENTS).filter(doc -> doc % 6 == 0).toArray();
        double meanLength = (double) MULTIPLES.totalLength() / DOCUMENTS;
        Random random = new Random(1);
        for (int round = 0; round < 200; round++) {
            Matches matches = Query.parse(MULTIPLES, "+two +three").matches(Matches.Mode.SCORES);
            new Walker(random, matches, docs) {
                @Override
                int read(int[] into, int offset, int length, int below) {
                    float[] scores = new float[into.length];
                    int found = matches.read(into, scores, offset, length, below);
                    IntStream.range(offset, offset + found).forEach(i -> assertScore(into[i], scores[i]));
                    return found;
                }

                @Override
                void inspect() {
                    assertScore(doc(), matches.score());
                }

                private void assertScore(int doc, float score) {
                    double ratio = (3 + doc % 7) / meanLength;
                    double expected = bm25(DOCUMENTS, DOCUMENTS / 2, ratio, 1.2, 0.75)
                            + bm25(DOCUMENTS, DOCUMENTS / 3, ratio, 1.2, 0.75);
                    assertEquals(doc < 0 || doc == END ? 0 : expected, score, 1e-5);
                    assertTrue(score <= matches.maxScore());
                }
            }.walkToEnd();
        }
    }

    @Test
    void aQueryWithNoMatchesEndsAndStaysEnded() {
        Matches matches = Query.term(MULTIPLES, "absent").matches(Matches.Mode.SCORES);
        assertEquals(0, matches.read(new int[4], new float[4]));
        assertEquals(END, matches.doc());
        assertEquals(END, matches.nextDoc());
        assertEquals(END, matches.skipTo(3));
    }

    @Test
    void constructorsBuildEveryOperator() {
        Index index = indexOf("a b c", "a x b", "b a", "ab c", "c");
        List<Query> ab = terms(index, "a", "b");
        Query c = Query.term(index, "c");
        assertEquals(List.of(0), docsOf(Query.phrase(ab, 0)));
        assertEquals(List.of(0, 1), docsOf(Query.phrase(ab, 1)));
        assertEquals(List.of(1), docsOf(Query.phrase(ab, new int[] {0, 2}, 0)));
        assertEquals(List.of(0, 2), docsOf(Query.within(ab, 2)));
        assertEquals(List.of(0, 1), docsOf(Query.ordered(ab, 3)));
        assertEquals(List.of(0, 1, 2, 3), docsOf(Query.prefix(index, "a")));
        assertEquals(List.of(1, 2), docsOf(Query.bool(
                List.of(new Clause(Occur.FILTER, Query.all(index)), new Clause(Occur.MUST_NOT, c)))));
        assertEquals(List.of(0), docsOf(Query.bool(
                Stream.of(ab.get(0), ab.get(1), c).map(part -> new Clause(Occur.SHOULD, part)).toList(), 3)));
        assertEquals(3 * c.top(1).get(0).score(), Query.boost(c, 3).top(1).get(0).score(), 1e-6);
        assertEquals(List.of(0), docsOf(Query.parse(index, Query.phrase(ab, 0).toString())));
        assertRefused(Status.INVALID_ARGUMENT, () -> Query.phrase(ab, new int[] {0}, 0));
        assertRefused(Status.INVALID_ARGUMENT, () -> Query.within(List.of(), 3));
        assertRefused(Status.INVALID_ARGUMENT, () -> Query.boost(c, Float.NaN));
    }

    @Test
    void oneQueryReadsTwoIndices() {
        Index words = indexOf("they can fish", "a can rusts");
        Index tags = indexOf("pronoun verb verb", "article noun verb");
        Query query = Query.phrase(List.of(Query.term(tags, "article"), Query.term(words, "can")), 0);
        assertEquals(List.of(1), docsOf(query));
        assertEquals(List.of(new Term(tags, "article".getBytes(UTF_8)), new Term(words, "can".getBytes(UTF_8))),
                query.terms());
        words.close();
        assertThrows(IllegalStateException.class, query::count);
        assertEquals(2, tags.count("verb"));
    }

    @Test
    void matchesTellTheirIntervalsAndCounts() {
        Index index = indexOf("c", "a b a c a b c", "a b c");
        Matches matches = Query.parse(index, "ORDERED/9(a b c)").matches(Matches.Mode.OCCURRENCES);
        assertThrows(IllegalStateException.class, matches::intervals);
        assertEquals(1, matches.nextDoc());
        Segments.Field field = new Segments.Field("", index);
        assertEquals(List.of(new Interval(0, 3, field), new Interval(4, 6, field)), matches.intervals());
        assertArrayEquals(new int[] {3, 2, 2}, matches.termCounts());
        assertEquals(2, matches.nextDoc());
        assertEquals(List.of(new Interval(0, 2, field)), matches.intervals());
        assertThrows(IllegalStateException.class, Query.all(index).matches(Matches.Mode.DOCUMENTS)::score);
    }

    @Test
    void batchesOfCountsMixWithSteps() {
        Query query = Query.parse(indexOf("a", "b b", "c", "a a b", "a c", "b"), "a b");
        Matches matches = query.matches(Matches.Mode.OCCURRENCES);
        int[] docs = new int[2];
        int[] lengths = new int[2];
        int[][] counts = new int[2][2];
        assertEquals(0, matches.nextDoc());
        assertEquals(2, matches.readCounts(docs, counts, lengths));
        assertArrayEquals(new int[][] {{1, 3}, {2, 3}, {0, 2}, {2, 1}},
                new int[][] {docs, lengths, counts[0], counts[1]});
        assertEquals(query.top(1).get(0), new Hit(matches.doc(), matches.score()));
        assertEquals(4, matches.nextDoc());
        assertEquals(1, matches.readCounts(docs, counts, null));
        assertEquals(0, matches.readCounts(docs, counts, null));
        assertEquals(END, matches.nextDoc());
    }

    @Test
    void topEqualsScoringEveryMatchEvenWithAMinimumScore() {
        Query query = Query.parse(MULTIPLES, "two three pad");
        List<Hit> all = new ArrayList<>();
        Matches matches = query.matches(Matches.Mode.SCORES);
        while (matches.nextDoc() != END) {
            all.add(new Hit(matches.doc(), matches.score()));
        }
        all.sort(Comparator.comparing(Hit::score).reversed());
        assertEquals(all.subList(0, 500), query.top(500));
        assertEquals(all, MULTIPLES.top("two three pad", Integer.MAX_VALUE));
        assertEquals(List.of(), query.top(0));
        assertRefused(Status.INVALID_ARGUMENT, () -> query.top(-1));

        Matches pruned = query.matches(Matches.Mode.SCORES);
        assertTrue(pruned.cost() > 0);
        pruned.setMinScore(all.get(499).score());
        assertTrue(docsOf(pruned).containsAll(all.subList(0, 500).stream().map(Hit::doc).toList()));
    }

    @Test
    void filtersAndRangesRestrictASearch() {
        BitSet fives = new BitSet();
        where(doc -> doc % 5 == 0 && doc < 9000).forEach(fives::set);
        ByteBuffer direct = ByteBuffer.allocateDirect(2000).put((byte) -1).put(fives.toByteArray()).flip().position(1);
        Query two = Query.term(MULTIPLES, "two");
        for (Filter filter : List.of(Filter.of(fives), Filter.of(direct))) {
            SearchOptions options = new SearchOptions().range(95, END).filter(filter);
            List<Integer> expected = where(doc -> doc % 10 == 0 && doc >= 95 && doc < 9000);
            assertEquals(expected, docsOf(two.matches(Matches.Mode.DOCUMENTS, options)));
            assertEquals(expected.size(), MULTIPLES.count("two", options));
        }
        assertEquals(0, two.count(new SearchOptions().filter(Filter.of(new BitSet()))));
        assertEquals(0, two.count(new SearchOptions().range(0, 0)));
    }

    @Test
    void parametersAndStatisticsSetTheScore() {
        Index index = indexOf("a b b b", "b");
        assertEquals(bm25(2, 1, 1.6, 0, 0), index.top("a", 1, new SearchOptions().k1(0).b(0)).get(0).score(), 1e-6);
        Statistics statistics = new Statistics();
        statistics.setCollection(index, 1000, 8000);
        statistics.setFrequency(index, "a", 30);
        SearchOptions options = new SearchOptions().statistics(statistics).k1(2).b(0.5f);
        Matches matches = Query.term(index, "a").matches(Matches.Mode.SCORES, options);
        statistics.close();
        assertEquals(0, matches.nextDoc());
        assertEquals(bm25(1000, 30, 0.5, 2, 0.5), matches.score(), 1e-5);
        assertThrows(IllegalStateException.class, () -> index.top("a", 1, options));
        index.close();
    }

    @Test
    void cancellationIsAnExceptionAndNeverAnEarlyEnd() {
        Cancel cancel = new Cancel();
        SearchOptions options = new SearchOptions().cancel(cancel);
        Matches matches = Query.parse(MULTIPLES, "\"all two\"").matches(Matches.Mode.DOCUMENTS, options);
        assertEquals(0, matches.nextDoc());
        assertFalse(cancel.isCancelled());
        cancel.cancel();
        assertTrue(cancel.isCancelled());
        assertRefused(Status.CANCELLED, () -> docsOf(matches));
        assertRefused(Status.CANCELLED, matches::nextDoc);
        assertRefused(Status.CANCELLED, () -> MULTIPLES.count("\"all two\"", options));
    }

    @Test
    void aTimeoutEndsASearchAsAFlagDoes() {
        Query query = Query.parse(MULTIPLES, "\"all two\"");
        assertRefused(Status.CANCELLED, () -> query.count(new SearchOptions().timeout(Duration.ZERO).b(0)));
        assertEquals(query.count(), query.count(new SearchOptions().timeout(Duration.ofDays(1L << 40))));
    }

    @Test
    void aDeepQueryIsRefusedOnASmallStack() throws InterruptedException {
        String deep = "(".repeat(100_000) + "two";
        List<Status> outcome = new ArrayList<>();
        Runnable search = () -> outcome.add(assertThrows(QsiException.class, () -> MULTIPLES.count(deep)).status());
        Thread small = new Thread(null, search, "small stack", 256 << 10);
        small.start();
        small.join();
        assertEquals(List.of(Status.LIMIT), outcome);
    }
}
