package qsi;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.lang.reflect.Modifier;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.jar.JarFile;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Runs the example of docs/java.md as a project of its own, which has the jar and nothing else. */
class JarTest {
    private static final Path ROOT = Path.of(System.getProperty("qsi.root"));

    @TempDir
    static Path project;

    @TempDir
    Path temp;

    private record Outcome(int status, String output) {}

    private static String block(String language) throws IOException {
        String docs = Files.readString(ROOT.resolve("docs/java.md"));
        int start = docs.indexOf('\n', docs.indexOf("```" + language + "\n")) + 1;
        return docs.substring(start, docs.indexOf("```", start));
    }

    private static Outcome run(List<String> command) throws Exception {
        ProcessBuilder builder = new ProcessBuilder(command).directory(project.toFile()).redirectErrorStream(true);
        builder.environment().clear();
        Process process = builder.start();
        String output = new String(process.getInputStream().readAllBytes(), UTF_8);
        return new Outcome(process.waitFor(), output);
    }

    private static String tool(String name) {
        return Path.of(System.getProperty("java.home"), "bin", name).toString();
    }

    private static List<String> example(String... properties) {
        List<String> command = new ArrayList<>(List.of(tool("java"), "--enable-native-access=ALL-UNNAMED"));
        Stream.of(properties).forEach(property -> command.add("-D" + property));
        command.addAll(List.of("-Xcheck:jni", "-cp", "qsi.jar:.", "Example"));
        return command;
    }

    /** Runs a command with a mount that only it can see. */
    private static List<String> withNoexec(Path folder, List<String> command) {
        String script = "exec unshare -rm sh -c 'mount -t tmpfs -o noexec none \"$0\" && exec \"$@\"' \"$0\" \"$@\"";
        return Stream.concat(Stream.of("/bin/sh", "-c", script, folder.toString()), command.stream()).toList();
    }

    private static void assertWorks(List<String> command) throws Exception {
        assertEquals(new Outcome(0, block("text")), run(command));
    }

    private static void assertFailsNaming(String advice, List<String> command) throws Exception {
        Outcome outcome = run(command);
        assertEquals(1, outcome.status, outcome.output);
        assertTrue(outcome.output.contains("UnsatisfiedLinkError") && outcome.output.contains(advice), outcome.output);
    }

    @BeforeAll
    static void compile() throws Exception {
        Files.copy(ROOT.resolve("target/java/qsi.jar"), project.resolve("qsi.jar"));
        Files.writeString(project.resolve("Example.java"), block("java"));
        assertEquals(Files.readString(ROOT.resolve("bindings/java/example/Example.java")), block("java"));
        assertEquals(new Outcome(0, ""), run(List.of(tool("javac"), "-Xlint:all", "-cp", "qsi.jar", "Example.java")));
    }

    @Test
    void restartsLeaveNoLibrariesBehind() throws Exception {
        for (int i = 0; i < 3; i++) {
            assertWorks(example("java.io.tmpdir=" + temp));
            assertEquals(List.of(), Fixtures.namesIn(temp));
        }
    }

    /** A program that imports {@code qsi.*} and another package whole cannot use a name that both have. */
    @Test
    void publicNamesDoNotClashWithTheJdks() throws Exception {
        List<String> clashes = new ArrayList<>();
        for (String file : Fixtures.namesIn(ROOT.resolve("bindings/java/src/main/java/qsi"))) {
            String name = file.replace(".java", "");
            if (name.equals("package-info") || !Modifier.isPublic(Class.forName("qsi." + name).getModifiers())) {
                continue;
            }
            ModuleLayer.boot().modules().forEach(module -> module.getPackages().stream()
                    .filter(each -> each.matches("java\\.(lang|io|nio|util).*"))
                    .map(each -> Class.forName(module, each + "." + name))
                    .filter(type -> type != null && Modifier.isPublic(type.getModifiers()))
                    .forEach(type -> clashes.add(type.getName())));
        }
        assertEquals(List.of("java.util.logging.Filter"), clashes, "Filter is released, and must keep its name");
    }

    /** So there is nothing for a killed process to leave either. */
    @Test
    void theLibrariesAreDeletedWhileTheyAreInUse() throws IOException {
        Qsi.version();
        List<String> mappings = Files.readAllLines(Path.of("/proc/self/maps")).stream()
                .filter(line -> line.contains("/libqsi")).toList();
        assertFalse(mappings.isEmpty());
        mappings.forEach(line -> assertTrue(line.endsWith("(deleted)"), line));
    }

    /** The second jar differs from the first only in the version that its library reports. */
    @Test
    void eachClassLoaderRunsItsOwnLibrary() throws Exception {
        String other = Qsi.version().replaceAll("[0-9]", "9");
        try (JarFile jar = new JarFile(project.resolve("qsi.jar").toFile())) {
            for (var entry : jar.stream().filter(entry -> entry.getName().endsWith(".so")).toList()) {
                String library = new String(jar.getInputStream(entry).readAllBytes(), ISO_8859_1);
                Files.createDirectories(temp.resolve(entry.getName()).getParent());
                Files.writeString(temp.resolve(entry.getName()), library.replace(Qsi.version() + "\0", other + "\0"),
                        ISO_8859_1);
            }
        }
        URL[] path = {temp.toUri().toURL(), project.resolve("qsi.jar").toUri().toURL()};
        try (URLClassLoader loader = new URLClassLoader(path, ClassLoader.getPlatformClassLoader())) {
            assertEquals(other, loader.loadClass("qsi.Qsi").getMethod("version").invoke(null));
        }
    }

    @Test
    void anUnusableTemporaryFolderIsNamedAndCanBeReplaced() throws Exception {
        String unusable = "java.io.tmpdir=" + Files.createFile(temp.resolve("file"));
        assertFailsNaming("-Dqsi.tmpdir=", example(unusable));
        assertTrue(run(example(unusable, "qsi.tmpdir=" + temp)).output.endsWith(block("text")));
    }

    @Test
    void aNoexecTemporaryFolderIsNamedAndCanBeReplaced() throws Exception {
        Path noexec = Files.createDirectory(temp.resolve("noexec"));
        assumeTrue(run(withNoexec(noexec, List.of("true"))).status == 0, "this system has no user namespaces");
        assertFailsNaming("noexec, name another", withNoexec(noexec, example("java.io.tmpdir=" + noexec)));
        assertWorks(withNoexec(noexec, example("java.io.tmpdir=" + noexec, "qsi.tmpdir=" + temp)));
    }

    @Test
    void aPropertyNamesInstalledLibraries() throws Exception {
        List<String> command = example("qsi.library.path=" + temp, "qsi.tmpdir=" + temp.resolve("missing"));
        assertFailsNaming("qsi.library.path", command);
        try (JarFile jar = new JarFile(project.resolve("qsi.jar").toFile())) {
            for (var entry : jar.stream().filter(entry -> entry.getName().endsWith(".so")).toList()) {
                Files.copy(jar.getInputStream(entry), temp.resolve(Path.of(entry.getName()).getFileName()));
            }
        }
        assertWorks(command);
    }
}
