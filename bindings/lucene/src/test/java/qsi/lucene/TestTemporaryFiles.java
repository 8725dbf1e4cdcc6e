package qsi.lucene;

import java.io.IOException;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.lucene.analysis.core.WhitespaceAnalyzer;
import org.apache.lucene.codecs.FieldsConsumer;
import org.apache.lucene.codecs.FieldsProducer;
import org.apache.lucene.codecs.NormsProducer;
import org.apache.lucene.codecs.PostingsFormat;
import org.apache.lucene.document.Field;
import org.apache.lucene.document.TextField;
import org.apache.lucene.index.ConcurrentMergeScheduler;
import org.apache.lucene.index.DirectoryReader;
import org.apache.lucene.index.Fields;
import org.apache.lucene.index.FilterLeafReader;
import org.apache.lucene.index.IndexWriter;
import org.apache.lucene.index.IndexWriterConfig;
import org.apache.lucene.index.MergePolicy;
import org.apache.lucene.index.PostingsEnum;
import org.apache.lucene.index.SegmentReadState;
import org.apache.lucene.index.SegmentWriteState;
import org.apache.lucene.index.Terms;
import org.apache.lucene.index.TermsEnum;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.PhraseQuery;
import org.apache.lucene.search.Query;
import org.apache.lucene.store.ByteBuffersDirectory;
import org.apache.lucene.store.Directory;
import org.apache.lucene.store.FileSwitchDirectory;
import org.apache.lucene.store.FilterDirectory;
import org.apache.lucene.store.FilterIndexOutput;
import org.apache.lucene.store.IOContext;
import org.apache.lucene.store.IndexOutput;
import org.apache.lucene.store.MMapDirectory;
import org.apache.lucene.store.NIOFSDirectory;
import org.apache.lucene.store.NRTCachingDirectory;
import org.apache.lucene.tests.util.LuceneTestCase;

/** Where a flush or merge works, and what it leaves behind. */
@LuceneTestCase.SuppressFileSystems("*")
public class TestTemporaryFiles extends LuceneTestCase {
    private static final int DOCUMENTS = 40;
    private static final int WORDS = 100;

    private static void addDocuments(IndexWriter writer) throws IOException {
        for (int i = 0; i < DOCUMENTS; i++) {
            var text = new StringBuilder("a b");
            for (int word = 2; word < WORDS; word++) text.append(" w").append(i * WORDS + word);
            writer.addDocument(List.of(new TextField("text", text.toString(), Field.Store.NO)));
            if (i == DOCUMENTS / 2) writer.commit();
        }
        writer.commit();
    }

    private static boolean goesToLibqsiWithoutTmpdir(Directory dir) throws IOException {
        // The native library is unpacked there, once.
        new qsi.Statistics().close();
        String tmpdir = System.setProperty("java.io.tmpdir", createTempDir().resolve("missing").toString());
        try (dir;
                var writer = new IndexWriter(dir, Fixtures.config(Fixtures.QSI))) {
            addDocuments(writer);
            writer.forceMerge(1);
            writer.commit();
            try (var reader = DirectoryReader.open(dir)) {
                assertEquals(DOCUMENTS * WORDS, reader.getSumTotalTermFreq("text"));
                Query phrase = QsiQuery.convert(new PhraseQuery("text", "a", "b"));
                assertEquals(DOCUMENTS, new IndexSearcher(reader).count(phrase));
                var files = new HashSet<>(List.of(dir.listAll()));
                files.remove(IndexWriter.WRITE_LOCK_NAME);
                assertEquals(Set.copyOf(reader.getIndexCommit().getFileNames()), files);
                return getOnlyLeafReader(reader).terms("text") instanceof QsiTerms;
            }
        } finally {
            System.setProperty("java.io.tmpdir", tmpdir);
        }
    }

    public void testAnIndexOnDiskNeedsNoOtherFolder() throws IOException {
        assertTrue(goesToLibqsiWithoutTmpdir(new MMapDirectory(createTempDir())));
        assertTrue(goesToLibqsiWithoutTmpdir(new NRTCachingDirectory(new NIOFSDirectory(createTempDir()), 1, 4)));
        assertTrue(goesToLibqsiWithoutTmpdir(new FileSwitchDirectory(
                Set.of("qsi"), new MMapDirectory(createTempDir()), new ByteBuffersDirectory(), true)));
        assertTrue(goesToLibqsiWithoutTmpdir(new FileSwitchDirectory(
                Set.of("nvd"), new ByteBuffersDirectory(), new MMapDirectory(createTempDir()), true)));
    }

    public void testAnIndexInMemoryFallsBackWithoutOne() throws IOException {
        assertFalse(goesToLibqsiWithoutTmpdir(new ByteBuffersDirectory()));
    }

