package qsi.lucene;

import java.io.IOException;
import org.apache.lucene.codecs.FieldsConsumer;
import org.apache.lucene.codecs.FieldsProducer;
import org.apache.lucene.codecs.PostingsFormat;
import org.apache.lucene.index.SegmentReadState;
import org.apache.lucene.index.SegmentWriteState;

/**
 * The postings format {@code Qsi}: each field of a segment is one libqsi index. Fields with payloads, offsets or
 * custom frequencies go to Lucene's default format, as all do if there is no folder for temporary files.
 *
 * <p>A segment has two files, each between Lucene's index header and footer:
 *
 * <ul>
 *   <li>{@code .qsi}: the libqsi indices, one after another.
 *   <li>{@code .qsm}: the number of indices (VInt); for each, its field's number (VInt), its offset and length in the
 *       other file (VLong), the number of documents that have the field (VInt) and flags (byte); then the name of the
 *       format that holds the other fields, empty if there are none (String).
 * </ul>
 */
public sealed class QsiPostingsFormat extends PostingsFormat {
    /** The name by which {@link PostingsFormat#forName} and Solr's schema find this format. */
    public static final String NAME = "Qsi";

    static final String DATA_EXTENSION = "qsi";
    static final String DATA_CODEC = "QsiData";
    static final String META_EXTENSION = "qsm";
    static final String META_CODEC = "QsiMeta";
    static final int VERSION = 0;

    /**
     * Makes the format. The native library is not loaded until a segment is written or read.
     *
     * @throws UnsupportedOperationException if this version of Lucene is not supported
     */
    public QsiPostingsFormat() {
        this(NAME);
        LuceneVersion.check();
    }

    private QsiPostingsFormat(String name) {
        super(name);
    }

    /** What Lucene makes as it starts. If this refused Lucene's version, no other format could be loaded either. */
    public static final class Service extends QsiPostingsFormat {
        /** For Lucene's service loader. */
        public Service() {
            super(NAME);
        }
    }

    @Override
    public FieldsConsumer fieldsConsumer(SegmentWriteState state) {
        LuceneVersion.check();
        return new QsiFieldsConsumer(state, MergeWatch.INTERVAL);
    }

    @Override
    public FieldsProducer fieldsProducer(SegmentReadState state) throws IOException {
        LuceneVersion.check();
        return new QsiFieldsProducer(state);
    }

    /** All instances are equal, so that Lucene puts all their fields into one pair of files. */
    @Override
    public boolean equals(Object other) {
        return other instanceof QsiPostingsFormat;
    }

    @Override
    public int hashCode() {
        return NAME.hashCode();
    }
}
