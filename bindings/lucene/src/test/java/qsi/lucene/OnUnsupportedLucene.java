package qsi.lucene;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import org.apache.lucene.codecs.Codec;
import org.apache.lucene.codecs.FilterCodec;
import org.apache.lucene.codecs.PostingsFormat;
import org.apache.lucene.document.Field;
import org.apache.lucene.document.TextField;
import org.apache.lucene.index.DirectoryReader;
import org.apache.lucene.index.IndexWriter;
import org.apache.lucene.index.IndexWriterConfig;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.PhraseQuery;
import org.apache.lucene.store.ByteBuffersDirectory;
import org.apache.lucene.store.Directory;
import org.apache.lucene.store.FilterDirectory;
import org.apache.lucene.store.IOContext;
import org.apache.lucene.store.IndexOutput;

/** Runs in a class loader that has another Lucene and no test framework, and tells what happened there. */
public final class OnUnsupportedLucene implements Callable<List<String>> {
    private final List<String> events = new ArrayList<>();

    @Override
    public List<String> call() throws Exception {
        attempt("constructor", QsiPostingsFormat::new);
        attempt("convert", () -> QsiQuery.convert(new PhraseQuery("text", "a", "b")));
        PostingsFormat qsi = PostingsFormat.forName("Qsi");
        attempt("write", () -> indexAndCount(new FilterCodec(Codec.getDefault().getName(), Codec.getDefault()) {
            @Override
            public PostingsFormat postingsFormat() {
                return qsi;
            }
        }));
        attempt("stock", () -> indexAndCount(Codec.getDefault()));
        return events;
    }

    private void attempt(String name, Callable<?> action) throws Exception {
        try {
            events.add(name + " gave " + action.call());
        } catch (UnsupportedOperationException refusal) {
            events.add(name + ": " + refusal.getMessage());
        }
    }

    private int indexAndCount(Codec codec) throws IOException {
        // A writer that fails deletes its files, so a listing would prove nothing.
        Directory dir = new FilterDirectory(new ByteBuffersDirectory()) {
            @Override
            public IndexOutput createOutput(String name, IOContext context) throws IOException {
                if (name.contains(".qs")) events.add("created " + name);
                return super.createOutput(name, context);
            }
        };
        try (dir;
                var writer = new IndexWriter(dir, new IndexWriterConfig().setCodec(codec))) {
            writer.addDocument(List.of(new TextField("text", "a b", Field.Store.NO)));
            try (var reader = DirectoryReader.open(writer)) {
                return new IndexSearcher(reader).count(new PhraseQuery("text", "a", "b"));
            }
        }
    }
}
