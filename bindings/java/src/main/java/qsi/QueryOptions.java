package qsi;

import java.time.Duration;
import java.util.Arrays;
import java.util.Objects;
import java.util.function.Consumer;

/** How to make a query from text or a pattern. Immutable: each method returns a changed copy. */
public final class QueryOptions {
    static final QueryOptions DEFAULT = new QueryOptions();

    /** Reached through a final field and never changed afterwards, so any thread sees all of it without a lock. */
    static final class Values implements Cloneable {
        Tokeniser tokeniser;
        private byte[][] names = {};

        // The glue reads these by name. 0 and null stand for the library's default.
        private Packed fields = Packed.of();
        private float[] weights = {};
        private int syntax = QuerySyntax.STRICT.code();
        private boolean allWords;
        private int combination;
        private float tieBreaker;
        private Handle cancel;
        private long timeoutNanos;

        private Values copy() {
            try {
                return (Values) clone();
            } catch (CloneNotSupportedException e) {
                throw new AssertionError(e);
            }
        }
    }

    final Values values;

    /**
     * Makes the defaults: the syntax is strict, and any word may match. A word that names no field is searched in all,
     * by their analysers, and the best counts.
     */
    public QueryOptions() {
        this(new Values());
    }

    private QueryOptions(Values values) {
        this.values = values;
    }

    /** {@return options that read query text in this way} */
    public QueryOptions syntax(QuerySyntax syntax) {
        return with(copy -> copy.syntax = syntax.code());
    }

    /** {@return options in which a space between two words means AND, or else OR} */
    public QueryOptions allWords(boolean allWords) {
        return with(copy -> copy.allWords = allWords);
    }

    /** {@return options with one more default field} Words that name no field are then searched in those alone. */
    public QueryOptions field(String name, float weight) {
        return with(copy -> {
            int count = copy.names.length;
            copy.names = Arrays.copyOf(copy.names, count + 1);
            copy.names[count] = Utf8.encode(name);
            copy.fields = Packed.of(copy.names);
            copy.weights = Arrays.copyOf(copy.weights, count + 1);
            copy.weights[count] = weight;
        });
    }

    /**
     * {@return options that score the default fields in this way} {@link Combination#BM25F} applies to words of one
     * term, and the best field counts for the rest. {@link Combination#SYNONYMS} is refused.
     */
    public QueryOptions combination(Combination combination) {
        return with(copy -> copy.combination = combination.code());
    }

    /** {@return options with this tie-breaker, from 0 to 1, for {@link Combination#DIS_MAX}} */
    public QueryOptions tieBreaker(float tieBreaker) {
        return with(copy -> copy.tieBreaker = tieBreaker);
    }

    /** {@return options that use this in place of the analysers of the fields} */
    public QueryOptions tokeniser(Tokeniser tokeniser) {
        return with(copy -> copy.tokeniser = Objects.requireNonNull(tokeniser));
    }

    /** {@return options that stop making the query when this flag is set} Its searches have options of their own. */
    public QueryOptions cancel(Cancel flag) {
        return with(copy -> copy.cancel = flag.handle);
    }

    /** {@return options that stop making each query after so long, as a flag would} */
    public QueryOptions timeout(Duration timeout) {
        return with(copy -> copy.timeoutNanos = SearchOptions.nanos(timeout));
    }

    byte[] encode(String text) {
        return values.syntax == QuerySyntax.STRICT.code() ? Utf8.encode(text) : Utf8.encodeAny(text);
    }

    private QueryOptions with(Consumer<Values> change) {
        Values copy = values.copy();
        change.accept(copy);
        return new QueryOptions(copy);
    }
}
