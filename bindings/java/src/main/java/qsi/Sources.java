package qsi;

import java.util.Arrays;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.Set;

/** The distinct indices that a query reads. They number their documents alike, or are those of one set. */
final class Sources {
    final Index[] indices;
    final Handle[] handles;
    private final int documents;

    Sources(int documents, Index... indices) {
        this.documents = documents;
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
        return Collections.addAll(both, other.indices) ? new Sources(documents, both.toArray(new Index[0])) : this;
    }

    int documents() {
        return documents;
    }

    /** No more room than there are documents, however large {@code k} is. */
    int hitsWanted(int k) {
        return Math.min(Check.notNegative(k, "k"), documents());
    }
}
