package qsi;

import java.util.Objects;

/** A term at a position, for {@link IndexWriter#addTokens} and a {@link Tokeniser}. */
public final class Token {
    final byte[] term;
    final int position;

    /**
     * Makes a token of text.
     *
     * @param term the term, which is not analysed
     * @param position its position
     */
    public Token(String term, int position) {
        this(Utf8.encode(term), position);
    }

    /**
     * Makes a token of any bytes.
     *
     * @param term the term, which is not copied until the document is added
     * @param position its position
     */
    public Token(byte[] term, int position) {
        this.term = Objects.requireNonNull(term);
        this.position = Check.id(position, "a position");
    }
}
