package qsi;

/** The kinds of vector code in the library, slowest first. All give the same answers. */
public enum InstructionSet {
    /** Runs on any processor. */
    PORTABLE,
    /** x86-64 with AVX2. */
    AVX2,
    /** x86-64 with AVX-512. */
    AVX512;

    /** {@return whether this processor can run it} */
    public boolean isAvailable() {
        return Native.instructionSetAvailable(code());
    }

    int code() {
        return ordinal() + 1;
    }

    static InstructionSet of(int code) {
        InstructionSet[] known = values();
        return known[Math.min(code, known.length) - 1];
    }
}
