package qsi;

/**
 * The native memory behind an index.
 *
 * @param mapped bytes of a mapped file
 * @param heap bytes allocated by the library
 */
public record MemoryUse(long mapped, long heap) {}
