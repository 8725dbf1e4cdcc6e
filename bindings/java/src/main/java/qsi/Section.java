package qsi;

/**
 * A part of an index file.
 *
 * @param name what it holds
 * @param bytes its size
 */
public record Section(String name, long bytes) {}
