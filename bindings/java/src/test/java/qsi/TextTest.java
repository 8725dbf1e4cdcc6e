package qsi;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static qsi.Fixtures.assertRefused;
import static qsi.Fixtures.docsOf;
import static qsi.Fixtures.indexOf;

import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class TextTest {
    private static final String SMILE = "\uD83D\uDE00";

    @Test
    void termsAreRealUtf8() {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (IndexWriter writer = IndexWriter.create(bytes, new BuildOptions().analyser(Analyser.VERBATIM))) {
            writer.addTokens(List.of(new Token(SMILE, 0)));
            writer.addTokens(List.of(new Token("a\0b", 0), new Token(new byte[] {-1}, 1), new Token("", 2)));
            writer.finish();
        }
        try (Index index = Index.open(ByteBuffer.wrap(bytes.toByteArray()))) {
            byte[][] expected = {{}, {'a', 0, 'b'}, {(byte) 0xF0, (byte) 0x9F, (byte) 0x98, (byte) 0x80}, {-1}};
            Terms terms = index.terms();
            for (byte[] term : expected) {
                assertTrue(terms.next());
                assertArrayEquals(term, terms.term());
                assertEquals(terms.ordinal(), index.ordinal(term));
            }
            assertEquals(List.of(0), docsOf(index.postings(SMILE)));
            assertEquals(List.of(0), docsOf(Query.parse(index, SMILE)));
            assertEquals(List.of(1), docsOf(Query.term(index, "a\0b")));
            assertEquals(List.of(1), docsOf(index.postings(new byte[] {'x', 'a', 0, 'b', 'x'}, 1, 3)));
            assertEquals(-1, index.ordinal("a"));
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"\uD83D", "\uDE00", "a\uD83Db", "\uDE00\uD83D", SMILE + "\uDE00"})
    void halfASurrogatePairIsRefused(String text) {
        assertRefused(Status.INVALID_ARGUMENT, () -> new Token(text, 0));
    }

    @Test
    void aSyntaxErrorPointsAtTheChar() {
        try (Index index = indexOf("a")) {
            String text = "\u00e9t\u00e9 \uD840\uDC00 )";
            assertEquals(text.indexOf(')'), assertRefused(Status.SYNTAX, () -> Query.parse(index, text)).offset());
            assertEquals(text.indexOf(')'), assertRefused(Status.SYNTAX, () -> index.count(text)).offset());
            assertEquals(-1, assertRefused(Status.INVALID_ARGUMENT, () -> index.postingsAt(1)).offset());
        }
    }

    @Test
    void wordsPointAtTheirChars() {
        assertEquals(List.of(new Analyser.Word("\u00e9t\u00e9", 3, 6), new Analyser.Word("run", 8, 15)),
                Analyser.STEMMED.words(SMILE + " \u00c9t\u00e9, Running"));
        assertEquals(List.of(new Analyser.Word(SMILE, 0, 2), new Analyser.Word("ete", 3, 6)),
                Analyser.UNICODE.words(SMILE + " Été"));
        assertEquals(List.of(), Analyser.WORDS.words(""));
    }

    @ParameterizedTest
    @CsvSource({
        "UNICODE, Straße CAFÉ ﬁn 東京, strasse cafe fin 東 京",
        "UNICODE_ACCENTED, Straße CAFÉ, strasse café",
        "UNICODE_ENGLISH, Running cafés, run cafe",
        "UNICODE_ENGLISH_ACCENTED, Running cafés, run café",
        "UNICODE_FRENCH, Chevaux, cheval",
        "UNICODE_GERMAN, Häuser, haus",
        "UNICODE_RUSSIAN, Книги, книг",
        "UNICODE_TURKISH_ACCENTED, Kitaplar, kitap",
    })
    void anIndexsOwnAnalyserGivesItsTerms(Analyser analyser, String text, String expected) {
        try (Index index = indexOf(new BuildOptions().analyser(analyser), text)) {
            List<String> terms = List.of(expected.split(" "));
            assertEquals(terms, index.analyser().words(text).stream().map(Analyser.Word::term).toList());
            terms.forEach(term -> assertEquals(List.of(0), docsOf(index.postings(term)), term));
        }
    }

    @ParameterizedTest
    @EnumSource
    void anIndexRecordsItsAnalyser(Analyser analyser) {
        try (Index index = indexOf(new BuildOptions().analyser(analyser), "a")) {
            assertEquals(analyser, index.analyser());
        }
    }

    @Test
    void anUnknownAnalyserIsNotTakenForAnother() {
        assertRefused(Status.UNSUPPORTED, () -> Analyser.of(Analyser.UNICODE.code() | 1 << 9));
    }

    @Test
    void noPhraseSpansTwoValues() {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (IndexWriter writer = IndexWriter.create(bytes)) {
            assertEquals(0, writer.addValues(List.of("Émile Zola", "", "?", "Victor Hugo"), new byte[] {7}));
            assertRefused(Status.INVALID_ARGUMENT, () -> writer.addValues(List.of("a\uD83D", "\uDE00")));
            assertEquals(1, writer.addValues(List.of()));
            assertEquals(2, writer.addValues(List.of("Zola Victor")));
            writer.finish();
        }
        try (Index index = Index.open(ByteBuffer.wrap(bytes.toByteArray()))) {
            assertArrayEquals(new byte[] {7}, index.name(0));
            assertArrayEquals(new int[] {4, 0, 2}, index.lengths(new int[] {0, 1, 2}));
            Postings victor = index.postings("victor");
            assertEquals(0, victor.nextDoc());
            assertEquals(2 + Qsi.VALUE_GAP, victor.positions().nextPosition());
            assertEquals(List.of(0), docsOf(Query.parse(index, "\"victor hugo\"")));
            assertEquals(List.of(2), docsOf(Query.parse(index, "\"zola victor\"~500")));
        }
    }

    @Test
    void theDictionaryCursorEqualsASortedList() {
        Random random = new Random(2);
        List<String> sorted =
                Stream.generate(() -> random.nextInt(5000) + "x".repeat(random.nextInt(90) == 0 ? 20_000 : 0))
                        .limit(900)
                        .distinct()
                        .sorted()
                        .toList();
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (IndexWriter writer = IndexWriter.create(bytes)) {
            sorted.forEach(term -> writer.addTokens(Collections.nCopies(1 + term.length() % 3, new Token(term, 0))));
            writer.finish();
        }
        Terms terms = Index.open(ByteBuffer.wrap(bytes.toByteArray())).terms();
        for (int i = 0, at = -1; i < 20_000; i++) {
            int choice = random.nextInt(400);
            boolean found;
            if (choice == 0) {
                String target = Integer.toString(random.nextInt(10_000));
                at = (int) sorted.stream().filter(term -> term.compareTo(target) < 0).count();
                found = terms.seek(target);
            } else if (choice == 1) {
                at = random.nextInt(sorted.size() + 50);
                found = terms.seekOrdinal(at);
            } else {
                at++;
                found = terms.next();
            }
            assertEquals(at < sorted.size(), found);
            if (found) {
                assertEquals(List.of(sorted.get(at), (long) at, 1, 1L + sorted.get(at).length() % 3),
                        List.of(terms.text(), terms.ordinal(), terms.frequency(), terms.occurrency()));
            } else {
                assertThrows(IllegalStateException.class, terms::term);
            }
        }
    }
}
