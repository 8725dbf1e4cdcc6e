package qsi;

/** The class of a {@link QsiException}. */
public enum Status {
    /** An argument, or the order of calls, breaks a stated rule. */
    INVALID_ARGUMENT,
    /** The operating system or the caller's stream refused a read or a write. */
    IO,
    /** The bytes are not an index. */
    NOT_AN_INDEX,
    /** The bytes need a format version or a feature that this release does not know. */
    UNSUPPORTED,
    /** The bytes were changed or cut short. */
    DAMAGED,
    /** Query text is malformed; {@link QsiException#offset} points at the place. */
    SYNTAX,
    /** A stated limit was passed. */
    LIMIT,
    /** The index was built without the counts or positions that the call needs. */
    MISSING_DETAIL,
    /** Native memory ran out. */
    OUT_OF_MEMORY,
    /** The work was stopped by a {@link Cancel} or a timeout. */
    CANCELLED,
    /** A fault in this library. */
    INTERNAL;

    /** {@return the {@code qs_status} number of the C interface} */
    public int code() {
        return ordinal() + 1;
    }

    static Status of(int code) {
        Status[] known = values();
        return code >= 1 && code <= known.length ? known[code - 1] : INTERNAL;
    }
}
