package qsi.opensearch;

import java.io.IOException;
import org.apache.lucene.search.BooleanQuery;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.Query;
import org.apache.lucene.search.QueryVisitor;
import org.apache.lucene.search.ScoreMode;
import org.apache.lucene.search.Weight;
import qsi.lucene.Trace;

/**
 * Puts the trace in a search's profile. A profile lists each query that was given a weight, and takes its text once the
 * search has ended, when the trace is complete. This query matches nothing. It does not wrap the real one, since other
 * plug-ins look for their queries at the top.
 */
final class QsiTrace extends Query {
    private final Trace trace;

    QsiTrace(Trace trace) {
        this.trace = trace;
    }

    @Override
    public Weight createWeight(IndexSearcher searcher, ScoreMode scoreMode, float boost) throws IOException {
        return new BooleanQuery.Builder().build().createWeight(searcher, scoreMode, boost);
    }

    @Override
    public void visit(QueryVisitor visitor) {
        visitor.visitLeaf(this);
    }

    @Override
    public String toString(String field) {
        return trace.toString();
    }

    @Override
    public boolean equals(Object other) {
        return other == this;
    }

    @Override
    public int hashCode() {
        return System.identityHashCode(this);
    }
}
