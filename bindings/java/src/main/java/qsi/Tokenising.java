package qsi;

import static java.nio.charset.StandardCharsets.UTF_8;

/** What the glue calls during one parse with a {@link Tokeniser}. */
final class Tokenising {
    private final Tokeniser tokeniser;
    private Packed tokens;
    private Exception failure;

    Tokenising(Tokeniser tokeniser) {
        this.tokeniser = tokeniser;
    }

    /** Returns null if the tokeniser failed, so that the library can say where in the text that was. */
    Packed tokens(byte[] field, byte[] text, boolean partial) {
        Callbacks.run(() -> {
            try {
                tokens = Packed.tokens(tokeniser.tokens(new String(field, UTF_8), new String(text, UTF_8), partial));
            } catch (Exception e) {
                failure = e;
            }
        });
        return failure == null ? tokens : null;
    }

    QsiException withCause(QsiException refusal) {
        if (failure != null) {
            refusal.initCause(failure);
        }
        return refusal;
    }
}
