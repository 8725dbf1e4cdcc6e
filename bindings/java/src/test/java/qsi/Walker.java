package qsi;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static qsi.Qsi.END;

import java.util.Arrays;
import java.util.Random;

/** Makes random calls on a cursor, and checks each against the list of documents that it should hold. */
abstract class Walker {
    final Random random;
    final int[] docs;

    /** The cursor's place in {@link #docs}. */
    int rank = -1;

    private final DocCursor cursor;
    private int reach;

    Walker(Random random, DocCursor cursor, int[] docs) {
        this.random = random;
        this.cursor = cursor;
        this.docs = docs;
    }

    /** The cursor's bulk read, which also checks the values that come with the documents. */
    abstract int read(int[] into, int offset, int length, int below);

    /** Checks whatever else the cursor tells of the current document. */
    abstract void inspect();

    final int doc() {
        return rank < 0 ? -1 : rank < docs.length ? docs[rank] : END;
    }

    final int rankAtOrAfter(int target) {
        int found = Arrays.binarySearch(docs, target);
        return found >= 0 ? found : -found - 1;
    }

    /** A target a little behind the cursor or ahead of it. The reach lasts a while, so that batches adapt to it. */
    final int target() {
        return (int) Math.min(END, doc() - 2L + random.nextInt(reach + 4));
    }

    final void walkToEnd() {
        while (rank < docs.length) {
            move();
        }
        move();
    }

    final void move() {
        if (reach == 0 || random.nextInt(40) == 0) {
            reach = 1 << random.nextInt(12);
        }
        int choice = random.nextInt(20);
        if (choice < 10) {
            rank = Math.min(rank + 1, docs.length);
            assertEquals(doc(), cursor.nextDoc());
        } else if (choice < 19) {
            int target = target();
            rank = Math.max(rank, rankAtOrAfter(target));
            assertEquals(doc(), cursor.skipTo(target));
        } else {
            bulkRead(random.nextInt(3), random.nextInt(reach), random.nextBoolean() ? END : target());
        }
        assertEquals(doc(), cursor.doc());
        inspect();
    }

    private void bulkRead(int offset, int length, int below) {
        int expected = Math.max(0, Math.min(length, rankAtOrAfter(below) - rank - 1));
        int[] into = new int[offset + length];
        assertEquals(expected, read(into, offset, length, below));
        for (int i = 0; i < expected; i++) {
            assertEquals(docs[++rank], into[offset + i]);
        }
        if (expected == 0 && length > 0 && below == END) {
            rank = docs.length;
        }
    }
}
