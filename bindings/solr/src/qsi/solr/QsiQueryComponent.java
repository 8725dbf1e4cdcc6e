package qsi.solr;

import io.opentelemetry.api.common.Attributes;
import io.opentelemetry.api.metrics.LongCounter;
import java.io.IOException;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.apache.lucene.search.Query;
import org.apache.solr.common.params.ShardParams;
import org.apache.solr.common.params.SolrParams;
import org.apache.solr.handler.component.QueryComponent;
import org.apache.solr.handler.component.ResponseBuilder;
import org.apache.solr.handler.component.ShardRequest;
import org.apache.solr.handler.component.ShardResponse;
import org.apache.solr.metrics.SolrMetricsContext;
import org.apache.solr.search.WrappedQuery;
import qsi.Qsi;
import qsi.lucene.QsiPostingsFormat;
import qsi.lucene.Route;
import qsi.lucene.SearchScope;
import qsi.lucene.Trace;

/** Solr's query component, with the query and its filters converted for libqsi, whichever parser made them. */
public final class QsiQueryComponent extends QueryComponent {
    private static final String TRACE_KEY = "qsi";

    /** Solr turns debugging off while the shards search, so they are asked for their traces by this parameter. */
    private static final String SEND_TRACE = "qsi.trace";

    private final Map<Route, Attributes> labels = new EnumMap<>(Route.class);
    private LongCounter searches;

    /** An unsupported Lucene or a missing native library stops the core from loading, rather than its first commit. */
    public QsiQueryComponent() {
        new QsiPostingsFormat();
        Qsi.version();
    }

    @Override
    public void initializeMetrics(SolrMetricsContext parent, Attributes ofCore) {
        super.initializeMetrics(parent, ofCore);
        searches = solrMetricsContext.longCounter("solr_core_qsi_searches", "Searches that took this route");
        for (Route route : Route.values()) labels.put(route, ofCore.toBuilder().put("route", route.toString()).build());
    }

    @Override
    public void prepare(ResponseBuilder rb) throws IOException {
        super.prepare(rb);
        if (rb.isDebugQuery()) {
            rb.req.setParams(SolrParams.wrapDefaults(rb.req.getParams(), SolrParams.of(SEND_TRACE, "true")));
        }
    }

    /** The other components get the queries that they know, since some look at their classes or their identity. */
    @Override
    public void process(ResponseBuilder rb) throws IOException {
        Query query = rb.getQuery();
        List<Query> filters = rb.getFilters();
        int purpose = rb.req.getParams().getInt(ShardParams.SHARDS_PURPOSE, ShardRequest.PURPOSE_GET_TOP_IDS);
        boolean onlyFetches = rb.req.getParams().get(ShardParams.IDS) != null;
        if (query == null || onlyFetches || (purpose & ShardRequest.PURPOSE_GET_TERM_STATS) != 0) {
            super.process(rb);
            return;
        }
        var trace = new Trace();
        try (var scope = new SearchScope(rb.req.getSearcher().getIndexReader())) {
            rb.setQuery(convert(query, scope, trace));
            if (filters != null) {
                rb.setFilters(filters.stream().map(each -> convert(each, scope, trace)).collect(Collectors.toList()));
            }
            super.process(rb);
        } finally {
            rb.setQuery(query);
            rb.setFilters(filters);
            report(trace, rb);
        }
    }

    @Override
    public void handleResponses(ResponseBuilder rb, ShardRequest request) {
        super.handleResponses(rb, request);
        for (ShardResponse shard : request.responses) {
            var response = shard.getException() == null ? shard.getSolrResponse().getResponse() : null;
            if (response != null && response.get(TRACE_KEY) instanceof List<?> coreAndTrace && isTopIds(request)) {
                rb.addDebug(coreAndTrace.getLast(), TRACE_KEY, coreAndTrace.getFirst().toString());
            }
        }
    }

    /** Solr wraps a query to say how it is cached. The wrapper may be shared, so this makes another. */
    private static Query convert(Query query, SearchScope scope, Trace trace) {
        if (!(query instanceof WrappedQuery wrapper)) return scope.convert(query, trace);
        var converted = new WrappedQuery(convert(wrapper.getWrappedQuery(), scope, trace));
        converted.setCache(wrapper.getCache());
        converted.setCost(wrapper.getCost());
        return converted;
    }

    private static boolean isTopIds(ShardRequest request) {
        return (request.purpose & (ShardRequest.PURPOSE_GET_TOP_IDS | ShardRequest.PURPOSE_GET_TOP_GROUPS)) != 0;
    }

    private void report(Trace trace, ResponseBuilder rb) {
        for (Route route : trace.routes()) searches.add(1, labels.get(route));
        if (!rb.req.getParams().getBool(SEND_TRACE, false)) return;
        String core = rb.req.getCore().getName();
        boolean isShard = rb.req.getParams().getBool(ShardParams.IS_SHARD, false);
        if (isShard) rb.rsp.add(TRACE_KEY, List.of(core, trace.toString()));
        else rb.addDebug(trace.toString(), TRACE_KEY, core);
    }

    @Override
    public String getDescription() {
        return "query, evaluated by libqsi where it can be";
    }
}
