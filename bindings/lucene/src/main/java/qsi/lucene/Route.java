package qsi.lucene;

import java.util.Locale;

/** How a part of a query ran: in libqsi, or in Lucene for one of these reasons. Later releases may add more. */
public enum Route {
    /** libqsi evaluated it. */
    NATIVE,
    /** It is one term, which Lucene's own scorer reads by batch. */
    SINGLE_TERM,
    /** libqsi has no such query. */
    UNSUPPORTED_QUERY,
    /** A segment has one of its fields in another postings format. */
    OTHER_FORMAT,
    /** A reader wraps the terms or the norms, and so may hide or change some. */
    WRAPPED_READER,
    /** libqsi would give other scores. */
    SCORING,
    /** It is past one of libqsi's limits. */
    LIMIT,
    /** It stands beside a far rarer required clause, whose few documents are cheaper to check one by one. */
    SELECTIVE_CLAUSE;

    /** {@return its name in lower case, as counters and traces show it} */
    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT);
    }
}
