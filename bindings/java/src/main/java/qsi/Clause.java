package qsi;

/**
 * A part of a Boolean query.
 *
 * @param occur the part that it plays
 * @param query what it matches
 */
public record Clause(Occur occur, Query query) {}
