package qsi.lucene;

import static org.apache.lucene.index.IndexOptions.DOCS;
import static org.apache.lucene.index.IndexOptions.DOCS_AND_FREQS;
import static org.apache.lucene.index.IndexOptions.DOCS_AND_FREQS_AND_POSITIONS;
import static org.apache.lucene.index.IndexOptions.DOCS_AND_FREQS_AND_POSITIONS_AND_OFFSETS;
import static org.apache.lucene.search.BooleanClause.Occur.FILTER;
import static org.apache.lucene.search.BooleanClause.Occur.MUST;
import static org.apache.lucene.search.BooleanClause.Occur.MUST_NOT;
import static org.apache.lucene.search.BooleanClause.Occur.SHOULD;
import static qsi.lucene.Fixtures.field;
import static qsi.lucene.Fixtures.word;

import java.io.IOException;
import java.util.List;
import java.util.Random;
import java.util.Set;
import org.apache.lucene.codecs.Codec;
import org.apache.lucene.document.Document;
import org.apache.lucene.document.Field;
import org.apache.lucene.document.StringField;
import org.apache.lucene.document.TextField;
import org.apache.lucene.index.DirectoryReader;
import org.apache.lucene.index.IndexWriter;
import org.apache.lucene.index.LeafReaderContext;
import org.apache.lucene.index.Term;
import org.apache.lucene.queries.function.FunctionScoreQuery;
import org.apache.lucene.queries.intervals.IntervalQuery;
import org.apache.lucene.queries.intervals.Intervals;
import org.apache.lucene.queries.intervals.IntervalsSource;
import org.apache.lucene.search.BooleanClause;
import org.apache.lucene.search.BooleanQuery;
import org.apache.lucene.search.BoostQuery;
import org.apache.lucene.search.CollectionStatistics;
import org.apache.lucene.search.ConstantScoreQuery;
import org.apache.lucene.search.DisjunctionMaxQuery;
import org.apache.lucene.search.DoubleValuesSource;
import org.apache.lucene.search.FuzzyQuery;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.PhraseQuery;
import org.apache.lucene.search.PrefixQuery;
import org.apache.lucene.search.Query;
import org.apache.lucene.search.ScoreMode;
import org.apache.lucene.search.SynonymQuery;
import org.apache.lucene.search.TermQuery;
import org.apache.lucene.search.TermStatistics;
import org.apache.lucene.search.Weight;
import org.apache.lucene.search.similarities.BM25Similarity;
import org.apache.lucene.search.similarities.ClassicSimilarity;
import org.apache.lucene.search.similarities.PerFieldSimilarityWrapper;
import org.apache.lucene.search.similarities.Similarity;
import org.apache.lucene.store.Directory;
import org.apache.lucene.store.MMapDirectory;
import org.apache.lucene.tests.analysis.CannedTokenStream;
import org.apache.lucene.tests.analysis.Token;
import org.apache.lucene.tests.search.CheckHits;
import org.apache.lucene.tests.search.QueryUtils;
import org.apache.lucene.tests.util.LuceneTestCase;
import org.apache.lucene.util.BytesRef;
import org.apache.lucene.util.IOUtils;
import org.junit.AfterClass;
import org.junit.BeforeClass;

/** Queries on a Qsi index of three segments, converted or not, against the same queries on a stock index. */
public class TestQsiQuery extends LuceneTestCase {
    private static final int[] SEGMENT_SIZES = {3000, 1200, 40};

    private static DirectoryReader stockReader;
    private static DirectoryReader ourReader;

    private IndexSearcher stock;
    private IndexSearcher ours;

    @BeforeClass
    public static void buildIndices() throws IOException {
        long seed = random().nextLong();
        stockReader = build(Fixtures.STOCK, new Random(seed));
        ourReader = build(Fixtures.QSI, new Random(seed));
    }

    /** The first segment lacks a field; the second alone has deletions, and the same word twice at one position. */
    private static DirectoryReader build(Codec codec, Random random) throws IOException {
        Directory dir = new MMapDirectory(createTempDir());
        try (var writer = new IndexWriter(dir, Fixtures.config(codec))) {
            for (int segment = 0; segment < SEGMENT_SIZES.length; segment++) {
                for (int i = 0; i < SEGMENT_SIZES[segment]; i++) {
                    var document = new Document();
                    document.add(field("text", Fixtures.text(random), DOCS_AND_FREQS_AND_POSITIONS, true));
                    document.add(field("counts", Fixtures.text(random), DOCS_AND_FREQS, false));
                    document.add(field("documents", Fixtures.text(random), DOCS, true));
                    document.add(
                            field("offsets", Fixtures.word(random), DOCS_AND_FREQS_AND_POSITIONS_AND_OFFSETS, true));
                    document.add(new TextField("stacked", stacked(random, false)));
                    document.add(new TextField(Fixtures.REPEATS, stacked(random, segment == 1)));
                    if (segment > 0) document.add(new TextField("late", Fixtures.text(random), Field.Store.NO));
                    if (segment == 1 && random.nextInt(4) == 0) {
                        document.add(new StringField("gone", "", Field.Store.NO));
                    }
                    writer.addDocument(document);
                }
                writer.commit();
            }
            writer.deleteDocuments(new Term("gone", ""));
        }
        return DirectoryReader.open(dir);
    }

