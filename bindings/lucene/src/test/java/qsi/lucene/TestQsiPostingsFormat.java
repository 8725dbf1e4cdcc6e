package qsi.lucene;

import java.io.IOException;
import java.util.EnumSet;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.lucene.codecs.Codec;
import org.apache.lucene.codecs.FieldsConsumer;
import org.apache.lucene.codecs.FieldsProducer;
import org.apache.lucene.codecs.PostingsFormat;
import org.apache.lucene.index.IndexOptions;
import org.apache.lucene.index.SegmentReadState;
import org.apache.lucene.index.SegmentWriteState;
import org.apache.lucene.store.ByteBuffersDirectory;
import org.apache.lucene.store.Directory;
import org.apache.lucene.store.MMapDirectory;
import org.apache.lucene.tests.index.BasePostingsFormatTestCase;
import org.apache.lucene.tests.index.RandomPostingsTester;
import org.apache.lucene.tests.util.TestUtil;
import org.apache.lucene.util.InfoStream;

/**
 * Lucene's own suite. A format that passed everything to the fallback would pass it too, so each test must also have
 * written a field with libqsi, unless it is named below.
 */
public class TestQsiPostingsFormat extends BasePostingsFormatTestCase {
    private static final Set<String> ONLY_PAYLOADS_OR_OFFSETS = Set.of(
            "testDocsAndFreqsAndPositionsAndPayloads",
            "testDocsAndFreqsAndPositionsAndOffsets",
            "testDocsAndFreqsAndPositionsAndOffsetsAndPayloads",
            "testPostingsEnumReuse",
            "testPostingsEnumOffsets",
            "testPostingsEnumPayloads",
            "testPostingsEnumAll");
    private static final Set<String> PAYLOADS_BY_CHANCE =
            Set.of("testRandom", "testDidntWantFreqsButAskedAnyway", "testInvertedWrite");

    private final Tally tally = new Tally();
    private final Codec codec = TestUtil.alwaysPostingsFormat(new PostingsFormat(QsiPostingsFormat.NAME) {
        @Override
        public FieldsConsumer fieldsConsumer(SegmentWriteState state) {
            var heard = new SegmentWriteState(
                    tally, state.directory, state.segmentInfo, state.fieldInfos, null, state.context,
                    state.segmentSuffix);
            return new QsiPostingsFormat().fieldsConsumer(heard);
        }

        @Override
        public FieldsProducer fieldsProducer(SegmentReadState state) throws IOException {
            return new QsiPostingsFormat().fieldsProducer(state);
        }
    });

    private static final class Tally extends InfoStream {
        final AtomicInteger libqsi = new AtomicInteger();
        final AtomicInteger fallback = new AtomicInteger();

        @Override
        public boolean isEnabled(String component) {
            return component.equals(QsiFieldsConsumer.LOG_COMPONENT);
        }

        @Override
        public void message(String component, String message) {
            (message.contains(": libqsi, ") ? libqsi : fallback).incrementAndGet();
        }

        @Override
        public void close() {}
    }

    @Override
    protected Codec getCodec() {
        return codec;
    }

    @Override
    public void tearDown() throws Exception {
        super.tearDown();
        String test = getTestName().split(" ")[0];
        if (ONLY_PAYLOADS_OR_OFFSETS.contains(test)) {
            assertTrue("no field went to the fallback", tally.fallback.get() > 0);
        } else if (!PAYLOADS_BY_CHANCE.contains(test)) {
            assertTrue("no field went to libqsi", tally.libqsi.get() > 0);
        }
    }

    /** The inherited testRandom, held to the fields that libqsi takes, on new postings each time. */
    public void testRandomWithoutPayloadsOrOffsets() throws Exception {
        IndexOptions most = IndexOptions.DOCS_AND_FREQS_AND_POSITIONS;
        for (int round = 0; round < 6; round++) {
            var tester = new RandomPostingsTester(random());
            try (Directory dir = round % 2 == 0 ? new MMapDirectory(createTempDir()) : new ByteBuffersDirectory();
                    FieldsProducer fields = tester.buildIndex(codec, dir, most, false, false)) {
                for (String field : fields) assertEquals(QsiTerms.class, fields.terms(field).getClass());
                tester.testFields(fields);
                tester.testTerms(fields, EnumSet.allOf(RandomPostingsTester.Option.class), most, most, false);
            }
        }
        assertEquals(0, tally.fallback.get());
    }
}
