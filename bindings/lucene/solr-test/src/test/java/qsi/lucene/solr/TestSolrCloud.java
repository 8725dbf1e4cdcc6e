package qsi.lucene.solr;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.StringJoiner;
import org.apache.lucene.index.LeafReaderContext;
import org.apache.solr.SolrTestCaseJ4;
import org.apache.solr.client.solrj.request.CollectionAdminRequest;
import org.apache.solr.client.solrj.request.UpdateRequest;
import org.apache.solr.client.solrj.response.QueryResponse;
import org.apache.solr.cloud.SolrCloudTestCase;
import org.apache.solr.common.SolrDocument;
import org.apache.solr.core.SolrCore;
import org.apache.solr.embedded.JettySolrRunner;
import org.junit.BeforeClass;
import org.junit.Test;

/** Two nodes and two shards on loopback. Each document has the same text in a Qsi field and in a stock field. */
@SolrTestCaseJ4.SuppressSSL
public class TestSolrCloud extends SolrCloudTestCase {
    private static final String COLLECTION = "qsi";
    private static final int DOCUMENTS = 3000;
    private static final List<String> QUERIES = List.of(
            "w1", "w2 w30 w100", "+w1 +w5", "+w3 w9^2 -w2", "\"w1 w2\"", "\"w1 w3 w2\"~4", "w2*", "w100~1", "[w30 TO w35]");

    @BeforeClass
    public static void startCluster() throws Exception {
        Path configset = Path.of(TestSolrCloud.class.getResource("/solr/conf").toURI());
        configureCluster(2).addConfig("qsi", configset).configure();
        CollectionAdminRequest.createCollection(COLLECTION, "qsi", 2, 1).process(cluster.getSolrClient());
        cluster.waitForActiveCollection(COLLECTION, 2, 2);
    }

    @Test
    public void testQsiFieldAnswersAsTheStockField() throws Exception {
        for (int first = 0; first < DOCUMENTS; first += 500) index(first, first + 500);
        assertSameAnswers(DOCUMENTS);

        index(0, 300);
        var deletions = new UpdateRequest();
        for (int id = 1000; id < 1200; id++) deletions.deleteById(Integer.toString(id));
        deletions.commit(cluster.getSolrClient(), COLLECTION);
        long doomed = query("stock", "w40").getResults().getNumFound();
        assertTrue(doomed > 0);
        new UpdateRequest().deleteByQuery("qsi:w40").commit(cluster.getSolrClient(), COLLECTION);
        long left = DOCUMENTS - 200 - doomed;
        List<String> beforeRestart = assertSameAnswers(left);

        JettySolrRunner node = cluster.stopJettySolrRunner(0);
        cluster.waitForJettyToStop(node);
        cluster.startJettySolrRunner(node);
        cluster.waitForAllNodes(30);
        cluster.waitForActiveCollection(COLLECTION, 2, 2);
        assertEquals(beforeRestart, assertSameAnswers(left));

        index(DOCUMENTS, DOCUMENTS + 100);
        cluster.getSolrClient().optimize(COLLECTION);
        assertSameAnswers(left + 100);
    }

    private static void index(int from, int to) throws Exception {
        var update = new UpdateRequest();
        for (int id = from; id < to; id++) {
            var text = new StringJoiner(" ");
            for (int left = 1 + random().nextInt(40); left > 0; left--) {
                text.add("w" + (int) Math.pow(300, random().nextDouble()));
            }
            update.add("id", Integer.toString(id), "stock", text.toString(), "qsi", text.toString());
        }
        update.commit(cluster.getSolrClient(), COLLECTION);
    }

    private static QueryResponse query(String field, String text) throws Exception {
        var parameters = params(
                "q", text, "df", field, "fl", "id,score", "sort", "score desc,id asc", "rows", "200",
                "facet", "true", "facet.field", field, "facet.method", "enum", "facet.limit", "10");
        return cluster.getSolrClient().query(COLLECTION, parameters);
    }

    private static String answer(String field, String text) throws Exception {
        QueryResponse response = query(field, text);
        assertTrue(text + " matches nothing", response.getResults().getNumFound() > 0);
        var answer = new StringJoiner(" ").add(text + ": " + response.getResults().getNumFound());
        for (SolrDocument hit : response.getResults()) answer.add(hit.get("id") + "=" + hit.get("score"));
        return answer.add(response.getFacetField(field).getValues().toString()).toString();
    }

    private static List<String> assertSameAnswers(long documents) throws Exception {
        assertEachNodeReadsThroughLibqsi();
        assertEquals(documents, query("qsi", "*:*").getResults().getNumFound());
        var answers = new ArrayList<String>();
        for (String text : QUERIES) {
            answers.add(answer("qsi", text));
            assertEquals(answer("stock", text), answers.getLast());
        }
        return answers;
    }

    private static void assertEachNodeReadsThroughLibqsi() throws Exception {
        assertEquals(2, cluster.getJettySolrRunners().size());
        for (JettySolrRunner node : cluster.getJettySolrRunners()) {
            List<String> names = node.getCoreContainer().getLoadedCoreNames();
            assertEquals(1, names.size());
            try (SolrCore core = node.getCoreContainer().getCore(names.getFirst())) {
                List<LeafReaderContext> leaves = core.withSearcher(searcher -> {
                    for (LeafReaderContext leaf : searcher.getRawReader().leaves()) {
                        assertEquals("qsi.lucene", leaf.reader().terms("qsi").getClass().getPackageName());
                        assertNotEquals("qsi.lucene", leaf.reader().terms("stock").getClass().getPackageName());
                    }
                    return searcher.getRawReader().leaves();
                });
                assertFalse(leaves.isEmpty());
            }
        }
    }
}
