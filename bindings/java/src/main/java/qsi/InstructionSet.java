package qsi;

/** The kinds of vector code in the library. All give the same answers. Only {@link #isAvailable} says which can run. */
public enum InstructionSet {
    /** Runs on any processor. */
    PORTABLE,
    /** x86-64 with AVX2. */
    AVX2,
    /** x86-64 with AVX-512. */
    AVX512,
    /** arm64. As a cap it lies between {@link #PORTABLE} and {@link #AVX2}. */
    NEON;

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
