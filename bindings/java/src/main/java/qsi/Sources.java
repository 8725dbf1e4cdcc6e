package qsi;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.BiFunction;

/** The distinct indices that a query reads. They number their documents alike, or are those of one set. */
final class Sources {
    final Index[] indices;
    final Handle[] handles;
    private final int documents;

    Sources(int documents, Index... indices) {
        this.documents = documents;
        this.indices = indices;
        handles = handlesOf(indices);
    }

    static Handle[] handlesOf(Index[] indices) {
        Handle[] handles = new Handle[indices.length];
        Arrays.setAll(handles, i -> indices[i].handle);
        return handles;
    }

    Sources union(Sources other) {
        if (other == this) {
            return this;
        }
        Set<Index> both = new LinkedHashSet<>(Arrays.asList(indices));
        // Beside a part from a set, a part from one of its indices stands for that field of the whole set.
        int most = Math.max(documents, other.documents);
        boolean grew = Collections.addAll(both, other.indices);
        return grew || most > documents ? new Sources(most, both.toArray(new Index[0])) : this;
    }

    /** The index at a place that the glue found among the addresses of {@link #handles}, or null past their end. */
    Index indexAt(int place) {
        return place < indices.length ? indices[place] : null;
    }

    /**
     * Reads {@code count} fields through a native call, which gets the addresses of the indices and a table. It returns
     * the names end to end, and puts in the table the length of each name and the place of its index.
     */
    List<Segments.Field> fields(int count, BiFunction<long[], int[], byte[]> call) {
        int[] table = new int[2 * count];
        byte[] names = Handle.readAll(handles, addresses -> call.apply(addresses, table));
        List<Segments.Field> fields = new ArrayList<>(count);
        for (int i = 0, start = 0; i < table.length; start += table[i], i += 2) {
            fields.add(new Segments.Field(new String(names, start, table[i], UTF_8), indexAt(table[i + 1])));
        }
        return fields;
    }

    int documents() {
        return documents;
    }

    /** No more room than there are documents, however large {@code k} is. */
    int hitsWanted(int k) {
        return Math.min(Check.notNegative(k, "k"), documents());
    }
}
