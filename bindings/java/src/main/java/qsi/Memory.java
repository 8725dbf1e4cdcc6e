package qsi;

import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;

/** Bytes that stay at one address for as long as {@code owner} is reachable. */
record Memory(long address, long length, Object owner) {
    private static final int CHUNK = 1 << 16;

    /** The remaining bytes of a buffer: in place if it is direct, else a copy. The address is never 0. */
    static Memory of(ByteBuffer buffer) {
        ByteBuffer view = buffer.slice();
        if (!view.isDirect() || !view.hasRemaining()) {
            view = ByteBuffer.allocateDirect(view.remaining()).put(view);
        }
        return new Memory(Native.address(view), view.capacity(), view);
    }

    /** Copies part of a stream to memory from {@link Native#allocate}, and returns its address. */
    static long load(InputStream stream, long length) {
        byte[] chunk = new byte[(int) Math.min(Check.notNegative(length, "the length"), CHUNK)];
        long address = Native.allocate(length);
        long done = 0;
        try {
            while (done < length) {
                int size = stream.readNBytes(chunk, 0, (int) Math.min(length - done, chunk.length));
                if (size <= 0 || size > length - done) {
                    throw new EOFException("the stream ends after " + done + " of " + length + " bytes");
                }
                Native.store(address + done, chunk, size);
                done += size;
            }
            return address;
        } catch (IOException e) {
            throw new QsiException("cannot read the index", e);
        } finally {
            if (done < length) {
                Native.free(address);
            }
        }
    }
}
