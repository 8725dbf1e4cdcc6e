package qsi;

import static qsi.Qsi.END;

/** Refuses the negative numbers that the C interface would read as huge ones. */
final class Check {
    private Check() {}

    static int notNegative(int value, String what) {
        return (int) notNegative((long) value, what);
    }

    static long notNegative(long value, String what) {
        if (value < 0) {
            throw new QsiException(Status.INVALID_ARGUMENT, what + " must not be negative, but is " + value);
        }
        return value;
    }

    static long positive(long value, String what) {
        if (value <= 0) {
            throw new QsiException(Status.INVALID_ARGUMENT, what + " must be positive, but is " + value);
        }
        return value;
    }

    /** A document, a position, or another number that a cursor must be able to tell from its end. */
    static int id(int value, String what) {
        if (value == END) {
            throw new QsiException(Status.LIMIT, what + " must be less than " + END);
        }
        return notNegative(value, what);
    }

    /** Checks the first {@code size} values, unless there is no array. */
    static void ids(int[] values, int size, String what) {
        if (values != null) {
            atLeast(values.length, size, what);
            for (int i = 0; i < size; i++) {
                id(values[i], what);
            }
        }
    }

    /** Likewise for counts, which may be as great as {@link Qsi#END}. */
    static void counts(int[] values, int size) {
        if (values != null) {
            atLeast(values.length, size, "counts");
            for (int i = 0; i < size; i++) {
                notNegative(values[i], "counts");
            }
        }
    }

    static void atLeast(int given, long needed, String what) {
        if (given < needed) {
            throw new QsiException(Status.INVALID_ARGUMENT, what + ": " + needed + " needed, " + given + " given");
        }
    }

    static void exactly(int given, int needed, String what) {
        if (given != needed) {
            throw new QsiException(Status.INVALID_ARGUMENT, what + ": " + needed + " needed, " + given + " given");
        }
    }
}
