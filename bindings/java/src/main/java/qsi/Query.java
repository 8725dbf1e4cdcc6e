package qsi;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.List;
import java.util.Objects;
import java.util.function.LongUnaryOperator;
import java.util.function.ToLongFunction;
import java.util.stream.IntStream;

/**
 * A query, bound to the indices that it reads. It is immutable, and many threads may run it at once. It may be closed
 * as soon as the match cursors and larger queries that need it have been made.
 *
 * <p>The parts of one query may come from several indices that number their documents alike, or from one set of
 * {@link Segments}. Beside a part from a set, a part from one of its indices stands for that field of the whole set.
 * The parts of a phrase or a window are terms, patterns, phrases, windows, or Boolean queries of {@link Occur#SHOULD}
 * clauses alone.
 */
public final class Query implements AutoCloseable {
    final Handle handle;
    private final Sources sources;

    Query(long address, Sources sources) {
        this.sources = sources;
        handle = new Handle("query", address, Native::queryFree, null, sources.handles);
    }

    /**
     * Parses query text, such as {@code +"quasi succinct" index -zip}, and applies the index's analyser to its words.
     *
     * @param index where to search
     * @param text Lucene's classic syntax, with {@code WITHIN/w(...)} and {@code ORDERED/w(...)}
     * @return the query
     * @throws QsiException {@link Status#SYNTAX}, with the {@linkplain QsiException#offset offset} of the fault
     */
    public static Query parse(Index index, String text) {
        byte[] bytes = Utf8.encode(text);
        return leaf(index, address -> Native.queryParse(address, bytes, bytes.length));
    }

    /** As {@link Segments#parse(String, QueryOptions)}, for the set of one index, whose field has the empty name. */
    public static Query parse(Index index, String text, QueryOptions options) {
        return index.queries.parse(text, options);
    }

    /** {@return a query for the documents that a pattern finds in an index} */
    public static Query select(Index index, TermPattern pattern) {
        return select(index, pattern, QueryOptions.DEFAULT);
    }

    /** As {@link #select(Index, TermPattern)}. Of the options, only the flag and the timeout apply. */
    public static Query select(Index index, TermPattern pattern, QueryOptions options) {
        return index.queries.select("", pattern, options);
    }

    /** {@return a query for the documents that hold a term} The term is not analysed. */
    public static Query term(Index index, String term) {
        return term(index, Utf8.encode(term));
    }

    /** As {@link #term(Index, String)}, for a term of any bytes. */
    public static Query term(Index index, byte[] term) {
        return term(index, term, 0, term.length);
    }

    /** As {@link #term(Index, String)}, for a term in part of an array. */
    public static Query term(Index index, byte[] term, int offset, int length) {
        Objects.checkFromIndexSize(offset, length, term.length);
        return leaf(index, address -> Native.queryTerm(address, term, offset, length, false));
    }

    /** {@return a query for the documents that hold a term that starts with a prefix} Each match scores 1. */
    public static Query prefix(Index index, String prefix) {
        return prefix(index, Utf8.encode(prefix));
    }

    /** As {@link #prefix(Index, String)}, for a prefix of any bytes. */
    public static Query prefix(Index index, byte[] prefix) {
        return prefix(index, prefix, 0, prefix.length);
    }

    /** As {@link #prefix(Index, String)}, for a prefix in part of an array. */
    public static Query prefix(Index index, byte[] prefix, int offset, int length) {
        Objects.checkFromIndexSize(offset, length, prefix.length);
        return leaf(index, address -> Native.queryTerm(address, prefix, offset, length, true));
    }

    /** {@return a query for every document} Each match scores 1. */
    public static Query all(Index index) {
        return leaf(index, Native::queryAll);
    }

    /** {@return a query with the same matches, and with scores multiplied by {@code boost}} */
    public static Query boost(Query query, float boost) {
        return query.handle.read(address -> new Query(Native.queryBoost(address, boost), query.sources));
    }

    /** {@return a Boolean query} With no required clause, at least one {@link Occur#SHOULD} clause must match. */
    public static Query bool(List<Clause> clauses) {
        return bool(clauses, 0);
    }

    /** {@return a Boolean query in which at least this many {@link Occur#SHOULD} clauses must match} */
    public static Query bool(List<Clause> clauses, int minimumShouldMatch) {
        Check.notNegative(minimumShouldMatch, "the minimum number of clauses");
        Clause[] fixed = clauses.toArray(new Clause[0]);
        Query[] parts = new Query[fixed.length];
        int[] occurs = new int[fixed.length];
        for (int i = 0; i < fixed.length; i++) {
            parts[i] = fixed[i].query();
            occurs[i] = fixed[i].occur().code();
        }
        return compound(parts, addresses -> Native.queryBoolean(addresses, occurs, minimumShouldMatch));
    }

    /** As {@link #combine(List, float[], Combination, float)}, with weights of 1 and no tie-breaker. */
    public static Query combine(List<Query> parts, Combination combination) {
        return combine(parts, null, combination, 0);
    }

    /**
     * Makes a query for the documents that any part matches.
     *
     * @param parts at least one
     * @param weights one for each part, like a boost, but from 1e-6 to 1e6 for BM25F and synonyms; null for all 1
     * @param combination how the parts give one score
     * @param tieBreaker from 0 to 1, for {@link Combination#DIS_MAX}
     * @return the query
     */
    public static Query combine(List<Query> parts, float[] weights, Combination combination, float tieBreaker) {
        Query[] fixed = parts.toArray(new Query[0]);
        Check.exactly(weights == null ? fixed.length : weights.length, fixed.length, "weights");
        return compound(fixed, addresses -> Native.queryCombine(addresses, weights, combination.code(), tieBreaker));
    }

