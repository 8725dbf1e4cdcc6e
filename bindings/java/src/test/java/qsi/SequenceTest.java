package qsi;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static qsi.Fixtures.assertRefused;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SequenceTest {
    @ParameterizedTest
    @ValueSource(ints = {0, 1, 255, 5000})
    void aSequenceEqualsItsArray(int size) {
        Random random = new Random(size);
        long[] values = random.longs(size, 0, 1L << 45).sorted().toArray();
        try (Sequence sequence = Sequence.open(ByteBuffer.wrap(Sequence.encode(values)))) {
            assertEquals(size, sequence.size());
            for (int i = 0; i < size; i++) {
                assertEquals(values[i], sequence.get(i));
                assertEquals(i + 1, sequence.indexAtOrAfter(values[i] + 1));
            }
            long[] tail = new long[size + 1];
            int found = sequence.read(size / 2, tail);
            assertArrayEquals(Arrays.copyOfRange(values, size / 2, size), Arrays.copyOf(tail, found));
            assertEquals(0, sequence.read(size, tail));
            assertThrows(IndexOutOfBoundsException.class, () -> sequence.get(size));
        }
    }

    @Test
    void valuesAreUnsignedAndMustNotFall() {
        try (Sequence sequence = Sequence.open(ByteBuffer.wrap(Sequence.encode(new long[] {1, Long.MIN_VALUE})))) {
            assertEquals(1, sequence.indexAtOrAfter(Long.MAX_VALUE));
            assertEquals(Long.MIN_VALUE, sequence.get(1));
        }
        assertRefused(Status.INVALID_ARGUMENT, () -> Sequence.encode(new long[] {2, 1}));
    }
}
