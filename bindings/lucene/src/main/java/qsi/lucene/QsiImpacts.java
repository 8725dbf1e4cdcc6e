package qsi.lucene;

import static org.apache.lucene.search.DocIdSetIterator.NO_MORE_DOCS;

import java.util.ArrayList;
import java.util.List;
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
    private final List<Impact> ofList;
    private List<Impact> ofBlock;
    private int lastDocOfBlock = -1;

    QsiImpacts(Postings postings, int maxDoc) {
        this.postings = postings;
        this.maxDoc = maxDoc;
        this.ofList = convert(postings.listBound());
    }

    void moveTo(int target) {
        if (target <= lastDocOfBlock) return;
        if (target >= maxDoc) {
            lastDocOfBlock = NO_MORE_DOCS;
            ofBlock = PAST_THE_END;
            return;
        }
        BlockBound bound = postings.blockBound(target);
        lastDocOfBlock = Math.clamp(bound.lastDoc(), target, maxDoc - 1);
        ofBlock = convert(bound);
    }

    /** Lucene wants at least one impact, and both fields strictly rising; lengths 0 and 1 give the same norm. */
    private static List<Impact> convert(BlockBound bound) {
        var impacts = new ArrayList<Impact>(bound.impacts().size());
        for (qsi.Impact impact : bound.impacts()) {
            long norm = Norms.lowerBound(impact.length());
            if (!impacts.isEmpty() && impacts.getLast().norm == norm) impacts.removeLast();
            impacts.add(new Impact(Math.max(1, impact.count()), norm));
        }
        if (impacts.isEmpty()) impacts.add(new Impact(1, -1L));
        return impacts;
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
        return level == 0 ? ofBlock : ofList;
    }
}
