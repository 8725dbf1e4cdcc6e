package qsi;

import java.util.Objects;

/**
 * Makes queries from a native set of segments: that of a {@link Segments}, or the one that each {@link Index} has of
 * itself.
 *
 * @param owner keeps the set from being freed
 * @param set its address, valid only while the owner is acquired
 * @param sources what its queries read
 */
record QueryMaker(Handle owner, long set, Sources sources) {
    Query parse(String text, QueryOptions options) {
        byte[] bytes = options.encode(text);
        QueryOptions.Values how = options.values;
        Tokenising host = how.tokeniser == null ? null : new Tokenising(how.tokeniser);
        try {
            return owner.read(held -> new Query(Native.segmentsParse(set, bytes, how, host), sources));
        } catch (QsiException e) {
            throw host == null ? e : host.withCause(e);
        }
    }

    Query select(String field, TermPattern pattern, QueryOptions options) {
        byte[] name = Utf8.encode(field);
        Objects.requireNonNull(pattern);
        QueryOptions.Values how = options.values;
        return owner.read(held -> new Query(Native.segmentsSelect(set, name, pattern, how), sources));
    }
}
