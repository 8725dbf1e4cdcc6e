package qsi.lucene;

import static org.apache.lucene.search.DocIdSetIterator.NO_MORE_DOCS;

import org.apache.lucene.util.FixedBitSet;
import qsi.Postings;

/**
 * A stretch of a list that libqsi keeps as a bitmap, copied to the heap. Skipping inside it needs no native call, and
 * Lucene can take it a word at a time. It only moves forward.
 */
final class DocWindow {
    private static final int SIZE = 1 << 15;

    private final Postings source;
    private final int maxDoc;
    private final FixedBitSet bits;
    private int first;
    private int end;
    private int docAfterEnd;

    DocWindow(Postings source, int maxDoc) {
        this.source = source;
        this.maxDoc = maxDoc;
        this.bits = new FixedBitSet(Math.min(SIZE, maxDoc));
    }

    boolean covers(int target) {
        return target < end;
    }

    int advance(int target) {
        if (target >= end) {
            if (target >= maxDoc) return NO_MORE_DOCS;
            load(target);
        }
        int found = bits.nextSetBit(target - first);
        return found == NO_MORE_DOCS ? docAfterEnd : first + found;
    }

    /** As Lucene's method of this name, from {@code doc} on. Returns the first document at or after {@code upTo}. */
    int intoBitSet(int doc, int upTo, FixedBitSet into, int offset) {
        // The bit set need only reach the last document, however far upTo lies.
        long last = Math.min(upTo, (long) offset + into.length());
        while (doc < last) {
            if (doc >= end) load(doc);
            int stop = (int) Math.min(last, end);
            FixedBitSet.orRange(bits, doc - first, into, doc - offset, stop - doc);
            doc = advance(stop);
        }
        return doc;
    }

    private void load(int target) {
        int newFirst = target & -Long.SIZE;
        int newEnd = newFirst + Math.min(bits.length(), maxDoc - newFirst);
        bits.clear();
        docAfterEnd = source.mark(newFirst, newEnd, bits.getBits(), 0);
        first = newFirst;
        end = newEnd;
    }
}
