package qsi;

import static qsi.Qsi.END;

import java.nio.ByteBuffer;
import java.util.List;

/** Terms, names or values end to end, as C takes them. Only tokens have positions. The glue reads it by name. */
record Packed(byte[] bytes, int[] lengths, int[] positions) {
    static Packed of(byte[]... terms) {
        int[] lengths = new int[terms.length];
        long total = 0;
        for (int i = 0; i < terms.length; i++) {
            lengths[i] = terms[i].length;
            total += lengths[i];
        }
        if (total >= END) {
            throw new QsiException(
                    Status.LIMIT, "the terms or values come to " + total + " bytes, too many for an array");
        }
        ByteBuffer bytes = ByteBuffer.allocate((int) total);
        for (byte[] term : terms) {
            bytes.put(term);
        }
        return new Packed(bytes.array(), lengths, null);
    }

    static Packed tokens(List<Token> tokens) {
        Token[] fixed = tokens.toArray(new Token[0]);
        byte[][] terms = new byte[fixed.length][];
        int[] positions = new int[fixed.length];
        for (int i = 0; i < fixed.length; i++) {
            terms[i] = fixed[i].term;
            positions[i] = fixed[i].position;
        }
        Packed packed = of(terms);
        return new Packed(packed.bytes, packed.lengths, positions);
    }
}
