package qsi.lucene;

import static org.apache.lucene.search.DocIdSetIterator.NO_MORE_DOCS;

import org.apache.lucene.index.Impacts;
import qsi.BlockBound;
import qsi.Impact;
import qsi.Postings;

/**
 * libqsi's score bounds as two levels of impacts: the current block, then the whole list. Lucene 10.4 changed the type
 * in which it takes them, so there is a subclass for each type.
 */
abstract class QsiImpacts extends Impacts {
    /**
     * The highest bound, for targets past the last document. Given one that cannot compete, Lucene's conjunction would
     * walk on through all ints without asking again.
     */
    private static final Level PAST_THE_END = new Level().add(Integer.MAX_VALUE, 1);

    private final Postings postings;
    private final int maxDoc;
    private final Level ofList = new Level();
    private final Level ofBlock = new Level();
    private int lastDocOfBlock = -1;

    QsiImpacts(Postings postings, int maxDoc) {
        this.postings = postings;
        this.maxDoc = maxDoc;
        ofList.take(postings.listBound());
    }

    final void moveTo(int target) {
        if (target <= lastDocOfBlock) return;
        if (target >= maxDoc) {
            lastDocOfBlock = NO_MORE_DOCS;
            return;
        }
        BlockBound bound = postings.blockBound(target);
        lastDocOfBlock = Math.clamp(bound.lastDoc(), target, maxDoc - 1);
        ofBlock.take(bound);
    }

    /** The impacts of one bound. Like Lucene's own, they are overwritten when the enum moves on. */
    static final class Level {
        /** The most impacts in a bound: QS_MAX_IMPACTS. */
        private static final int MOST = 4;

        final int[] counts = new int[MOST];
        final long[] norms = new long[MOST];
        int size;

        /** Lucene wants at least one impact, and both fields strictly rising; lengths 0 and 1 give the same norm. */
        private void take(BlockBound bound) {
            size = 0;
            for (int i = 0; i < bound.impacts().size(); i++) {
                Impact impact = bound.impacts().get(i);
                int count = Math.max(1, impact.count());
                long norm = Norms.lowerBound(impact.length());
                if (size > 0 && counts[size - 1] == count) continue;
                if (size > 0 && norms[size - 1] == norm) size--;
                add(count, norm);
            }
            // Norms compare as unsigned, so this is the impact that scores least.
            if (size == 0) add(1, -1L);
        }

        private Level add(int count, long norm) {
            counts[size] = count;
            norms[size++] = norm;
            return this;
        }
    }

    @Override
    public final int numLevels() {
        return lastDocOfBlock == NO_MORE_DOCS ? 1 : 2;
    }

    @Override
    public final int getDocIdUpTo(int level) {
        return level == 0 ? lastDocOfBlock : NO_MORE_DOCS;
    }

    final Level level(int level) {
        return level > 0 ? ofList : lastDocOfBlock == NO_MORE_DOCS ? PAST_THE_END : ofBlock;
    }
}
