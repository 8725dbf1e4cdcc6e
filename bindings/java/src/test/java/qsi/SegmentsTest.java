package qsi;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static qsi.Fixtures.assertRefused;
import static qsi.Fixtures.docsOf;
import static qsi.Fixtures.indexOf;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collections;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import qsi.Segments.Field;
import qsi.Segments.Location;

class SegmentsTest {
    private final Field title = new Field("títle", indexOf("boat", "night ferry"));
    private final Field body = new Field("body", indexOf("a boat boat", "the sea"));
    private final Field laterBody = new Field("body", indexOf("boat at sea", "coat", "ferry to sea"));

    /** Documents 0 and 1 have both fields, and 2 to 4 only a body. */
    private final Segments set =
            Segments.join(List.of(Segments.of(List.of(title, body)), Segments.of(List.of(laterBody))));

    private static double bm25(double documents, double frequency, double count, double lengthRatio) {
        double idf = Math.log(1 + (documents - frequency + 0.5) / (frequency + 0.5));
        return idf * count / (count + 1.2 * (0.25 + 0.75 * lengthRatio));
    }

    private static double bestScore(Query query) {
        Hit best = query.top(1).get(0);
        assertEquals(0, best.doc());
        return best.score();
    }

    private static QueryOptions tokenising(Tokeniser tokeniser) {
        return new QueryOptions().field("body", 1).tokeniser(tokeniser);
    }

    private void assertSelects(TermPattern pattern, Integer... docs) {
        assertEquals(List.of(docs), docsOf(set.select("body", pattern)));
    }

    @Test
    void documentsAreNumberedThroughTheSegments() {
        assertEquals(5, set.documents());
        assertEquals(2, set.segmentCount());
        assertEquals(List.of(title, body), set.fields());
        assertEquals(List.of(1, 4), docsOf(set.parse("ferry")));
        assertEquals(List.of(1), docsOf(set.parse("títle:ferry")));
        assertEquals(5, set.parse("*:*").top(Integer.MAX_VALUE).size());
        assertEquals(new Location(0, 1), set.locate(1));
        assertEquals(new Location(1, 2), set.locate(4));
        assertRefused(Status.INVALID_ARGUMENT, () -> set.locate(5));
        assertRefused(Status.INVALID_ARGUMENT, () -> set.locate(-1));
    }

    @Test
    void deletedDocumentsNeverMatch() {
        List<Field> many = List.of(new Field("", indexOf(Fixtures.multiples(200))));
        BitSet live = BitSet.valueOf(new long[] {0b1101});
        Segments segment = Segments.of(many, live);
        live.clear();
        assertEquals(List.of(0, 2, 3), docsOf(segment.parse("all")));
        assertEquals(List.of(2), docsOf(Segments.of(List.of(laterBody), new byte[] {0b110}).parse("sea")));
        assertRefused(Status.INVALID_ARGUMENT, () -> Segments.of(many, new byte[24]));
        assertRefused(Status.INVALID_ARGUMENT, () -> Segments.of(many, new byte[0]));
    }

    @Test
    void fieldsScoreByTheStatisticsOfAllSegments() {
        double inTitle = bm25(2, 1, 1, 1 / 1.5);
        double inBody = bm25(5, 2, 2, 3 / 2.4);
        assertEquals(Math.max(inTitle, inBody), bestScore(set.parse("boat")), 1e-6);
        QueryOptions options = new QueryOptions().field("títle", 4).field("body", 0.5f).tieBreaker(0.25f);
        assertEquals(4 * inTitle + 0.125 * inBody, bestScore(set.parse("boat", options)), 1e-6);
        assertEquals(4, bestScore(set.parse("boat", options.tieBreaker(0).combination(Combination.CONSTANT))));
    }

    @Test
    void combinationsScoreAsDefined() {
        List<Query> fields = List.of(set.parse("títle:boat"), set.parse("body:boat"));
        assertEquals(3 * bm25(2, 1, 1, 1 / 1.5) + 0.5 * bm25(5, 2, 2, 3 / 2.4),
                bestScore(Query.combine(fields, new float[] {3, 1}, Combination.DIS_MAX, 0.5f)), 1e-6);
        assertEquals(bm25(5, 2, 3, 4 / 3.0), bestScore(Query.combine(fields, Combination.BM25F)), 1e-6);
        List<Query> words = List.of(set.parse("body:a"), set.parse("body:boat"));
        assertEquals(bm25(5, 2, 3, 3 / 2.4), bestScore(Query.combine(words, Combination.SYNONYMS)), 1e-6);
        assertRefused(Status.INVALID_ARGUMENT, () -> Query.combine(fields, Combination.SYNONYMS));
        assertRefused(Status.INVALID_ARGUMENT, () -> Query.combine(fields, new float[1], Combination.DIS_MAX, 0));
        assertRefused(Status.INVALID_ARGUMENT, () -> Query.combine(fields, null, Combination.DIS_MAX, 2));
        assertRefused(Status.INVALID_ARGUMENT, () -> Query.combine(List.of(), Combination.CONSTANT));
    }

