package qsi;

import static qsi.Qsi.END;

import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;

/** What restricts a search, and how it scores. Immutable: each method returns a changed copy. */
public final class SearchOptions {
    static final SearchOptions DEFAULT = new SearchOptions();

    /** Reached through a final field and never changed afterwards, so any thread sees all of it without a lock. */
    static final class Values implements Cloneable {
        // The glue reads these by name.
        private int from;
        private int to = END;
        private float k1 = 1.2f;
        private float b = 0.75f;
        private Memory filter;
        private Handle cancel;
        private Handle statistics;
        private long timeoutNanos;
        private int afterDoc = -1;
        private float afterScore;
        private long countLimit;
        private boolean dotProduct;

        private Values copy() {
            try {
                return (Values) clone();
            } catch (CloneNotSupportedException e) {
                throw new AssertionError(e);
            }
        }
    }

    private final Values values;

    /** Makes the defaults: all documents, and BM25 with k1 = 1.2 and b = 0.75. */
    public SearchOptions() {
        this(new Values());
    }

    private SearchOptions(Values values) {
        this.values = values;
    }

    /** {@return options that match only documents from {@code from} up to, but not including, {@code to}} */
    public SearchOptions range(int from, int to) {
        Check.notNegative(from, "the start of a range");
        Check.notNegative(to, "the end of a range");
        return with(copy -> {
            copy.from = from;
            copy.to = to;
        });
    }

    /** {@return options that match only the documents that pass this filter} */
    public SearchOptions filter(Filter filter) {
        return with(copy -> copy.filter = filter.memory);
    }

    /** {@return options that stop the search when this flag is set} */
    public SearchOptions cancel(Cancel flag) {
        return with(copy -> copy.cancel = flag.handle);
    }

    /** {@return options that stop each search after so long, as a flag would: for a cursor, since it was opened} */
    public SearchOptions timeout(Duration timeout) {
        return with(copy -> copy.timeoutNanos = nanos(timeout));
    }

    /** {@return options with this k1, which sets how soon a rising count stops raising the score} */
    public SearchOptions k1(float k1) {
        return with(copy -> copy.k1 = k1);
    }

    /** {@return options with this b, from 0 to 1, which sets how much a document's length lowers its score} */
    public SearchOptions b(float b) {
        return with(copy -> copy.b = b);
    }

    /** {@return options that score with these statistics in place of the index's own} */
    public SearchOptions statistics(Statistics statistics) {
        return with(copy -> copy.statistics = statistics.handle);
    }

    /** {@return options in which a term scores its boost times its count, for learned sparse indices, or by BM25} */
    public SearchOptions dotProduct(boolean dotProduct) {
        return with(copy -> copy.dotProduct = dotProduct);
    }

    /** {@return options whose best matches are those that rank below this hit, the last of the page before} */
    public SearchOptions after(Hit hit) {
        return with(copy -> {
            copy.afterDoc = Check.notNegative(hit.doc(), "a document");
            copy.afterScore = hit.score();
        });
    }

    /** {@return options that stop counting at this many matches} */
    public SearchOptions countLimit(long limit) {
        return with(copy -> copy.countLimit = Check.positive(limit, "the count limit"));
    }

    /** At least 1, since 0 would mean no timeout. */
    static long nanos(Duration timeout) {
        return Math.max(1, TimeUnit.NANOSECONDS.convert(timeout));
    }

    /** Begins a search on {@code subject}, and returns its address. */
    long acquire(Handle subject) {
        long address = subject.acquire();
        if (values.statistics != null) {
            try {
                values.statistics.acquire();
            } catch (Throwable e) {
                subject.release();
                throw e;
            }
        }
        return address;
    }

    void release(Handle subject) {
        if (values.statistics != null) {
            values.statistics.release();
        }
        subject.release();
    }

    /** What to give the glue: null spares it reading the defaults. */
    Values unlessDefault() {
        return this == DEFAULT ? null : values;
    }

    private SearchOptions with(Consumer<Values> change) {
        Values copy = values.copy();
        change.accept(copy);
        return new SearchOptions(copy);
    }
}
