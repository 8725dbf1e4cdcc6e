package qsi.opensearch;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import org.opensearch.cluster.metadata.IndexNameExpressionResolver;
import org.opensearch.cluster.node.DiscoveryNodes;
import org.opensearch.common.settings.ClusterSettings;
import org.opensearch.common.settings.IndexScopedSettings;
import org.opensearch.common.settings.Settings;
import org.opensearch.common.settings.SettingsFilter;
import org.opensearch.index.IndexModule;
import org.opensearch.index.IndexSettings;
import org.opensearch.index.codec.AdditionalCodecs;
import org.opensearch.index.engine.EngineConfig;
import org.opensearch.plugins.ActionPlugin;
import org.opensearch.plugins.EnginePlugin;
import org.opensearch.plugins.Plugin;
import org.opensearch.rest.RestController;
import org.opensearch.rest.RestHandler;
import qsi.Qsi;
import qsi.lucene.QsiPostingsFormat;

/**
 * Puts the text fields of an index with {@code index.codec: qsi} in libqsi, and converts its queries. It uses no hook
 * that only one plug-in may have, so that it can be installed beside any other.
 */
public final class QsiPlugin extends Plugin implements EnginePlugin, ActionPlugin {
    static final String CODEC = "qsi";

    private final QsiPostingsFormat format = new QsiPostingsFormat();
    private final RouteCounters counters = new RouteCounters();

    /** An unsupported Lucene or a missing native library stops the node from starting, rather than a shard's flush. */
    public QsiPlugin() {
        Qsi.version();
    }

    @Override
    public Optional<AdditionalCodecs> getAdditionalCodecs(IndexSettings index) {
        return Optional.of(
                (mappings, settings, usual) -> Map.of(CODEC, new TextFieldsCodec(usual.get(), format, mappings)));
    }

    @Override
    public void onIndexModule(IndexModule index) {
        if (EngineConfig.INDEX_CODEC_SETTING.get(index.getSettings()).equals(CODEC)) {
            index.addSearchOperationListener(new QueryConverter(counters));
        }
    }

    @Override
    public List<RestHandler> getRestHandlers(
            Settings settings,
            RestController controller,
            ClusterSettings clusterSettings,
            IndexScopedSettings indexSettings,
            SettingsFilter filter,
            IndexNameExpressionResolver names,
            Supplier<DiscoveryNodes> nodes) {
        return List.of(counters);
    }
}
