package qsi;

import java.lang.ref.Reference;

/** A flag that stops searches, builds and merges from another thread. Once set, it stays set. */
public final class Cancel {
    /** Never closed, so its address is good for as long as it is reachable. */
    final Handle handle = new Handle("cancel flag", Native.cancelNew(), Native::cancelFree, null);

    /** Makes a flag that is not set. */
    public Cancel() {}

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
