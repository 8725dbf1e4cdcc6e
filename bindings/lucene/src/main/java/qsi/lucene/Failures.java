package qsi.lucene;

import java.io.IOException;
import org.apache.lucene.index.CorruptIndexException;
import org.apache.lucene.store.AlreadyClosedException;
import qsi.QsiException;

/** Turns the binding's exceptions into those that Lucene's callers catch. */
final class Failures {
    private Failures() {}

    /** Returns the checked exception to throw, or throws the unchecked one. */
    static IOException translate(RuntimeException failure, Object resource) {
        if (failure instanceof QsiException refusal) {
            return switch (refusal.status()) {
                case DAMAGED, NOT_AN_INDEX -> new CorruptIndexException(
                        refusal.getMessage(), resource.toString(), refusal);
                // A Directory's own exception must come back as it is: Lucene aborts merges by its type.
                default -> refusal.getCause() instanceof IOException cause
                        ? cause
                        : new IOException(refusal.getMessage() + " (resource=" + resource + ")", refusal);
            };
        }
        if (failure instanceof IllegalStateException && !(failure instanceof AlreadyClosedException)) {
            throw new AlreadyClosedException("Already closed: " + resource, failure);
        }
        throw failure;
    }
}
