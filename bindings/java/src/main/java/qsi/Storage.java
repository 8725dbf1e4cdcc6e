package qsi;

import java.io.IOException;

/** The host's own storage of an index, for {@link Index#open(long, Storage, OpenOptions)}. */
@FunctionalInterface
public interface Storage {
    /**
     * Fills an array with bytes of the index. It runs inside the call that needs them, so several threads may be in it
     * at once. Whatever it throws fails only that call, as the cause of a {@link QsiException} of {@link Status#IO}.
     *
     * @param offset of the first byte. All of them lie within the index
     * @param bytes to be filled whole
     * @throws IOException if they cannot be read
     */
    void read(long offset, byte[] bytes) throws IOException;
}
