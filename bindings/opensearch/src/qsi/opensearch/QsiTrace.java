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
 * An entry of its own in a profile, which lists each query that was given a weight. It is described once the search has
 * ended, by the trace. It matches nothing, and wraps nothing, since other plug-ins look for their queries at the top.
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
