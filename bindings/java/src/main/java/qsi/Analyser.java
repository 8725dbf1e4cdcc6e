package qsi;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.ArrayList;
import java.util.List;

/** How text becomes terms. An index records its analyser, and the query parser applies it to a query's words. */
public enum Analyser {
    /** The terms are the caller's own tokens, so query words are taken as they are. */
    VERBATIM,
    /** Runs of letters and digits, normalised and in lower case. */
    WORDS,
    /** The same, then stemmed as English. */
    STEMMED;

    /**
     * A term and the place it came from.
     *
     * @param term the term as an index holds it
     * @param start the index of its first {@code char} in the text
     * @param end the index after its last
     */
    public record Word(String term, int start, int end) {}

    /**
     * Analyses text as a writer would.
     *
     * @param text a document
     * @return its terms; the one at index i has position i
     */
    public List<Word> words(String text) {
        byte[] bytes = Utf8.encode(text);
        int[][] holder = new int[1][];
        byte[] terms = Native.analyse(code(), bytes, holder);
        int[] spans = holder[0];
        int[] chars = Utf8.charIndices(bytes);
        List<Word> words = new ArrayList<>(spans.length / 3);
        for (int i = 0, from = 0; i < spans.length; from += spans[i], i += 3) {
            words.add(new Word(new String(terms, from, spans[i], UTF_8), chars[spans[i + 1]], chars[spans[i + 2]]));
        }
        return words;
    }

    int code() {
        return ordinal() + 1;
    }
}
