package qsi;

import static qsi.Qsi.END;

import java.time.Duration;
import java.util.concurrent.TimeUnit;

/** What restricts a search, and how it scores. Immutable: each method returns a changed copy. */
public final class SearchOptions {
    static final SearchOptions DEFAULT = new SearchOptions();

    // The glue reads these by name.
    private final int from;
    private final int to;
    private final float k1;
    private final float b;
    private final Memory filter;
    private final Handle cancel;
    private final Handle statistics;
    private final long timeoutNanos;

    /** Makes the defaults: all documents, and BM25 with k1 = 1.2 and b = 0.75. */
    public SearchOptions() {
        this(0, END, 1.2f, 0.75f, null, null, null, 0);
    }

    private SearchOptions(
            int from, int to, float k1, float b, Memory filter, Handle cancel, Handle statistics, long timeoutNanos) {
        this.from = from;
        this.to = to;
        this.k1 = k1;
        this.b = b;
        this.filter = filter;
        this.cancel = cancel;
        this.statistics = statistics;
        this.timeoutNanos = timeoutNanos;
    }

    /** {@return options that match only documents from {@code from} up to, but not including, {@code to}} */
    public SearchOptions range(int from, int to) {
        Check.notNegative(from, "the start of a range");
        Check.notNegative(to, "the end of a range");
        return new SearchOptions(from, to, k1, b, filter, cancel, statistics, timeoutNanos);
    }

    /** {@return options that match only the documents that pass this filter} */
    public SearchOptions filter(Filter filter) {
        return new SearchOptions(from, to, k1, b, filter.memory, cancel, statistics, timeoutNanos);
    }

    /** {@return options that stop the search when this flag is set} */
    public SearchOptions cancel(Cancel flag) {
        return new SearchOptions(from, to, k1, b, filter, flag.handle, statistics, timeoutNanos);
    }

    /** {@return options that stop each search after so long, as a flag would: for a cursor, since it was opened} */
    public SearchOptions timeout(Duration timeout) {
        long nanos = Math.max(1, TimeUnit.NANOSECONDS.convert(timeout));
        return new SearchOptions(from, to, k1, b, filter, cancel, statistics, nanos);
    }

    /** {@return options with this k1, which sets how soon a rising count stops raising the score} */
    public SearchOptions k1(float k1) {
        return new SearchOptions(from, to, k1, b, filter, cancel, statistics, timeoutNanos);
    }

    /** {@return options with this b, from 0 to 1, which sets how much a document's length lowers its score} */
    public SearchOptions b(float b) {
        return new SearchOptions(from, to, k1, b, filter, cancel, statistics, timeoutNanos);
    }

    /** {@return options that score with these statistics in place of the index's own} */
    public SearchOptions statistics(Statistics statistics) {
        return new SearchOptions(from, to, k1, b, filter, cancel, statistics.handle, timeoutNanos);
    }

    /** Begins a search on {@code subject}, and returns its address. */
    long acquire(Handle subject) {
        long address = subject.acquire();
        if (statistics != null) {
            try {
                statistics.acquire();
            } catch (Throwable e) {
                subject.release();
                throw e;
            }
        }
        return address;
    }

    void release(Handle subject) {
        if (statistics != null) {
            statistics.release();
        }
        subject.release();
    }

    /** What to give the glue: null spares it reading the defaults. */
    SearchOptions unlessDefault() {
        return this == DEFAULT ? null : this;
    }
}
