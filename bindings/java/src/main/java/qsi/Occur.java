package qsi;

/** The part that a clause plays in a Boolean query. */
public enum Occur {
    /** It must match, and adds to the score. */
    MUST,
    /** It adds to the score if it matches. */
    SHOULD,
    /** It must not match. */
    MUST_NOT,
    /** It must match, and adds nothing to the score. */
    FILTER;

    int code() {
        return ordinal() + 1;
    }
}
