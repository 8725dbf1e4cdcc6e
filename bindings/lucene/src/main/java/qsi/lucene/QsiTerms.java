package qsi.lucene;

import org.apache.lucene.index.Terms;
import org.apache.lucene.index.TermsEnum;
import qsi.Detail;
import qsi.Index;

/** One field of one segment. */
final class QsiTerms extends Terms {
    final Index index;
    final FieldEntry entry;
    private final String description;

    QsiTerms(Index index, FieldEntry entry, String description) {
        this.index = index;
        this.entry = entry;
        this.description = description;
    }

    @Override
    public TermsEnum iterator() {
        return new QsiTermsEnum(this);
    }

    @Override
    public long size() {
        return index.termCount();
    }

    @Override
    public long getSumTotalTermFreq() {
        return hasFreqs() ? index.occurrenceCount() : index.postingCount();
    }

    @Override
    public long getSumDocFreq() {
        return index.postingCount();
    }

    @Override
    public int getDocCount() {
        return entry.docCount();
    }

    @Override
    public boolean hasFreqs() {
        return index.detail() != Detail.DOCUMENTS;
    }

    @Override
    public boolean hasPositions() {
        return index.detail() == Detail.POSITIONS;
    }

    @Override
    public boolean hasOffsets() {
        return false;
    }

    @Override
    public boolean hasPayloads() {
        return false;
    }

    @Override
    public String toString() {
        return description;
    }
}
