package qsi.lucene;

import static org.apache.lucene.search.DocIdSetIterator.NO_MORE_DOCS;

import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.apache.lucene.document.Field;
import org.apache.lucene.document.TextField;
import org.apache.lucene.index.CorruptIndexException;
import org.apache.lucene.index.DirectoryReader;
import org.apache.lucene.index.IndexFormatTooNewException;
import org.apache.lucene.index.IndexFormatTooOldException;
import org.apache.lucene.index.IndexWriter;
import org.apache.lucene.index.PostingsEnum;
import org.apache.lucene.index.Terms;
import org.apache.lucene.index.TermsEnum;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.PhraseQuery;
import org.apache.lucene.search.Query;
import org.apache.lucene.search.ScoreMode;
import org.apache.lucene.search.Scorer;
import org.apache.lucene.store.AlreadyClosedException;
import org.apache.lucene.store.Directory;
import org.apache.lucene.store.MMapDirectory;
import org.apache.lucene.store.NIOFSDirectory;
import org.apache.lucene.tests.util.LuceneTestCase;
import org.apache.lucene.util.BytesRef;
import org.apache.lucene.util.FixedBitSet;
import qsi.Index;
import qsi.QsiException;

/** Mapping, loading, closing and damage. */
@LuceneTestCase.SuppressFileSystems("*")
public class TestStorage extends LuceneTestCase {
    private static final int DOCUMENTS = 20_000;
    private static final BytesRef COMMON = new BytesRef("a");
    private static final Query PHRASE = QsiQuery.convert(new PhraseQuery("text", "a", "b"));

    private static Path build(boolean compound) throws IOException {
        Path path = createTempDir();
        var config = Fixtures.config(Fixtures.QSI).setUseCompoundFile(compound);
        try (var dir = new MMapDirectory(path);
                var writer = new IndexWriter(dir, config)) {
            for (int i = 0; i < DOCUMENTS; i++) {
                writer.addDocument(List.of(new TextField("text", "a b " + Fixtures.text(random()), Field.Store.NO)));
            }
        }
        return path;
    }

    private static Path fileIn(Path folder, String extension) throws IOException {
        try (var files = Files.list(folder)) {
            return files.filter(file -> file.toString().endsWith(extension)).findAny().orElseThrow();
        }
    }

    /** Flipping twice restores the file. */
    private static void flip(Path file, long offset) throws IOException {
        try (var bytes = new RandomAccessFile(file.toFile(), "rw")) {
            bytes.seek(offset);
            int old = bytes.read();
            bytes.seek(offset);
            bytes.write(~old);
        }
    }

    /** Whether libqsi sees a change made to the file after it was opened, as only a mapping can. */
    private static boolean readsInPlace(Directory dir, Path file) throws IOException {
        try (dir;
                var reader = DirectoryReader.open(dir)) {
            Index index = ((QsiTerms) getOnlyLeafReader(reader).terms("text")).index;
            index.verify();
            assertEquals(DOCUMENTS, new IndexSearcher(reader).count(PHRASE));
            flip(file, Files.size(file) / 2);
            try {
                index.verify();
                return false;
            } catch (QsiException damaged) {
                return true;
            } finally {
                flip(file, Files.size(file) / 2);
            }
        }
    }

    public void testMappedFilesAreReadInPlaceAndOthersLoaded() throws IOException {
        for (boolean compound : new boolean[] {false, true}) {
            Path path = build(compound);
            Path file = fileIn(path, compound ? ".cfs" : ".qsi");
            assertTrue(readsInPlace(new MMapDirectory(path), file));
            assertFalse(readsInPlace(new MMapDirectory(path, 4096), file));
            assertFalse(readsInPlace(new NIOFSDirectory(path), file));
        }
    }

    private static void readAll(PostingsEnum postings) throws IOException {
        while (postings.nextDoc() != NO_MORE_DOCS) {
            for (int left = postings.freq(); left > 0; left--) postings.nextPosition();
        }
    }

