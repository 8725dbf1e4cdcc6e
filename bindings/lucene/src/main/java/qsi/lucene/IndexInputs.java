package qsi.lucene;

import java.io.IOException;
import java.io.InputStream;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import org.apache.lucene.store.FilterIndexInput;
import org.apache.lucene.store.IndexInput;
import org.apache.lucene.store.MemorySegmentAccessInput;
import org.apache.lucene.util.IOUtils;
import qsi.Index;
import qsi.OpenOptions;

/** Opens a range of a Lucene file as an index: in place if Lucene has mapped it in one piece, else from a copy. */
final class IndexInputs {
    private IndexInputs() {}

    /** The index must be closed before the input. */
    static Index open(IndexInput input, long offset, long length) throws IOException {
        // Any other wrapper may change the bytes, as one that decrypts does.
        if (FilterIndexInput.unwrapOnlyTest(input) instanceof MemorySegmentAccessInput mapped) {
            Index index = openInPlace(mapped, offset, length);
            if (index != null) return index;
        }
        IndexInput reader = input.clone();
        reader.seek(offset);
        return Index.load(streamOf(reader), length, new OpenOptions());
    }

    /** MemorySegment is a preview API in Java 21: naming it would tie the jar to that one release. */
    private static Index openInPlace(MemorySegmentAccessInput input, long offset, long length) throws IOException {
        try {
            Method slice = MemorySegmentAccessInput.class.getMethod("segmentSliceOrNull", long.class, long.class);
            Object segment = slice.invoke(input, offset, length);
            Class<?> type = slice.getReturnType();
            if (segment == null || !(boolean) type.getMethod("isNative").invoke(segment)) return null;
            long address = (long) type.getMethod("address").invoke(segment);
            return Index.openUnsafe(address, length, segment, new OpenOptions());
        } catch (InvocationTargetException e) {
            throw IOUtils.rethrowAlways(e.getCause());
        } catch (ReflectiveOperationException e) {
            throw new LinkageError("cannot reach the memory that Lucene has mapped", e);
        }
    }

    private static InputStream streamOf(IndexInput input) {
        return new InputStream() {
            @Override
            public int read() throws IOException {
                return input.readByte() & 0xFF;
            }

            @Override
            public int read(byte[] bytes, int offset, int length) throws IOException {
                input.readBytes(bytes, offset, length);
                return length;
            }
        };
    }
}