    /** Tokens as synonym and stop-word filters leave them: several at one position, and gaps. */
    private static CannedTokenStream stacked(Random random, boolean repeats) {
        var tokens = new Token[random.nextInt(16)];
        for (int i = 0; i < tokens.length; i++) {
            String word = Fixtures.word(random);
            int increment = i == 0 ? 1 : random.nextInt(3);
            for (int j = i - 1; !repeats && increment == 0 && j >= 0; j--) {
                if (tokens[j].toString().equals(word)) increment = 1;
                if (tokens[j].getPositionIncrement() > 0) break;
            }
            tokens[i] = new Token(word, increment, 0, 0);
        }
        return new CannedTokenStream(tokens);
    }

    @AfterClass
    public static void closeIndices() throws IOException {
        IOUtils.close(stockReader, ourReader, stockReader.directory(), ourReader.directory());
        stockReader = ourReader = null;
    }

    @Override
    public void setUp() throws Exception {
        super.setUp();
        useSearchers(new IndexSearcher(stockReader), new IndexSearcher(ourReader), new BM25Similarity());
    }

    private void useSearchers(IndexSearcher newStock, IndexSearcher newOurs, Similarity similarity) {
        stock = newStock;
        ours = newOurs;
        for (IndexSearcher searcher : List.of(stock, ours)) {
            searcher.setSimilarity(similarity);
            searcher.setQueryCache(null);
        }
    }

    private void assertConvertsFaithfully(Query query) throws IOException {
        // Solr converts before Lucene rewrites, and OpenSearch after.
        Query converted = QsiQuery.convert(random().nextBoolean() ? query : ours.rewrite(query));
        Fixtures.assertSameResults(stock, query, ours, converted, Fixtures.ROUNDING);
    }

    /** A letter for each segment: Q where libqsi evaluates the query, L where Lucene does or nothing can match. */
    private String engines(Query query, ScoreMode mode) throws IOException {
        assertConvertsFaithfully(query);
        Weight weight = ours.createWeight(ours.rewrite(QsiQuery.convert(query)), mode, 1);
        var letters = new StringBuilder();
        for (LeafReaderContext leaf : ourReader.leaves()) {
            letters.append(weight.scorer(leaf) instanceof QsiScorer ? 'Q' : 'L');
        }
        return letters.toString();
    }

    private static Query both(Query first, Query second, BooleanClause.Occur occur) {
        return new BooleanQuery.Builder().add(first, occur).add(second, occur).build();
    }

    private static IntervalsSource near(IntervalsSource... parts) {
        return Intervals.maxwidth(16, Intervals.unordered(parts));
    }

    public void testLucenesOwnQueriesGiveIdenticalScores() throws IOException {
        var queries = new RandomQueries(random());
        for (int round = 0; round < 150; round++) {
            Query query = queries.tree(random().nextInt(3));
            Fixtures.assertSameResults(stock, query, ours, query, 0);
        }
    }

    public void testRandomTrees() throws IOException {
        var queries = new RandomQueries(random());
        for (int round = 0; round < 400; round++) assertConvertsFaithfully(queries.tree(1 + random().nextInt(3)));
    }

    public void testRandomPhrasesAndWindows() throws IOException {
        var queries = new RandomQueries(random());
        for (int round = 0; round < 400; round++) {
            assertConvertsFaithfully(queries.phrase());
            assertConvertsFaithfully(queries.phraseOfSynonyms());
            assertConvertsFaithfully(queries.window());
        }
    }

    /** A few of Lucene's own scorers do not, with a minimum of optional clauses beside an exclusion. */
    private static boolean stockPassesTopScoresCheck(Query query) throws IOException {
        try {
            CheckHits.checkTopScores(random(), query, new IndexSearcher(stockReader.leaves().getFirst().reader()));
            return true;
        } catch (AssertionError e) {
            return false;
        }
    }

