package qsi.lucene;

import static org.junit.Assert.assertEquals;
import static org.junit.Assert.assertNotNull;

import java.io.IOException;
import java.util.HashMap;
import java.util.Random;
import java.util.StringJoiner;
import org.apache.lucene.analysis.Analyzer;
import org.apache.lucene.codecs.Codec;
import org.apache.lucene.codecs.FilterCodec;
import org.apache.lucene.codecs.PostingsFormat;
import org.apache.lucene.codecs.perfield.PerFieldPostingsFormat;
import org.apache.lucene.document.Field;
import org.apache.lucene.document.FieldType;
import org.apache.lucene.index.IndexOptions;
import org.apache.lucene.index.IndexReader;
import org.apache.lucene.index.IndexWriterConfig;
import org.apache.lucene.index.LogDocMergePolicy;
import org.apache.lucene.index.SerialMergeScheduler;
import org.apache.lucene.index.Term;
import org.apache.lucene.search.BooleanClause.Occur;
import org.apache.lucene.search.BooleanQuery;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.Query;
import org.apache.lucene.search.ScoreDoc;
import org.apache.lucene.search.TermQuery;
import org.apache.lucene.search.TopScoreDocCollectorManager;
import org.apache.lucene.tests.analysis.MockTokenizer;
import org.apache.lucene.tests.util.TestUtil;

/** What the tests that hold Qsi against stock Lucene have in common. */
final class Fixtures {
    static final Codec STOCK = TestUtil.getDefaultCodec();
    static final Codec QSI = withPostings(PostingsFormat.forName("Qsi"));

    /** Sums of floats depend on their order. */
    static final float ROUNDING = 1e-6f;

    /** The one field in which a term may stand twice at one position. */
    static final String REPEATS = "repeats";

    private Fixtures() {}

    /** The running Lucene's own codec, whichever version that is, with this format for every field. */
    static Codec withPostings(PostingsFormat format) {
        return new FilterCodec(STOCK.getName(), STOCK) {
            @Override
            public PostingsFormat postingsFormat() {
                return new PerFieldPostingsFormat() {
                    @Override
                    public PostingsFormat getPostingsFormatForField(String field) {
                        return format;
                    }
                };
            }
        };
    }

    /** Splits at spaces, and unlike MockAnalyzer never adds payloads. Two such writers number documents alike. */
    static IndexWriterConfig config(Codec codec) {
        Analyzer words = new Analyzer() {
            @Override
            protected TokenStreamComponents createComponents(String field) {
                return new TokenStreamComponents(new MockTokenizer(MockTokenizer.WHITESPACE, false));
            }
        };
        return new IndexWriterConfig(words)
                .setCodec(codec)
                .setMergePolicy(new LogDocMergePolicy())
                .setMergeScheduler(new SerialMergeScheduler());
    }

    /** A word of a skewed vocabulary, so that lists run from bitmaps to single documents. */
    static String word(Random random) {
        return "w" + (int) Math.pow(400, Math.pow(random.nextDouble(), 2));
    }

    static String text(Random random) {
        var text = new StringJoiner(" ");
        for (int left = random.nextInt(random.nextInt(50) == 0 ? 600 : 20); left > 0; left--) text.add(word(random));
        return text.toString();
    }

    static Field field(String name, String text, IndexOptions options, boolean norms) {
        var type = new FieldType();
        type.setIndexOptions(options);
        type.setOmitNorms(!norms);
        return new Field(name, text, type);
    }

    static Query word(String field, String text) {
        return new TermQuery(new Term(field, text));
    }

    static Query filtered(Query query, Query filter) {
        return new BooleanQuery.Builder().add(query, Occur.MUST).add(filter, Occur.FILTER).build();
    }

    static IndexSearcher uncached(IndexReader reader) {
        var searcher = new IndexSearcher(reader);
        searcher.setQueryCache(null);
        return searcher;
    }

    /** The same documents with the same scores, both when all are scored and when the best ten are. */
    static void assertSameResults(
            IndexSearcher stock, Query expected, IndexSearcher ours, Query actual, float tolerance) throws IOException {
        int all = stock.getIndexReader().maxDoc();
        ScoreDoc[] ranking = stock.search(expected, all).scoreDocs;
        var scores = new HashMap<Integer, Float>();
        for (ScoreDoc hit : ranking) scores.put(hit.doc, hit.score);
        assertEquals(actual.toString(), ranking.length, ours.count(actual));
        // Stock Lucene's own top ten are wrong for a phrase whose first word stands twice at one position.
        boolean topIsExact = !expected.toString().contains(REPEATS + ":\"") && !expected.toString().contains("\"(");
        for (int k : topIsExact ? new int[] {all, 10} : new int[] {all}) {
            var collector = new TopScoreDocCollectorManager(k, null, k);
            ScoreDoc[] hits = ours.search(actual, collector).scoreDocs;
            assertEquals(actual.toString(), Math.min(k, ranking.length), hits.length);
            for (int i = 0; i < hits.length; i++) {
                String place = "hit " + i + " of " + k + " for " + actual;
                Float score = scores.get(hits[i].doc);
                assertNotNull(place, score);
                assertEquals(place, score, hits[i].score, tolerance * score);
                assertEquals(place, ranking[i].score, hits[i].score, tolerance * score);
            }
        }
    }
}
