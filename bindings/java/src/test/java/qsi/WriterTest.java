package qsi;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static qsi.Fixtures.assertRefused;
import static qsi.Fixtures.indexOf;
import static qsi.Qsi.END;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.Executors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class WriterTest {
    @TempDir
    Path folder;

    /** A stream that does something else when it is written to. */
    private static OutputStream onWrite(Callable<?> action) {
        return new OutputStream() {
            @Override
            public void write(int ignored) throws IOException {
                try {
                    action.call();
                } catch (IOException | RuntimeException e) {
                    throw e;
                } catch (Exception e) {
                    throw new AssertionError(e);
                }
            }
        };
    }

    @Test
    void optionsAndNamesReachTheIndex() {
        BuildOptions options = new BuildOptions().detail(Detail.COUNTS).analyser(Analyser.STEMMED).quantum(32)
                .bitmapDensity(0).memory(16 << 20).tempDir(folder).hostData(new byte[] {7, 0, 7});
        Path path = folder.resolve("index");
        try (IndexWriter writer = IndexWriter.create(path, options)) {
            assertEquals(0, writer.addText("Running runs", "first".getBytes(UTF_8)));
            assertRefused(
                    Status.INVALID_ARGUMENT, () -> writer.addTokens(List.of(new Token("a", 5), new Token("b", 4))));
            assertRefused(Status.LIMIT, () -> writer.addTokens(List.of(new Token(new byte[1 << 20], 0))));
            assertEquals(1, writer.addTokens(List.of(new Token("run", 0)), "second".getBytes(UTF_8)));
            writer.finish();
            assertRefused(Status.INVALID_ARGUMENT, () -> writer.addText("late"));
        }
        try (Index index = Index.open(path)) {
            assertEquals(List.of(Detail.COUNTS, Analyser.STEMMED, 32, 0, true),
                    List.of(index.detail(), index.analyser(), index.quantum(), index.bitmapDensity(),
                            index.hasNames()));
            assertArrayEquals(new byte[] {7, 0, 7}, index.hostData());
            assertEquals("second", new String(index.name(1), UTF_8));
            assertEquals(3, index.postings("run").occurrency());
            assertRefused(Status.MISSING_DETAIL, () -> index.count("\"run run\""));
        }
        assertNull(indexOf("nameless").name(0));
    }

    @Test
    void theTermWriterTakesListsInPiecesWithLengthsAndNames() {
        Path path = folder.resolve("index");
        try (TermWriter writer = TermWriter.create(path, 3, new BuildOptions())) {
            writer.setLengths(0, new int[] {9, 8, 7});
            Stream.of("x", "y", "z").forEach(name -> writer.addName(name.getBytes(UTF_8)));
            writer.beginTerm(new byte[] {'-', 'a', '-'}, 1, 1);
            writer.addPostings(new int[] {0, -1}, new int[] {2, -1}, new int[] {1, 5, -1}, 1);
            assertRefused(
                    Status.INVALID_ARGUMENT, () -> writer.addPostings(new int[] {2}, new int[] {3}, new int[1], 1));
            assertRefused(
                    Status.INVALID_ARGUMENT, () -> writer.addPostings(new int[] {2}, new int[] {1}, new int[] {-1}));
            writer.addPostings(new int[] {2}, new int[] {1}, new int[] {4});
            writer.finish();
        }
        try (Index index = Index.open(path)) {
            Postings postings = index.postings("a");
            assertEquals(List.of(0, 5, 2, 4), List.of(postings.nextDoc(), postings.positions().skipTo(2),
                    postings.nextDoc(), postings.positions().nextPosition()));
            assertEquals(List.of(8, "z"), List.of(index.length(1), new String(index.name(2), UTF_8)));
        }
    }

    @Test
    void aMergeEqualsABuildOfTheLiveDocuments() throws IOException {
        Merge merge = new Merge().add(indexOf("a b", "c")).add(indexOf("gone", "b b"), Filter.of(new long[] {0b10}));
        ByteArrayOutputStream stream = new ByteArrayOutputStream();
        Path path = folder.resolve("merged");
        assertArrayEquals(new int[] {0, 1, END, 2}, merge.write(stream, new BuildOptions()));
        merge.write(path, new BuildOptions());
        assertArrayEquals(Fixtures.bytesOf(new BuildOptions(), "a b", "c", "b b"), stream.toByteArray());
        assertArrayEquals(stream.toByteArray(), Files.readAllBytes(path));
    }

    @Test
    void aFailedBuildLeavesTheOldIndexAndNothingElse() throws IOException {
        Path path = Fixtures.write(folder.resolve("index"), "old");
        Cancel cancel = new Cancel();
        try (IndexWriter abandoned = IndexWriter.create(path);
                IndexWriter cancelled = IndexWriter.create(path, new BuildOptions().cancel(cancel))) {
            abandoned.addText("new");
            cancelled.addText("new");
            cancel.cancel();
            assertRefused(Status.CANCELLED, cancelled::finish);
        }
        assertRefused(Status.IO, () -> Fixtures.write(folder.resolve("missing/index"), "new"));
        assertEquals(1, Index.open(path).count("old"));
        assertEquals(List.of("index"), Fixtures.namesIn(folder));
    }

    @Test
    void whatACallbackThrowsComesOut() {
        IOException full = new IOException("No space left on device");
        try (IndexWriter writer = IndexWriter.create(onWrite(() -> { throw full; }))) {
            assertSame(full, assertRefused(Status.IO, writer::finish).getCause());
        }
        Merge merge = new Merge().add(indexOf("a"));
        BuildOptions failing = new BuildOptions().progress(progress -> { throw new ArithmeticException(); });
        assertThrows(ArithmeticException.class, () -> merge.write(OutputStream.nullOutputStream(), failing));
    }

    @Test
    void progressIsReportedOnWhicheverThreadCalls() throws InterruptedException {
        List<Progress> reports = new ArrayList<>();
        try (IndexWriter writer =
                        IndexWriter.create(folder.resolve("index"), new BuildOptions().progress(reports::add))) {
            Stream.of(Fixtures.multiples(100)).forEach(writer::addText);
            reports.clear();
            Thread other = new Thread(writer::finish);
            other.start();
            other.join();
        }
        assertTrue(reports.stream().anyMatch(report -> report.phase() == Progress.Phase.WRITING));
    }

    @Test
    void aCallbackThatUsesOrClosesItsCallerIsRefused() {
        IndexWriter[] writer = new IndexWriter[1];
        for (Runnable misuse : List.<Runnable>of(() -> writer[0].close(), () -> writer[0].addText("a"))) {
            writer[0] = IndexWriter.create(onWrite(Executors.callable(misuse)));
            assertThrows(IllegalStateException.class, writer[0]::finish);
            writer[0].close();
        }
        Index input = indexOf("a");
        OutputStream closing = onWrite(Executors.callable(input::close));
        assertThrows(IllegalStateException.class, () -> new Merge().add(input).write(closing, new BuildOptions()));
        assertEquals(1, input.count("a"));
    }
}
