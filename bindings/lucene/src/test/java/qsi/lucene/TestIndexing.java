package qsi.lucene;

import static org.apache.lucene.index.IndexOptions.DOCS;
import static org.apache.lucene.index.IndexOptions.DOCS_AND_FREQS;
import static org.apache.lucene.index.IndexOptions.DOCS_AND_FREQS_AND_POSITIONS;
import static org.apache.lucene.index.IndexOptions.DOCS_AND_FREQS_AND_POSITIONS_AND_OFFSETS;
import static qsi.lucene.Fixtures.field;

import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.Set;
import org.apache.lucene.document.Document;
import org.apache.lucene.document.Field;
import org.apache.lucene.document.FieldType;
import org.apache.lucene.document.NumericDocValuesField;
import org.apache.lucene.document.StringField;
import org.apache.lucene.document.TextField;
import org.apache.lucene.index.DirectoryReader;
import org.apache.lucene.index.FieldInvertState;
import org.apache.lucene.index.IndexOptions;
import org.apache.lucene.index.IndexWriter;
import org.apache.lucene.index.IndexWriterConfig;
import org.apache.lucene.index.LeafReaderContext;
import org.apache.lucene.index.NoMergePolicy;
import org.apache.lucene.index.PostingsEnum;
import org.apache.lucene.index.Term;
import org.apache.lucene.search.BooleanClause;
import org.apache.lucene.search.BooleanQuery;
import org.apache.lucene.search.CollectionStatistics;
import org.apache.lucene.search.DisjunctionMaxQuery;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.Query;
import org.apache.lucene.search.Sort;
import org.apache.lucene.search.SortField;
import org.apache.lucene.search.TermQuery;
import org.apache.lucene.search.TermStatistics;
import org.apache.lucene.search.similarities.Similarity;
import org.apache.lucene.store.ByteBuffersDirectory;
import org.apache.lucene.store.Directory;
import org.apache.lucene.tests.analysis.CannedTokenStream;
import org.apache.lucene.tests.analysis.Token;
import org.apache.lucene.tests.util.LuceneTestCase;
import org.apache.lucene.tests.util.TestUtil;
import org.apache.lucene.util.BytesRef;
import org.apache.lucene.util.Version;

/** The same changes go into a Qsi index and a stock one; CheckIndex passes, and the two read alike. */
public class TestIndexing extends LuceneTestCase {
    private interface Changes {
        void apply(IndexWriter writer, Random random) throws IOException;
    }

    private interface Check {
        void apply(DirectoryReader stock, DirectoryReader ours) throws IOException;
    }

    private void duel(IndexWriterConfig settings, Changes changes, Check check) throws IOException {
        long seed = random().nextLong();
        try (Directory stockDir = newDirectory();
                Directory ourDir = newDirectory()) {
            for (Directory dir : List.of(stockDir, ourDir)) {
                IndexWriterConfig config = Fixtures.config(dir == ourDir ? Fixtures.QSI : Fixtures.STOCK)
                        .setSimilarity(settings.getSimilarity());
                if (settings.getIndexSort() != null) config.setIndexSort(settings.getIndexSort());
                try (var writer = new IndexWriter(dir, config)) {
                    changes.apply(writer, new Random(seed));
                }
            }
            TestUtil.checkIndex(ourDir);
            try (var stock = DirectoryReader.open(stockDir);
                    var ours = DirectoryReader.open(ourDir)) {
                assertReaderStatisticsEquals("", stock, ours);
                assertTermsEquals("", stock, ours, true);
                assertDeletedDocsEquals("", stock, ours);
                check.apply(stock, ours);
            }
        }
    }

