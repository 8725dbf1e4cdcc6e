package qsi;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.BitSet;

/** A set of documents, as a bitmap in native memory. Any number of searches and threads may share it. */
public final class Filter {
    final Memory memory;

    private Filter(ByteBuffer bits) {
        memory = Memory.of(bits);
    }

    /**
     * {@return a filter of a copy of the set}
     *
     * @param documents the documents that pass
     */
    public static Filter of(BitSet documents) {
        return of(documents.toLongArray());
    }

    /**
     * {@return a filter of a copy of the words}
     *
     * @param words document d passes if bit {@code d % 64} of word {@code d / 64} is there and set
     */
    public static Filter of(long[] words) {
        ByteBuffer bits = ByteBuffer.allocateDirect(Math.multiplyExact(words.length, Long.BYTES));
        bits.order(ByteOrder.LITTLE_ENDIAN).asLongBuffer().put(words);
        return new Filter(bits);
    }

    /**
     * {@return a filter of the buffer's remaining bytes} A direct buffer is read in place, and must neither change nor
     * be freed while a search uses it; any other is copied.
     *
     * @param bits document d passes if bit {@code d % 8} of byte {@code d / 8} is there and set
     */
    public static Filter of(ByteBuffer bits) {
        return new Filter(bits);
    }
}
