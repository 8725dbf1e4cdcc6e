package qsi;

import java.nio.ByteBuffer;
import java.util.Objects;

/**
 * An Elias-Fano sequence of 64-bit values that never fall, apart from any index. Values compare as unsigned. Many
 * threads may use it at once.
 */
public final class Sequence implements AutoCloseable {
    private final Handle handle;
    private final long size;

    private Sequence(Memory memory) {
        long address = Native.sequenceOpen(memory.address(), memory.length());
        handle = new Handle("sequence", address, Native::sequenceFree, memory);
        size = handle.read(Native::sequenceLength);
    }

    /** {@return bytes for {@link #open} that hold these values} */
    public static byte[] encode(long[] values) {
        return Native.sequenceEncode(Objects.requireNonNull(values));
    }

    /**
     * {@return the sequence in bytes that {@link #encode} made} A direct buffer's remaining bytes are read in place,
     * and must neither change nor be freed until the sequence is closed; any other buffer is copied.
     */
    public static Sequence open(ByteBuffer bytes) {
        return new Sequence(Memory.of(bytes));
    }

    /** {@return the number of values} */
    public long size() {
        return size;
    }

    /** {@return the value at an index, from 0} */
    public long get(long index) {
        Objects.checkIndex(index, size);
        return handle.read(sequence -> Native.sequenceGet(sequence, index));
    }

    /** {@return the index of the first value at or after a target, or {@link #size} if there is none} */
    public long indexAtOrAfter(long target) {
        return handle.read(sequence -> Native.sequenceSkipTo(sequence, target));
    }

    /**
     * Decodes a run of values.
     *
     * @param first the index of the first, at most {@link #size}
     * @param into takes the values
     * @return how many it read, which is less than the array holds only at the end
     */
    public int read(long first, long[] into) {
        Objects.checkFromToIndex(first, size, size);
        int wanted = (int) Math.min(into.length, size - first);
        return handle.read(sequence -> Native.sequenceRead(sequence, first, into, wanted));
    }

    /** Frees the sequence. Afterwards nothing touches its bytes. */
    @Override
    public void close() {
        handle.close();
    }
}
