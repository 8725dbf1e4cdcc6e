package qsi;

/** How to encode a posting list. Immutable: each method returns a changed copy. */
public final class ListOptions {
    // The glue reads these by name. 0 stands for the library's default.
    private final int detail;
    private final int quantum;
    private final int bitmapDensity;
    private final boolean compact;

    /** Makes the defaults, which keep positions. */
    public ListOptions() {
        this(0, 0, 0, false);
    }

    private ListOptions(int detail, int quantum, int bitmapDensity, boolean compact) {
        this.detail = detail;
        this.quantum = quantum;
        this.bitmapDensity = bitmapDensity;
        this.compact = compact;
    }

    /** {@return options that keep this much of each posting} */
    public ListOptions detail(Detail detail) {
        return new ListOptions(detail.code(), quantum, bitmapDensity, compact);
    }

    /** {@return options with this distance between skip pointers} It is a power of two from 2 to 65,536. */
    public ListOptions quantum(int quantum) {
        Check.positive(quantum, "the quantum");
        return new ListOptions(detail, quantum, bitmapDensity, compact);
    }

    /**
     * {@return options that store a list as a bitmap if it has one document in {@code density}, or more} With 0, a list
     * is a bitmap only where that is smaller.
     */
    public ListOptions bitmapDensity(int density) {
        return new ListOptions(detail, quantum, Check.notNegative(density, "the bitmap density"), density == 0);
    }

    /** Does the work of {@link Postings#encode}. */
    byte[] encode(int documents, int[] docs, int[] counts, int[] positions, int[] lengths) {
        Check.notNegative(documents, "the number of documents");
        Check.ids(docs, docs.length, "documents");
        if (counts != null) {
            Check.exactly(counts.length, docs.length, "counts");
            Check.counts(counts, docs.length);
        }
        if (lengths != null) {
            Check.exactly(lengths.length, docs.length, "lengths");
            Check.ids(lengths, docs.length, "lengths");
        }
        Check.ids(positions, positions == null ? 0 : positions.length, "positions");
        return Native.postingsEncode(documents, docs, counts, positions, lengths, this);
    }
}
