package qsi.lucene;

import static qsi.lucene.Fixtures.filtered;
import static qsi.lucene.Fixtures.uncached;
import static qsi.lucene.Fixtures.word;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.lucene.analysis.core.WhitespaceAnalyzer;
import org.apache.lucene.document.Field;
import org.apache.lucene.document.IntField;
import org.apache.lucene.document.TextField;
import org.apache.lucene.index.CodecReader;
import org.apache.lucene.index.DirectoryReader;
import org.apache.lucene.index.IndexWriter;
import org.apache.lucene.index.IndexWriterConfig;
import org.apache.lucene.index.LeafReaderContext;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.LRUQueryCache;
import org.apache.lucene.search.PhraseQuery;
import org.apache.lucene.search.Query;
import org.apache.lucene.search.ScoreDoc;
import org.apache.lucene.search.ScoreMode;
import org.apache.lucene.search.Sort;
import org.apache.lucene.search.SortedNumericSelector;
import org.apache.lucene.search.TopDocs;
import org.apache.lucene.search.TopFieldCollectorManager;
import org.apache.lucene.search.TopScoreDocCollectorManager;
import org.apache.lucene.search.UsageTrackingQueryCachingPolicy;
import org.apache.lucene.search.Weight;
import org.apache.lucene.store.ByteBuffersDirectory;
import org.apache.lucene.store.Directory;
import org.apache.lucene.tests.util.LuceneTestCase;
import org.apache.lucene.util.IOUtils;
import org.junit.AfterClass;
import org.junit.BeforeClass;

/** Timeouts, partitions, sorting and caching, in a segment so long that a cursor pauses several times. */
public class TestLargeSegment extends LuceneTestCase {
    private static final int DOCUMENTS = 140_000;
    private static final Query PHRASE = new PhraseQuery("text", "w1", "w2");

    /** Every document has both words, in the other order. */
    private static final Query NO_HITS = new PhraseQuery("late", "y", "x");

    private static DirectoryReader stock;
    private static DirectoryReader ours;

    @BeforeClass
    public static void buildIndices() throws IOException {
        var random = new Random(random().nextLong());
        Directory stockDir = new ByteBuffersDirectory();
        var config = new IndexWriterConfig(new WhitespaceAnalyzer()).setCodec(Fixtures.STOCK).setRAMBufferSizeMB(64);
        try (var writer = new IndexWriter(stockDir, config)) {
            for (int i = 0; i < DOCUMENTS; i++) {
                // A stretch without words is longer than a cursor's first reach.
                int words = i > 20_000 && i < 60_000 ? 0 : random.nextInt(5);
                var text = new StringBuilder();
                while (words-- > 0) text.append(Fixtures.word(random)).append(' ');
                writer.addDocument(List.of(
                        new TextField("text", text.toString(), Field.Store.NO),
                        new TextField("late", i % 10_000 == 7 ? "x y rare" : "x y", Field.Store.NO),
                        // In every document, or a frequency blended from "text" would give a negative score.
                        new TextField("stacked", Fixtures.word(random), Field.Store.NO),
                        new IntField("rank", random.nextInt(DOCUMENTS), Field.Store.NO)));
            }
        }
        stock = DirectoryReader.open(stockDir);
        Directory ourDir = new ByteBuffersDirectory();
        try (var writer = new IndexWriter(ourDir, Fixtures.config(Fixtures.QSI))) {
            writer.addIndexes((CodecReader) getOnlyLeafReader(stock));
        }
        ours = DirectoryReader.open(ourDir);
    }

    @AfterClass
    public static void closeIndices() throws IOException {
        IOUtils.close(stock, ours, stock.directory(), ours.directory());
        stock = ours = null;
    }

    private static Query besideAFilter(Query query) {
        return filtered(query, IntField.newRangeQuery("rank", 0, DOCUMENTS / 2));
    }

    /** How often a search asks its timeout, which expires once it has been asked {@code patience} times. */
    private static int questions(DirectoryReader reader, Query query, boolean counts, int patience) throws IOException {
        var asked = new AtomicInteger();
        IndexSearcher searcher = uncached(reader);
        searcher.setTimeout(() -> asked.incrementAndGet() > patience);
        assertEquals(0, counts ? searcher.count(query) : searcher.search(query, 10).scoreDocs.length);
        assertEquals(asked.get() > patience, searcher.timedOut());
        return asked.get();
    }

