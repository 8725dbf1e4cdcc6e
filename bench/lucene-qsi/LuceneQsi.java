import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.apache.lucene.codecs.Codec;
import org.apache.lucene.codecs.PostingsFormat;
import org.apache.lucene.codecs.lucene103.Lucene103Codec;
import org.apache.lucene.document.Field;
import org.apache.lucene.document.TextField;
import org.apache.lucene.index.DirectoryReader;
import org.apache.lucene.index.ExitableDirectoryReader;
import org.apache.lucene.index.NoMergePolicy;
import org.apache.lucene.search.Collector;
import org.apache.lucene.search.CollectorManager;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.Query;
import org.apache.lucene.store.MMapDirectory;
import qsi.lucene.QsiPostingsFormat;
import qsi.lucene.QsiQuery;

/** Lucene on libqsi, beside the same version of stock Lucene. LucenePeer makes and times the queries. */
public final class LuceneQsi {
    private static final String USAGE =
            """
            usage: run build-stock CORPUS DIR
                   run build-qsi CORPUS DIR
                   run build-stock-fields CORPUS DIR       a title and a body, in five segments
                   run build-qsi-fields CORPUS DIR
                   run early-ends DIR WORDS                the memory that searches leave behind
                   run lucene DIR QUERIES                  Lucene's own queries, on either index
                   run qsi-query DIR QUERIES               the same through QsiQuery.convert
                   run check STOCK_DIR QSI_DIR QUERIES     both ways against stock, hit by hit""";

    private static final int SEGMENTS = 5;

    private LuceneQsi() {}

    /** Converts each query inside the call, so that the conversion is timed too. */
    private static final class ConvertingSearcher extends IndexSearcher {
        ConvertingSearcher(DirectoryReader reader) {
            super(reader);
        }

        @Override
        public <C extends Collector, T> T search(Query query, CollectorManager<C, T> collectors) throws IOException {
            return super.search(QsiQuery.convert(query), collectors);
        }

        @Override
        public int count(Query query) throws IOException {
            return super.count(QsiQuery.convert(query));
        }
    }

    private static IndexSearcher open(String dir, boolean converting) throws IOException {
        DirectoryReader reader = DirectoryReader.open(new MMapDirectory(Path.of(dir)));
        // The index of several segments stands for a server's, and so is wrapped as Solr would.
        if (reader.leaves().size() > 1) reader = ExitableDirectoryReader.wrap(reader, () -> false);
        IndexSearcher searcher = converting ? new ConvertingSearcher(reader) : new IndexSearcher(reader);
        searcher.setQueryCache(null);
        return searcher;
    }

    private static void buildFields(Path corpus, Path dir) throws Exception {
        List<String> lines = Files.readAllLines(corpus);
        try (var writer = LucenePeer.writer(dir, NoMergePolicy.INSTANCE)) {
            for (int doc = 0; doc < lines.size(); doc++) {
                if (doc % Math.ceilDiv(lines.size(), SEGMENTS) == 0) writer.commit();
                List<String> words = List.of(lines.get(doc).split(" ", LucenePeer.TITLE_WORDS + 1));
                String title = String.join(" ", words.subList(0, Math.min(words.size(), LucenePeer.TITLE_WORDS)));
                writer.addDocument(List.of(
                        new TextField(LucenePeer.FIELD, lines.get(doc), Field.Store.NO),
                        new TextField(LucenePeer.TITLE, title, Field.Store.NO)));
            }
        }
    }

    private static void useQsi() {
        Codec.setDefault(new Lucene103Codec() {
            @Override
            public PostingsFormat getPostingsFormatForField(String field) {
                return new QsiPostingsFormat();
            }
        });
    }

    public static void main(String[] args) throws Exception {
        switch (args.length == 0 ? "" : args[0] + "/" + (args.length - 1)) {
            case "build-stock/2" -> LucenePeer.build(Path.of(args[1]), Path.of(args[2]), false);
            case "build-qsi/2" -> {
                useQsi();
                LucenePeer.build(Path.of(args[1]), Path.of(args[2]), false);
            }
            case "build-stock-fields/2" -> buildFields(Path.of(args[1]), Path.of(args[2]));
            case "build-qsi-fields/2" -> {
                useQsi();
                buildFields(Path.of(args[1]), Path.of(args[2]));
            }
            case "early-ends/2" ->
                EarlyEnds.run(open(args[1], false), QsiQuery.convert(LucenePeer.query("or", args[2].split(" "))));
            case "lucene/2" -> LucenePeer.run(open(args[1], false), Path.of(args[2]));
            case "qsi-query/2" -> LucenePeer.run(open(args[1], true), Path.of(args[2]));
            case "check/3" -> {
                List<String> lines = Files.readAllLines(Path.of(args[3]));
                IndexSearcher stock = open(args[1], false);
                boolean same = new HitCheck("Qsi", stock, open(args[2], false), 0).run(lines);
                same &= new HitCheck("QsiQuery", stock, open(args[2], true), HitCheck.ROUNDING).run(lines);
                System.exit(same ? 0 : 1);
            }
            default -> {
                System.err.println(USAGE);
                System.exit(2);
            }
        }
    }
}
