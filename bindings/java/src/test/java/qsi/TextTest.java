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
        assertEquals(List.of(), Analyser.WORDS.words(""));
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
