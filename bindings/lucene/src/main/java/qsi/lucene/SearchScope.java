package qsi.lucene;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.apache.lucene.index.IndexReader;
import org.apache.lucene.search.Query;

/**
 * Tells converted queries when a search ends, which Lucene does not. They can then keep their native cursors from one
 * of Lucene's calls to the next, which is faster beside a filter or under a timeout.
 *
 * <p>Close it once no thread is searching. Its queries go on working, as if {@link QsiQuery#convert} had made them.
 */
public final class SearchScope implements AutoCloseable {
    /** For the queries that have no scope. */
    static final SearchScope NONE = new SearchScope();

    private final List<MatchBuffer> kept = new ArrayList<>();

    /** Null once it is closed, since a cache may keep its queries for long. */
    private volatile IndexReader reader;

    /**
     * Begins a search.
     *
     * @param reader the searcher's. A cache may run the same queries on another, and that is no part of this search
     */
    public SearchScope(IndexReader reader) {
        this.reader = Objects.requireNonNull(reader);
    }

    private SearchScope() {}

    /**
     * As {@link QsiQuery#convert(Query, Trace)}, for a search in this scope.
     *
     * @param query any query
     * @param trace hears the route of each part
     * @return a query with the same hits and scores
     */
    public Query convert(Query query, Trace trace) {
        LuceneVersion.check();
        return new Conversion(Objects.requireNonNull(trace), this).whole(Objects.requireNonNull(query));
    }

    /** Returns whether it will release the buffer as it closes. */
    boolean keep(MatchBuffer buffer, IndexReader searched) {
        if (searched != reader) return false;
        synchronized (this) {
            return searched == reader && kept.add(buffer);
        }
    }

    /** Frees all the native memory of the search. */
    @Override
    public synchronized void close() {
        reader = null;
        kept.forEach(MatchBuffer::leaveScope);
        kept.clear();
    }
}
