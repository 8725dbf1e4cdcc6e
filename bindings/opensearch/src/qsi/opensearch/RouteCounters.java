package qsi.opensearch;

import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.LongAdder;
import org.opensearch.core.rest.RestStatus;
import org.opensearch.core.xcontent.XContentBuilder;
import org.opensearch.rest.BaseRestHandler;
import org.opensearch.rest.BytesRestResponse;
import org.opensearch.rest.RestRequest;
import org.opensearch.transport.client.node.NodeClient;
import qsi.lucene.Trace;

/** How many of this node's shard searches had a part that took each route, and the endpoint that tells it. */
final class RouteCounters extends BaseRestHandler {
    // Route alone would be OpenSearch's name for an endpoint.
    private final Map<qsi.lucene.Route, LongAdder> searches = new EnumMap<>(qsi.lucene.Route.class);

    RouteCounters() {
        for (var route : qsi.lucene.Route.values()) searches.put(route, new LongAdder());
    }

    void count(Trace trace) {
        trace.routes().forEach(route -> searches.get(route).increment());
    }

    @Override
    public String getName() {
        return "qsi_stats";
    }

    @Override
    public List<Route> routes() {
        return List.of(new Route(RestRequest.Method.GET, "/_plugins/qsi/stats"));
    }

    @Override
    protected RestChannelConsumer prepareRequest(RestRequest request, NodeClient client) {
        return channel -> {
            XContentBuilder answer = channel.newBuilder().startObject();
            for (var route : searches.entrySet()) answer.field(route.getKey().toString(), route.getValue().sum());
            channel.sendResponse(new BytesRestResponse(RestStatus.OK, answer.endObject()));
        };
    }
}
