package qsi;

/**
 * How far a build or a merge has come.
 *
 * @param phase what it is doing
 * @param done the work done in this phase
 * @param total all the work of this phase, or 0 if that is not known
 */
public record Progress(Phase phase, long done, long total) {
    /** The stages of a build. Later releases may add more. */
    public enum Phase {
        /** A stage that a newer native library has and these classes do not know. */
        OTHER,
        /** Taking in documents. */
        INVERTING,
        /** Merging lists. */
        MERGING,
        /** Encoding lists. */
        ENCODING,
        /** Writing the file. */
        WRITING
    }
}
