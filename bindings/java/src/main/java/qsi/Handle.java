package qsi;

import java.lang.ref.Cleaner;
import java.lang.ref.Reference;
import java.util.concurrent.atomic.AtomicIntegerFieldUpdater;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Function;
import java.util.function.LongConsumer;
import java.util.function.LongFunction;

/**
 * Owns one native object, and frees it only when no call is using it. Every native call stands between
 * {@link #acquire} and {@link #release}, or between {@link #lock} and {@link #unlock}.
 */
final class Handle {
    private static final Cleaner CLEANER = Cleaner.create();
    private static final AtomicIntegerFieldUpdater<Handle> USERS =
            AtomicIntegerFieldUpdater.newUpdater(Handle.class, "users");
    private static final AtomicIntegerFieldUpdater<Handle> STATE =
            AtomicIntegerFieldUpdater.newUpdater(Handle.class, "state");
    private static final int LOCKED = -1;
    private static final int OPEN = 0;
    private static final int CLOSING = 1;
    private static final int FREED = 2;
    private static final Handle[] NONE = {};

    /** Valid only while the handle is acquired or locked. */
    final long address;

    private final String kind;
    private final Handle[] indices;
    private final Cleaner.Cleanable cleanable;

    /** The number of calls in progress, or {@link #LOCKED}. */
    private volatile int users;

    private volatile int state;

    /** Keeps the memory that the native object borrows until it is freed. It must not refer to the handle. */
    private record Disposal(LongConsumer free, long address, Object borrowed) implements Runnable {
        @Override
        public void run() {
            free.accept(address);
            Reference.reachabilityFence(borrowed);
        }
    }

    Handle(String kind, long address, LongConsumer free, Object borrowed) {
        this(kind, address, free, borrowed, NONE);
    }

    /** A call on this handle also acquires {@code indices}, so none reads an index that was closed. */
    Handle(String kind, long address, LongConsumer free, Object borrowed, Handle[] indices) {
        this.kind = kind;
        this.address = address;
        this.indices = indices;
        cleanable = CLEANER.register(this, new Disposal(free, address, borrowed));
    }

    /** Begins a call that may run beside others. */
    long acquire() {
        for (int seen = 0; !USERS.compareAndSet(this, seen, seen + 1); ) {
            seen = users;
            if (seen == LOCKED) {
                throw busy();
            }
        }
        try {
            checkOpen();
            acquireAll(indices);
        } catch (Throwable e) {
            USERS.decrementAndGet(this);
            throw e;
        }
        return address;
    }

    void release() {
        releaseAll(indices, indices.length);
        USERS.decrementAndGet(this);
        Reference.reachabilityFence(this);
    }

    /** Begins a call that must run alone. */
    long lock() {
        if (!USERS.compareAndSet(this, 0, LOCKED)) {
            throw busy();
        }
        try {
            checkOpen();
            acquireAll(indices);
        } catch (Throwable e) {
            users = 0;
            throw e;
        }
        return address;
    }

    void unlock() {
        releaseAll(indices, indices.length);
        USERS.lazySet(this, 0);
        Reference.reachabilityFence(this);
    }

    /** Runs a call between {@link #acquire} and {@link #release}. */
    <T> T read(LongFunction<T> call) {
        acquire();
        try {
            return call.apply(address);
        } finally {
            release();
        }
    }

    /** Runs a call between {@link #lock} and {@link #unlock}. */
    void change(LongConsumer call) {
        lock();
        try {
            call.accept(address);
        } finally {
            unlock();
        }
    }

    /** Runs a call that takes the addresses of many handles. */
    static <T> T readAll(Handle[] handles, Function<long[], T> call) {
        long[] addresses = new long[handles.length];
        for (int i = 0; i < handles.length; i++) {
            addresses[i] = handles[i].address;
        }
        acquireAll(handles);
        try {
            return call.apply(addresses);
        } finally {
            releaseAll(handles, handles.length);
        }
    }

    /** Turns new calls away, waits for those in progress, and frees. Returns only once the object is freed. */
    void close() {
        if (users != 0 && Callbacks.isRunning()) {
            throw new IllegalStateException("a callback cannot close the " + kind + " while it is in use");
        }
        // A caller counts itself and then reads the state; we set the state and then read the count.
        boolean first = STATE.compareAndSet(this, OPEN, CLOSING);
        for (int round = 0; first ? users != 0 : state != FREED; round++) {
            pause(round);
        }
        if (first) {
            try {
                cleanable.clean();
            } finally {
                STATE.lazySet(this, FREED);
            }
        }
    }

    /** One round of waiting for another thread's call, which most often ends within microseconds. */
    static void pause(int round) {
        // A caller's count of rounds may overflow.
        if (round >= 0 && round < 1000) {
            Thread.onSpinWait();
        } else {
            LockSupport.parkNanos(200_000);
        }
    }

    static IllegalStateException closed(String kind) {
        return new IllegalStateException("the " + kind + " is closed");
    }

    private void checkOpen() {
        if (state != OPEN) {
            throw closed(kind);
        }
    }

    private IllegalStateException busy() {
        return state != OPEN ? closed(kind) : new IllegalStateException("the " + kind + " is in use by another call");
    }

    private static void acquireAll(Handle[] handles) {
        int held = 0;
        try {
            for (; held < handles.length; held++) {
                handles[held].acquire();
            }
        } catch (Throwable e) {
            releaseAll(handles, held);
            throw e;
        }
    }

    private static void releaseAll(Handle[] handles, int count) {
        for (int i = 0; i < count; i++) {
            handles[i].release();
        }
    }
}
