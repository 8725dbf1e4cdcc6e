package qsi;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.Arrays;

/** A term that a query looks for, and the index that it looks in. */
public final class Term {
    private final Index index;
    private final byte[] bytes;

    Term(Index index, byte[] bytes) {
        this.index = index;
        this.bytes = bytes;
    }

    /**
     * {@return the index} Of {@link Segments}, it is that of the term's field in {@link Segments#fields}, and
     * {@link Segments#fieldsOf} names the field.
     */
    public Index index() {
        return index;
    }

    /** {@return a copy of the term} */
    public byte[] bytes() {
        return bytes.clone();
    }

    /** {@return the term, read as UTF-8} */
    public String text() {
        return new String(bytes, UTF_8);
    }

    @Override
    public boolean equals(Object other) {
        return other instanceof Term term && index == term.index && Arrays.equals(bytes, term.bytes);
    }

    @Override
    public int hashCode() {
        return Arrays.hashCode(bytes);
    }

    @Override
    public String toString() {
        return text();
    }
}
