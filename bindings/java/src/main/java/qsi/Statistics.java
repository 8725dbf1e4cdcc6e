package qsi;

import java.util.List;
import java.util.Objects;
import java.util.function.LongConsumer;

/**
 * Figures of a whole collection, so that its shards score as one index would. What is not set comes from the index.
 * Many searches may use it at once, while nothing is being set; each takes a snapshot as it starts.
 */
public final class Statistics implements AutoCloseable {
    final Handle handle;

    /** Makes statistics with nothing set. */
    public Statistics() {
        this(Native.statisticsNew());
    }

    private Statistics(long address) {
        handle = new Handle("statistics", address, Native::statisticsFree, null);
    }

    /**
     * {@return the statistics that a query needs, summed over what it searches and the other shards of its collection}
     * Fields are matched by name, and that of a lone index has the empty name.
     */
    public static Statistics sum(Query query, List<Segments> others) {
        Handle[] handles = others.stream().map(shard -> shard.handle).toArray(Handle[]::new);
        return query.handle.read(
                address -> Handle.readAll(handles, shards -> new Statistics(Native.statisticsSum(address, shards))));
    }

    /**
     * Sets the size of the collection.
     *
     * @param index the shard whose own figures these replace
     * @param documentsWithTokens the sum of {@link Index#documentsWithTokens} over all shards
     * @param totalLength the sum of {@link Index#totalLength} over all shards
     */
    public void setCollection(Index index, long documentsWithTokens, long totalLength) {
        Check.notNegative(documentsWithTokens, "the number of documents");
        Check.notNegative(totalLength, "the total length");
        set(index, shard -> Native.statisticsSetCollection(handle.address, shard, documentsWithTokens, totalLength));
    }

    /**
     * Sets a term's frequency in the collection.
     *
     * @param index the shard whose own figure this replaces
     * @param term the term
     * @param frequency the sum of its frequencies over all shards
     */
    public void setFrequency(Index index, String term, long frequency) {
        setFrequency(index, Utf8.encode(term), frequency);
    }

    /** As {@link #setFrequency(Index, String, long)}, for a term of any bytes. */
    public void setFrequency(Index index, byte[] term, long frequency) {
        setFrequency(index, term, 0, term.length, frequency);
    }

    /** As {@link #setFrequency(Index, String, long)}, for a term in part of an array. */
    public void setFrequency(Index index, byte[] term, int offset, int length, long frequency) {
        Objects.checkFromIndexSize(offset, length, term.length);
        Check.notNegative(frequency, "a frequency");
        set(index, shard -> Native.statisticsSetFrequency(handle.address, shard, term, offset, length, frequency));
    }

    /** Frees the statistics. Match cursors that were opened with them go on working. */
    @Override
    public void close() {
        handle.close();
    }

    private void set(Index index, LongConsumer call) {
        long shard = index.handle.acquire();
        try {
            handle.change(statistics -> call.accept(shard));
        } finally {
            index.handle.release();
        }
    }
}