    @Test
    void patternsFindTheirTerms() {
        assertSelects(TermPattern.all(), 0, 1, 2, 3, 4);
        assertSelects(TermPattern.term("boat"), 0, 2);
        assertSelects(TermPattern.term("Boat"));
        assertSelects(TermPattern.prefix("t"), 1, 4);
        assertSelects(TermPattern.wildcard("?oa*"), 0, 2, 3);
        assertSelects(TermPattern.fuzzy("baot", 1), 0, 2);
        assertSelects(TermPattern.fuzzy("baot", 2), 0, 2, 3);
        assertSelects(TermPattern.range("boat", true, "ferry", true), 0, 2, 3, 4);
        assertSelects(TermPattern.range("boat", false, "ferry", true), 3, 4);
        assertSelects(TermPattern.range("boat", true, "ferry", false), 0, 2, 3);
        assertSelects(TermPattern.range(null, false, "at", false), 0);
        assertSelects(TermPattern.range("the", false, null, false), 4);
        assertSelects(TermPattern.set(List.of("the", "coat", "none")), 1, 3);
        assertSelects(TermPattern.set());
        assertSelects(TermPattern.none());
        assertRefused(Status.INVALID_ARGUMENT, () -> set.select("body", TermPattern.fuzzy("boat", 3)));
        assertRefused(Status.LIMIT, () -> set.select("body", TermPattern.fuzzy("a".repeat(65), 1)));
    }

    @Test
    void aTermKnowsTheFirstIndexOfItsField() {
        assertEquals(List.of(title.index(), body.index()), set.parse("sea").terms().stream().map(Term::index).toList());
        Segments titleLater = Segments.join(List.of(Segments.of(List.of(laterBody)), set));
        assertEquals(List.of(laterBody, title), titleLater.fields());
        assertSame(title.index(), titleLater.parse("títle:sea").terms().get(0).index());
    }

    @Test
    void aLoneIndexTakesOptionsAndPatterns() {
        Index index = laterBody.index();
        QueryOptions typed = new QueryOptions().syntax(QuerySyntax.LENIENT).allWords(true);
        assertEquals(List.of(0), docsOf(Query.parse(index, "(boat sea", typed)));
        assertEquals(List.of(0, 1), docsOf(Query.select(index, TermPattern.wildcard("?oat"))));
        assertRefused(
                Status.CANCELLED, () -> Query.select(index, TermPattern.wildcard("*a"), typed.timeout(Duration.ZERO)));
        index.close();
        assertThrows(IllegalStateException.class, () -> Query.parse(index, "sea", typed));
        assertThrows(IllegalStateException.class, () -> Query.select(index, TermPattern.all()));
    }

    @Test
    void aTermOfALoneIndexStandsForItsFieldInASet() {
        Query lone = Query.term(body.index(), "sea");
        Query other = set.parse("body:coat");
        for (List<Query> parts : List.of(List.of(lone, other), List.of(other, lone))) {
            List<Hit> hits = Query.combine(parts, Combination.CONSTANT).top(Integer.MAX_VALUE);
            assertEquals(List.of(1, 2, 3, 4), hits.stream().map(Hit::doc).toList());
        }
    }

    @Test
    void summedStatisticsRankAShardAsTheWhole() {
        Query query = Segments.of(List.of(body)).parse("boat");
        Segments other = Segments.of(List.of(laterBody));
        try (Statistics sums = Statistics.sum(query, List.of(other))) {
            Hit best = query.top(1, new SearchOptions().statistics(sums)).get(0);
            assertEquals(bm25(5, 2, 2, 3 / 2.4), best.score(), 1e-6);
        }
        other.close();
        assertThrows(IllegalStateException.class, () -> Statistics.sum(query, List.of(other)));
    }

    @Test
    void theSetNamesTheFieldOfEachTerm() {
        assertEquals(List.of("body", "títle", "body"), set.fieldsOf(set.parse("body:boat sea co*")));
        Segments bothLater = Segments.join(List.of(Segments.of(List.of(new Field("", indexOf("sea")))), set));
        assertEquals(List.of("", "títle", "body"), bothLater.fieldsOf(bothLater.parse("sea")));
        assertEquals(Collections.singletonList(null), set.fieldsOf(Query.term(indexOf("sea"), "sea")));
        Query closed = set.parse("sea");
        closed.close();
        assertThrows(IllegalStateException.class, () -> set.fieldsOf(closed));
    }

