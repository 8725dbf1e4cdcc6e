package qsi.lucene;

import static org.apache.lucene.search.DocIdSetIterator.NO_MORE_DOCS;

import java.util.AbstractList;
import java.util.List;
import java.util.Objects;
import java.util.RandomAccess;
import org.apache.lucene.index.Impact;
import org.apache.lucene.index.Impacts;
import qsi.BlockBound;
import qsi.Postings;

/** libqsi's score bounds as two levels of impacts: the current block, then the whole list. */
final class QsiImpacts extends Impacts {
    /** Given a bound that cannot compete, Lucene's conjunction would walk on through all ints without asking again. */
    private static final List<Impact> PAST_THE_END = List.of(new Impact(Integer.MAX_VALUE, 1));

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

    void moveTo(int target) {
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
    private static final class Level extends AbstractList<Impact> implements RandomAccess {
        private final Impact[] impacts = {new Impact(1, 1), new Impact(1, 1), new Impact(1, 1), new Impact(1, 1)};
        private int size;

        /** Lucene wants at least one impact, and both fields strictly rising; lengths 0 and 1 give the same norm. */
        void take(BlockBound bound) {
            size = 0;
            for (int i = 0; i < bound.impacts().size(); i++) {
                qsi.Impact impact = bound.impacts().get(i);
                long norm = Norms.lowerBound(impact.length());
                if (size > 0 && impacts[size - 1].norm == norm) size--;
                append(Math.max(1, impact.count()), norm);
            }
            if (size == 0) append(1, -1L);
        }

        private void append(int count, long norm) {
            impacts[size].freq = count;
            impacts[size++].norm = norm;
        }

        @Override
        public Impact get(int place) {
            return impacts[Objects.checkIndex(place, size)];
        }

        @Override
        public int size() {
            return size;
        }
    }

    @Override
    public int numLevels() {
        return lastDocOfBlock == NO_MORE_DOCS ? 1 : 2;
    }

    @Override
    public int getDocIdUpTo(int level) {
        return level == 0 ? lastDocOfBlock : NO_MORE_DOCS;
    }

    @Override
    public List<Impact> getImpacts(int level) {
        return level > 0 ? ofList : lastDocOfBlock == NO_MORE_DOCS ? PAST_THE_END : ofBlock;
    }
}
