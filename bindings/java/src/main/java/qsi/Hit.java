package qsi;

import java.util.ArrayList;
import java.util.List;

/**
 * A ranked match.
 *
 * @param doc the document
 * @param score its score
 */
public record Hit(int doc, float score) {
    static List<Hit> unpack(long[] pairs) {
        List<Hit> hits = new ArrayList<>(pairs.length);
        for (long pair : pairs) {
            hits.add(new Hit((int) (pair >>> 32), Float.intBitsToFloat((int) pair)));
        }
        return hits;
    }
}