    public void testScorersKeepLucenesContracts() throws IOException {
        var queries = new RandomQueries(random());
        // These checks do not allow for deletions.
        var undeleted = new IndexSearcher(ourReader.leaves().getFirst().reader());
        for (int round = 0; round < 40; round++) {
            Query tree = queries.tree(2);
            Query query = QsiQuery.convert(tree);
            QueryUtils.check(query);
            if (stockPassesTopScoresCheck(tree)) CheckHits.checkTopScores(random(), query, undeleted);
            if (round % 10 == 0) QueryUtils.check(random(), query, undeleted, false);
        }
    }

    public void testWhatLibqsiEvaluates() throws IOException {
        Query phrase = new PhraseQuery("text", "w1", "w1");
        Query sloppy = new PhraseQuery(3, "text", "w1", "w2");
        Query window = new IntervalQuery("text", near(Intervals.term("w1"), Intervals.term("w2")));
        Query filtered = new BooleanQuery.Builder().add(phrase, MUST).add(window, FILTER).build();
        Query fields = both(word("counts", "w1"), word("documents", "w2"), MUST);
        for (Query query : List.of(phrase, filtered, fields, both(word("late", "w1"), word("text", "w2"), SHOULD))) {
            assertEquals(query.toString(), "QQQ", engines(query, ScoreMode.TOP_SCORES));
        }
        for (Query query : List.of(sloppy, window)) {
            assertEquals("QQQ", engines(query, ScoreMode.COMPLETE_NO_SCORES));
            assertEquals("LLL", engines(query, ScoreMode.COMPLETE));
        }
        assertEquals("QLQ", engines(new PhraseQuery(Fixtures.REPEATS, "w1", "w2"), ScoreMode.COMPLETE));
        assertEquals("LLL", engines(both(phrase, word("offsets", "w1"), SHOULD), ScoreMode.COMPLETE));
    }

    /** The routes of a search for the best ten. */
    private String routes(Query query) throws IOException {
        assertConvertsFaithfully(query);
        var trace = new Trace();
        ours.search(QsiQuery.convert(query, trace), 10);
        return trace.toString();
    }

    private static Query inBothFields(String word) {
        return new DisjunctionMaxQuery(List.of(new BoostQuery(word("late", word), 2), word("text", word)), 0.1f);
    }

    public void testWhatServersSend() throws IOException {
        var synonyms = new SynonymQuery.Builder("text").addTerm(new Term("text", "w7")).addTerm(new Term("text", "w8"));
        Query words = new BooleanQuery.Builder()
                .add(inBothFields("w1"), SHOULD)
                .add(inBothFields("w2"), SHOULD)
                .add(synonyms.build(), SHOULD)
                .setMinimumNumberShouldMatch(2)
                .build();
        var boosted = new BooleanQuery.Builder()
                .add(words, MUST)
                .add(new BoostQuery(new PhraseQuery("text", "w1", "w2"), 5), SHOULD)
                .add(new ConstantScoreQuery(word("counts", "w3")), SHOULD)
                .add(word("documents", "w1"), FILTER);
        assertEquals("native", routes(boosted.build()));
        assertEquals("native", routes(FunctionScoreQuery.boostByValue(words, DoubleValuesSource.constant(3))));
        Query fuzzy = new FuzzyQuery(new Term("text", "w100"), 1, 3);
        var trace = new Trace();
        Fixtures.assertSameResults(stock, fuzzy, ours, QsiQuery.convert(ours.rewrite(fuzzy), trace), Fixtures.ROUNDING);
        assertEquals(Set.of(Route.NATIVE), trace.routes());

        // What libqsi lacks does not keep it from the rest.
        boosted.add(new PhraseQuery(2, "text", "w1", "w3"), SHOULD);
        assertTrue(routes(boosted.build()).matches("native;.* scoring \\(a sloppy phrase\\).*"));
        var filtered = new BooleanQuery.Builder().add(word("text", "w1"), MUST).add(word("text", "w2"), MUST);
        assertEquals(
                "native; single_term (field offsets); other_format (field offsets)",
                routes(filtered.add(word("offsets", "w1"), FILTER).build()));
        String beside = routes(filtered.add(new PrefixQuery(new Term("text", "w")), FILTER).build());
        assertTrue(beside, beside.startsWith("native;") && beside.contains("unsupported_query (PrefixQuery)"));
    }

    public void testAQueryOfExclusionsKeepsItsShape() {
        Query phrase = new PhraseQuery("text", "a", "b");
        Query converted = QsiQuery.convert(both(phrase, word("text", "c"), MUST_NOT));
        assertEquals(both(QsiQuery.convert(phrase), word("text", "c"), MUST_NOT), converted);
    }