    public void testAPhraseWithoutHitsTimesOut() throws IOException {
        for (Query query : List.of(NO_HITS, besideAFilter(NO_HITS))) {
            for (boolean counts : new boolean[] {false, true}) {
                var trace = new Trace();
                Query converted = QsiQuery.convert(query, trace);
                int byStock = questions(stock, query, counts, Integer.MAX_VALUE);
                int byUs = questions(ours, converted, counts, Integer.MAX_VALUE);
                assertTrue(query + ": " + byUs + " against " + byStock, Math.abs(byUs - byStock) <= byStock / 4);
                assertEquals(6, questions(ours, converted, counts, 5));
                assertTrue(trace.toString(), trace.routes().contains(Route.NATIVE));
            }
        }
    }

    private static IndexSearcher partitioned() {
        var searcher = new IndexSearcher(ours, Runnable::run) {
            @Override
            protected LeafSlice[] slices(List<LeafReaderContext> leaves) {
                return slices(leaves, 50_000, 1, true);
            }
        };
        searcher.setQueryCache(null);
        assertEquals(3, searcher.getSlices().length);
        return searcher;
    }

    public void testRandomQueriesWithTimeoutsPartitionsAndSorting() throws IOException {
        List<IndexSearcher> searchers = List.of(uncached(ours), uncached(ours), partitioned(), partitioned());
        searchers.get(1).setTimeout(() -> false);
        searchers.get(3).setTimeout(() -> false);
        var byRank = new Sort(IntField.newSortField("rank", false, SortedNumericSelector.Type.MIN));
        var queries = new RandomQueries(random());
        IndexSearcher expected = uncached(stock);
        var trace = new Trace();
        for (int round = 0; round < 60; ) {
            Query tree = random().nextInt(4) == 0 ? queries.phrase() : queries.tree(2);
            Query query = random().nextBoolean() ? tree : besideAFilter(tree);
            int count = expected.count(query);
            if (count == 0) continue;
            round++;
            var scope = new SearchScope(ours);
            Query converted = random().nextBoolean() ? scope.convert(query, trace) : QsiQuery.convert(query, trace);
            ScoreDoc[] best = expected.search(query, new TopScoreDocCollectorManager(20, DOCUMENTS)).scoreDocs;
            ScoreDoc[] first = expected.search(query, 20, byRank).scoreDocs;
            for (IndexSearcher searcher : searchers) {
                String place = "searcher " + searchers.indexOf(searcher) + ", " + converted;
                assertEquals(place, count, searcher.count(converted));
                var sorted = searcher.search(converted, new TopFieldCollectorManager(byRank, 20, 20)).scoreDocs;
                assertEquals(place, Arrays.toString(first), Arrays.toString(sorted));
                // Stock Lucene's own pruning is wrong for some phrases of synonyms.
                int exactUpTo = query.toString().contains("\"(") || random().nextInt(4) == 0 ? DOCUMENTS : 20;
                TopDocs top = searcher.search(converted, new TopScoreDocCollectorManager(20, exactUpTo));
                if (exactUpTo == DOCUMENTS) assertEquals(place, count, top.totalHits.value());
                assertEquals(place, best.length, top.scoreDocs.length);
                for (int i = 0; i < best.length; i++) {
                    assertEquals(place, best[i].score, top.scoreDocs[i].score, Fixtures.ROUNDING * best[i].score);
                }
            }
            scope.close();
        }
        assertTrue(trace.routes().contains(Route.NATIVE));
    }

    public void testRepeatedCountsEnterTheQueryCache() throws IOException {
        var cache = new LRUQueryCache(10, 1 << 20, leaf -> true, Float.POSITIVE_INFINITY);
        var searcher = new IndexSearcher(ours);
        searcher.setQueryCache(cache);
        searcher.setQueryCachingPolicy(new UsageTrackingQueryCachingPolicy());
        Weight weight = QsiQuery.convert(PHRASE).createWeight(searcher, ScoreMode.COMPLETE_NO_SCORES, 1);
        assertEquals(-1, weight.count(ours.leaves().getFirst()));
        var routes = new ArrayList<String>();
        for (int round = 0; round < 8; round++) {
            var trace = new Trace();
            assertEquals(uncached(stock).count(PHRASE), searcher.count(QsiQuery.convert(PHRASE, trace)));
            routes.add(trace.toString());
        }
        assertEquals("native", routes.getFirst());
        assertEquals("not evaluated", routes.getLast());
        assertEquals(1, cache.getCacheCount());
    }

    public void testARareFilterAddedAfterConvertingLeads() throws IOException {
        Query common = new PhraseQuery("late", "x", "y");
        var trace = new Trace();
        assertEquals(14, uncached(ours).count(filtered(QsiQuery.convert(common, trace), word("late", "rare"))));
        assertEquals("selective_clause", trace.toString());
    }
}
