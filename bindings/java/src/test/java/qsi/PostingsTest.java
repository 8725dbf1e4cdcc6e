package qsi;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static qsi.Fixtures.assertRefused;
import static qsi.Fixtures.docsOf;
import static qsi.Fixtures.indexOf;
import static qsi.Qsi.END;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class PostingsTest {
    private static final int DOCUMENTS = 30_000;
    private static final List<Fixtures.Model> LISTS =
            IntStream.of(1, 3, 20, 300, 9000)
                    .mapToObj(gap -> Fixtures.Model.random(new Random(gap), DOCUMENTS, gap))
                    .toList();
    private static final ByteBuffer BYTES = ByteBuffer.wrap(Fixtures.bytesOf(DOCUMENTS, LISTS));

    private static final class PostingsWalker extends Walker {
        private final Postings postings;
        private final Fixtures.Model model;
        private final int asksOnceIn;

        PostingsWalker(Random random, Postings postings, Fixtures.Model model) {
            super(random, postings, model.docs());
            this.postings = postings;
            this.model = model;
            asksOnceIn = 1 << random.nextInt(7);
            assertEquals(docs.length, postings.frequency());
        }

        @Override
        int read(int[] into, int offset, int length, int below) {
            int[] counts = random.nextBoolean() ? new int[into.length] : null;
            int found = postings.read(into, counts, offset, length, below);
            for (int i = 0; counts != null && i < found; i++) {
                assertEquals(model.positions()[rank + 1 + i].length, counts[offset + i]);
            }
            return found;
        }

        @Override
        void inspect() {
            if (random.nextInt(100) == 0) {
                mark(Math.max(target(), 0), random.nextInt(70), random.nextInt(1 << random.nextInt(14)));
            }
            if (random.nextInt(200) == 0) {
                intersect(IntStream.range(0, random.nextInt(700)).map(i -> 3 * i + Math.max(rank, 0)).toArray());
            }
            boolean onDoc = rank >= 0 && rank < docs.length;
            int[] expected = onDoc ? model.positions()[rank] : new int[0];
            assertEquals(onDoc ? rank : -1, postings.rank());
            if (random.nextInt(asksOnceIn) == 0) {
                assertEquals(expected.length, postings.count());
            }
            while (random.nextInt(2 * asksOnceIn) == 0) {
                walkPositions(postings.positions(), expected);
            }
        }

        private void intersect(int[] candidates) {
            int[] ranks = IntStream.of(candidates).map(doc -> Arrays.binarySearch(docs, doc)).toArray();
            int[] expected = IntStream.range(0, ranks.length).filter(i -> ranks[i] >= 0).toArray();
            int[] all = IntStream.of(expected).flatMap(i -> IntStream.of(model.positions()[ranks[i]])).toArray();
            int[] places = new int[ranks.length];
            int[] counts = new int[ranks.length];
            int[] positions = new int[all.length];
            if (all.length > 0) {
                int[] few = new int[all.length - 1];
                assertThrows(QsiException.class, () -> postings.intersect(candidates, ranks.length, null, null, few));
            }
            assertEquals(expected.length, postings.intersect(candidates, ranks.length, places, counts, positions));
            assertArrayEquals(all, positions);
            for (int i = 0; i < expected.length; i++) {
                int at = ranks[expected[i]];
                assertEquals(List.of(docs[at], expected[i], model.positions()[at].length),
                        List.of(candidates[i], places[i], counts[i]));
            }
        }

        private void mark(int first, int firstBit, int width) {
            int end = (int) Math.min(END, (long) first + width);
            BitSet expected = new BitSet();
            expected.set(0, firstBit);
            long[] words = Arrays.copyOf(expected.toLongArray(), (firstBit + width + 63) / 64);
            for (rank = Math.max(rank, rankAtOrAfter(first)); doc() < end; rank++) {
                expected.set(firstBit + doc() - first);
            }
            assertEquals(doc(), postings.mark(first, end, words, firstBit));
            assertEquals(expected, BitSet.valueOf(words));
        }

        private void walkPositions(Positions positions, int[] expected) {
            for (int at = -1; at < expected.length; ) {
                int choice = random.nextInt(10);
                if (choice < 7) {
                    at++;
                    assertEquals(at < expected.length ? expected[at] : END, positions.nextPosition());
                } else if (choice < 9) {
                    int target = (at < 0 ? 0 : expected[at]) + random.nextInt(1 << random.nextInt(12)) - 1;
                    while (at < 0 || at < expected.length && expected[at] < target) {
                        at++;
                    }
                    assertEquals(at < expected.length ? expected[at] : END, positions.skipTo(target));
                } else {
                    int[] into = new int[1 + random.nextInt(700)];
                    int found = Math.min(into.length, expected.length - at - 1);
                    assertEquals(found, positions.read(into));
                    assertArrayEquals(Arrays.copyOfRange(expected, at + 1, at + 1 + found), Arrays.copyOf(into, found));
                    at += Math.max(found, 1);
                }
            }
            assertEquals(END, positions.nextPosition());
        }
    }

    @ParameterizedTest
    @EnumSource
    void anyCallsEqualTheModel(InstructionSet cap) {
        Random random = new Random(cap.ordinal());
        try (Index index = Index.open(BYTES, new OpenOptions().instructionSet(cap))) {
            Postings postings = index.postings("absent");
            new PostingsWalker(random, postings, new Fixtures.Model(new int[0], new int[0][])).walkToEnd();
            for (int round = 0; round < 100; round++) {
                int list = round % LISTS.size();
                postings.aim(index, "t" + list);
                new PostingsWalker(random, postings, LISTS.get(list)).walkToEnd();
                postings.rewind();
                new PostingsWalker(random, postings, LISTS.get(list)).move();
            }
        }
    }

    @Test
    void standaloneListsEqualTheModel() {
        Random random = new Random(4);
        for (Fixtures.Model model : LISTS) {
            try (Postings postings = Postings.open(ByteBuffer.wrap(model.encode(DOCUMENTS)))) {
                assertEquals(model.allPositions().length, postings.occurrency());
                assertEquals(-1, postings.ordinal());
                for (int round = 0; round < 10; round++, postings.rewind()) {
                    new PostingsWalker(random, postings, model).walkToEnd();
                }
            }
        }
    }

    @Test
    void moreCursorsThanSlotsKeepTheirPlaces() {
        Random random = new Random(5);
        try (Index one = Index.open(BYTES); Index other = Index.open(BYTES)) {
            List<Walker> walkers = new ArrayList<>();
            for (int i = 0; i < 3 * Slot.POOL_SIZE; i++) {
                int list = i % LISTS.size();
                walkers.add(new PostingsWalker(random, (i % 2 == 0 ? one : other).postingsAt(list), LISTS.get(list)));
            }
            for (int i = 0; i < 60_000; i++) {
                walkers.get(random.nextInt(walkers.size())).move();
            }
        }
    }

    @Test
    void steppingSeldomCrossesAndLongSkipsDecodeOneDocument() {
        try (Index index = Index.open(BYTES)) {
            Postings postings = index.postings("t0");
            int batches = 0;
            while (postings.nextDoc() < DOCUMENTS / 2) {
                batches += postings.at == 0 ? 1 : 0;
            }
            assertTrue(batches <= DOCUMENTS / 2 / DocCursor.MAX_BATCH + 3, batches + " batches");
            assertEquals(postings.doc() + 9000, postings.skipTo(postings.doc() + 9000));
            assertEquals(1, postings.limit);
            while (postings.skipTo(postings.doc() + 7) != END) {
                assertEquals(0, postings.limit, "a short skip in a dense list decodes nothing");
            }
        }
    }

    @Test
    void boundsCoverTheirBlocksAndDoNotMoveTheCursor() {
        try (Index index = Index.open(BYTES)) {
            Postings postings = index.postings("t2");
            while (postings.nextDoc() != END) {
                int doc = postings.doc();
                for (BlockBound bound : List.of(postings.blockBound(doc), postings.listBound())) {
                    assertTrue(bound.lastDoc() >= doc);
                    assertTrue(bound.impacts().stream().anyMatch(
                            impact -> impact.count() >= postings.count() && impact.length() <= index.length(doc)));
                }
                assertEquals(LISTS.get(2).docs()[postings.rank()], postings.doc());
            }
            assertEquals(new BlockBound(END, List.of()), index.postings("absent").listBound());
        }
    }

    @Test
    void missingPositionsAreRefusedAndTheCursorGoesOn() {
        try (Index index = indexOf(new BuildOptions().detail(Detail.DOCUMENTS), Fixtures.multiples(700))) {
            Postings postings = index.postings("pad");
            assertEquals(2, postings.skipTo(2));
            assertEquals(1, postings.count());
            assertRefused(Status.MISSING_DETAIL, postings::positions);
            assertEquals(598, docsOf(postings).size());
        }
    }

    @Test
    void theLargestDocumentAndPositionSurvive() {
        int[] largest = {END - 1};
        byte[] bytes = Postings.encode(END, largest, new int[] {1}, largest, null, new ListOptions());
        try (Postings postings = Postings.open(ByteBuffer.wrap(bytes))) {
            assertEquals(END - 1, postings.skipTo(Integer.MIN_VALUE));
            assertEquals(END - 1, postings.positions().nextPosition());
            assertEquals(END, postings.nextDoc());
        }
    }

    @Test
    void badListsAreRefused() {
        ListOptions options = new ListOptions().detail(Detail.COUNTS);
        int[] ones = {1, 1};
        assertRefused(Status.INVALID_ARGUMENT, () -> Postings.encode(9, new int[] {4, 3}, ones, null, null, options));
        assertRefused(Status.INVALID_ARGUMENT, () -> Postings.encode(9, new int[] {-4, 3}, ones, null, null, options));
        assertRefused(
                Status.INVALID_ARGUMENT, () -> Postings.encode(9, new int[] {1, 2, 3}, ones, null, null, options));
        assertThrows(QsiException.class, () -> Postings.open(ByteBuffer.allocate(0)));
    }
}
