package qsi;

import static java.nio.charset.StandardCharsets.UTF_8;

/** Text crosses the boundary as bytes: JNI's own strings mangle U+0000 and everything past U+FFFF. */
final class Utf8 {
    private Utf8() {}

    /** Refuses half a surrogate pair, which {@code getBytes} would silently turn into a question mark. */
    static byte[] encode(String text) {
        for (int i = 0; i < text.length(); i++) {
            if (Character.isSurrogate(text.charAt(i)) && !isInPair(text, i)) {
                throw new QsiException(Status.INVALID_ARGUMENT, "the text has half a surrogate pair at index " + i);
            }
        }
        return text.getBytes(UTF_8);
    }

    /** Half a surrogate pair becomes U+FFFD: the question mark of {@code getBytes} would be a wildcard. */
    static byte[] encodeAny(String text) {
        int[] points = text.codePoints().map(c -> Character.getType(c) == Character.SURROGATE ? 0xFFFD : c).toArray();
        return new String(points, 0, points.length).getBytes(UTF_8);
    }

    /** For each byte offset in {@code text}, and for its end, the matching index in the {@code String}. */
    static int[] charIndices(byte[] text) {
        int[] indices = new int[text.length + 1];
        for (int i = 0; i < text.length; i++) {
            boolean continuation = (text[i] & 0xC0) == 0x80;
            boolean surrogatePair = (text[i] & 0xF8) == 0xF0;
            indices[i + 1] = indices[i] + (continuation ? 0 : surrogatePair ? 2 : 1);
        }
        return indices;
    }

    private static boolean isInPair(String text, int i) {
        return Character.isSupplementaryCodePoint(text.codePointAt(i))
                || Character.isSupplementaryCodePoint(text.codePointBefore(i + 1));
    }
}
