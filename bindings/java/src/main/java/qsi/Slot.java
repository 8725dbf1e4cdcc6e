package qsi;

import java.util.Arrays;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicIntegerFieldUpdater;

/**
 * A native postings cursor that {@link Postings} borrow for one call at a time.
 *
 * <p>Engines open cursors by the million and leave them to the garbage collector, which cannot see native memory. So a
 * {@code Postings} owns none: it remembers its list and its place, and finds them again if its slot has gone to
 * another.
 */
final class Slot {
    private static final AtomicIntegerFieldUpdater<Slot> BUSY =
            AtomicIntegerFieldUpdater.newUpdater(Slot.class, "busy");
    static final int POOL_SIZE = Math.max(256, 64 * Runtime.getRuntime().availableProcessors());
    private static final Slot[] POOL = new Slot[POOL_SIZE];

    static {
        Arrays.setAll(POOL, i -> new Slot());
    }

    /** The ordinal, frequency and occurrency of the list. Like the next two fields, guarded by the lock. */
    final long[] list = new long[3];

    long cursor;

    /** Changes whenever the cursor stops being on the list that it was on. */
    long lease;

    private volatile int busy;

    /** The address of the index that the cursor holds, or 0. */
    private volatile long index;

    /** Locks some slot of the pool. A random one, so that two cursors that meet in a slot soon part. */
    static Slot lockAny() {
        for (int round = 0; ; round++) {
            Slot slot = POOL[ThreadLocalRandom.current().nextInt(POOL_SIZE)];
            if (slot.tryLock()) {
                return slot;
            }
            Handle.pause(round);
        }
    }

    /** Frees the cursors that hold an index, after their calls in progress. Nobody may be aiming at it. */
    static void evict(long index) {
        for (Slot slot : POOL) {
            if (slot.index == index) {
                slot.clearIfOn(index);
            }
        }
    }

    /** Locks the slot if it is free and its lease is still {@code expected}. */
    boolean tryLock(long expected) {
        if (!tryLock()) {
            return false;
        }
        if (lease != expected) {
            unlock();
            return false;
        }
        return true;
    }

    void unlock() {
        BUSY.lazySet(this, 0);
    }

    /** Aims the locked slot at a term, or at an ordinal if the term is null. A failure unlocks it. */
    void aim(Handle target, byte[] term, int offset, int length, long ordinal) {
        lease++;
        try {
            long address = target.acquire();
            try {
                if (cursor == 0) {
                    cursor = Native.postingsNew(address);
                    index = address;
                }
                Native.postingsAim(cursor, address, term, offset, length, ordinal, list);
                // A term that is not there leaves the cursor where it was.
                if (list[0] >= 0 && index != address) {
                    index = address;
                }
            } catch (Throwable e) {
                clear();
                throw e;
            } finally {
                target.release();
            }
        } catch (Throwable e) {
            unlock();
            throw e;
        }
    }

    /** Frees the cursor if it holds the index at this address; 0 stands for a list that is in no index. */
    void clearIfOn(long address) {
        for (int round = 0; !tryLock(); round++) {
            Handle.pause(round);
        }
        try {
            if (index == address) {
                clear();
            }
        } finally {
            unlock();
        }
    }

    private boolean tryLock() {
        return BUSY.compareAndSet(this, 0, 1);
    }

    private void clear() {
        Native.postingsFree(cursor);
        cursor = 0;
        lease++;
        index = 0;
    }
}
