package qsi;

import java.io.IOException;
import java.io.OutputStream;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;

/** What the glue calls during a build. An exception thrown here stays pending, and comes out of the native call. */
final class Callbacks {
    private static final ThreadLocal<Boolean> RUNNING = new ThreadLocal<>();

    private final OutputStream stream;
    private final Consumer<Progress> listener;

    /** Either may be null. */
    Callbacks(OutputStream stream, Consumer<Progress> listener) {
        this.stream = stream;
        this.listener = listener;
    }

    /** Whether this thread is inside a callback, where waiting for the native call to end would never end. */
    static boolean isRunning() {
        return RUNNING.get() != null;
    }

    void write(byte[] bytes) {
        run(() -> {
            try {
                stream.write(bytes);
            } catch (IOException e) {
                throw new QsiException("cannot write the index", e);
            }
        });
    }

    void progress(int phase, long done, long total) {
        Progress.Phase[] known = Progress.Phase.values();
        Progress progress = new Progress(known[phase > 0 && phase < known.length ? phase : 0], done, total);
        run(() -> listener.accept(progress));
    }

    /** Hands the end of a finished index on, if it went to a stream. */
    void flush() {
        try {
            if (stream != null) {
                stream.flush();
            }
        } catch (IOException e) {
            throw new QsiException("cannot flush the index", e);
        }
    }

    /** Runs the caller's code, with {@link #isRunning} true meanwhile. */
    static void run(Runnable callback) {
        ask(() -> {
            callback.run();
            return true;
        });
    }

    /** Likewise for code that gives an answer. */
    static boolean ask(BooleanSupplier callback) {
        boolean outermost = !isRunning();
        RUNNING.set(true);
        try {
            return callback.getAsBoolean();
        } finally {
            if (outermost) {
                RUNNING.remove();
            }
        }
    }
}
