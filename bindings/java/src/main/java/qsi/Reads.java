package qsi;

import java.io.IOException;
import java.io.UncheckedIOException;

/** What the glue calls to read from a {@link Storage}. The library goes on after a failure, so nothing is thrown. */
final class Reads {
    private static final ThreadLocal<Throwable> FAILURE = new ThreadLocal<>();

    private final Storage storage;

    Reads(Storage storage) {
        this.storage = storage;
    }

    /** What a storage last threw on this thread, or null. It is given once. */
    static Throwable takeFailure() {
        Throwable failure = FAILURE.get();
        FAILURE.remove();
        return failure;
    }

    /** Null if they cannot be read. */
    byte[] read(long offset, int length) {
        try {
            byte[] bytes = new byte[length];
            Callbacks.run(() -> {
                try {
                    storage.read(offset, bytes);
                } catch (IOException e) {
                    throw new UncheckedIOException(e);
                }
            });
            return bytes;
        } catch (Throwable failure) {
            FAILURE.set(failure instanceof UncheckedIOException unchecked ? unchecked.getCause() : failure);
            return null;
        }
    }
}
