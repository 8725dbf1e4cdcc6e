package qsi;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/**
 * How text becomes terms. An index records its analyser, and the query parser applies it to a query's words.
 *
 * <p>Each choice of settings for {@link #UNICODE} is a constant, so {@link Index#analyser} loses none of them. A
 * language in the name stems words as that language, and {@code ACCENTED} keeps accents. Later releases may add more.
 */
public enum Analyser {
    /** The terms are the caller's own tokens, so query words are taken as they are. */
    VERBATIM,
    /** Runs of letters and digits, normalised and in lower case. */
    WORDS,
    /** The same, then stemmed as English. */
    STEMMED,
    /**
     * The default, for text as people write it. It folds case, compatibility forms and accents, ignores invisible
     * characters, and makes a term of each emoji and of each letter in a script that has no spaces.
     */
    UNICODE,
    /** The same, but letters keep their accents and vowel marks. */
    UNICODE_ACCENTED,
    UNICODE_ARABIC, UNICODE_ARABIC_ACCENTED,
    UNICODE_DANISH, UNICODE_DANISH_ACCENTED,
    UNICODE_DUTCH, UNICODE_DUTCH_ACCENTED,
    UNICODE_ENGLISH, UNICODE_ENGLISH_ACCENTED,
    UNICODE_FINNISH, UNICODE_FINNISH_ACCENTED,
    UNICODE_FRENCH, UNICODE_FRENCH_ACCENTED,
    UNICODE_GERMAN, UNICODE_GERMAN_ACCENTED,
    UNICODE_GREEK, UNICODE_GREEK_ACCENTED,
    UNICODE_HUNGARIAN, UNICODE_HUNGARIAN_ACCENTED,
    UNICODE_ITALIAN, UNICODE_ITALIAN_ACCENTED,
    UNICODE_NORWEGIAN, UNICODE_NORWEGIAN_ACCENTED,
    UNICODE_PORTUGUESE, UNICODE_PORTUGUESE_ACCENTED,
    UNICODE_ROMANIAN, UNICODE_ROMANIAN_ACCENTED,
    UNICODE_RUSSIAN, UNICODE_RUSSIAN_ACCENTED,
    UNICODE_SPANISH, UNICODE_SPANISH_ACCENTED,
    UNICODE_SWEDISH, UNICODE_SWEDISH_ACCENTED,
    UNICODE_TAMIL, UNICODE_TAMIL_ACCENTED,
    UNICODE_TURKISH, UNICODE_TURKISH_ACCENTED,
    /** {@link #UNICODE} as release 1.1 had it. Indices of that release report it, or one of those after it. */
    UNICODE_1, UNICODE_1_ACCENTED,
    UNICODE_1_ARABIC, UNICODE_1_ARABIC_ACCENTED,
    UNICODE_1_DANISH, UNICODE_1_DANISH_ACCENTED,
    UNICODE_1_DUTCH, UNICODE_1_DUTCH_ACCENTED,
    UNICODE_1_ENGLISH, UNICODE_1_ENGLISH_ACCENTED,
    UNICODE_1_FINNISH, UNICODE_1_FINNISH_ACCENTED,
    UNICODE_1_FRENCH, UNICODE_1_FRENCH_ACCENTED,
    UNICODE_1_GERMAN, UNICODE_1_GERMAN_ACCENTED,
    UNICODE_1_GREEK, UNICODE_1_GREEK_ACCENTED,
    UNICODE_1_HUNGARIAN, UNICODE_1_HUNGARIAN_ACCENTED,
    UNICODE_1_ITALIAN, UNICODE_1_ITALIAN_ACCENTED,
    UNICODE_1_NORWEGIAN, UNICODE_1_NORWEGIAN_ACCENTED,
    UNICODE_1_PORTUGUESE, UNICODE_1_PORTUGUESE_ACCENTED,
    UNICODE_1_ROMANIAN, UNICODE_1_ROMANIAN_ACCENTED,
    UNICODE_1_RUSSIAN, UNICODE_1_RUSSIAN_ACCENTED,
    UNICODE_1_SPANISH, UNICODE_1_SPANISH_ACCENTED,
    UNICODE_1_SWEDISH, UNICODE_1_SWEDISH_ACCENTED,
    UNICODE_1_TAMIL, UNICODE_1_TAMIL_ACCENTED,
    UNICODE_1_TURKISH, UNICODE_1_TURKISH_ACCENTED;

    private static final int UNICODE_CODE = 4;
    private static final int UNICODE_1_CODE = 5;
    private static final int KEEP_ACCENTS = 1 << 8;
    private static final int FIRST_LANGUAGE = 1 << 16;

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
        if (compareTo(UNICODE) < 0) return ordinal() + 1;
        // The constants of each edition come in pairs, in the header's order of languages.
        boolean isFirstEdition = compareTo(UNICODE_1) >= 0;
        int place = ordinal() - (isFirstEdition ? UNICODE_1 : UNICODE).ordinal();
        return (isFirstEdition ? UNICODE_1_CODE : UNICODE_CODE) + place % 2 * KEEP_ACCENTS + place / 2 * FIRST_LANGUAGE;
    }

    static Analyser of(int code) {
        return Stream.of(values()).filter(analyser -> analyser.code() == code).findFirst().orElseThrow(
                () -> new QsiException(Status.UNSUPPORTED, "the analyser " + code + " is newer than this jar"));
    }
}