    public void testUseAfterClose() throws IOException {
        Path path = build(random().nextBoolean());
        for (Directory dir : List.of(new MMapDirectory(path), new NIOFSDirectory(path))) {
            var reader = DirectoryReader.open(dir);
            Terms terms = getOnlyLeafReader(reader).terms("text");
            TermsEnum dictionary = terms.iterator();
            assertTrue(dictionary.seekExact(COMMON));
            PostingsEnum started = dictionary.postings(null, PostingsEnum.POSITIONS);
            PostingsEnum marking = dictionary.postings(null, PostingsEnum.NONE);
            started.nextDoc();
            marking.nextDoc();
            var impacts = dictionary.impacts(PostingsEnum.FREQS);
            impacts.advanceShallow(DOCUMENTS / 2);
            Scorer scorer = new IndexSearcher(reader)
                    .createWeight(PHRASE, ScoreMode.COMPLETE, 1)
                    .scorer(reader.leaves().getFirst());
            reader.close();
            dir.close();

            List<ThrowingRunnable> uses = List.of(
                    () -> readAll(started),
                    () -> marking.intoBitSet(DOCUMENTS, new FixedBitSet(DOCUMENTS), 0),
                    impacts::getImpacts,
                    () -> scorer.iterator().advance(DOCUMENTS / 2),
                    () -> readAll(dictionary.postings(null)),
                    () -> dictionary.seekExact(COMMON),
                    () -> dictionary.seekCeil(COMMON),
                    () -> dictionary.seekExact(0),
                    () -> terms.iterator().next());
            for (ThrowingRunnable use : uses) expectThrows(AlreadyClosedException.class, use);
        }
    }

    public void testCloseWhileOtherThreadsRead() throws Exception {
        try (var dir = new MMapDirectory(build(random().nextBoolean()));
                var threads = Executors.newFixedThreadPool(2)) {
            for (int round = 0; round < 30; round++) {
                var reader = DirectoryReader.open(dir);
                var searcher = new IndexSearcher(reader);
                searcher.setQueryCache(null);
                TermsEnum dictionary = getOnlyLeafReader(reader).terms("text").iterator();
                assertTrue(dictionary.seekExact(COMMON));
                var running = new CountDownLatch(2);
                var results = new ArrayList<Future<?>>();
                List<ThrowingRunnable> jobs = List.of(
                        () -> assertEquals(DOCUMENTS, searcher.count(PHRASE)),
                        () -> readAll(dictionary.postings(null, PostingsEnum.POSITIONS)));
                for (ThrowingRunnable job : jobs) {
                    results.add(threads.submit(() -> expectThrows(AlreadyClosedException.class, () -> {
                        running.countDown();
                        while (true) job.run();
                    })));
                }
                running.await();
                Thread.sleep(random().nextInt(3));
                reader.close();
                for (Future<?> result : results) result.get();
            }
        } catch (ExecutionException e) {
            throw new AssertionError(e.getCause());
        }
    }

    private static void assertDetected(Path path) {
        var refusals = List.<Class<? extends IOException>>of(
                CorruptIndexException.class, IndexFormatTooOldException.class, IndexFormatTooNewException.class);
        expectThrowsAnyOf(refusals, () -> {
            try (var dir = new MMapDirectory(path);
                    var reader = DirectoryReader.open(dir)) {
                getOnlyLeafReader(reader).checkIntegrity();
            }
        });
    }

    public void testDamageIsReportedAsCorruption() throws IOException {
        Path path = build(false);
        for (Path file : List.of(fileIn(path, ".qsi"), fileIn(path, ".qsm"))) {
            byte[] whole = Files.readAllBytes(file);
            // Every byte of the headers, then ever further apart.
            for (int offset = 0; offset < whole.length; offset += 1 + Math.max(0, offset - 200) / 4) {
                flip(file, offset);
                assertDetected(path);
                flip(file, offset);
            }
            Files.write(file, Arrays.copyOf(whole, random().nextInt(whole.length)));
            assertDetected(path);
            Files.write(file, whole);
        }
    }
}
