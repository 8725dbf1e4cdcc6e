package qsi;

/** Facts about the library as a whole. */
public final class Qsi {
    /** What a cursor returns once it has passed its last document or position. */
    public static final int END = Integer.MAX_VALUE;

    /** The positions that {@link IndexWriter#addValues} leaves empty between two values. */
    public static final int VALUE_GAP = 100;

    private Qsi() {}

    /** {@return the version of the native library, such as {@code 1.0.0}} */
    public static String version() {
        return Native.version();
    }

    /** {@return the best instruction set that the processor has and {@code QSI_SIMD} allows} */
    public static InstructionSet instructionSet() {
        return InstructionSet.of(Native.instructionSet());
    }
}
