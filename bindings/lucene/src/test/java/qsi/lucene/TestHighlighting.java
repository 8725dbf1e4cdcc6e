package qsi.lucene;

import static qsi.lucene.Fixtures.word;

import java.util.List;
import org.apache.lucene.analysis.core.WhitespaceAnalyzer;
import org.apache.lucene.document.Field;
import org.apache.lucene.document.FieldType;
import org.apache.lucene.document.TextField;
import org.apache.lucene.index.DirectoryReader;
import org.apache.lucene.index.IndexOptions;
import org.apache.lucene.index.IndexWriter;
import org.apache.lucene.index.Term;
import org.apache.lucene.search.BooleanClause;
import org.apache.lucene.search.BooleanQuery;
import org.apache.lucene.search.BoostQuery;
import org.apache.lucene.search.DisjunctionMaxQuery;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.PhraseQuery;
import org.apache.lucene.search.PrefixQuery;
import org.apache.lucene.search.Query;
import org.apache.lucene.search.highlight.Highlighter;
import org.apache.lucene.search.highlight.QueryScorer;
import org.apache.lucene.search.uhighlight.UnifiedHighlighter;
import org.apache.lucene.store.Directory;
import org.apache.lucene.tests.util.LuceneTestCase;

/** Highlighters mark the same words for a converted query as for the original. */
public class TestHighlighting extends LuceneTestCase {
    private static final String TEXT = "a fox and a quick dog saw the quick fox jump";
    private static final Query PHRASE = new PhraseQuery("text", "quick", "fox");
    private static final List<Query> QUERIES = List.of(
            PHRASE,
            new DisjunctionMaxQuery(List.of(new BoostQuery(PHRASE, 2), word("text", "dog"), word("title", "a")), 0.1f),
            new BooleanQuery.Builder()
                    .add(word("text", "dog"), BooleanClause.Occur.MUST)
                    .add(word("text", "jump"), BooleanClause.Occur.MUST)
                    .add(new PrefixQuery(new Term("text", "sa")), BooleanClause.Occur.SHOULD)
                    .add(new PhraseQuery("text", "fox", "quick"), BooleanClause.Occur.MUST_NOT)
                    .build());

    private interface Marker {
        String mark(Query query) throws Exception;
    }

    private static void assertMarksAlike(Marker marker) throws Exception {
        for (Query query : QUERIES) {
            Query converted = QsiQuery.convert(query);
            assertNotEquals(query, converted);
            String expected = marker.mark(query);
            assertTrue(expected, expected.contains("</"));
            assertEquals(expected, marker.mark(converted));
        }
    }

    public void testHighlighter() throws Exception {
        try (var analyzer = new WhitespaceAnalyzer()) {
            for (String field : new String[] {"text", null}) {
                assertMarksAlike(query ->
                        new Highlighter(new QueryScorer(query, field)).getBestFragment(analyzer, "text", TEXT));
            }
        }
    }

    public void testUnifiedHighlighter() throws Exception {
        var withOffsets = new FieldType(TextField.TYPE_STORED);
        withOffsets.setIndexOptions(IndexOptions.DOCS_AND_FREQS_AND_POSITIONS_AND_OFFSETS);
        var withVectors = new FieldType(TextField.TYPE_STORED);
        withVectors.setStoreTermVectors(true);
        withVectors.setStoreTermVectorPositions(true);
        withVectors.setStoreTermVectorOffsets(true);
        for (FieldType type : List.of(TextField.TYPE_STORED, withOffsets, withVectors)) {
            try (Directory dir = newDirectory();
                    var writer = new IndexWriter(dir, Fixtures.config(Fixtures.QSI))) {
                writer.addDocument(List.of(new Field("text", TEXT, type)));
                try (var reader = DirectoryReader.open(writer)) {
                    var searcher = new IndexSearcher(reader);
                    var highlighter = UnifiedHighlighter.builder(searcher, writer.getAnalyzer()).build();
                    assertMarksAlike(query -> highlighter.highlight("text", query, searcher.search(query, 1))[0]);
                }
            }
        }
    }
}
