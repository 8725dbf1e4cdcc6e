package qsi;

import static qsi.Qsi.END;

/**
 * A stretch of a dense list, one bit a document. Skipping inside it needs neither decoding nor a native call.
 *
 * <p>Java takes the distance of a shift modulo 64, so shifting a word by a document shifts by its place in the word.
 */
final class DocBits {
    /** The most words in a stretch. */
    private static final int WORDS = 512;

    private final long[] words;

    /** For each word, the rank of its first document. They are worked out when one is first asked for. */
    private int[] ranks;

    private boolean ranked;
    private int firstRank;

    /** The words stand for the documents from {@code first}, a multiple of 64, to before {@code end}. */
    private int first;

    int end;

    DocBits(int documents) {
        words = new long[Math.min(WORDS, documents / Long.SIZE + 1)];
    }

    /** Takes the stretch that begins with the first document at or after {@code target}, and returns that document. */
    int load(long cursor, int target) {
        end = 0;
        long found = Native.postingsBits(cursor, target, words, words.length);
        int doc = (int) found;
        if (doc != END) {
            first = doc & -Long.SIZE;
            end = (int) Math.min((long) first + words.length * Long.SIZE, END);
            firstRank = (int) (found >>> 32);
            ranked = false;
        }
        return doc;
    }

    /** The first document at or after a target in the stretch, or -1 if the stretch has none. */
    int next(int target) {
        int i = (target - first) >>> 6;
        long word = words[i] >>> target;
        if (word != 0) {
            return target + Long.numberOfTrailingZeros(word);
        }
        while (++i < words.length) {
            if (words[i] != 0) {
                return first + i * Long.SIZE + Long.numberOfTrailingZeros(words[i]);
            }
        }
        return -1;
    }

    /** The rank of a document of the stretch. */
    int rank(int doc) {
        if (!ranked) {
            countRanks();
        }
        int i = (doc - first) >>> 6;
        return ranks[i] + Long.bitCount(words[i] & ~(-1L << doc));
    }

    /** For each document d of the stretch from {@code from} to before {@code to}, sets bit {@code d + shift}. */
    void mark(int from, int to, long[] into, long shift) {
        int last = (to - 1 - first) >>> 6;
        long kept = -1L << from;
        for (int i = (from - first) >>> 6; i <= last; i++, kept = -1L) {
            long word = words[i] & kept & (i == last ? -1L >>> -to : -1L);
            long bit = first + (long) i * Long.SIZE + shift;
            // The word straddles two of the caller's. Only one that gets a bit need exist.
            long low = word << bit;
            long high = word >>> 1 >>> ~bit; // By 64 - bit % 64, in two steps since that may be 64.
            if (low != 0) {
                into[(int) (bit >> 6)] |= low;
            }
            if (high != 0) {
                into[(int) (bit >> 6) + 1] |= high;
            }
        }
    }

    private void countRanks() {
        if (ranks == null) {
            ranks = new int[words.length];
        }
        for (int i = 0, rank = firstRank; i < words.length; rank += Long.bitCount(words[i++])) {
            ranks[i] = rank;
        }
        ranked = true;
    }
}
