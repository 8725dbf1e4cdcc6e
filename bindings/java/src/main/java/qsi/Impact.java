package qsi;

/**
 * A limit on the postings that it covers.
 *
 * @param count none has a higher count
 * @param length none is in a shorter document
 */
public record Impact(int count, int length) {}
