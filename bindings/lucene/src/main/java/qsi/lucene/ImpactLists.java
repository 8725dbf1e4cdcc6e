package qsi.lucene;

import java.util.AbstractList;
import java.util.List;
import java.util.Objects;
import java.util.RandomAccess;
import org.apache.lucene.index.Impact;
import qsi.Postings;

/** Impacts as Lucene 10.3 takes them. */
final class ImpactLists extends QsiImpacts {
    private final Reused[] lists = {new Reused(), new Reused()};

    ImpactLists(Postings postings, int maxDoc) {
        super(postings, maxDoc);
    }

    private static final class Reused extends AbstractList<Impact> implements RandomAccess {
        private final Impact[] impacts = {new Impact(1, 1), new Impact(1, 1), new Impact(1, 1), new Impact(1, 1)};
        private int size;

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
    public List<Impact> getImpacts(int level) {
        Level from = level(level);
        Reused list = lists[level];
        for (int i = 0; i < from.size; i++) {
            list.impacts[i].freq = from.counts[i];
            list.impacts[i].norm = from.norms[i];
        }
        list.size = from.size;
        return list;
    }
}
