package qsi;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static qsi.Qsi.END;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.function.Executable;

/** Small indices, and a plain model of a posting list to compare cursors with. */
final class Fixtures {
    private Fixtures() {}

    /** One term's postings: {@code positions[i]} are those of {@code docs[i]}. */
    record Model(int[] docs, int[][] positions) {
        /** About one document in {@code gap}. A few are longer than any buffer, with runs of one position. */
        static Model random(Random random, int documents, int gap) {
            int[] docs = IntStream.range(0, documents).filter(doc -> random.nextInt(gap) == 0).toArray();
            int[][] positions = new int[docs.length][];
            for (int i = 0; i < docs.length; i++) {
                positions[i] = new int[1 + random.nextInt(random.nextInt(200) == 0 ? 5000 : 4)];
                int risesOnceIn = random.nextInt(4) == 0 ? 900 : 1;
                for (int j = 0, position = random.nextInt(3); j < positions[i].length; j++) {
                    positions[i][j] = position += random.nextInt(risesOnceIn) == 0 ? random.nextInt(9) : 0;
                }
            }
            return new Model(docs, positions);
        }

        int[] counts() {
            return Stream.of(positions).mapToInt(each -> each.length).toArray();
        }

        int[] allPositions() {
            return Stream.of(positions).flatMapToInt(IntStream::of).toArray();
        }

        byte[] encode(int documents) {
            return Postings.encode(documents, docs, counts(), allPositions(), null, new ListOptions());
        }
    }

    /** An index in which the term "t0" has the first list, "t1" the second, and so on. */
    static byte[] bytesOf(int documents, List<Model> lists) {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (TermWriter writer = TermWriter.create(bytes, documents, new BuildOptions())) {
            for (int i = 0; i < lists.size(); i++) {
                writer.beginTerm("t" + i);
                writer.addPostings(lists.get(i).docs, lists.get(i).counts(), lists.get(i).allPositions());
            }
            writer.finish();
        }
        return bytes.toByteArray();
    }

    static byte[] bytesOf(BuildOptions options, String... documents) {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (IndexWriter writer = IndexWriter.create(bytes, options)) {
            Stream.of(documents).forEach(writer::addText);
            writer.finish();
        }
        return bytes.toByteArray();
    }

    static Index indexOf(BuildOptions options, String... documents) {
        return Index.open(ByteBuffer.wrap(bytesOf(options, documents)));
    }

    static Index indexOf(String... documents) {
        return indexOf(new BuildOptions(), documents);
    }

    static Path write(Path path, String... documents) {
        try (IndexWriter writer = IndexWriter.create(path)) {
            Stream.of(documents).forEach(writer::addText);
            writer.finish();
        }
        return path;
    }

    /** Document d holds "all", then "two" if 2 divides d, then "three" if 3 does, then d % 7 times "pad". */
    static String[] multiples(int documents) {
        return IntStream.range(0, documents)
                .mapToObj(d -> "all" + (d % 2 == 0 ? " two" : "") + (d % 3 == 0 ? " three" : "") + " pad".repeat(d % 7))
                .toArray(String[]::new);
    }

    static List<Integer> docsOf(DocCursor cursor) {
        return IntStream.generate(cursor::nextDoc).takeWhile(doc -> doc != END).boxed().toList();
    }

    static List<Integer> docsOf(Query query) {
        return docsOf(query.matches(Matches.Mode.DOCUMENTS));
    }

    static List<String> namesIn(Path folder) throws IOException {
        try (Stream<Path> files = Files.list(folder)) {
            return files.map(file -> file.getFileName().toString()).sorted().toList();
        }
    }

    static QsiException assertRefused(Status status, Executable call) {
        QsiException refusal = assertThrows(QsiException.class, call);
        assertEquals(status, refusal.status(), refusal.getMessage());
        assertFalse(refusal.getMessage().isBlank());
        return refusal;
    }
}