    /** {@return a query for parts that stand in a row, give or take {@code slop} positions} */
    public static Query phrase(List<Query> parts, int slop) {
        return phrase(parts, IntStream.range(0, parts.size()).toArray(), slop);
    }

    /**
     * Makes a phrase that may have holes, or two parts at one place.
     *
     * @param parts what must occur
     * @param offsets the place of each part in the phrase
     * @param slop how far the values of position minus offset may differ among the parts
     * @return the query
     */
    public static Query phrase(List<Query> parts, int[] offsets, int slop) {
        Query[] fixed = parts.toArray(new Query[0]);
        Check.exactly(offsets.length, fixed.length, "offsets");
        Check.ids(offsets, offsets.length, "offsets");
        Check.notNegative(slop, "the slop");
        return compound(fixed, addresses -> Native.queryPhrase(addresses, offsets, slop));
    }

    /** {@return a query for parts that all lie within {@code width} positions, in any order} */
    public static Query within(List<Query> parts, int width) {
        return window(parts, width, false);
    }

    /** {@return a query for parts that all lie within {@code width} positions, in the given order} */
    public static Query ordered(List<Query> parts, int width) {
        return window(parts, width, true);
    }

    /** {@return the number of matches} */
    public long count() {
        return count(SearchOptions.DEFAULT);
    }

    /** {@return the number of matches that the options allow} */
    public long count(SearchOptions options) {
        long query = options.acquire(handle);
        try {
            return Native.queryCount(query, options.unlessDefault());
        } finally {
            options.release(handle);
        }
    }

    /** {@return the {@code k} best matches by BM25, best first} Ties go to the lower document. */
    public List<Hit> top(int k) {
        return top(k, SearchOptions.DEFAULT);
    }

    /** As {@link #top(int)}, among the matches that the options allow. */
    public List<Hit> top(int k, SearchOptions options) {
        int wanted = sources.hitsWanted(k);
        long query = options.acquire(handle);
        try {
            return Hit.unpack(Native.queryTop(query, options.unlessDefault(), wanted, null));
        } finally {
            options.release(handle);
        }
    }

    /** {@return the {@code k} best matches, and the number of all matches} */
    public Page page(int k) {
        return page(k, SearchOptions.DEFAULT);
    }

    /** As {@link #top(int, SearchOptions)} and {@link #count(SearchOptions)}, in one native call. */
    public Page page(int k, SearchOptions options) {
        int wanted = sources.hitsWanted(k);
        long[] total = new long[1];
        long query = options.acquire(handle);
        try {
            List<Hit> hits = Hit.unpack(Native.queryTop(query, options.unlessDefault(), wanted, total));
            return new Page(hits, total[0]);
        } finally {
            options.release(handle);
        }
    }

    /** {@return a cursor before the first match} */
    public Matches matches(Matches.Mode mode) {
        return matches(mode, SearchOptions.DEFAULT);
    }

    /** {@return a cursor before the first match that the options allow} */
    public Matches matches(Matches.Mode mode, SearchOptions options) {
        long query = options.acquire(handle);
        try {
            return new Matches(query, sources, mode, options);
        } finally {
            options.release(handle);
        }
    }

    /**
     * {@return the distinct terms of the query, in the order in which they first appear} Patterns are not among them.
     */
    public List<Term> terms() {
        return handle.read(query -> Handle.readAll(sources.handles, indices -> {
            byte[][] bytes = new byte[Native.queryTermCount(query)][];
            int[] owners = Native.queryTerms(query, indices, bytes);
            return IntStream.range(0, bytes.length)
                    .mapToObj(i -> new Term(sources.indexAt(owners[i]), bytes[i]))
                    .toList();
        }));
    }

    /** {@return the query as text, for people to read} */
    @Override
    public String toString() {
        try {
            return new String(handle.read(Native::queryFormat), UTF_8);
        } catch (IllegalStateException closed) {
            return "(" + closed.getMessage() + ")";
        }
    }

    /** Frees the query. Its match cursors, and the queries that it is part of, go on working. */
    @Override
    public void close() {
        handle.close();
    }

    private static Query leaf(Index index, LongUnaryOperator make) {
        long address = index.handle.acquire();
        try {
            return new Query(make.applyAsLong(address), index.sources);
        } finally {
            index.handle.release();
        }
    }

    private static Query window(List<Query> parts, int width, boolean ordered) {
        Check.notNegative(width, "the width");
        return compound(parts.toArray(new Query[0]), addresses -> Native.queryWindow(addresses, width, ordered));
    }

    private static Query compound(Query[] parts, ToLongFunction<long[]> make) {
        if (parts.length == 0) {
            throw new QsiException(Status.INVALID_ARGUMENT, "a query needs at least one part");
        }
        Handle[] handles = new Handle[parts.length];
        Sources all = parts[0].sources;
        for (int i = 0; i < parts.length; i++) {
            handles[i] = parts[i].handle;
            all = all.union(parts[i].sources);
        }
        Sources sources = all;
        return Handle.readAll(handles, addresses -> new Query(make.applyAsLong(addresses), sources));
    }
}
