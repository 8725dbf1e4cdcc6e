package qsi.lucene;

import static org.apache.lucene.search.DocIdSetIterator.NO_MORE_DOCS;

import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.util.Arrays;
import java.util.Map;
import org.apache.lucene.codecs.NormsProducer;
import org.apache.lucene.index.FieldInfo;
import org.apache.lucene.index.IndexOptions;
import org.apache.lucene.index.NumericDocValues;
import org.apache.lucene.index.PostingsEnum;
import org.apache.lucene.index.Terms;
import org.apache.lucene.index.TermsEnum;
import org.apache.lucene.store.IndexOutput;
import org.apache.lucene.util.ArrayUtil;
import org.apache.lucene.util.BytesRef;
import org.apache.lucene.util.FixedBitSet;
import qsi.Analyser;
import qsi.BuildOptions;
import qsi.Detail;
import qsi.QsiException;
import qsi.TermWriter;

/** Writes one field as one libqsi index, a batch of postings at a time. */
final class FieldWriter {
    private static final int BATCH_DOCUMENTS = 1024;
    private static final int BATCH_POSITIONS = 16 * 1024;
    private static final int ALIGNMENT = 64;
    /** Many flushes and merges run at once, outside the heap that their host has budgeted. */
    private static final long MEMORY_BYTES = 32 << 20;

    private static final Map<IndexOptions, Detail> DETAILS = Map.of(
            IndexOptions.DOCS, Detail.DOCUMENTS,
            IndexOptions.DOCS_AND_FREQS, Detail.COUNTS,
            IndexOptions.DOCS_AND_FREQS_AND_POSITIONS, Detail.POSITIONS);

    private final TermWriter writer;
    private final Detail detail;
    private final FixedBitSet docsWithField;
    private final int[] docs = new int[BATCH_DOCUMENTS];
    private final int[] counts = new int[BATCH_DOCUMENTS];
    private int[] positions = new int[BATCH_DOCUMENTS];
    private int size;
    private int positionCount;
    private boolean oneByteNorms = true;
    private boolean repeatedPositions;

    private FieldWriter(TermWriter writer, Detail detail, int maxDoc) {
        this.writer = writer;
        this.detail = detail;
        this.docsWithField = new FixedBitSet(maxDoc);
    }

    static boolean canHold(FieldInfo field) {
        return DETAILS.containsKey(field.getIndexOptions()) && !field.hasPayloads();
    }

    /** Appends the field's index to {@code out}. Returns null, having written nothing, if it has no postings. */
    static FieldEntry write(
            FieldInfo field, Terms terms, NormsProducer norms, int maxDoc, BuildOptions common, IndexOutput out)
            throws IOException {
        Detail detail = DETAILS.get(field.getIndexOptions());
        BuildOptions options = common.detail(detail).analyser(Analyser.VERBATIM).memory(MEMORY_BYTES);
        try (TermWriter writer = TermWriter.create(streamOf(out), maxDoc, options)) {
            var self = new FieldWriter(writer, detail, maxDoc);
            self.setLengths(field.hasNorms() ? norms.getNorms(field) : null, maxDoc);
            self.addTerms(terms.iterator());
            int docCount = self.docsWithField.cardinality();
            if (docCount == 0) return null;
            long offset = out.alignFilePointer(ALIGNMENT);
            writer.finish();
            return new FieldEntry(
                    field.number,
                    offset,
                    out.getFilePointer() - offset,
                    docCount,
                    self.oneByteNorms,
                    self.repeatedPositions);
        } catch (QsiException e) {
            throw Failures.translate(e, out);
        } catch (UncheckedIOException fromListener) {
            throw fromListener.getCause();
        }
    }

    private void setLengths(NumericDocValues norms, int maxDoc) throws IOException {
        int[] lengths = new int[Math.min(maxDoc, BATCH_DOCUMENTS)];
        if (norms == null) Arrays.fill(lengths, Norms.toLength(Norms.ABSENT));
        for (int first = 0; first < maxDoc; first += lengths.length) {
            if (maxDoc - first < lengths.length) lengths = Arrays.copyOf(lengths, maxDoc - first);
            for (int i = 0; norms != null && i < lengths.length; i++) {
                long norm = norms.advanceExact(first + i) ? norms.longValue() : Norms.ABSENT;
                oneByteNorms &= Norms.isOneByte(norm);
                lengths[i] = Norms.toLength(norm);
            }
            writer.setLengths(first, lengths);
        }
    }

    private void addTerms(TermsEnum terms) throws IOException {
        int flags = switch (detail) {
            case DOCUMENTS -> PostingsEnum.NONE;
            case COUNTS -> PostingsEnum.FREQS;
            case POSITIONS -> PostingsEnum.POSITIONS;
        };
        PostingsEnum postings = null;
        for (BytesRef term; (term = terms.next()) != null; ) {
            // libqsi drops a term whose documents have all been deleted.
            writer.beginTerm(term.bytes, term.offset, term.length);
            postings = terms.postings(postings, flags);
            while (postings.nextDoc() != NO_MORE_DOCS) {
                addPosting(postings);
                if (size == BATCH_DOCUMENTS || positionCount >= BATCH_POSITIONS) flush();
            }
            if (size > 0) flush();
        }
    }

    private void addPosting(PostingsEnum postings) throws IOException {
        int count = detail == Detail.DOCUMENTS ? 1 : postings.freq();
        docsWithField.set(postings.docID());
        docs[size] = postings.docID();
        counts[size++] = count;
        if (detail != Detail.POSITIONS) return;
        positions = ArrayUtil.grow(positions, positionCount + count);
        for (int i = 0, previous = -1; i < count; i++) {
            int position = postings.nextPosition();
            repeatedPositions |= position == previous;
            positions[positionCount++] = position;
            previous = position;
        }
    }

    private void flush() {
        writer.addPostings(
                docs, detail == Detail.DOCUMENTS ? null : counts, detail == Detail.POSITIONS ? positions : null, size);
        size = 0;
        positionCount = 0;
    }

    private static OutputStream streamOf(IndexOutput out) {
        return new OutputStream() {
            @Override
            public void write(int value) throws IOException {
                out.writeByte((byte) value);
            }

            @Override
            public void write(byte[] bytes, int offset, int length) throws IOException {
                out.writeBytes(bytes, offset, length);
            }
        };
    }
}
