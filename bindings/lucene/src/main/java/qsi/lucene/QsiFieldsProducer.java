package qsi.lucene;

import static qsi.lucene.QsiPostingsFormat.DATA_CODEC;
import static qsi.lucene.QsiPostingsFormat.DATA_EXTENSION;
import static qsi.lucene.QsiPostingsFormat.META_CODEC;
import static qsi.lucene.QsiPostingsFormat.META_EXTENSION;
import static qsi.lucene.QsiPostingsFormat.VERSION;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.apache.lucene.codecs.CodecUtil;
import org.apache.lucene.codecs.FieldsProducer;
import org.apache.lucene.codecs.PostingsFormat;
import org.apache.lucene.index.CorruptIndexException;
import org.apache.lucene.index.FieldInfo;
import org.apache.lucene.index.IndexFileNames;
import org.apache.lucene.index.SegmentReadState;
import org.apache.lucene.index.Terms;
import org.apache.lucene.store.ChecksumIndexInput;
import org.apache.lucene.store.FileTypeHint;
import org.apache.lucene.store.IndexInput;
import org.apache.lucene.util.IOUtils;
import qsi.Index;

/** Opens a segment's files, and owns its libqsi indices. */
final class QsiFieldsProducer extends FieldsProducer {
    private record Meta(List<FieldEntry> entries, String fallbackFormat) {}

    private final Map<String, Terms> fields = new TreeMap<>();
    private final List<Index> indices = new ArrayList<>();
    private IndexInput data;
    private FieldsProducer fallback;

    QsiFieldsProducer(SegmentReadState state) throws IOException {
        Meta meta = readMeta(state);
        boolean opened = false;
        try {
            data = state.directory.openInput(
                    fileName(state, DATA_EXTENSION), state.context.withHints(FileTypeHint.DATA));
            checkHeader(data, DATA_CODEC, state);
            CodecUtil.retrieveChecksum(data);
            for (FieldEntry entry : meta.entries()) open(entry, state);
            if (!meta.fallbackFormat().isEmpty()) {
                fallback = PostingsFormat.forName(meta.fallbackFormat()).fieldsProducer(state);
                for (String name : fallback) fields.put(name, fallback.terms(name));
            }
            opened = true;
        } finally {
            if (!opened) IOUtils.closeWhileHandlingException(this);
        }
    }

    private static Meta readMeta(SegmentReadState state) throws IOException {
        try (ChecksumIndexInput in = state.directory.openChecksumInput(fileName(state, META_EXTENSION))) {
            Meta meta = null;
            Throwable failure = null;
            try {
                checkHeader(in, META_CODEC, state);
                var entries = new ArrayList<FieldEntry>();
                for (int left = in.readVInt(); left > 0; left--) entries.add(FieldEntry.read(in));
                meta = new Meta(entries, in.readString());
            } catch (IOException | RuntimeException | AssertionError | OutOfMemoryError e) {
                failure = e;
            }
            // Rethrows the failure, as corruption if the checksum explains it.
            CodecUtil.checkFooter(in, failure);
            return meta;
        }
    }

    private void open(FieldEntry entry, SegmentReadState state) throws IOException {
        FieldInfo field = state.fieldInfos.fieldInfo(entry.number());
        if (field == null) throw new CorruptIndexException("no field has the number " + entry.number(), data);
        if (entry.length() > data.length() - CodecUtil.footerLength() - entry.offset()) {
            throw new CorruptIndexException("the file ends inside field " + field.name, data);
        }
        String description = "field " + field.name + " in " + data;
        Index index;
        try {
            index = IndexInputs.open(data, entry.offset(), entry.length());
        } catch (RuntimeException e) {
            // A damaged version number looks like a later format; the checksum tells them apart.
            CodecUtil.checksumEntireFile(data);
            throw Failures.translate(e, description);
        }
        indices.add(index);
        if (index.documents() != state.segmentInfo.maxDoc()) {
            throw new CorruptIndexException(
                    index.documents() + " documents in a segment of " + state.segmentInfo.maxDoc(), description);
        }
        fields.put(field.name, new QsiTerms(index, entry, description));
    }

    private static String fileName(SegmentReadState state, String extension) {
        return IndexFileNames.segmentFileName(state.segmentInfo.name, state.segmentSuffix, extension);
    }

    private static void checkHeader(IndexInput in, String codec, SegmentReadState state) throws IOException {
        CodecUtil.checkIndexHeader(in, codec, VERSION, VERSION, state.segmentInfo.getId(), state.segmentSuffix);
    }

    @Override
    public Iterator<String> iterator() {
        return Collections.unmodifiableSet(fields.keySet()).iterator();
    }

    @Override
    public Terms terms(String field) {
        return fields.get(field);
    }

    @Override
    public int size() {
        return fields.size();
    }

    @Override
    public void checkIntegrity() throws IOException {
        CodecUtil.checksumEntireFile(data);
        if (fallback != null) fallback.checkIntegrity();
    }

    /** Closing an index waits for its native calls and refuses later ones; only then may the file be unmapped. */
    @Override
    public void close() throws IOException {
        indices.forEach(Index::close);
        IOUtils.close(data, fallback);
    }

    @Override
    public String toString() {
        return "QsiFieldsProducer(libqsi fields=" + indices.size() + ", fallback=" + fallback + ")";
    }
}
