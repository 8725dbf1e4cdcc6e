package qsi;

import java.util.List;

/** The bounds of a few blocks in a row. One native call fetches more of them while they are asked for in order. */
final class BlockBounds {
    /** The numbers of one bound: its last document, how many impacts it has, and room for four. */
    @java.lang.annotation.Native static final int STRIDE = 10;

    private static final int MOST_BLOCKS = 32;

    private final int[] numbers = new int[MOST_BLOCKS * STRIDE];

    /** Where the bound last returned starts in {@code numbers}. */
    private int at;

    /** The document from which that bound holds. */
    private int first;

    /** The end of the fetched bounds in {@code numbers}. */
    private int limit;

    /** The bound of the block of a target, or of the whole list for -1. */
    BlockBound of(Postings postings, int target) {
        for (; at < limit && target >= first; at += STRIDE) {
            if (target <= numbers[at]) {
                return current();
            }
            first = numbers[at] + 1;
        }
        Slot borrowed = postings.borrow();
        try {
            return fetch(borrowed.cursor, target);
        } finally {
            postings.giveBack(borrowed);
        }
    }

    private BlockBound fetch(long cursor, int target) {
        int blocks = limit / STRIDE;
        // The target is no further past the fetched blocks than they span, the first aside. A lone block always grows.
        boolean inOrder = limit > STRIDE ? target - first <= first - numbers[0] : limit > 0;
        at = 0;
        limit = 0;
        int fetched = Native.postingsBounds(cursor, target, inOrder ? Math.min(4 * blocks, MOST_BLOCKS) : 1, numbers);
        first = target;
        limit = target < 0 ? 0 : fetched * STRIDE;
        return current();
    }

    void forget() {
        limit = 0;
    }

    private BlockBound current() {
        return new BlockBound(numbers[at], switch (numbers[at + 1]) {
            case 0 -> List.of();
            case 1 -> List.of(impact(0));
            case 2 -> List.of(impact(0), impact(1));
            case 3 -> List.of(impact(0), impact(1), impact(2));
            default -> List.of(impact(0), impact(1), impact(2), impact(3));
        });
    }

    private Impact impact(int number) {
        return new Impact(numbers[at + 2 + 2 * number], numbers[at + 3 + 2 * number]);
    }
}
