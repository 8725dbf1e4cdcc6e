package qsi;

import java.util.List;

/**
 * Some ranked matches, and how many matches there are in all.
 *
 * @param hits best first
 * @param total of all pages; exact, unless it has reached the {@linkplain SearchOptions#countLimit count limit}
 */
public record Page(List<Hit> hits, long total) {}
