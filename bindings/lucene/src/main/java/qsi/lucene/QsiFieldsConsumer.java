package qsi.lucene;

import static qsi.lucene.LuceneVersion.DEFAULT_FORMAT;
import static qsi.lucene.QsiPostingsFormat.DATA_CODEC;
import static qsi.lucene.QsiPostingsFormat.DATA_EXTENSION;
import static qsi.lucene.QsiPostingsFormat.META_CODEC;
import static qsi.lucene.QsiPostingsFormat.META_EXTENSION;
import static qsi.lucene.QsiPostingsFormat.VERSION;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import org.apache.lucene.codecs.CodecUtil;
import org.apache.lucene.codecs.FieldsConsumer;
import org.apache.lucene.codecs.NormsProducer;
import org.apache.lucene.codecs.PostingsFormat;
import org.apache.lucene.index.FieldInfo;
import org.apache.lucene.index.Fields;
import org.apache.lucene.index.FilterLeafReader;
import org.apache.lucene.index.IndexFileNames;
import org.apache.lucene.index.SegmentWriteState;
import org.apache.lucene.index.Terms;
import org.apache.lucene.store.Directory;
import org.apache.lucene.store.FSDirectory;
import org.apache.lucene.store.FileSwitchDirectory;
import org.apache.lucene.store.FilterDirectory;
import org.apache.lucene.store.IndexOutput;
import qsi.BuildOptions;

/** Writes a segment's files, and decides which fields libqsi holds. */
final class QsiFieldsConsumer extends FieldsConsumer {
    /** The component under which Lucene's InfoStream hears where each field went. */
    static final String LOG_COMPONENT = "QSI";

    private final SegmentWriteState state;
    private final Duration abortCheckInterval;

    QsiFieldsConsumer(SegmentWriteState state, Duration abortCheckInterval) {
        this.state = state;
        this.abortCheckInterval = abortCheckInterval;
    }

    @Override
    public void write(Fields fields, NormsProducer norms) throws IOException {
        var entries = new ArrayList<FieldEntry>();
        var others = new ArrayList<String>();
        Path folder = folderOf(state.directory);
        boolean hasFolder = Files.isDirectory(folder) && Files.isWritable(folder);
        BuildOptions options = new MergeWatch(state, abortCheckInterval).watching(new BuildOptions().tempDir(folder));
        try (IndexOutput data = create(DATA_EXTENSION)) {
            writeHeader(data, DATA_CODEC);
            for (String name : fields) {
                Terms terms = fields.terms(name);
                if (terms == null) continue;
                FieldInfo field = state.fieldInfos.fieldInfo(name);
                if (!hasFolder || !FieldWriter.canHold(field)) {
                    others.add(name);
                    String cause = hasFolder
                            ? "it has payloads, offsets or custom frequencies"
                            : folder + " cannot be written";
                    log(name, DEFAULT_FORMAT + ", as " + cause);
                    continue;
                }
                FieldEntry entry = FieldWriter.write(field, terms, norms, state.segmentInfo.maxDoc(), options, data);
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
            meta.writeString(others.isEmpty() ? "" : DEFAULT_FORMAT);
            CodecUtil.writeFooter(meta);
        }
    }

    /** Where temporary files go: beside the index if it has a folder, since there must be room for a segment there. */
    private static Path folderOf(Directory directory) {
        return ownFolder(directory).orElseGet(() -> Path.of(System.getProperty("java.io.tmpdir")));
    }

    private static Optional<Path> ownFolder(Directory directory) {
        return switch (FilterDirectory.unwrap(directory)) {
            // By its name, because its own file system may be a wrapper that libqsi cannot use.
            case FSDirectory files -> Optional.of(Path.of(files.getDirectory().toString())).filter(Files::isDirectory);
            case FileSwitchDirectory both ->
                ownFolder(both.getPrimaryDir()).or(() -> ownFolder(both.getSecondaryDir()));
            default -> Optional.empty();
        };
    }

    /** The fallback shares our segment suffix; its extensions differ from ours. */
    private void writeWithFallback(Fields fields, List<String> names, NormsProducer norms) throws IOException {
        Fields chosen = new FilterLeafReader.FilterFields(fields) {
            @Override
            public Iterator<String> iterator() {
                return names.iterator();
            }
        };
        try (FieldsConsumer fallback = PostingsFormat.forName(DEFAULT_FORMAT).fieldsConsumer(state)) {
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
