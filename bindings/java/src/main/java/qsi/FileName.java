package qsi;

import java.io.ByteArrayOutputStream;
import java.nio.file.FileSystems;
import java.nio.file.Path;

/** Paths as the operating system spells them. */
final class FileName {
    private FileName() {}

    /** The bytes of a path, ending in a zero. Its URI keeps them exactly; its string depends on the locale. */
    static byte[] of(Path path) {
        if (path.getFileSystem() != FileSystems.getDefault()) {
            throw new QsiException(Status.INVALID_ARGUMENT,
                    path + " is not on the default file system: use a ByteBuffer or an OutputStream");
        }
        String escaped = path.toUri().getRawPath();
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        for (int i = 0; i < escaped.length(); i++) {
            if (escaped.charAt(i) == '%') {
                bytes.write(Integer.parseInt(escaped, i + 1, i + 3, 16));
                i += 2;
            } else {
                bytes.write(escaped.charAt(i));
            }
        }
        bytes.write(0);
        return bytes.toByteArray();
    }
}
