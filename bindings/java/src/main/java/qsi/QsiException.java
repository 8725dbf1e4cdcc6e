package qsi;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;

/** A failure, with a status and a message that names its cause. */
public final class QsiException extends RuntimeException {
    private static final long serialVersionUID = 1;

    /** The class of the failure. */
    private final Status status;

    /** The place in the query text, or -1. */
    private final int offset;

    QsiException(Status status, String message) {
        this(status, message, -1);
    }

    QsiException(String action, IOException cause) {
        super(action + ": " + cause, cause);
        status = Status.IO;
        offset = -1;
    }

    /** For the glue, whose offset counts bytes of {@code query}. */
    QsiException(int code, byte[] message, byte[] query, int offset) {
        this(Status.of(code), new String(message, UTF_8),
                query == null ? -1 : Utf8.charIndices(query)[Math.min(offset, query.length)]);
        Throwable failure = Reads.takeFailure();
        if (failure != null && status == Status.IO) {
            initCause(failure);
        }
    }

    private QsiException(Status status, String message, int offset) {
        super(message);
        this.status = status;
        this.offset = offset;
    }

    static QsiException disorder() {
        return new QsiException(Status.DAMAGED, "damaged data: a list is out of order");
    }

    /** {@return the class of the failure} */
    public Status status() {
        return status;
    }

    /** {@return the index of the {@code char} of the query text at which the fault lies, or -1 if it lies elsewhere} */
    public int offset() {
        return offset;
    }
}
