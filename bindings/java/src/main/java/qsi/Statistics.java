package qsi;

import java.util.Objects;
import java.util.function.LongConsumer;

/**
 * Figures of a whole collection, so that its shards score as one index would. What is not set comes from the index.
 * Many searches may use it at once, while nothing is being set; each takes a snapshot as it starts.
 */
public final class Statistics implements AutoCloseable {
    final Handle handle = new Handle("statistics", Native.statisticsNew(), Native::statisticsFree, null);

    /** Makes statistics with nothing set. */
    public Statistics() {}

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
