package qsi;

/** How much an index keeps of each posting. Each level includes those before it. */
public enum Detail {
    /** Which documents hold the term. Every count reads as 1. */
    DOCUMENTS,
    /** How many times each holds it. */
    COUNTS,
    /** Where each holds it, which phrases and windows need. */
    POSITIONS;

    int code() {
        return ordinal() + 1;
    }
}
