package qsi.opensearch;

import java.io.IOException;
import org.apache.lucene.search.BooleanClause;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.Query;
import org.apache.lucene.search.QueryVisitor;
import org.apache.lucene.search.ScoreMode;
import org.apache.lucene.search.Weight;
import qsi.lucene.Trace;

/** Stands above a query that is being profiled. The profile describes it once the search has ended, by its trace. */
final class QsiTrace extends Query {
    private final Query query;
    private final Trace trace;

    QsiTrace(Query query, Trace trace) {
        this.query = query;
        this.trace = trace;
    }

    @Override
    public Weight createWeight(IndexSearcher searcher, ScoreMode scoreMode, float boost) throws IOException {
        return searcher.createWeight(query, scoreMode, boost);
    }

    @Override
    public void visit(QueryVisitor visitor) {
        query.visit(visitor.getSubVisitor(BooleanClause.Occur.MUST, this));
    }

    @Override
    public String toString(String field) {
        return trace.toString();
    }

    @Override
    public boolean equals(Object other) {
        return other instanceof QsiTrace traced && query.equals(traced.query);
    }

    @Override
    public int hashCode() {
        return 31 * classHash() + query.hashCode();
    }
}
