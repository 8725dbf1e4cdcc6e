package qsi.lucene;

import static qsi.lucene.Fixtures.filtered;

import java.io.IOException;
import java.util.Collection;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.lucene.document.Field;
import org.apache.lucene.document.StringField;
import org.apache.lucene.document.TextField;
import org.apache.lucene.index.DirectoryReader;
import org.apache.lucene.index.ExitableDirectoryReader;
import org.apache.lucene.index.IndexWriter;
import org.apache.lucene.index.LeafReaderContext;
import org.apache.lucene.index.Term;
import org.apache.lucene.search.CollectionTerminatedException;
import org.apache.lucene.search.Collector;
import org.apache.lucene.search.CollectorManager;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.PhraseQuery;
import org.apache.lucene.search.PrefixQuery;
import org.apache.lucene.search.Query;
import org.apache.lucene.search.ScoreMode;
import org.apache.lucene.search.SimpleCollector;
import org.apache.lucene.search.Sort;
import org.apache.lucene.search.Weight;
import org.apache.lucene.store.ByteBuffersDirectory;
import org.apache.lucene.store.Directory;
import org.apache.lucene.tests.util.LuceneTestCase;
import org.apache.lucene.util.IOUtils;
import org.junit.AfterClass;
import org.junit.BeforeClass;

/** However a search ends, it has freed what it took outside the heap. */
public class TestNativeMemory extends LuceneTestCase {
    private static final Query PHRASE = new PhraseQuery("text", "a", "b");
    private static DirectoryReader reader;

    private interface Use {
        void apply(IndexSearcher searcher, Query query) throws Exception;
    }

    /** There are more matches than a batch holds, so no cursor frees itself by reaching its end. */
    @BeforeClass
    public static void buildIndex() throws IOException {
        Directory dir = new ByteBuffersDirectory();
        try (var writer = new IndexWriter(dir, Fixtures.config(Fixtures.QSI))) {
            for (int i = 0; i < 10_000; i++) {
                writer.addDocument(List.of(
                        new TextField("text", i % 9 == 8 ? "b a" : "a b c", Field.Store.NO),
                        new StringField("other", "c", Field.Store.NO)));
            }
        }
        reader = DirectoryReader.open(dir);
    }

    @AfterClass
    public static void closeIndex() throws IOException {
        IOUtils.close(reader, reader.directory());
        reader = null;
    }

    private static long madeSince(Set<Object> before) throws ReflectiveOperationException {
        return NativeObjects.live().stream().filter(object -> !before.contains(object)).count();
    }

    /** Tries the phrase at the top, and as a clause of Lucene's. */
    private static void assertFreesAll(Use use) throws Exception {
        for (Query query : List.of(PHRASE, filtered(PHRASE, new PrefixQuery(new Term("text", "c"))))) {
            var trace = new Trace();
            Set<Object> before = NativeObjects.live();
            use.apply(Fixtures.uncached(reader), QsiQuery.convert(query, trace));
            assertEquals(query.toString(), 0, madeSince(before));
            assertTrue(trace.toString(), trace.routes().contains(Route.NATIVE));
            try (var scope = new SearchScope(reader)) {
                use.apply(Fixtures.uncached(reader), scope.convert(query, trace));
            }
            assertEquals(query + " in a scope", 0, madeSince(before));
        }
    }

    private static void searchUntil(IndexSearcher searcher, Query query, ScoreMode mode, Runnable atFirstHit)
            throws IOException {
        searcher.search(query, new CollectorManager<Collector, Void>() {
            @Override
            public Collector newCollector() {
                return new SimpleCollector() {
                    @Override
                    public void collect(int doc) {
                        atFirstHit.run();
                    }

                    @Override
                    public ScoreMode scoreMode() {
                        return mode;
                    }
                };
            }

            @Override
            public Void reduce(Collection<Collector> collectors) {
                return null;
            }
        });
    }

