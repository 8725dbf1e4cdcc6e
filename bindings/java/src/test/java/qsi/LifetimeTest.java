package qsi;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static qsi.Fixtures.docsOf;
import static qsi.Qsi.END;

import java.io.IOException;
import java.io.OutputStream;
import java.lang.ref.Reference;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.BitSet;
import java.util.List;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class LifetimeTest {
    private static final int DOCUMENTS = 6000;
    private static final byte[] BYTES = Fixtures.bytesOf(new BuildOptions(), Fixtures.multiples(DOCUMENTS));

    @TempDir
    Path folder;

    /** Something to close, and a use of it that checks its own answer. */
    private record Subject(AutoCloseable closeable, Runnable use) {}

    /** Every kind of thing that can be closed, each with a use that reaches native code. */
    private static List<Function<Index, Subject>> subjects() {
        Fixtures.Model list = Fixtures.Model.random(new Random(1), DOCUMENTS, 1);
        ByteBuffer encoded = ByteBuffer.wrap(list.encode(DOCUMENTS));
        ByteBuffer values = ByteBuffer.wrap(Sequence.encode(LongStream.range(0, 1000).toArray()));
        return List.of(
                index -> new Subject(index, () -> assertEquals(DOCUMENTS / 2, index.count("\"all two\""))),
                index -> new Subject(index, () -> assertEquals(DOCUMENTS / 2, docsOf(index.postings("two")).size())),
                index -> new Subject(index, () -> assertTrue(index.terms().seek("two"))),
                index -> new Subject(index,
                        () -> new Merge().add(index).write(OutputStream.nullOutputStream(), new BuildOptions())),
                index -> searching(Query.parse(index, "\"two three\""), index),
                index -> searching(Query.parse(index, "\"two three\""), null),
                index -> searching(twice(index).parse("\"two three\""), index),
                index -> parsing(twice(index), index),
                index -> parsing(twice(index), null),
                index -> walking(index.postings("all"), index),
                index -> walking(index.postings("all"), null),
                index -> walking(Postings.open(encoded), null),
                index -> {
                    Matches matches = Query.all(index).matches(Matches.Mode.OCCURRENCES);
                    return new Subject(matches, () -> {
                        int doc = matches.doc();
                        assertEquals(doc >= DOCUMENTS - 1 ? END : doc + 1, matches.nextDoc());
                    });
                },
                index -> {
                    Sequence sequence = Sequence.open(values);
                    return new Subject(sequence, () -> assertEquals(1000, sequence.read(0, new long[1000])));
                },
                index -> {
                    Statistics statistics = new Statistics();
                    return new Subject(statistics, () -> {
                        statistics.setFrequency(index, "two", 5);
                        assertEquals(3, index.top("two", 3, new SearchOptions().statistics(statistics)).size());
                    });
                },
                index -> {
                    IndexWriter writer = IndexWriter.create(OutputStream.nullOutputStream());
                    return new Subject(writer, () -> writer.addText("a b c ".repeat(100)));
                },
                index -> {
                    TermWriter writer = TermWriter.create(OutputStream.nullOutputStream(), 9, new BuildOptions());
                    return new Subject(writer, () -> writer.setLengths(0, new int[9]));
                });
    }

    private static Subject searching(Query query, Index closed) {
        return new Subject(closed == null ? query : closed, () -> {
            assertEquals(DOCUMENTS / 6, query.count());
            assertEquals(DOCUMENTS / 6, docsOf(query).size());
        });
    }

    /** Two segments, of which the first has no live document. */
    private static Segments twice(Index index) {
        List<Segments.Field> fields = List.of(new Segments.Field("body", index));
        try (Segments dead = Segments.of(fields, new BitSet()); Segments live = Segments.of(fields)) {
            return Segments.join(List.of(dead, live));
        }
    }

    private static Subject parsing(Segments segments, Index closed) {
        QueryOptions options = new QueryOptions().tokeniser((field, text, partial) -> List.of(new Token(text, 0)));
        return new Subject(closed == null ? segments : closed, () -> {
            assertEquals(DOCUMENTS / 2, segments.parse("two", options).count());
            assertEquals(DOCUMENTS / 3, segments.select("body", TermPattern.prefix("th")).page(1).total());
        });
    }

    private static Subject walking(Postings postings, Index closed) {
        return new Subject(closed == null ? postings : closed, () -> {
            postings.rewind();
            for (int doc = 0; doc < DOCUMENTS; doc++) {
                assertEquals(doc, postings.nextDoc());
                assertTrue(postings.count() > 0);
                assertNotEquals(END, postings.positions().nextPosition());
            }
        });
    }

    private static boolean isMapped(Path path) throws IOException {
        return Files.readString(Path.of("/proc/self/maps")).contains(path.toRealPath().toString());
    }

    @Test
    void useAfterCloseThrowsAndClosingAgainDoesNothing() throws Exception {
        for (Function<Index, Subject> make : subjects()) {
            try (Index index = Index.open(ByteBuffer.wrap(BYTES))) {
                Subject subject = make.apply(index);
                subject.use.run();
                subject.closeable.close();
                subject.closeable.close();
                String message = assertThrows(IllegalStateException.class, subject.use::run).getMessage();
                assertTrue(message.endsWith("is closed"), message);
            }
        }
    }

    /** The index's bytes are wiped as soon as close returns, so a call that outlived it would give a wrong answer. */
    @Test
    void closingDuringAnotherThreadsCallGivesTheRightResultOrAnException() throws Exception {
        ExecutorService threads = Executors.newCachedThreadPool();
        List<Function<Index, Subject>> subjects = subjects();
        for (int round = 0; round < 20 * subjects.size(); round++) {
            ByteBuffer bytes = ByteBuffer.allocateDirect(BYTES.length).put(BYTES).flip();
            Index index = Index.open(bytes);
            Subject subject = subjects.get(round % subjects.size()).apply(index);
            CountDownLatch started = new CountDownLatch(1);
            Future<?> user = threads.submit(() -> assertThrows(IllegalStateException.class, () -> {
                for (started.countDown(); ; ) {
                    subject.use.run();
                }
            }));
            Callable<Void> closer = () -> {
                started.await();
                subject.closeable.close();
                if (subject.closeable == index) {
                    bytes.put(0, new byte[BYTES.length]);
                }
                return null;
            };
            for (Future<Void> closed : threads.invokeAll(List.of(closer, closer))) {
                closed.get();
            }
            user.get();
            index.close();
        }
        threads.shutdown();
    }

    @Test
    void manyThreadsShareAnIndexAndAQuery() {
        try (Index index = Index.open(ByteBuffer.wrap(BYTES)); Query query = Query.parse(index, "\"two three\"")) {
            IntStream.range(0, 400).parallel().forEach(i -> {
                searching(query, null).use.run();
                walking(index.postings("all"), null).use.run();
            });
        }
    }

    @Test
    void aCursorThatThreadsWronglyShareNeverCrashes() throws Exception {
        ExecutorService threads = Executors.newCachedThreadPool();
        try (Index index = Index.open(ByteBuffer.wrap(BYTES))) {
            Postings shared = index.postings("all");
            Callable<Void> misuse = () -> {
                for (int i = 0; i < 20_000; i++) {
                    try {
                        shared.aimAt(index, i % index.termCount());
                        shared.skipTo(i % DOCUMENTS);
                        shared.count();
                        shared.positions().nextPosition();
                    } catch (IndexOutOfBoundsException | IllegalStateException | QsiException expected) {
                        // The cursor's own state is garbled, and that is all.
                    }
                }
                return null;
            };
            for (Future<Void> done : threads.invokeAll(List.of(misuse, misuse, misuse))) {
                done.get();
            }
            walking(index.postings("all"), null).use.run();
        }
        threads.shutdown();
    }

    @Test
    void partsMayBeClosedOrCollectedBeforeWhatUsesThem() {
        Query part = Query.term(Index.open(ByteBuffer.wrap(BYTES)), "three");
        Query whole = Query.boost(part, 2);
        Matches matches = whole.matches(Matches.Mode.SCORES, new SearchOptions().filter(Filter.of(new long[] {-1})));
        part.close();
        whole.close();
        System.gc();
        assertEquals(22, docsOf(matches).size());
    }

    @Test
    void closeUnmapsTheFileWhateverBecameOfItsCursors() throws IOException {
        Path path = Files.write(folder.resolve("index"), BYTES);
        Index index = Index.open(path);
        Postings left = index.postings("all");
        Postings moved = index.postings("two");
        moved.aim(Index.open(ByteBuffer.wrap(BYTES)), "absent");
        assertEquals(0, left.nextDoc());
        assertTrue(isMapped(path));
        index.close();
        assertFalse(isMapped(path));
    }

    @Test
    void theCleanerFreesWhatIsNeverClosed() throws Exception {
        Path path = Files.write(folder.resolve("index"), BYTES);
        Index index = Index.open(path);
        assertEquals(0, Query.all(index).matches(Matches.Mode.DOCUMENTS).nextDoc());
        assertEquals(0, index.postings("all").nextDoc());
        assertTrue(isMapped(path));
        Reference.reachabilityFence(index);
        index = null;
        for (int round = 0; round < 1000 && isMapped(path); round++) {
            System.gc();
            Thread.sleep(10);
        }
        assertFalse(isMapped(path));
    }
}
