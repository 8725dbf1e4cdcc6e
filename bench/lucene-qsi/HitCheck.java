import java.io.IOException;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import org.apache.lucene.index.LeafReaderContext;
import org.apache.lucene.search.CollectorManager;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.Query;
import org.apache.lucene.search.Scorable;
import org.apache.lucene.search.ScoreDoc;
import org.apache.lucene.search.ScoreMode;
import org.apache.lucene.search.SimpleCollector;
import org.apache.lucene.search.TopScoreDocCollectorManager;

/** Holds a searcher to stock Lucene on a workload: every answer, every hit and every score. */
final class HitCheck {
    /** Sums of floats depend on their order. */
    static final float ROUNDING = 1e-6f;

    private static final float NO_MATCH = -1;

    private final String name;
    private final IndexSearcher stock;
    private final IndexSearcher ours;
    private final float tolerance;
    private long hits;
    private long inexact;

    HitCheck(String name, IndexSearcher stock, IndexSearcher ours, float tolerance) {
        this.name = name;
        this.stock = stock;
        this.ours = ours;
        this.tolerance = tolerance;
    }

    boolean run(List<String> lines) throws Exception {
        int wrong = 0;
        for (String line : lines) {
            String[] parts = line.split("\t");
            if (!agrees(parts[0], parts[1].split(" ")) && ++wrong <= 10) {
                System.out.println("WRONG " + name + ": " + line);
            }
        }
        System.out.printf(
                "%s: %d queries, %d wrong; %d hits compared, %d scores not identical to the bit%n",
                name, lines.size(), wrong, hits, inexact);
        return wrong == 0;
    }

    private boolean agrees(String kind, String[] words) throws Exception {
        boolean ranked = kind.endsWith("-top10");
        if (!ranked && LucenePeer.answer(stock, kind, words) != LucenePeer.answer(ours, kind, words)) return false;
        if (kind.matches("scan|walk.*|.*-counts|.*-skips")) return true;

        Query query = LucenePeer.query(kind.replace("-top10", ""), words);
        float[] expected = allScores(stock, query, ranked);
        float[] actual = allScores(ours, query, ranked);
        for (int doc = 0; doc < expected.length; doc++) {
            if (!close(expected[doc], actual[doc])) return false;
            if (expected[doc] != NO_MATCH) hits++;
            if (expected[doc] != actual[doc]) inexact++;
        }
        if (!ranked) return true;

        ScoreDoc[] best = stock.search(query, new TopScoreDocCollectorManager(10, null, 10)).scoreDocs;
        ScoreDoc[] found = ours.search(query, new TopScoreDocCollectorManager(10, null, 10)).scoreDocs;
        if (best.length != found.length) return false;
        for (int i = 0; i < best.length; i++) {
            // Rounding may swap two documents whose scores are this close.
            boolean inPlace =
                    tolerance == 0 ? best[i].doc == found[i].doc : close(best[i].score, expected[found[i].doc]);
            if (!inPlace || !close(best[i].score, found[i].score)) return false;
        }
        return true;
    }

    private boolean close(float expected, float actual) {
        return Math.abs(expected - actual) <= tolerance * Math.abs(expected);
    }

    /** Each document's score, 0 if it matches and scores are not wanted, or NO_MATCH. */
    private static float[] allScores(IndexSearcher searcher, Query query, boolean scored) throws IOException {
        float[] scores = new float[searcher.getIndexReader().maxDoc()];
        Arrays.fill(scores, NO_MATCH);
        return searcher.search(query, new CollectorManager<Recorder, float[]>() {
            @Override
            public Recorder newCollector() {
                return new Recorder(scores, scored);
            }

            @Override
            public float[] reduce(Collection<Recorder> recorders) {
                return scores;
            }
        });
    }

    private static final class Recorder extends SimpleCollector {
        private final float[] scores;
        private final boolean scored;
        private Scorable scorer;
        private int docBase;

        Recorder(float[] scores, boolean scored) {
            this.scores = scores;
            this.scored = scored;
        }

        @Override
        protected void doSetNextReader(LeafReaderContext context) {
            docBase = context.docBase;
        }

        @Override
        public void setScorer(Scorable newScorer) {
            scorer = newScorer;
        }

        @Override
        public void collect(int doc) throws IOException {
            scores[docBase + doc] = scored ? scorer.score() : 0;
        }

        @Override
        public ScoreMode scoreMode() {
            return scored ? ScoreMode.COMPLETE : ScoreMode.COMPLETE_NO_SCORES;
        }
    }
}
