package qsi.lucene;

import static qsi.lucene.QsiPostingsFormat.DATA_CODEC;
import static qsi.lucene.QsiPostingsFormat.DATA_EXTENSION;
import static qsi.lucene.QsiPostingsFormat.FALLBACK_FORMAT;
import static qsi.lucene.QsiPostingsFormat.META_CODEC;
import static qsi.lucene.QsiPostingsFormat.META_EXTENSION;
import static qsi.lucene.QsiPostingsFormat.VERSION;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import org.apache.lucene.codecs.CodecUtil;
import org.apache.lucene.codecs.FieldsConsumer;
import org.apache.lucene.codecs.NormsProducer;
import org.apache.lucene.codecs.PostingsFormat;
import org.apache.lucene.index.FieldInfo;
import org.apache.lucene.index.Fields;
import org.apache.lucene.index.FilterLeafReader;
import org.apache.lucene.index.IndexFileNames;
import org.apache.lucene.index.IndexOptions;
import org.apache.lucene.index.SegmentWriteState;
import org.apache.lucene.index.Terms;
import org.apache.lucene.store.IndexOutput;

/** Writes a segment's files, and decides which fields libqsi holds. */
final class QsiFieldsConsumer extends FieldsConsumer {
    /** The component under which Lucene's InfoStream hears where each field went. */
    static final String LOG_COMPONENT = "QSI";

    private final SegmentWriteState state;

    QsiFieldsConsumer(SegmentWriteState state) {
        this.state = state;
    }

    @Override
    public void write(Fields fields, NormsProducer norms) throws IOException {
        var entries = new ArrayList<FieldEntry>();
        var others = new ArrayList<String>();
        try (IndexOutput data = create(DATA_EXTENSION)) {
            writeHeader(data, DATA_CODEC);
            for (String name : fields) {
                Terms terms = fields.terms(name);
                if (terms == null) continue;
                FieldInfo field = state.fieldInfos.fieldInfo(name);
                if (needsFallback(field)) {
                    others.add(name);
                    log(name, FALLBACK_FORMAT + ", as it has payloads or offsets");
                    continue;
                }
                FieldEntry entry = FieldWriter.write(field, terms, norms, state.segmentInfo.maxDoc(), data);
                if (entry != null) {
                    entries.add(entry);
                    log(name, "libqsi, " + entry.length() + " bytes");
                }
            }
            CodecUtil.writeFooter(data);
        }
        if (!others.isEmpty()) writeWithFallback(fields, others, norms);
        try (IndexOutput meta = create(META_EXTENSION)) {
            writeHeader(meta, META_CODEC);
            meta.writeVInt(entries.size());
            for (FieldEntry entry : entries) entry.write(meta);
            meta.writeString(others.isEmpty() ? "" : FALLBACK_FORMAT);
            CodecUtil.writeFooter(meta);
        }
    }

    private static boolean needsFallback(FieldInfo field) {
        return field.hasPayloads() || field.getIndexOptions() == IndexOptions.DOCS_AND_FREQS_AND_POSITIONS_AND_OFFSETS;
    }

    /** The fallback shares our segment suffix; its extensions differ from ours. */
    private void writeWithFallback(Fields fields, List<String> names, NormsProducer norms) throws IOException {
        Fields chosen = new FilterLeafReader.FilterFields(fields) {
            @Override
            public Iterator<String> iterator() {
                return names.iterator();
            }
        };
        try (FieldsConsumer fallback = PostingsFormat.forName(FALLBACK_FORMAT).fieldsConsumer(state)) {
            fallback.write(chosen, norms);
        }
    }

    private IndexOutput create(String extension) throws IOException {
        String name = IndexFileNames.segmentFileName(state.segmentInfo.name, state.segmentSuffix, extension);
        return state.directory.createOutput(name, state.context);
    }

    private void writeHeader(IndexOutput out, String codec) throws IOException {
        CodecUtil.writeIndexHeader(out, codec, VERSION, state.segmentInfo.getId(), state.segmentSuffix);
    }

    private void log(String field, String destination) {
        if (state.infoStream != null && state.infoStream.isEnabled(LOG_COMPONENT)) {
            state.infoStream.message(
                    LOG_COMPONENT, "segment " + state.segmentInfo.name + ", field " + field + ": " + destination);
        }
    }

    /** Nothing stays open after {@link #write}, which Lucene calls once. */
    @Override
    public void close() {}
}
