package qsi;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** Finds and loads libqsi and the JNI glue. */
final class NativeLibraries {
    private static final String LIBRARY_PATH = "qsi.library.path";
    private static final String TEMP_DIR = "qsi.tmpdir";

    /** libqsi comes first, so that the glue binds to it and not to whichever the system would find. */
    private static final List<String> NAMES = List.of(System.mapLibraryName("qsi"), System.mapLibraryName("qsi_jni"));

    private NativeLibraries() {}

    static void load() {
        String installed = System.getProperty(LIBRARY_PATH);
        if (installed != null) {
            try {
                loadFrom(Path.of(installed));
            } catch (UnsatisfiedLinkError e) {
                throw failure("cannot load " + NAMES + " from " + installed + ", which " + LIBRARY_PATH + " names", e);
            }
            return;
        }
        String resources = "native/" + platform() + "/";
        if (NativeLibraries.class.getResource(resources + NAMES.get(0)) == null) {
            throw new UnsatisfiedLinkError("this jar has no native libraries for " + platform()
                    + ": build them, and name their folder with -D" + LIBRARY_PATH + "=FOLDER");
        }
        String parent = System.getProperty(TEMP_DIR, System.getProperty("java.io.tmpdir"));
        try {
            extractAndLoad(resources, Path.of(parent));
        } catch (IOException | UnsatisfiedLinkError e) {
            throw failure("cannot unpack and load the native libraries in " + parent + "; if it is missing, full or "
                    + "mounted noexec, name another folder with -D" + TEMP_DIR + "=FOLDER", e);
        }
    }

    /** A loaded library needs no name, so the files go at once: not even a killed process leaves them behind. */
    private static void extractAndLoad(String resources, Path parent) throws IOException {
        Path folder = Files.createTempDirectory(parent, "qsi");
        try {
            for (String name : NAMES) {
                try (InputStream library = NativeLibraries.class.getResourceAsStream(resources + name)) {
                    Files.copy(library, folder.resolve(name));
                }
            }
            loadFrom(folder);
        } finally {
            // Not Files.delete: a file system that refuses, as NFS does, is no reason to fail.
            NAMES.forEach(name -> folder.resolve(name).toFile().delete());
            folder.toFile().delete();
        }
    }

    private static void loadFrom(Path folder) {
        for (String name : NAMES) {
            System.load(folder.resolve(name).toAbsolutePath().toString());
        }
    }

    /** The system and the processor as {@code uname} gives them, which is how the build names the folder. */
    private static String platform() {
        String processor = System.getProperty("os.arch");
        return System.getProperty("os.name") + "-" + (processor.equals("amd64") ? "x86_64" : processor);
    }

    private static Error failure(String message, Throwable cause) {
        Error error = new UnsatisfiedLinkError(message + " (" + cause + ")");
        error.initCause(cause);
        return error;
    }
}
