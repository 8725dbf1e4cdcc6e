package qsi;

/**
 * The space that one term's list takes.
 *
 * @param pointerBits for its documents
 * @param countBits for its counts
 * @param positionBits for its positions
 * @param boundBits for its score bounds
 * @param bitmap whether its documents are a bitmap rather than an Elias-Fano sequence
 */
public record ListSizes(long pointerBits, long countBits, long positionBits, long boundBits, boolean bitmap) {}
