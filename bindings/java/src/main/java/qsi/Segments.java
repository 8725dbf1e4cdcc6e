package qsi;

import static java.nio.charset.StandardCharsets.UTF_8;
import static qsi.Qsi.END;

import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;

/**
 * A set of segments, each with named fields and its live documents. A query made from it searches them all, and ranks
 * as one index of all their documents would. Documents are numbered through the segments in order, deleted ones
 * included.
 *
 * <p>It is immutable, and many threads may use it at once. It does not own its indices: closing one ends the set and
 * its queries, and closing the set closes none.
 */
public final class Segments implements AutoCloseable {
    /**
     * A field of a segment.
     *
     * @param name what queries call it; a lone field's may be empty
     * @param index what the segment's documents have in it
     */
    public record Field(String name, Index index) {}

    /**
     * Where a document of a set is.
     *
     * @param segment the place of its segment in the set, from 0
     * @param doc its number in that segment
     */
    public record Location(int segment, int doc) {}

    final Handle handle;
    private final Sources sources;
    private final QueryMaker queries;
    private final int segmentCount;
    private final int fieldCount;

    /** The caller holds the indices. */
    private Segments(long address, Index[] indices) {
        handle = new Handle("set of segments", address, Native::segmentsFree, null, Sources.handlesOf(indices));
        long[] sizes = handle.read(Native::segmentsDescribe);
        if (sizes[0] > END) {
            handle.close();
            throw new QsiException(
                    Status.LIMIT, "the segments have " + sizes[0] + " documents, and Java can number " + END);
        }
        sources = new Sources((int) sizes[0], indices);
        queries = new QueryMaker(handle, address, sources);
        segmentCount = (int) sizes[1];
        fieldCount = (int) sizes[2];
    }

    /** {@return a set of one segment} Its fields are distinct indices of the same documents, under distinct names. */
    public static Segments of(List<Field> fields) {
        return make(fields, null);
    }

    /**
     * As {@link #of(List)}, where only the documents in {@code live} can match. It is copied. Deleted documents still
     * count in the statistics.
     */
    public static Segments of(List<Field> fields, BitSet live) {
        // A BitSet leaves out the clear bits at its end.
        int bytes = fields.isEmpty() ? 0 : fields.get(0).index().documents() / 8 + 1;
        return make(fields, Arrays.copyOf(live.toByteArray(), bytes));
    }

    /** As {@link #of(List, BitSet)}, with a bit for every document: bit {@code d % 8} of byte {@code d / 8}. */
    public static Segments of(List<Field> fields, byte[] live) {
        return make(fields, Objects.requireNonNull(live));
    }

    /**
     * {@return a set of the segments of others, in order} It takes time for each segment, but not for their documents.
     * A field must have one analyser and detail wherever it is, and is empty in a segment that lacks it.
     */
    public static Segments join(List<Segments> sets) {
        List<Segments> fixed = List.copyOf(sets);
        Index[] indices =
                fixed.stream().flatMap(set -> Stream.of(set.sources.indices)).distinct().toArray(Index[]::new);
        Handle[] handles = fixed.stream().map(set -> set.handle).toArray(Handle[]::new);
        return Handle.readAll(handles, addresses -> new Segments(Native.segmentsJoin(addresses), indices));
    }

    /** {@return the number of documents in all the segments, deleted ones included} */
    public int documents() {
        return sources.documents();
    }

    /** {@return the number of segments} */
    public int segmentCount() {
        return segmentCount;
    }

    /** {@return the fields in the order of their first appearance, each with the first index that has it} */
    public List<Field> fields() {
        return handle.read(segments ->
                sources.fields(fieldCount, (indices, table) -> Native.segmentsFields(segments, indices, table)));
    }

    /** {@return the segment that has a document of the set, and its number there} */
    public Location locate(int doc) {
        Check.notNegative(doc, "a document");
        long pair = handle.read(segments -> Native.segmentsLocate(segments, doc));
        return new Location((int) (pair >>> 32), (int) pair);
    }

    /** As {@link #parse(String, QueryOptions)}, with the default options. */
    public Query parse(String text) {
        return parse(text, QueryOptions.DEFAULT);
    }

    /** As {@link Query#parse}, where the text may also name fields: {@code title:a} or {@code title:(a b)}. */
    public Query parse(String text, QueryOptions options) {
        return queries.parse(text, options);
    }

    /** {@return a query for the documents that a pattern finds in a field} */
    public Query select(String field, TermPattern pattern) {
        return select(field, pattern, QueryOptions.DEFAULT);
    }

    /** As {@link #select(String, TermPattern)}. Of the options, only the flag and the timeout apply. */
    public Query select(String field, TermPattern pattern, QueryOptions options) {
        return queries.select(field, pattern, options);
    }

    /**
     * {@return the name of the field of each of a query's {@linkplain Query#terms terms}, in their order} It is null
     * for a term of an index that is not in this set.
     */
    public List<String> fieldsOf(Query query) {
        return handle.read(segments -> query.handle.read(address -> {
            byte[][] names = new byte[Native.queryTermCount(address)][];
            Native.segmentsTermFields(segments, address, names);
            return Stream.of(names).map(name -> name == null ? null : new String(name, UTF_8)).toList();
        }));
    }

    /** Frees the set. The queries and sets that were made from it go on working. */
    @Override
    public void close() {
        handle.close();
    }

    private static Segments make(List<Field> fields, byte[] live) {
        List<Field> fixed = List.copyOf(fields);
        Packed names = Packed.of(fixed.stream().map(field -> Utf8.encode(field.name())).toArray(byte[][]::new));
        Index[] indices = fixed.stream().map(Field::index).toArray(Index[]::new);
        return Handle.readAll(
                Sources.handlesOf(indices), all -> new Segments(Native.segmentsNew(names, all, live), indices));
    }
}
