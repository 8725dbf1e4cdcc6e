package qsi;

/**
 * A stretch of a document that matches a query.
 *
 * @param first its first position
 * @param last its last position, included
 * @param field the field that it lies in. The index is as in {@link Term#index}, and tells apart those with no name
 */
public record Interval(int first, int last, Segments.Field field) {}