    public void testWhatConvertLeavesAlone() {
        IntervalsSource a = Intervals.term("a");
        IntervalsSource b = Intervals.term("b");
        Query prefix = new PrefixQuery(new Term("text", "a"));
        List<Query> untouched = List.of(
                word("text", "a"),
                both(word("text", "a"), prefix, MUST),
                both(word("text", "a"), new TermQuery(new Term("text", "b")) {}, MUST),
                new PhraseQuery(1, "text", "a", "b", "a"),
                new IntervalQuery("text", near(a, a, b)),
                new IntervalQuery("text", near(Intervals.phrase(a, b), Intervals.term("c"))),
                new IntervalQuery("text", near(Intervals.fixField("other", a), b)),
                new IntervalQuery("text", near(Intervals.term(new BytesRef(new byte[] {-1})), b)));
        for (Query query : untouched) assertSame(query, QsiQuery.convert(query));

        Query phrase = new PhraseQuery("text", "a", "b");
        assertEquals(phrase, ((QsiQuery) QsiQuery.convert(phrase)).getOriginal());
        assertEquals(both(QsiQuery.convert(phrase), prefix, MUST), QsiQuery.convert(both(phrase, prefix, MUST)));
    }

    public void testSimilarities() throws IOException {
        Similarity perField = new PerFieldSimilarityWrapper() {
            @Override
            public Similarity get(String field) {
                return field.equals("text") ? new BM25Similarity(0.9f, 0) : new BM25Similarity();
            }
        };
        Query oneField = both(word("text", "w1"), word("text", "w3"), SHOULD);
        useSearchers(stock, ours, perField);
        assertEquals("QQQ", engines(oneField, ScoreMode.TOP_SCORES));
        assertEquals("LLL", engines(both(oneField, word("counts", "w1"), MUST), ScoreMode.TOP_SCORES));
        for (Similarity extreme : List.of(new BM25Similarity(0, 0.5f), new BM25Similarity(100, 1))) {
            useSearchers(stock, ours, extreme);
            assertEquals("QQQ", engines(oneField, ScoreMode.TOP_SCORES));
        }
        useSearchers(stock, ours, new ClassicSimilarity());
        assertEquals("LLL", engines(oneField, ScoreMode.TOP_SCORES));
    }

    /** Answers as one shard of a larger collection would. */
    private static final class Shard extends IndexSearcher {
        Shard(DirectoryReader reader) {
            super(reader);
        }

        @Override
        public TermStatistics termStatistics(Term term, int docFreq, long totalTermFreq) {
            return new TermStatistics(term.bytes(), 3L * docFreq + 7, 3 * totalTermFreq + 7);
        }

        @Override
        public CollectionStatistics collectionStatistics(String field) {
            return new CollectionStatistics(field, 1L << 33, 1L << 33, 1L << 38, 1L << 37);
        }
    }

    public void testStatisticsComeFromTheSearcher() throws IOException {
        useSearchers(new Shard(stockReader), new Shard(ourReader), new BM25Similarity());
        Query query = both(new PhraseQuery("text", "w1", "w2"), word("counts", "w3"), SHOULD);
        assertEquals("QQQ", engines(query, ScoreMode.TOP_SCORES));
    }

    public void testOtherFormatsAndWrappedReaders() throws IOException {
        var queries = new RandomQueries(random());
        for (DirectoryReader reader : List.of(stockReader, ourReader)) {
            useSearchers(stock, newSearcher(reader, false, true), new BM25Similarity());
            if (random().nextBoolean()) ours.setTimeout(() -> false);
            for (int round = 0; round < 25; round++) assertConvertsFaithfully(queries.tree(2));
        }
    }

    public void testNestingPastLibqsisLimit() throws IOException {
        Query query = word("text", "w1");
        for (int depth = 0; depth < 130; depth++) {
            Query next = word("text", "w" + (depth % 2 == 0 ? 1 + depth % 3 : depth));
            query = both(query, next, depth % 2 == 0 ? MUST : SHOULD);
        }
        var trace = new Trace();
        assertEquals(stock.count(query), ours.count(QsiQuery.convert(query, trace)));
        assertEquals(Set.of(Route.LIMIT), trace.routes());
        Query prefix = new PrefixQuery(new Term("text", "w"));
        assertEquals(stock.count(query), ours.count(both(QsiQuery.convert(query), prefix, MUST)));
    }

    public void testPhraseWithoutPositionsFailsAsInLucene() {
        Query phrase = QsiQuery.convert(new PhraseQuery("counts", "w1", "w2"));
        var failure = expectThrows(IllegalStateException.class, () -> ours.count(phrase));
        assertTrue(failure.getMessage(), failure.getMessage().contains("without position data"));
    }
}
