package qsi;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;

/** Finds and loads the JNI glue. It holds its own libqsi, so jars of different versions can share a process. */
final class NativeLibrary {
    private static final String LIBRARY_PATH = "qsi.library.path";
    private static final String TEMP_DIR = "qsi.tmpdir";
    private static final String NAME = System.mapLibraryName("qsi_jni");

    private NativeLibrary() {}

    static void load() {
        String installed = System.getProperty(LIBRARY_PATH);
        if (installed != null) {
            try {
                loadFrom(Path.of(installed));
            } catch (UnsatisfiedLinkError e) {
                throw failure("cannot load " + NAME + " from " + installed + ", which " + LIBRARY_PATH + " names", e);
            }
            return;
        }
        String resources = "native/" + platform() + "/";
        if (NativeLibrary.class.getResource(resources + NAME) == null) {
            throw new UnsatisfiedLinkError("this jar has no native library for " + platform()
                    + ": build it, and name its folder with -D" + LIBRARY_PATH + "=FOLDER");
        }
        String parent = System.getProperty(TEMP_DIR, System.getProperty("java.io.tmpdir"));
        try {
            extractAndLoad(resources, Path.of(parent));
        } catch (IOException | UnsatisfiedLinkError e) {
            throw failure("cannot unpack and load the native library in " + parent + "; if it is missing, full or "
                    + "mounted noexec, name another folder with -D" + TEMP_DIR + "=FOLDER", e);
        }
    }

    /** A loaded library needs no name, so the file goes at once: not even a killed process leaves it behind. */
    private static void extractAndLoad(String resources, Path parent) throws IOException {
        Path folder = Files.createTempDirectory(parent, "qsi");
        try (InputStream library = NativeLibrary.class.getResourceAsStream(resources + NAME)) {
            Files.copy(library, folder.resolve(NAME));
            loadFrom(folder);
        } finally {
            // Not Files.delete: a file system that refuses, as NFS does, is no reason to fail.
            folder.resolve(NAME).toFile().delete();
            folder.toFile().delete();
        }
    }

    private static void loadFrom(Path folder) {
        System.load(folder.resolve(NAME).toAbsolutePath().toString());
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
