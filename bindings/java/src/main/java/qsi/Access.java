package qsi;

/** How an index will be read, as a hint to the operating system. */
public enum Access {
    /** No hint. */
    NORMAL,
    /** Scattered reads, so reading ahead is wasted. */
    RANDOM,
    /** Front to back, as in a merge. */
    SEQUENTIAL
}
