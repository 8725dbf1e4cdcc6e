package qsi.lucene;

import java.io.IOException;
import org.apache.lucene.index.Impacts;
import org.apache.lucene.index.ImpactsEnum;
import org.apache.lucene.search.DocAndFloatFeatureBuffer;
import org.apache.lucene.util.BytesRef;
import org.apache.lucene.util.FixedBitSet;
import qsi.Positions;
import qsi.Postings;

/**
 * One term's postings and impacts. The binding's cursor does the batching and owns no native memory, which suits
 * Lucene, as it never closes an enum. One class serves all flags, so that Lucene's call sites stay inlined.
 */
final class QsiPostingsEnum extends ImpactsEnum {
    private static final int BATCH = 128;

    private final int flags;
    private QsiTerms field;
    private Postings postings;
    private boolean readsCounts;
    private boolean readsPositions;
    private Positions positions;
    private int positionsDoc;
    private int[] counts;
    private QsiImpacts impacts;
    private int shallowTarget;

    QsiPostingsEnum(int flags) {
        this.flags = flags;
    }

    int flags() {
        return flags;
    }

    QsiPostingsEnum aim(QsiTerms newField, long ordinal) throws IOException {
        field = newField;
        try {
            if (postings == null) postings = field.index.postingsAt(ordinal);
            else postings.aimAt(field.index, ordinal);
        } catch (RuntimeException e) {
            throw Failures.translate(e, field);
        }
        readsCounts = field.hasFreqs() && featureRequested(flags, FREQS);
        readsPositions = field.hasPositions() && featureRequested(flags, POSITIONS);
        positionsDoc = -1;
        impacts = null;
        shallowTarget = 0;
        return this;
    }

    @Override
    public int docID() {
        return postings.doc();
    }

    @Override
    public int nextDoc() throws IOException {
        try {
            return postings.nextDoc();
        } catch (RuntimeException e) {
            throw Failures.translate(e, field);
        }
    }

    @Override
    public int advance(int target) throws IOException {
        try {
            return postings.skipTo(target);
        } catch (RuntimeException e) {
            throw Failures.translate(e, field);
        }
    }

    @Override
    public int freq() throws IOException {
        try {
            return readsCounts ? postings.count() : 1;
        } catch (RuntimeException e) {
            throw Failures.translate(e, field);
        }
    }

    @Override
    public int nextPosition() throws IOException {
        try {
            if (positionsDoc != postings.doc()) {
                if (!readsPositions) return -1;
                positions = postings.positions();
                positionsDoc = postings.doc();
            }
            return positions.nextPosition();
        } catch (RuntimeException e) {
            throw Failures.translate(e, field);
        }
    }

    @Override
    public void intoBitSet(int upTo, FixedBitSet bitSet, int offset) throws IOException {
        int doc = postings.doc();
        if (doc >= upTo) return;
        try {
            postings.mark(doc, upTo, bitSet.getBits(), doc - offset);
        } catch (RuntimeException e) {
            throw Failures.translate(e, field);
        }
    }

    @Override
    public void nextPostings(int upTo, DocAndFloatFeatureBuffer buffer) throws IOException {
        buffer.size = 0;
        if (postings.doc() >= upTo) return;
        buffer.growNoCopy(BATCH);
        if (counts == null) counts = new int[BATCH];
        buffer.docs[0] = postings.doc();
        counts[0] = freq();
        try {
            buffer.size = 1 + postings.read(buffer.docs, readsCounts ? counts : null, 1, BATCH - 1, upTo);
            postings.nextDoc();
        } catch (RuntimeException e) {
            throw Failures.translate(e, field);
        }
        for (int i = 0; i < buffer.size; i++) buffer.features[i] = readsCounts ? counts[i] : 1;
    }

    /** Knows the one run that costs nothing to find: that of a term in every document. */
    @Override
    public int docIDRunEnd() {
        int maxDoc = field.index.documents();
        return postings.frequency() == maxDoc ? maxDoc : postings.doc() + 1;
    }

    @Override
    public void advanceShallow(int target) {
        shallowTarget = Math.max(shallowTarget, target);
    }

    @Override
    public Impacts getImpacts() throws IOException {
        try {
            if (impacts == null) impacts = LuceneVersion.impacts(postings, field.index.documents());
            impacts.moveTo(Math.max(postings.doc(), shallowTarget));
            return impacts;
        } catch (RuntimeException e) {
            throw Failures.translate(e, field);
        }
    }

    @Override
    public long cost() {
        return postings.frequency();
    }

    @Override
    public int startOffset() {
        return -1;
    }

    @Override
    public int endOffset() {
        return -1;
    }

    @Override
    public BytesRef getPayload() {
        return null;
    }
}