    public void testTheCheckSeesAnOpenObject() throws Exception {
        Set<Object> before = NativeObjects.live();
        var statistics = new qsi.Statistics();
        assertEquals(1, madeSince(before));
        statistics.close();
        assertEquals(0, madeSince(before));
    }

    public void testSearchesThatRunToTheirEnd() throws Exception {
        assertFreesAll((searcher, query) -> assertEquals(8889, searcher.count(query)));
        assertFreesAll((searcher, query) -> assertEquals(10, searcher.search(query, 10).scoreDocs.length));
    }

    public void testEarlyTermination() throws Exception {
        assertFreesAll((searcher, query) -> {
            assertTrue(searcher.search(query, 1, Sort.INDEXORDER).totalHits.value() < 8889);
        });
        for (ScoreMode mode : ScoreMode.values()) {
            assertFreesAll((searcher, query) -> searchUntil(searcher, query, mode, () -> {
                throw new CollectionTerminatedException();
            }));
        }
    }

    public void testACollectorsException() throws Exception {
        for (ScoreMode mode : ScoreMode.values()) {
            assertFreesAll((searcher, query) -> expectThrows(ArithmeticException.class, () -> {
                searchUntil(searcher, query, mode, () -> {
                    throw new ArithmeticException();
                });
            }));
        }
    }

    public void testTimeout() throws Exception {
        assertFreesAll((searcher, query) -> {
            var asked = new AtomicInteger();
            searcher.setTimeout(() -> asked.incrementAndGet() > 1);
            searcher.search(query, 10);
            assertTrue(searcher.timedOut());
        });
    }

    /** Each of the reader's checks expires in turn, some of them with half the query built. */
    public void testAReadersTimeout() throws Exception {
        Query query = QsiQuery.convert(filtered(PHRASE, Fixtures.word("other", "c")));
        var left = new AtomicInteger(Integer.MAX_VALUE);
        var searcher = Fixtures.uncached(ExitableDirectoryReader.wrap(reader, () -> left.getAndDecrement() <= 0));
        searcher.search(query, 10);
        int checks = Integer.MAX_VALUE - left.get();
        assertTrue(checks > 0);
        for (int passed = 0; passed < checks; passed++) {
            left.set(passed);
            Set<Object> before = NativeObjects.live();
            expectThrows(ExitableDirectoryReader.ExitingReaderException.class, () -> searcher.search(query, 10));
            assertEquals(0, madeSince(before));
        }
    }

    public void testAbandonedScorers() throws Exception {
        LeafReaderContext leaf = reader.leaves().getFirst();
        assertFreesAll((searcher, query) -> {
            Weight weight = searcher.createWeight(searcher.rewrite(query), ScoreMode.COMPLETE, 1);
            assertTrue(weight.scorerSupplier(leaf).cost() > 0);
            assertNotNull(weight.bulkScorer(leaf));
            assertEquals(0, weight.scorer(leaf).iterator().nextDoc());
        });
    }

    public void testAScopeKeepsCursorsForItsOwnReaderUntilItCloses() throws Exception {
        Set<Object> before = NativeObjects.live();
        var scope = new SearchScope(reader);
        Query query = scope.convert(PHRASE, new Trace());
        LeafReaderContext leaf = reader.leaves().getFirst();
        Fixtures.uncached(leaf.reader()).search(query, 1, Sort.INDEXORDER);
        assertEquals(0, madeSince(before));

        var matches = Fixtures.uncached(reader).createWeight(query, ScoreMode.COMPLETE, 1).scorer(leaf).iterator();
        assertEquals(0, matches.nextDoc());
        assertTrue(madeSince(before) > 0);
        scope.close();
        assertEquals(9, matches.advance(8));
        assertEquals(0, madeSince(before));
    }

    public void testExplain() throws Exception {
        assertFreesAll((searcher, query) -> assertTrue(searcher.explain(query, 5).toString().contains("libqsi")));
    }
}
