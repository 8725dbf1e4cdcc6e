package qsi.lucene;

import java.io.IOException;
import java.util.HashMap;
import java.util.Map;
import org.apache.lucene.index.Term;
import org.apache.lucene.index.TermStates;
import org.apache.lucene.search.CollectionStatistics;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.similarities.BM25Similarity;
import org.apache.lucene.search.similarities.PerFieldSimilarityWrapper;
import org.apache.lucene.search.similarities.Similarity;
import qsi.SearchOptions;

/**
 * The searcher's BM25 parameters and statistics for one query, which every segment scores with. Terms that no document
 * has are left out.
 */
final class Scoring {
    final Map<String, CollectionStatistics> fields = new HashMap<>();
    final Map<Term, Long> frequencies = new HashMap<>();
    final Map<Term, TermStates> lookedUp = new HashMap<>();
    private BM25Similarity similarity;

    /** Returns null, or else why libqsi would not give Lucene's scores. */
    Obstacle gather(Demands demands, IndexSearcher searcher) throws IOException {
        if (demands.scoredDifferently != null) return new Obstacle(Route.SCORING, demands.scoredDifferently);
        for (Plan.Word word : demands.scoredWords) {
            Term term = word.term();
            if (!fields.containsKey(term.field())) {
                if (!adopt(bm25(searcher.getSimilarity(), term.field()))) {
                    return new Obstacle(Route.SCORING, "the similarity of field " + term.field());
                }
                // A distributed searcher overrides this and termStatistics, to answer for all its shards.
                fields.put(term.field(), searcher.collectionStatistics(term.field()));
            }
            TermStates local = word.statesFor(searcher.getTopReaderContext());
            if (local == null) local = lookUp(term, searcher);
            if (local.docFreq() == 0) continue;
            long frequency = searcher.termStatistics(term, local.docFreq(), local.totalTermFreq()).docFreq();
            if (frequencies.computeIfAbsent(term, unused -> frequency) != frequency) {
                return new Obstacle(Route.SCORING, "a term with two sets of statistics");
            }
        }
        return null;
    }

    SearchOptions options() {
        var options = new SearchOptions();
        return similarity == null ? options : options.k1(similarity.getK1()).b(similarity.getB());
    }

    /** A phrase boost repeats the words of its query, and each look-up visits every segment. */
    private TermStates lookUp(Term term, IndexSearcher searcher) throws IOException {
        if (!lookedUp.containsKey(term)) lookedUp.put(term, TermStates.build(searcher, term, true));
        return lookedUp.get(term);
    }

    /** One search has one k1 and one b. */
    private boolean adopt(BM25Similarity own) {
        if (similarity == null) similarity = own;
        return own != null && own.getK1() == similarity.getK1() && own.getB() == similarity.getB();
    }

    /** A subclass of BM25Similarity may have its own idf or average length. */
    private static BM25Similarity bm25(Similarity similarity, String field) {
        if (similarity instanceof PerFieldSimilarityWrapper wrapper) return bm25(wrapper.get(field), field);
        return similarity.getClass() == BM25Similarity.class ? (BM25Similarity) similarity : null;
    }
}
