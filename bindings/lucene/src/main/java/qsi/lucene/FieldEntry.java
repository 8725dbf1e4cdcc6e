package qsi.lucene;

import java.io.IOException;
import org.apache.lucene.store.DataInput;
import org.apache.lucene.store.DataOutput;

/**
 * What the metadata file says of one field.
 *
 * @param oneByteNorms every norm is one byte, so the index holds it exactly
 * @param repeatedPositions some term stands twice at one position
 */
record FieldEntry(
        int number, long offset, long length, int docCount, boolean oneByteNorms, boolean repeatedPositions) {
    private static final int ONE_BYTE_NORMS = 1;
    private static final int REPEATED_POSITIONS = 2;

    void write(DataOutput out) throws IOException {
        out.writeVInt(number);
        out.writeVLong(offset);
        out.writeVLong(length);
        out.writeVInt(docCount);
        out.writeByte((byte) ((oneByteNorms ? ONE_BYTE_NORMS : 0) | (repeatedPositions ? REPEATED_POSITIONS : 0)));
    }

    static FieldEntry read(DataInput in) throws IOException {
        int number = in.readVInt();
        long offset = in.readVLong();
        long length = in.readVLong();
        int docCount = in.readVInt();
        byte flags = in.readByte();
        return new FieldEntry(
                number, offset, length, docCount, (flags & ONE_BYTE_NORMS) != 0, (flags & REPEATED_POSITIONS) != 0);
    }
}
