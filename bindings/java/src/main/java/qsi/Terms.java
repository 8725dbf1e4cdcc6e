package qsi;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.Arrays;
import java.util.Objects;

/**
 * A cursor on the dictionary, in the order of unsigned bytes. It starts before the first term, is for one thread at a
 * time, and owns no native memory. The accessors throw {@link IllegalStateException} while it is on no term.
 */
public final class Terms {
    private static final int MAX_BATCH = 128;

    // The glue's table: the first ordinal and the number of terms, then a row for each term.
    private static final int HEADER = 2;
    private static final int ROW = 3;

    // The columns of a row. The first is where the term ends in the bytes of the batch.
    private static final int TERM_END = 0;
    private static final int FREQUENCY = 1;
    private static final int OCCURRENCY = 2;

    private final Index index;
    private byte[] bytes;
    private long[] table = new long[HEADER + ROW];
    private int size;
    private int at;
    private long ordinal = -1;

    Terms(Index index) {
        this.index = index;
    }

    /**
     * Moves to the next term.
     *
     * @return false at the end
     */
    public boolean next() {
        if (at + 1 < size) {
            at++;
            ordinal++;
            return true;
        }
        return load(null, 0, 0, ordinal + 1, Math.min(4 * Math.max(size, 1), MAX_BATCH));
    }

    /**
     * Moves, in either direction, to the first term at or after a target.
     *
     * @param target need not be in the dictionary
     * @return false if there is no such term
     */
    public boolean seek(String target) {
        return seek(Utf8.encode(target));
    }

    /** As {@link #seek(String)}, for a target of any bytes. */
    public boolean seek(byte[] target) {
        return seek(target, 0, target.length);
    }

    /** As {@link #seek(String)}, for a target in part of an array. */
    public boolean seek(byte[] target, int offset, int length) {
        Objects.checkFromIndexSize(offset, length, target.length);
        return load(target, offset, length, 0, 1);
    }

    /**
     * Moves to a term by its place in the dictionary.
     *
     * @param ordinal from 0
     * @return false if there are not that many terms
     */
    public boolean seekOrdinal(long ordinal) {
        return load(null, 0, 0, Check.notNegative(ordinal, "an ordinal"), 1);
    }

    /** {@return the term's place in the dictionary, from 0} */
    public long ordinal() {
        checkOnTerm();
        return ordinal;
    }

    /** {@return a copy of the term} */
    public byte[] term() {
        return Arrays.copyOfRange(bytes, start(), end());
    }

    /** {@return the term, read as UTF-8} */
    public String text() {
        return new String(bytes, start(), termLength(), UTF_8);
    }

    /** {@return the number of bytes in the term} */
    public int termLength() {
        return end() - start();
    }

    /** Copies the term's {@link #termLength} bytes to {@code into}, from {@code offset} on. */
    public void copyTerm(byte[] into, int offset) {
        System.arraycopy(bytes, start(), into, offset, termLength());
    }

    /** {@return the number of documents that hold the term} */
    public int frequency() {
        return (int) column(FREQUENCY);
    }

    /** {@return the number of times that the term occurs} */
    public long occurrency() {
        return column(OCCURRENCY);
    }

    private int start() {
        checkOnTerm();
        return at == 0 ? 0 : (int) table[HEADER + ROW * (at - 1) + TERM_END];
    }

    private int end() {
        return (int) column(TERM_END);
    }

    private long column(int column) {
        checkOnTerm();
        return table[HEADER + ROW * at + column];
    }

    private void checkOnTerm() {
        if (size == 0) {
            throw new IllegalStateException("the cursor is on no term");
        }
    }

    /** Reads a batch from a target, or from an ordinal if the target is null. */
    private boolean load(byte[] target, int offset, int length, long first, int batch) {
        if (table.length < HEADER + ROW * batch) {
            table = Arrays.copyOf(table, HEADER + ROW * batch);
        }
        long address = index.handle.acquire();
        try {
            if (target == null && first >= index.termCount()) {
                table[1] = 0;
            } else {
                bytes = Native.termsRead(address, target, offset, length, first, batch, table);
            }
        } finally {
            index.handle.release();
        }
        at = 0;
        size = (int) table[1];
        ordinal = size == 0 ? index.termCount() : table[0];
        return size > 0;
    }
}
