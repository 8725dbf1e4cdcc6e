package qsi;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** The enums count on the numbers of the C header. */
class HeaderTest {
    private static void assertDefined(String header, String name, int number) {
        assertEquals(number(header, name), number, name);
    }

    /** Each part of the name stands for one of the header's numbers. */
    private static void assertAnalyser(String header, Analyser analyser) {
        String[] parts = analyser.name().split("_(?!1)");
        int code = number(header, "ANALYSER_" + parts[0]);
        for (int i = 1; i < parts.length; i++) {
            code |= number(header, parts[i].equals("ACCENTED") ? "KEEP_ACCENTS" : "STEM_" + parts[i]);
        }
        assertEquals(code, analyser.code(), analyser.name());
    }

    private static int number(String header, String name) {
        return Integer.parseInt(header.split("#define QS_" + name + " ")[1].split("\\s", 2)[0]);
    }

    @Test
    void enumsHaveTheHeadersNumbers() throws IOException {
        String header = Files.readString(Path.of(System.getProperty("qsi.root"), "include/qsi.h"));
        Map<Status, String> shorter = Map.of(Status.INVALID_ARGUMENT, "ARGUMENT", Status.OUT_OF_MEMORY, "MEMORY");
        Stream.of(Status.values())
                .forEach(e -> assertDefined(header, "ERROR_" + shorter.getOrDefault(e, e.name()), e.code()));
        Stream.of(Detail.values()).forEach(e -> assertDefined(header, "DETAIL_" + e, e.code()));
        Stream.of(Analyser.values()).forEach(e -> assertAnalyser(header, e));
        Stream.of(QuerySyntax.values()).forEach(e -> assertDefined(header, "SYNTAX_" + e, e.code()));
        Stream.of(InstructionSet.values()).forEach(e -> assertDefined(header, "INSTRUCTION_SET_" + e, e.code()));
        Stream.of(Occur.values()).forEach(e -> assertDefined(header, "OCCUR_" + e, e.code()));
        Stream.of(Combination.values()).forEach(e -> assertDefined(header, "COMBINE_" + e, e.code()));
        Stream.of(TermPattern.Kind.values()).forEach(e -> assertDefined(header, "PATTERN_" + e, e.ordinal() + 1));
        Stream.of(Access.values()).forEach(e -> assertDefined(header, "ACCESS_" + e, e.ordinal()));
        Stream.of(Progress.Phase.values()).skip(1).forEach(e -> assertDefined(header, "PHASE_" + e, e.ordinal()));
        assertDefined(header, "VALUE_GAP", Qsi.VALUE_GAP);
        assertDefined(header, "RANGE_EXCLUDE_FIRST", TermPattern.EXCLUDE_FIRST);
        assertDefined(header, "RANGE_EXCLUDE_LAST", TermPattern.EXCLUDE_LAST);
        assertDefined(header, "RANGE_ENDLESS", TermPattern.ENDLESS);
        long languages = header.lines().filter(line -> line.matches("#define QS_STEM_(?!MASK).*")).count();
        assertEquals(3 + 2 * 2 * (1 + languages), Analyser.values().length);
    }

    @Test
    void theJarAndTheLibraryHaveOneVersion() {
        assertEquals(System.getProperty("qsi.version"), Qsi.version());
        assertTrue(Qsi.instructionSet().isAvailable());
    }
}
