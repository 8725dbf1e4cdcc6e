package qsi;

import java.util.function.Consumer;

/** How to open an index. Immutable: each method returns a changed copy. */
public final class OpenOptions {
    static final OpenOptions DEFAULT = new OpenOptions();

    // The glue reads these by name.
    private boolean load;
    private boolean verify;
    private boolean preload;
    private int access;
    private int instructionSet;
    private int readSize;

    /** Makes the defaults: map the file, and check each page when it is first needed. */
    public OpenOptions() {}

    /** {@return options that read the file into memory, where no other process can truncate it, or that map it} */
    public OpenOptions load(boolean load) {
        return with(copy -> copy.load = load);
    }

    /** {@return options that run {@link Index#verify} before the index is handed over, or that do not} */
    public OpenOptions verify(boolean verify) {
        return with(copy -> copy.verify = verify);
    }

    /** {@return options that bring a mapped file's pages in at once, or as they are needed} */
    public OpenOptions preload(boolean preload) {
        return with(copy -> copy.preload = preload);
    }

    /** {@return options that tell the operating system how a mapped file will be read} */
    public OpenOptions access(Access access) {
        return with(copy -> copy.access = access.ordinal());
    }

    /** {@return options that use no instruction set above {@code cap}} */
    public OpenOptions instructionSet(InstructionSet cap) {
        return with(copy -> copy.instructionSet = cap.code());
    }

    /** {@return options that ask a {@link Storage} for blocks of this size} It is a power of two, 4 KiB to 16 MiB. */
    public OpenOptions readSize(int bytes) {
        Check.notNegative(bytes, "the read size");
        return with(copy -> copy.readSize = bytes);
    }

    private OpenOptions with(Consumer<OpenOptions> change) {
        OpenOptions copy = new OpenOptions();
        copy.load = load;
        copy.verify = verify;
        copy.preload = preload;
        copy.access = access;
        copy.instructionSet = instructionSet;
        copy.readSize = readSize;
        change.accept(copy);
        return copy;
    }
}
