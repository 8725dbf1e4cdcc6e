package qsi.lucene;

import java.util.Set;

/**
 * What all the segments of one search share.
 *
 * @param fields the names of those that the plan reads
 * @param scoring null if only documents are wanted
 * @param hasTimeout whether Lucene must get control back now and then, even while nothing matches
 */
record Search(Plan plan, Set<String> fields, Scoring scoring, boolean hasTimeout, Trace trace, SearchScope scope) {
    boolean isScored() {
        return scoring != null;
    }
}
