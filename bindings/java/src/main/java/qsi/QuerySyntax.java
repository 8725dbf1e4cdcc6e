package qsi;

/** How query text is read, as {@link QueryOptions#syntax} sets it. */
public enum QuerySyntax {
    /** With all its operators. Anything malformed is refused. */
    STRICT,
    /** With the operators that are well formed, and the rest as words. No string is malformed. */
    LENIENT,
    /** As words alone; only typographic quotes make a phrase. No string is malformed. */
    WORDS;

    int code() {
        return ordinal() + 1;
    }
}
