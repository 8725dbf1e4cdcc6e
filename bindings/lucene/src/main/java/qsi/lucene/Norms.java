package qsi.lucene;

import org.apache.lucene.util.SmallFloat;

/**
 * Lucene's norms as libqsi's document lengths.
 *
 * <p>Lucene's own similarities make a norm by sign-extending libqsi's one-byte length, and those come back exactly.
 * Another similarity may give any long, and promises only that scores do not rise with its unsigned value. All such
 * norms lie between 127 and -128 in unsigned order, so they are stored as 127: the bound is loose but right.
 */
final class Norms {
    /** The norm that Lucene scores with where a field has none. */
    static final long ABSENT = 1;

    private Norms() {}

    static boolean isOneByte(long norm) {
        return norm == (byte) norm;
    }

    static int toLength(long norm) {
        return SmallFloat.byte4ToInt(isOneByte(norm) ? (byte) norm : Byte.MAX_VALUE);
    }

    /** A norm no greater than that of any document this long or longer. Only an empty field has norm 0. */
    static long lowerBound(int length) {
        return SmallFloat.intToByte4(Math.max(1, length));
    }
}