    private static void churn(IndexWriter writer, Random random) throws IOException {
        for (int step = 0; step < 4000; step++) {
            String id = Integer.toString(random.nextInt(2500));
            var document = new Document();
            document.add(new StringField("id", id, Field.Store.NO));
            document.add(new NumericDocValuesField("rank", random.nextInt(100)));
            document.add(field("text", Fixtures.text(random), DOCS_AND_FREQS_AND_POSITIONS, true));
            document.add(field("counts", Fixtures.text(random), DOCS_AND_FREQS, false));
            document.add(field("offsets", Fixtures.word(random), DOCS_AND_FREQS_AND_POSITIONS_AND_OFFSETS, true));
            if (random.nextInt(40) == 0) document.add(field("sparse", Fixtures.text(random), DOCS, true));
            writer.updateDocument(new Term("id", id), document);
            if (random.nextInt(100) == 0) writer.deleteDocuments(new Term("text", "w" + (200 + random.nextInt(200))));
            if (random.nextInt(150) == 0) writer.commit();
            if (step == 3000) writer.forceMerge(2);
        }
        // A late merge may have purged every deletion, and the readers should meet some.
        writer.getConfig().setMergePolicy(NoMergePolicy.INSTANCE);
        writer.deleteDocuments(new Term("text", "w20"));
    }

    private static void assertChurned(DirectoryReader stock, DirectoryReader ours) throws IOException {
        assertTrue(ours.hasDeletions());
        for (LeafReaderContext leaf : ours.leaves()) {
            assertTrue(leaf.reader().terms("text") instanceof QsiTerms);
            assertFalse(leaf.reader().terms("offsets") instanceof QsiTerms);
        }
    }

    public void testUpdatesDeletionsAndMerges() throws IOException {
        duel(new IndexWriterConfig(), TestIndexing::churn, TestIndexing::assertChurned);
    }

    public void testSortedIndex() throws IOException {
        var sorted = new IndexWriterConfig().setIndexSort(new Sort(new SortField("rank", SortField.Type.LONG)));
        duel(sorted, TestIndexing::churn, TestIndexing::assertChurned);
    }

    public void testFieldMovesToTheFallbackWhenAMergeBringsPayloads() throws IOException {
        Changes changes = (writer, random) -> {
            writer.addDocument(List.of(new TextField("text", "a b", Field.Store.NO)));
            writer.commit();
            var token = new Token("a", 0, 1);
            token.setPayload(new BytesRef("payload"));
            writer.addDocument(List.of(new TextField("text", new CannedTokenStream(token))));
            writer.forceMerge(1);
        };
        duel(new IndexWriterConfig(), changes, (stock, ours) -> {
            assertTrue(getOnlyLeafReader(ours).terms("text").hasPayloads());
        });
    }

    public void testLucenesLimits() throws IOException {
        Changes changes = (writer, random) -> {
            byte[] longest = new byte[IndexWriter.MAX_TERM_LENGTH];
            Arrays.fill(longest, (byte) 0xFF);
            for (byte[] term : List.of(longest, new byte[0], new byte[] {0})) {
                writer.addDocument(List.of(new StringField("id", new BytesRef(term), Field.Store.NO)));
            }
            var twice = new CannedTokenStream(
                    new Token("a", 1, 0, 1), new Token("a", 0, 0, 1), new Token("a", IndexWriter.MAX_POSITION, 0, 1));
            writer.addDocument(List.of(new TextField("text", twice)));
            writer.addDocument(List.of(new TextField("text", "a ".repeat(100_000), Field.Store.NO)));
        };
        duel(new IndexWriterConfig(), changes, (stock, ours) -> {
            assertEquals(100_003, ours.getSumTotalTermFreq("text"));
        });
    }

