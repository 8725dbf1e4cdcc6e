package qsi;

/**
 * A stretch of a document that matches a query.
 *
 * @param first its first position
 * @param last its last position, included
 */
public record Interval(int first, int last) {}
