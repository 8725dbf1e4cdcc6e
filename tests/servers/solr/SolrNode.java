import jakarta.servlet.DispatcherType;
import java.util.EnumSet;
import org.apache.solr.servlet.CoreContainerProvider;
import org.apache.solr.servlet.SolrDispatchFilter;
import org.eclipse.jetty.ee10.servlet.FilterHolder;
import org.eclipse.jetty.ee10.servlet.ServletContextHandler;
import org.eclipse.jetty.http2.server.HTTP2CServerConnectionFactory;
import org.eclipse.jetty.server.HttpConfiguration;
import org.eclipse.jetty.server.HttpConnectionFactory;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.server.ServerConnector;

/** Solr's web application on loopback, from its jars alone. Its system properties are those of `bin/solr`. */
public final class SolrNode {
    private SolrNode() {}

    public static void main(String[] args) throws Exception {
        var http = new HttpConfiguration();
        var server = new Server();
        var connector =
                new ServerConnector(server, new HttpConnectionFactory(http), new HTTP2CServerConnectionFactory(http));
        connector.setHost("127.0.0.1");
        connector.setPort(Integer.getInteger("solr.port.listen"));
        server.addConnector(connector);

        var solr = new ServletContextHandler("/solr");
        solr.addEventListener(new CoreContainerProvider());
        FilterHolder filter = solr.addFilter(SolrDispatchFilter.class, "/*", EnumSet.of(DispatcherType.REQUEST));
        filter.setAsyncSupported(true);
        server.setHandler(solr);
        server.setStopAtShutdown(true);
        server.start();
        server.join();
    }
}