    /** Not a duel: CheckIndex and the comparison of readers take a step for each occurrence. */
    private void assertKeepsFrequency(IndexOptions options, int frequency, Set<Route> routes) throws IOException {
        var type = new FieldType();
        type.setIndexOptions(options);
        try (Directory stockDir = new ByteBuffersDirectory();
                Directory ourDir = new ByteBuffersDirectory()) {
            for (Directory dir : List.of(stockDir, ourDir)) {
                IndexWriterConfig config = Fixtures.config(dir == ourDir ? Fixtures.QSI : Fixtures.STOCK);
                try (var writer = new IndexWriter(dir, config)) {
                    for (int count : new int[] {frequency, 3, frequency}) {
                        var token = new Token("a", 0, 1);
                        token.setTermFrequency(count);
                        writer.addDocument(List.of(new Field("counts", new CannedTokenStream(token), type)));
                        writer.commit();
                    }
                    writer.forceMerge(1);
                }
            }
            try (var stock = DirectoryReader.open(stockDir);
                    var ours = DirectoryReader.open(ourDir)) {
                var term = new Term("counts", "a");
                PostingsEnum postings = getOnlyLeafReader(ours).postings(term);
                assertEquals(2, postings.advance(2));
                assertEquals(frequency, postings.freq());
                assertEquals(stock.totalTermFreq(term), ours.totalTermFreq(term));
                assertEquals(stock.getSumTotalTermFreq("counts"), ours.getSumTotalTermFreq("counts"));
                Query query = new DisjunctionMaxQuery(List.of(new TermQuery(term), Fixtures.word("counts", "b")), 0.5f);
                var trace = new Trace();
                for (Query actual : List.of(query, QsiQuery.convert(query, trace))) {
                    Fixtures.assertSameResults(
                            new IndexSearcher(stock), query, new IndexSearcher(ours), actual, Fixtures.ROUNDING);
                }
                assertEquals(routes, trace.routes());
            }
        }
    }

    public void testTheGreatestFrequency() throws IOException {
        assertKeepsFrequency(DOCS_AND_FREQS, Integer.MAX_VALUE, Set.of(Route.NATIVE));
    }

    public void testCustomFrequenciesGoToTheFallback() throws IOException {
        assumeTrue("they came with Lucene 10.5", Version.LATEST.minor >= 5);
        IndexOptions custom = IndexOptions.valueOf("DOCS_AND_CUSTOM_FREQS");
        assertKeepsFrequency(custom, 1234, Set.of(Route.OTHER_FORMAT, Route.SINGLE_TERM));
    }

    /** Norms from all over the range of a long, and a score that falls with each of their bits. */
    private static final class WideNorms extends Similarity {
        @Override
        public long computeNorm(FieldInvertState state) {
            long length = state.getLength();
            return length % 3 == 0 ? -length * length : length << (length % 50);
        }

        @Override
        public SimScorer scorer(float boost, CollectionStatistics collection, TermStatistics... terms) {
            return new SimScorer() {
                @Override
                public float score(float freq, long norm) {
                    return boost * Math.min(freq, 1000) / (65 - Long.numberOfLeadingZeros(norm));
                }
            };
        }
    }

    public void testImpactsHoldForAnyNorm() throws IOException {
        duel(new IndexWriterConfig().setSimilarity(new WideNorms()), TestIndexing::churn, (stock, ours) -> {
            var expected = new IndexSearcher(stock);
            var actual = new IndexSearcher(ours);
            expected.setSimilarity(new WideNorms());
            actual.setSimilarity(new WideNorms());
            for (int round = 0; round < 30; round++) {
                var any = new BooleanQuery.Builder();
                for (int left = 1 + random().nextInt(3); left > 0; left--) {
                    any.add(new TermQuery(new Term("text", Fixtures.word(random()))), BooleanClause.Occur.SHOULD);
                }
                Query query = any.build();
                Fixtures.assertSameResults(expected, query, actual, query, 0);
                // BM25 reads only a norm's low byte, which libqsi does not have here.
                int all = stock.maxDoc();
                var byStock = new IndexSearcher(stock).search(query, all).scoreDocs;
                var byUs = new IndexSearcher(ours).search(QsiQuery.convert(query), all).scoreDocs;
                assertEquals(Arrays.toString(byStock), Arrays.toString(byUs));
            }
        });
    }
}
