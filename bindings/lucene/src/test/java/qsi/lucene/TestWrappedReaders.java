package qsi.lucene;

import static qsi.lucene.Fixtures.uncached;

import java.io.IOException;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.UnaryOperator;
import org.apache.lucene.codecs.Codec;
import org.apache.lucene.document.Field;
import org.apache.lucene.document.TextField;
import org.apache.lucene.index.DirectoryReader;
import org.apache.lucene.index.ExitableDirectoryReader;
import org.apache.lucene.index.FilterLeafReader;
import org.apache.lucene.index.ImpactsEnum;
import org.apache.lucene.index.IndexReader;
import org.apache.lucene.index.IndexWriter;
import org.apache.lucene.index.LeafReader;
import org.apache.lucene.index.LeafReaderContext;
import org.apache.lucene.index.MultiReader;
import org.apache.lucene.index.NumericDocValues;
import org.apache.lucene.index.PostingsEnum;
import org.apache.lucene.index.SlowImpactsEnum;
import org.apache.lucene.index.Term;
import org.apache.lucene.index.Terms;
import org.apache.lucene.index.TermsEnum;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.PhraseQuery;
import org.apache.lucene.search.Query;
import org.apache.lucene.search.ScoreMode;
import org.apache.lucene.search.Scorer;
import org.apache.lucene.search.Weight;
import org.apache.lucene.store.ByteBuffersDirectory;
import org.apache.lucene.store.Directory;
import org.apache.lucene.tests.search.CheckHits;
import org.apache.lucene.tests.util.LuceneTestCase;
import org.apache.lucene.util.Bits;
import org.apache.lucene.util.BytesRef;
import org.apache.lucene.util.FixedBitSet;
import org.apache.lucene.util.IOBooleanSupplier;
import org.apache.lucene.util.IOUtils;
import org.junit.AfterClass;
import org.junit.BeforeClass;

/** A converted query looks through the readers that keep every term, and through no others. */
public class TestWrappedReaders extends LuceneTestCase {
    private static final Query PHRASE = new PhraseQuery("text", "w1", "w2");
    private static final Term HIDDEN = new Term("text", "w2");
    private static DirectoryReader stock;
    private static DirectoryReader ours;
    private static DirectoryReader mixed;

    private interface Wrapper extends UnaryOperator<LeafReader> {}

    @BeforeClass
    public static void buildIndices() throws IOException {
        long seed = random().nextLong();
        stock = build(new Random(seed), Fixtures.STOCK, Fixtures.STOCK, Fixtures.STOCK);
        ours = build(new Random(seed), Fixtures.QSI, Fixtures.QSI, Fixtures.QSI);
        mixed = build(new Random(seed), Fixtures.QSI, Fixtures.STOCK, Fixtures.QSI);
    }

    private static DirectoryReader build(Random random, Codec... segments) throws IOException {
        Directory dir = new ByteBuffersDirectory();
        for (Codec codec : segments) {
            try (var writer = new IndexWriter(dir, Fixtures.config(codec))) {
                for (int i = 0; i < 300; i++) {
                    writer.addDocument(List.of(
                            new TextField("text", Fixtures.text(random), Field.Store.NO),
                            new TextField("stacked", Fixtures.text(random), Field.Store.NO)));
                }
            }
        }
        return DirectoryReader.open(dir);
    }

    @AfterClass
    public static void closeIndices() throws IOException {
        for (DirectoryReader reader : List.of(stock, ours, mixed)) IOUtils.close(reader, reader.directory());
        stock = ours = mixed = null;
    }

    private static class Plain extends FilterLeafReader {
        Plain(LeafReader in) {
            super(in);
        }

        @Override
        public CacheHelper getCoreCacheHelper() {
            return null;
        }

        @Override
        public CacheHelper getReaderCacheHelper() {
            return null;
        }
    }

    private static LeafReader exitable(LeafReader in) {
        return new ExitableDirectoryReader.ExitableFilterAtomicReader(in, () -> false);
    }

    private static LeafReader withDictionary(LeafReader reader, UnaryOperator<TermsEnum> change) {
        return new Plain(reader) {
            @Override
            public Terms terms(String field) throws IOException {
                return in.terms(field) == null ? null : new FilterTerms(in.terms(field)) {
                    @Override
                    public TermsEnum iterator() throws IOException {
                        return change.apply(in.iterator());
                    }
                };
            }
        };
    }

    private static LeafReader hidingATerm(LeafReader reader) {
        return withDictionary(reader, terms -> new FilterLeafReader.FilterTermsEnum(terms) {
            @Override
            public boolean seekExact(BytesRef text) throws IOException {
                return !text.equals(HIDDEN.bytes()) && in.seekExact(text);
            }

            @Override
            public IOBooleanSupplier prepareSeekExact(BytesRef text) throws IOException {
                return text.equals(HIDDEN.bytes()) ? null : in.prepareSeekExact(text);
            }
        });
    }

    private static LeafReader hidingPostings(LeafReader reader) {
        return withDictionary(reader, terms -> new FilterLeafReader.FilterTermsEnum(terms) {
            @Override
            public PostingsEnum postings(PostingsEnum reuse, int flags) throws IOException {
                return new FilterLeafReader.FilterPostingsEnum(in.postings(null, flags)) {
                    @Override
                    public int nextDoc() throws IOException {
                        return advance(docID() + 1);
                    }

                    @Override
                    public int advance(int target) throws IOException {
                        return in.advance(Math.max(target, 150));
                    }
                };
            }

            @Override
            public ImpactsEnum impacts(int flags) throws IOException {
                return new SlowImpactsEnum(postings(null, flags));
            }
        });
    }