    /** Runs one merge that asks at every chance whether it is aborted, and notes what the merge does. */
    private static final class WatchedMerge extends PostingsFormat {
        private final int abortAtTerm;
        private volatile MergePolicy.OneMerge merge;
        int termsRead;
        long mostWatchBytes;
        List<String> watchFilesAtTheEnd;

        WatchedMerge(int abortAtTerm) {
            super(QsiPostingsFormat.NAME);
            this.abortAtTerm = abortAtTerm;
        }

        /** Returns the number of segments that are left. */
        int run() throws IOException {
            var scheduler = new ConcurrentMergeScheduler() {
                @Override
                protected void doMerge(MergeSource source, MergePolicy.OneMerge next) throws IOException {
                    merge = next;
                    super.doMerge(source, next);
                }
            };
            scheduler.disableAutoIOThrottle();
            var config = new IndexWriterConfig(new WhitespaceAnalyzer())
                    .setCodec(Fixtures.withPostings(this))
                    .setMergeScheduler(scheduler);
            try (var dir = new MMapDirectory(createTempDir());
                    var writer = new IndexWriter(dir, config)) {
                addDocuments(writer);
                writer.forceMerge(1, false);
                scheduler.sync();
                try (var reader = DirectoryReader.open(writer)) {
                    assertEquals(DOCUMENTS * WORDS, reader.getSumTotalTermFreq("text"));
                    return reader.leaves().size();
                }
            }
        }

        @Override
        public FieldsConsumer fieldsConsumer(SegmentWriteState state) {
            if (merge == null) return new QsiPostingsFormat().fieldsConsumer(state);
            Directory watched = new FilterDirectory(state.directory) {
                @Override
                public IndexOutput createOutput(String name, IOContext context) throws IOException {
                    IndexOutput out = super.createOutput(name, context);
                    return !name.endsWith(".qsw") ? out : new FilterIndexOutput(name, name, out) {
                        @Override
                        public void close() throws IOException {
                            super.close();
                            mostWatchBytes = Math.max(mostWatchBytes, watchBytes(state.directory));
                        }
                    };
                }
            };
            var ours = new SegmentWriteState(
                    state.infoStream, watched, state.segmentInfo, state.fieldInfos, null, state.context,
                    state.segmentSuffix);
            return new FieldsConsumer() {
                @Override
                public void write(Fields fields, NormsProducer norms) throws IOException {
                    new QsiFieldsConsumer(ours, Duration.ZERO).write(counting(fields), norms);
                }

                /** Before the writer clears up after the merge. */
                @Override
                public void close() throws IOException {
                    watchFilesAtTheEnd = watchFiles(state.directory);
                }
            };
        }

        private static List<String> watchFiles(Directory dir) throws IOException {
            return Stream.of(dir.listAll()).filter(name -> name.endsWith(".qsw")).toList();
        }

        private static long watchBytes(Directory dir) throws IOException {
            long bytes = 0;
            for (String name : watchFiles(dir)) bytes += dir.fileLength(name);
            return bytes;
        }

        private Fields counting(Fields fields) {
            return new FilterLeafReader.FilterFields(fields) {
                @Override
                public Terms terms(String field) throws IOException {
                    return new FilterLeafReader.FilterTerms(in.terms(field)) {
                        @Override
                        public TermsEnum iterator() throws IOException {
                            return counting(in.iterator());
                        }
                    };
                }
            };
        }

        private TermsEnum counting(TermsEnum terms) {
            return new FilterLeafReader.FilterTermsEnum(terms) {
                @Override
                public PostingsEnum postings(PostingsEnum reuse, int flags) throws IOException {
                    if (++termsRead == abortAtTerm) merge.setAborted();
                    return in.postings(reuse, flags);
                }
            };
        }

        @Override
        public FieldsProducer fieldsProducer(SegmentReadState state) throws IOException {
            return new QsiPostingsFormat().fieldsProducer(state);
        }
    }

    public void testAnAbortedMergeStopsEarly() throws IOException {
        var merge = new WatchedMerge(10);
        assertEquals(2, merge.run());
        assertTrue(merge.termsRead + " terms", merge.termsRead >= 10 && merge.termsRead < DOCUMENTS * WORDS / 2);
        assertEquals(List.of(), merge.watchFilesAtTheEnd);
    }

    public void testWatchingAMergeTakesLittleSpaceAndLeavesNothing() throws IOException {
        var merge = new WatchedMerge(-1);
        assertEquals(1, merge.run());
        assertEquals(1, merge.mostWatchBytes >> 20);
        assertEquals(List.of(), merge.watchFilesAtTheEnd);
    }
}
