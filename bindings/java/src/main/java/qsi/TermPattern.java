package qsi;

import java.util.Collection;

/**
 * Terms to look for with {@link Segments#select} or {@link Query#select}. They are not analysed. Only {@link #term}
 * and {@link #fuzzy} score by counts: the matches of the others score 1, unless a {@link Combination} ranks them. A
 * pattern is immutable, and copies the arrays that it is given.
 */
public final class TermPattern {
    enum Kind { ALL, TERM, PREFIX, WILDCARD, FUZZY, RANGE, SET, NONE }

    static final int EXCLUDE_FIRST = 1;
    static final int EXCLUDE_LAST = 2;
    static final int ENDLESS = 4;

    // The glue reads these by name.
    private final int kind;
    private final int flags;
    private final int edits;
    private final Packed terms;

    private TermPattern(Kind kind, int flags, int edits, byte[]... terms) {
        this.kind = kind.ordinal() + 1;
        this.flags = flags;
        this.edits = edits;
        this.terms = Packed.of(terms);
    }

    /** {@return a pattern for every document, whatever the field} */
    public static TermPattern all() {
        return new TermPattern(Kind.ALL, 0, 0);
    }

    /** {@return a pattern for no document, whatever the field} */
    public static TermPattern none() {
        return new TermPattern(Kind.NONE, 0, 0);
    }

    /** {@return a pattern for one term} */
    public static TermPattern term(String term) {
        return term(Utf8.encode(term));
    }

    /** As {@link #term(String)}, for a term of any bytes. */
    public static TermPattern term(byte[] term) {
        return new TermPattern(Kind.TERM, 0, 0, term);
    }

    /** {@return a pattern for the terms that start with a prefix} */
    public static TermPattern prefix(String prefix) {
        return prefix(Utf8.encode(prefix));
    }

    /** As {@link #prefix(String)}, for a prefix of any bytes. */
    public static TermPattern prefix(byte[] prefix) {
        return new TermPattern(Kind.PREFIX, 0, 0, prefix);
    }

    /**
     * {@return a pattern for the terms of a form} In it {@code ?} stands for one code point, {@code *} for any number,
     * and a backslash makes what follows ordinary.
     */
    public static TermPattern wildcard(String form) {
        return wildcard(Utf8.encode(form));
    }

    /** As {@link #wildcard(String)}, for a form of any bytes. */
    public static TermPattern wildcard(byte[] form) {
        return new TermPattern(Kind.WILDCARD, 0, 0, form);
    }

    /**
     * {@return a pattern for the terms within 0, 1 or 2 edits of a word} An edit inserts, deletes or replaces a code
     * point, or swaps two neighbours.
     */
    public static TermPattern fuzzy(String word, int edits) {
        return new TermPattern(Kind.FUZZY, 0, Check.notNegative(edits, "the number of edits"), Utf8.encode(word));
    }

    /** {@return a pattern for the terms between two, in the order of unsigned bytes} A null end is no bound. */
    public static TermPattern range(String first, boolean withFirst, String last, boolean withLast) {
        return range(first == null ? null : Utf8.encode(first), withFirst, last == null ? null : Utf8.encode(last),
                withLast);
    }

    /** As {@link #range(String, boolean, String, boolean)}, for terms of any bytes. */
    public static TermPattern range(byte[] first, boolean withFirst, byte[] last, boolean withLast) {
        int start = first == null || withFirst ? 0 : EXCLUDE_FIRST;
        int end = last == null ? ENDLESS : withLast ? 0 : EXCLUDE_LAST;
        byte[] none = {};
        return new TermPattern(Kind.RANGE, start | end, 0, first == null ? none : first, last == null ? none : last);
    }

    /** {@return a pattern for any of these terms} */
    public static TermPattern set(Collection<String> terms) {
        return set(terms.stream().map(Utf8::encode).toArray(byte[][]::new));
    }

    /** As {@link #set(Collection)}, for terms of any bytes. */
    public static TermPattern set(byte[]... terms) {
        return new TermPattern(Kind.SET, 0, 0, terms);
    }
}
