package qsi.lucene;

/**
 * What all the segments of one search share.
 *
 * @param scoring null if only documents are wanted
 * @param hasTimeout whether Lucene must get control back now and then, even while nothing matches
 */
record Search(Plan plan, Scoring scoring, boolean hasTimeout, Trace trace, SearchScope scope) {
    boolean isScored() {
        return scoring != null;
    }
}
