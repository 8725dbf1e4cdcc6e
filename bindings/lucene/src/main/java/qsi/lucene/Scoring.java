package qsi.lucene;

import java.io.IOException;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import org.apache.lucene.index.Term;
import org.apache.lucene.index.TermStates;
import org.apache.lucene.search.CollectionStatistics;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.similarities.BM25Similarity;
import org.apache.lucene.search.similarities.PerFieldSimilarityWrapper;
import org.apache.lucene.search.similarities.Similarity;

/**
 * The searcher's BM25 parameters and statistics for one query, which every segment scores with. Terms that no document
 * has are left out.
 */
record Scoring(float k1, float b, Map<String, CollectionStatistics> fields, Map<Term, Long> frequencies) {
    /** Returns null if libqsi would not give Lucene's scores. */
    static Scoring of(Plan plan, IndexSearcher searcher) throws IOException {
        var terms = new HashSet<Term>();
        if (!plan.addScoredTerms(terms)) return null;
        BM25Similarity shared = null;
        for (Term term : terms) {
            BM25Similarity own = bm25(searcher.getSimilarity(), term.field());
            if (own == null) return null;
            if (shared != null && (own.getK1() != shared.getK1() || own.getB() != shared.getB())) return null;
            shared = own;
        }
        if (shared == null) shared = new BM25Similarity();

        var scoring = new Scoring(shared.getK1(), shared.getB(), new HashMap<>(), new HashMap<>());
        for (Term term : terms) {
            TermStates local = TermStates.build(searcher, term, true);
            if (local.docFreq() == 0) continue;
            // A distributed searcher overrides these two methods to answer for all its shards.
            long frequency = searcher.termStatistics(term, local.docFreq(), local.totalTermFreq()).docFreq();
            scoring.frequencies.put(term, frequency);
            if (!scoring.fields.containsKey(term.field())) {
                scoring.fields.put(term.field(), searcher.collectionStatistics(term.field()));
            }
        }
        return scoring;
    }

    /** A subclass of BM25Similarity may have its own idf or average length. */
    private static BM25Similarity bm25(Similarity similarity, String field) {
        if (similarity instanceof PerFieldSimilarityWrapper wrapper) return bm25(wrapper.get(field), field);
        return similarity.getClass() == BM25Similarity.class ? (BM25Similarity) similarity : null;
    }
}
