package qsi;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static qsi.Fixtures.assertRefused;
import static qsi.Fixtures.docsOf;

import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class QuerySyntaxTest {
    private static final Segments SET = Segments.of(List.of(new Segments.Field("body",
            Fixtures.indexOf(new BuildOptions().analyser(Analyser.UNICODE), "night boat", "boat night", "boat", "🚢"))));

    private static List<Integer> docs(String text, QuerySyntax syntax) {
        return docsOf(SET.parse(text, new QueryOptions().syntax(syntax)));
    }

    @Test
    void eachSyntaxReadsItsOwnOperators() {
        assertEquals(List.of(2), docs("boat -night", QuerySyntax.STRICT));
        assertRefused(Status.SYNTAX, () -> docs("(boat -night", QuerySyntax.STRICT));
        assertEquals(List.of(2), docs("(boat -night", QuerySyntax.LENIENT));
        assertEquals(List.of(0, 1, 2), docs("(boat -night", QuerySyntax.WORDS));
        assertEquals(List.of(0), docs("“night boat”", QuerySyntax.WORDS));
    }

    @ParameterizedTest
    @EnumSource
    void allWordsMakesASpaceMeanAnd(QuerySyntax syntax) {
        QueryOptions all = new QueryOptions().allWords(true).syntax(syntax);
        assertEquals(List.of(0, 1), docsOf(SET.parse("boat night", all)));
        assertEquals(List.of(0, 1, 2), docsOf(SET.parse("boat night", all.allWords(false))));
    }

    @ParameterizedTest
    @EnumSource(names = {"LENIENT", "WORDS"})
    void halfASurrogatePairIsNeitherRefusedNorAWildcard(QuerySyntax syntax) {
        assertEquals(List.of(), docs("bo\uD83Dt", syntax));
        assertEquals(List.of(0, 1, 3), docs("\uDE00night 🚢\uD83D", syntax));
        assertRefused(Status.INVALID_ARGUMENT, () -> SET.parse("bo\uD83Dt"));
    }

    @ParameterizedTest
    @EnumSource(names = {"LENIENT", "WORDS"})
    void anyStringParses(QuerySyntax syntax) {
        String alphabet = "()[]{}\"“”+-!^~*?:\\/ \0x1東\uD83D\uDE00";
        Random random = new Random(5);
        for (int i = 0; i < 2000; i++) {
            String noise = random.ints(i % 20, 0, alphabet.length())
                    .mapToObj(at -> alphabet.substring(at, at + 1)).collect(Collectors.joining());
            assertEquals(List.of(), docs("+absent " + noise, syntax), noise);
        }
        assertEquals(List.of(0, 1), docs("(".repeat(10_000) + "night", syntax));
        assertEquals(List.of(0, 1), docs("night ".repeat(10_000), syntax));
        assertEquals(List.of(0, 1), docs("night " + "x".repeat(100_000), syntax));
    }
}
