package qsi;

import java.io.IOException;
import java.util.List;

/**
 * Turns the words of query text into terms, in place of the analysers. It runs inside the parse, on its thread. An
 * exception that it throws becomes the cause of a {@link QsiException} with {@link Status#INVALID_ARGUMENT}.
 */
@FunctionalInterface
public interface Tokeniser {
    /**
     * Analyses a word or a phrase.
     *
     * @param field where it will be searched
     * @param text without quotes or escapes
     * @param partial whether it is a prefix, a piece of a wildcard or an end of a range, which should be normalised but
     *     not stemmed or dropped
     * @return its tokens, whose positions may leave gaps but not fall; those at one position are synonyms
     * @throws IOException to fail the parse, as any other exception does
     */
    List<Token> tokens(String field, String text, boolean partial) throws IOException;
}