    private static LeafReader hidingAField(LeafReader reader) {
        return new Plain(reader) {
            @Override
            public Terms terms(String field) throws IOException {
                return field.equals("text") ? null : in.terms(field);
            }
        };
    }

    private static LeafReader hidingDocuments(LeafReader reader) {
        var live = new FixedBitSet(reader.maxDoc());
        for (int doc = 0; doc < live.length(); doc += 2) live.set(doc);
        return new Plain(reader) {
            @Override
            public Bits getLiveDocs() {
                return live;
            }

            @Override
            public int numDocs() {
                return live.cardinality();
            }
        };
    }

    /** Lucene's own query would score with these, which libqsi does not have. */
    private static LeafReader hidingNorms(LeafReader reader) {
        return new Plain(reader) {
            @Override
            public NumericDocValues getNormValues(String field) {
                return null;
            }
        };
    }

    private static IndexSearcher wrapped(DirectoryReader reader, Wrapper wrapper) throws IOException {
        var leaves = reader.leaves().stream().map(leaf -> wrapper.apply(leaf.reader()));
        return uncached(new MultiReader(leaves.toArray(IndexReader[]::new), false));
    }

    /** The routes of the query, which must answer as on a stock index behind the same wrapper. */
    private static Set<Route> routes(DirectoryReader reader, Wrapper wrapper, Query query) throws IOException {
        var trace = new Trace();
        Query converted = QsiQuery.convert(query, trace);
        Fixtures.assertSameResults(
                wrapped(stock, wrapper), query, wrapped(reader, wrapper), converted, Fixtures.ROUNDING);
        return trace.routes();
    }

    private static List<Wrapper> aloneAboveAndBelowExitable(Wrapper wrapper) {
        return List.of(wrapper, in -> wrapper.apply(exitable(in)), in -> exitable(wrapper.apply(in)));
    }

    private static void assertHides(Wrapper hiding, Set<Route> expected) throws IOException {
        for (Wrapper wrapper : aloneAboveAndBelowExitable(hiding)) {
            assertEquals(expected, routes(ours, wrapper, PHRASE));
            Query converted = QsiQuery.convert(PHRASE);
            assertTrue(wrapped(ours, wrapper).count(converted) < uncached(ours).count(converted));
        }
    }

    public void testReadersThatKeepEverything() throws IOException {
        for (Wrapper wrapper : aloneAboveAndBelowExitable(Plain::new)) {
            assertEquals(Set.of(Route.NATIVE), routes(ours, wrapper, PHRASE));
        }
        var trace = new Trace();
        var searcher = uncached(ExitableDirectoryReader.wrap(ours, () -> false));
        assertEquals(uncached(stock).count(PHRASE), searcher.count(QsiQuery.convert(PHRASE, trace)));
        assertEquals("native", trace.toString());
    }

    public void testHiddenTermsAndPostingsStayHidden() throws IOException {
        assertHides(TestWrappedReaders::hidingATerm, Set.of(Route.WRAPPED_READER));
        assertHides(TestWrappedReaders::hidingPostings, Set.of(Route.WRAPPED_READER));
    }

    public void testHiddenFieldsAndDocumentsStayHidden() throws IOException {
        assertHides(TestWrappedReaders::hidingAField, Set.of(Route.NATIVE));
        assertHides(TestWrappedReaders::hidingDocuments, Set.of(Route.NATIVE));
    }

    public void testAWrappersNormsAreUsed() throws IOException {
        for (Wrapper wrapper : aloneAboveAndBelowExitable(TestWrappedReaders::hidingNorms)) {
            // All hits are scored, as these norms break stock's own impacts.
            var trace = new Trace();
            Query converted = QsiQuery.convert(PHRASE, trace);
            var expected = wrapped(stock, wrapper).search(PHRASE, stock.maxDoc()).scoreDocs;
            CheckHits.checkEqual(PHRASE, expected, wrapped(ours, wrapper).search(converted, ours.maxDoc()).scoreDocs);
            assertEquals(Set.of(Route.WRAPPED_READER), trace.routes());
        }
    }

    public void testAnExpiredReaderThrows() throws IOException {
        var expired = new AtomicBoolean();
        var searcher = uncached(ExitableDirectoryReader.wrap(ours, expired::get));
        Query query = QsiQuery.convert(PHRASE);
        Weight weight = searcher.createWeight(query, ScoreMode.COMPLETE, 1);
        Scorer started = weight.scorer(searcher.getLeafContexts().getFirst());
        expired.set(true);
        List<ThrowingRunnable> uses =
                List.of(() -> searcher.count(query), () -> searcher.search(query, 10), started.iterator()::nextDoc);
        for (ThrowingRunnable use : uses) expectThrows(ExitableDirectoryReader.ExitingReaderException.class, use);
    }

    public void testSegmentsOfBothFormats() throws IOException {
        assertEquals(Set.of(Route.NATIVE, Route.OTHER_FORMAT), routes(mixed, TestWrappedReaders::exitable, PHRASE));
        Weight weight = uncached(mixed).createWeight(QsiQuery.convert(PHRASE), ScoreMode.TOP_SCORES, 1);
        for (LeafReaderContext leaf : mixed.leaves()) {
            assertEquals(leaf.ord != 1, weight.scorer(leaf) instanceof QsiScorer);
        }
        var queries = new RandomQueries(random());
        for (int round = 0; round < 100; round++) routes(mixed, TestWrappedReaders::exitable, queries.tree(2));
    }
}
