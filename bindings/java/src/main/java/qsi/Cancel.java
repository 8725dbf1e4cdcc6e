package qsi;

import java.lang.ref.Reference;
import java.util.Objects;
import java.util.function.BooleanSupplier;

/** A flag that stops searches, builds and merges from another thread. Once set, it stays set. */
public final class Cancel {
    /** Never closed, so its address is good for as long as it is reachable. */
    final Handle handle;

    /** Makes a flag that is not set. */
    public Cancel() {
        this(Native.cancelNew());
    }

    private Cancel(long address) {
        handle = new Handle("cancel flag", address, Native::cancelFree, null);
    }

    /**
     * {@return a flag that also sets itself once {@code shouldStop} returns true or throws} Work calls that on its own
     * thread, about every 50 microseconds of a search. It must not refer to the flag, or neither is ever collected.
     */
    public static Cancel polled(BooleanSupplier shouldStop) {
        Objects.requireNonNull(shouldStop, "shouldStop");
        return new Cancel(Native.cancelNewPolled(() -> Callbacks.ask(shouldStop)));
    }

    /** Makes every call that was given this flag end with {@link Status#CANCELLED}. */
    public void cancel() {
        Native.cancelSet(handle.address);
        Reference.reachabilityFence(handle);
    }

    /** {@return whether the flag is set} */
    public boolean isCancelled() {
        return handle.read(Native::cancelIsSet);
    }
}
