package qsi;

import java.util.Arrays;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.Set;

/** The distinct indices that a query reads. They number their documents alike. */
final class Sources {
    final Index[] indices;
    final Handle[] handles;

    Sources(Index... indices) {
        this.indices = indices;
        handles = new Handle[indices.length];
        for (int i = 0; i < indices.length; i++) {
            handles[i] = indices[i].handle;
        }
    }

    Sources union(Sources other) {
        if (other == this) {
            return this;
        }
        Set<Index> both = new LinkedHashSet<>(Arrays.asList(indices));
        return Collections.addAll(both, other.indices) ? new Sources(both.toArray(new Index[0])) : this;
    }

    int documents() {
        return indices[0].documents();
    }

    /** No more room than there are documents, however large {@code k} is. */
    int hitsWanted(int k) {
        return Math.min(Check.notNegative(k, "k"), documents());
    }
}
