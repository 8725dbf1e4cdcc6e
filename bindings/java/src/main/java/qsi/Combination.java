package qsi;

/** How weighted parts give one score, in {@link Query#combine} and among default fields. */
public enum Combination {
    /** The best of the weighted scores, plus the tie-breaker times each of the others. */
    DIS_MAX,
    /**
     * Terms or patterns of different fields score as one term of one field, in which each field stands as many times
     * as its weight.
     */
    BM25F,
    /**
     * Terms or patterns of one field score as one term, whose count is the weighted sum of theirs. So the synonyms of
     * one prefix rank it by its occurrences.
     */
    SYNONYMS,
    /** The greatest weight among the parts that match, whatever they score. */
    CONSTANT;

    int code() {
        return ordinal() + 1;
    }
}
