import java.nio.file.Path;
import qsi.Hit;
import qsi.Index;
import qsi.IndexWriter;
import qsi.Postings;
import qsi.Qsi;

public class Example {
    public static void main(String[] args) {
        Path path = Path.of("example.qsi");
        try (IndexWriter writer = IndexWriter.create(path)) {
            writer.addText("An inverted index maps each term to its documents.");
            writer.addText("A quasi-succinct index is an inverted index.");
            writer.addText("The index of this book is inverted.");
            writer.finish();
        }

        try (Index index = Index.open(path)) {
            for (Hit hit : index.top("\"inverted index\"", 10)) {
                System.out.println("the phrase is in document " + hit.doc());
            }

            Postings postings = index.postings("index");
            for (int doc; (doc = postings.nextDoc()) != Qsi.END; ) {
                int first = postings.positions().nextPosition();
                System.out.println("document " + doc + ": count " + postings.count() + ", first at " + first);
            }
        }
    }
}
