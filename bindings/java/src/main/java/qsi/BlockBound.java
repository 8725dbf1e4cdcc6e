package qsi;

import java.util.List;

/**
 * What limits the scores in a stretch of a posting list.
 *
 * @param lastDoc the last document that the bound holds for; {@link Qsi#END} if it holds to the end of the list
 * @param impacts rising in both fields; every posting of the stretch is covered by one of them
 */
public record BlockBound(int lastDoc, List<Impact> impacts) {}
