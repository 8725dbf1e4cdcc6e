package qsi.lucene;

import static org.apache.lucene.index.IndexOptions.DOCS_AND_FREQS_AND_POSITIONS;
import static org.apache.lucene.index.IndexOptions.DOCS_AND_FREQS_AND_POSITIONS_AND_OFFSETS;
import static qsi.lucene.Fixtures.field;

import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Callable;
import org.apache.lucene.codecs.Codec;
import org.apache.lucene.index.DirectoryReader;
import org.apache.lucene.index.IndexWriter;
import org.apache.lucene.search.PhraseQuery;
import org.apache.lucene.search.Query;
import org.apache.lucene.store.ByteBuffersDirectory;
import org.apache.lucene.store.Directory;
import org.apache.lucene.store.MMapDirectory;
import org.apache.lucene.tests.util.LuceneTestCase;
import org.apache.lucene.tests.util.TestUtil;
import org.apache.lucene.util.Version;

/** Other versions of Lucene, and segments from other releases. */
@LuceneTestCase.SuppressFileSystems("ExtrasFS")
public class TestVersions extends LuceneTestCase {
    /** One segment, as {@link #addFrozenDocuments} makes it. No later release can write it again. */
    private static final String FROZEN = "release-1.0-lucene-10.3.2.zip";

    public void testTheLuceneAskedForIsRunning() {
        assertEquals(System.getProperty("tested.core"), Version.LATEST.toString());
    }

    public void testAnUnsupportedLuceneIsRefusedByName() throws Exception {
        var path = new ArrayList<URL>(List.of(Path.of(System.getProperty("unsupported.core")).toUri().toURL()));
        for (Class<?> type : List.of(OnUnsupportedLucene.class, QsiQuery.class, qsi.Index.class)) {
            path.add(type.getProtectionDomain().getCodeSource().getLocation());
        }
        try (var loader = new URLClassLoader(path.toArray(URL[]::new), ClassLoader.getPlatformClassLoader())) {
            Class<?> script = loader.loadClass(OnUnsupportedLucene.class.getName());
            String refusal = ": this is Lucene 10.2.2, and qsi-lucene supports 10.3 to 10.6";
            assertEquals(
                    List.of("constructor" + refusal, "convert" + refusal, "write" + refusal, "stock gave 1"),
                    ((Callable<?>) script.getConstructor().newInstance()).call());
        }
    }

    private static void addFrozenDocuments(Directory dir, Codec codec) throws IOException {
        try (var writer = new IndexWriter(dir, Fixtures.config(codec))) {
            for (int i = 0; i < 300; i++) {
                String text = "w1 ".repeat(i % 3) + "w" + (1 + i % 7) + " w" + (1 + i % 40);
                writer.addDocument(List.of(
                        field("text", text, DOCS_AND_FREQS_AND_POSITIONS, true),
                        field("offsets", text, DOCS_AND_FREQS_AND_POSITIONS_AND_OFFSETS, true)));
            }
            writer.forceMerge(1);
        }
    }

    private void assertReadsAsStock(Directory stockDir, Directory ourDir) throws IOException {
        TestUtil.checkIndex(ourDir);
        try (var stock = DirectoryReader.open(stockDir);
                var ours = DirectoryReader.open(ourDir)) {
            assertTrue(getOnlyLeafReader(ours).terms("text") instanceof QsiTerms);
            assertTrue(getOnlyLeafReader(ours).terms("offsets").hasOffsets());
            assertTermsEquals("", stock, ours, true);
            for (String field : List.of("text", "offsets")) {
                var trace = new Trace();
                Query phrase = new PhraseQuery(field, "w1", "w2");
                for (Query query : List.of(phrase, QsiQuery.convert(phrase, trace))) {
                    Fixtures.assertSameResults(
                            Fixtures.uncached(stock), phrase, Fixtures.uncached(ours), query, Fixtures.ROUNDING);
                }
                assertEquals(Set.of(field.equals("text") ? Route.NATIVE : Route.OTHER_FORMAT), trace.routes());
            }
        }
    }

    public void testSegmentsOfTheFirstReleaseAreReadAndMerged() throws IOException {
        Path folder = createTempDir();
        TestUtil.unzip(getDataInputStream(FROZEN), folder);
        try (Directory stock = new ByteBuffersDirectory();
                Directory ours = new MMapDirectory(folder)) {
            addFrozenDocuments(stock, Fixtures.STOCK);
            assertReadsAsStock(stock, ours);
            addFrozenDocuments(stock, Fixtures.STOCK);
            addFrozenDocuments(ours, Fixtures.QSI);
            assertReadsAsStock(stock, ours);
        }
    }
}