    @Test
    void whatDoesNotFitIsRefused() {
        assertRefused(Status.INVALID_ARGUMENT, () -> Segments.of(List.of()));
        assertRefused(Status.INVALID_ARGUMENT, () -> Segments.join(List.of()));
        assertRefused(Status.INVALID_ARGUMENT, () -> Segments.of(List.of(title, laterBody)));
        assertRefused(Status.INVALID_ARGUMENT, () -> Segments.of(List.of(body, new Field("body", title.index()))));
        assertEquals(15, assertRefused(Status.SYNTAX, () -> set.parse("títle:boat none:a")).offset());
        assertRefused(Status.INVALID_ARGUMENT, () -> set.parse("a", new QueryOptions().field("none", 1)));
        assertRefused(Status.INVALID_ARGUMENT, () -> set.select("none", TermPattern.term("a")));
        List<Query> strangers = List.of(set.parse("a"), Query.term(indexOf("a", "a"), "a"));
        assertRefused(Status.INVALID_ARGUMENT, () -> Query.combine(strangers, Combination.DIS_MAX));
        assertThrows(NullPointerException.class, () -> set.parse("a", null));
        assertThrows(NullPointerException.class, () -> set.select("body", null));
        assertThrows(NullPointerException.class, () -> set.select("body", TermPattern.all(), null));
    }

    @Test
    void aSetHasNoMoreDocumentsThanJavaCanNumber() {
        Segments one = Segments.of(List.of(new Field("", indexOf(Fixtures.multiples(1 << 16)))));
        Segments half = Segments.join(Collections.nCopies(1 << 14, one));
        assertEquals(new Location((1 << 14) - 1, (1 << 16) - 1), half.locate((1 << 30) - 1));
        assertRefused(Status.LIMIT, () -> Segments.join(List.of(half, half)));
    }

    @Test
    void queriesOutliveTheirSetButNotItsIndices() {
        Query query = set.parse("sea");
        set.close();
        assertThrows(IllegalStateException.class, () -> set.locate(0));
        assertThrows(IllegalStateException.class, () -> Segments.join(List.of(set)));
        assertEquals(3, query.count());
        laterBody.index().close();
        assertThrows(IllegalStateException.class, query::count);
        assertThrows(IllegalStateException.class, () -> Segments.of(List.of(laterBody)));
    }

    @Test
    void makingAQueryCanBeStopped() {
        Cancel flag = new Cancel();
        QueryOptions flagged = new QueryOptions().cancel(flag).timeout(Duration.ofDays(1));
        assertEquals(3, set.parse("sea", flagged).count());
        flag.cancel();
        for (QueryOptions options : List.of(flagged, new QueryOptions().timeout(Duration.ZERO))) {
            assertRefused(Status.CANCELLED, () -> set.parse("sea", options));
            assertRefused(Status.CANCELLED, () -> set.select("body", TermPattern.wildcard("*a"), options));
        }
    }

    @Test
    void aTokeniserGivesGapsAndSynonyms() {
        List<String> calls = new ArrayList<>();
        QueryOptions options = tokenising((field, text, partial) -> {
            calls.add(field + " " + text + " " + partial);
            return partial
                    ? List.of(new Token("ni", 0))
                    : List.of(new Token("boat", 0), new Token("ferry", 0), new Token("sea", 2));
        });
        assertEquals(List.of(1, 2, 4), docsOf(set.parse("\"Ship 🚢\" títle:X*", options)));
        assertEquals(List.of("body Ship 🚢 false", "títle X true"), calls);
    }

    @Test
    void aTokeniserMayBeCalledOftenAndMaySearch() {
        QueryOptions options = tokenising((field, text, partial) ->
                body.index().count(text) == 0 ? List.of() : List.of(new Token(text, 0)));
        assertEquals(List.of(0, 1, 2, 4), docsOf(set.parse("sea coat boat ".repeat(1000), options)));
    }

    @Test
    void whatATokeniserThrowsIsTheCause() {
        IOException failure = new IOException("no dictionary");
        QueryOptions options = tokenising((field, text, partial) -> {
            if (text.equals("bad")) {
                throw failure;
            }
            return List.of(new Token(text, 0));
        });
        QsiException refusal = assertRefused(Status.INVALID_ARGUMENT, () -> set.parse("é bad sea", options));
        assertSame(failure, refusal.getCause());
        assertEquals(2, refusal.offset());
        assertNull(assertRefused(Status.SYNTAX, () -> set.parse("(sea", options)).getCause());
        assertThrows(StackOverflowError.class, () -> set.parse("sea", tokenising((field, text, partial) -> {
            throw new StackOverflowError();
        })));
        assertEquals(3, set.parse("sea", options).count());
    }

    @Test
    void aTokeniserThatBreaksTheRulesFailsTheParse() {
        assertInstanceOf(NullPointerException.class, causeWith((field, text, partial) -> null));
        assertNull(causeWith((field, text, partial) -> List.of(new Token("a", 1), new Token("b", 0))));
        Stream.<Runnable>of(set::close, body.index()::close).forEach(close ->
                assertInstanceOf(IllegalStateException.class, causeWith((field, text, partial) -> {
                    close.run();
                    return List.of();
                })));
        assertEquals(3, set.parse("sea").count());
    }

    private Throwable causeWith(Tokeniser tokeniser) {
        return assertRefused(Status.INVALID_ARGUMENT, () -> set.parse("sea", tokenising(tokeniser))).getCause();
    }
}
