import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.apache.lucene.search.CollectionTerminatedException;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.Query;
import org.apache.lucene.search.ScoreMode;
import org.apache.lucene.search.SimpleCollector;

/**
 * Prints the resident KiB before and after many searches that end at their first hit. It is for a JVM that has touched
 * its whole heap and never collects, so that any growth is outside the heap.
 */
final class EarlyEnds extends SimpleCollector {
    private static final int WARM_UP = 20_000;
    private static final int SEARCHES = 100_000;

    private EarlyEnds() {}

    @SuppressWarnings("deprecation") // Hosts still search with a bare collector.
    static void run(IndexSearcher searcher, Query query) throws IOException {
        for (int searches : new int[] {WARM_UP, SEARCHES}) {
            for (int i = 0; i < searches; i++) searcher.search(query, new EarlyEnds());
            for (String line : Files.readAllLines(Path.of("/proc/self/status"))) {
                if (line.startsWith("RssAnon:")) System.out.println(line.replaceAll("\\D", ""));
            }
        }
    }

    @Override
    public void collect(int doc) {
        throw new CollectionTerminatedException();
    }

    @Override
    public ScoreMode scoreMode() {
        return ScoreMode.COMPLETE;
    }
}
