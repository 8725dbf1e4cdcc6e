package qsi.opensearch;

import java.io.IOException;
import java.io.UncheckedIOException;
import org.apache.lucene.search.Query;
import org.apache.lucene.search.ScoreMode;
import org.opensearch.index.query.ParsedQuery;
import org.opensearch.index.shard.SearchOperationListener;
import org.opensearch.search.internal.SearchContext;
import qsi.lucene.SearchScope;
import qsi.lucene.Trace;

/** Gives a shard the converted query for its query phase alone, so that highlighting and the rest see the usual one. */
record QueryConverter(RouteCounters counters) implements SearchOperationListener {
    @Override
    public void onPreQueryPhase(SearchContext context) {
        if (context.query() == null) return;
        var swap = new Swap(context);
        Query converted = swap.scope.convert(context.query(), swap.trace);
        try {
            if (converted != context.query()) converted = context.searcher().rewrite(converted);
            if (context.getProfilers() != null) {
                context.searcher().createWeight(new QsiTrace(swap.trace), ScoreMode.COMPLETE, 1);
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        swap.install(converted, context);
    }

    @Override
    public void onQueryPhase(SearchContext context, long nanos) {
        restore(context);
    }

    @Override
    public void onFailedQueryPhase(SearchContext context) {
        restore(context);
    }

    private void restore(SearchContext context) {
        if (context.parsedQuery() instanceof Swap swap) {
            swap.scope.close();
            swap.install(swap.usual, context);
            counters.count(swap.trace);
        }
    }

    /**
     * A context keeps the query as it was parsed, and the one that it runs, which has its filters too. Its only setter
     * takes both from one ParsedQuery. So {@link #query} gives the query to run while {@link #install} calls that
     * setter, and the parsed query at any other time.
     */
    private static final class Swap extends ParsedQuery {
        final Trace trace = new Trace();
        final SearchScope scope;
        final Query usual;
        private Query beingSet;

        Swap(SearchContext context) {
            super(context.parsedQuery().query(), context.parsedQuery());
            scope = new SearchScope(context.searcher().getIndexReader());
            usual = context.query();
        }

        void install(Query query, SearchContext context) {
            beingSet = query;
            context.parsedQuery(this);
            beingSet = null;
        }

        @Override
        public Query query() {
            return beingSet == null ? super.query() : beingSet;
        }
    }
}
