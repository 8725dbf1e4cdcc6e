import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CountDownLatch;
import org.opensearch.Version;
import org.opensearch.analysis.common.CommonAnalysisModulePlugin;
import org.opensearch.common.logging.LogConfigurator;
import org.opensearch.common.settings.Settings;
import org.opensearch.env.Environment;
import org.opensearch.node.InternalSettingsPreparer;
import org.opensearch.node.Node;
import org.opensearch.plugins.PluginInfo;
import org.opensearch.transport.Netty4ModulePlugin;

/** A node from OpenSearch's jars alone, with two of its modules. It reads config/ and plugins/ in the given home. */
public final class OpenSearchNode extends Node {
    private OpenSearchNode(Environment environment) {
        super(environment, List.of(module(Netty4ModulePlugin.class), module(CommonAnalysisModulePlugin.class)), true);
    }

    private static PluginInfo module(Class<?> type) {
        return new PluginInfo(type.getName(), "", "1", Version.CURRENT, "21", type.getName(), null, List.of(), false);
    }

    public static void main(String[] args) throws Exception {
        Settings home = Settings.builder().put("path.home", args[0]).build();
        Environment environment =
                InternalSettingsPreparer.prepareEnvironment(home, Map.of(), Path.of(args[0], "config"), () -> "node");
        LogConfigurator.configureWithoutConfig(environment.settings());
        try (var node = new OpenSearchNode(environment)) {
            node.start();
            new CountDownLatch(1).await();
        }
    }
}
