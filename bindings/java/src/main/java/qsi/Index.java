package qsi;

import static java.nio.charset.StandardCharsets.UTF_8;
import static qsi.Qsi.END;

import java.io.InputStream;
import java.lang.ref.Reference;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;

/**
 * An open index. Many threads may use it at once.
 *
 * <p>{@link #close} waits for the calls in progress on the index and on everything that reads it. Afterwards nothing
 * touches the index's bytes: its cursors hand out what they have buffered, and then they, its queries and its sets
 * of {@link Segments} throw {@link IllegalStateException}.
 */
public final class Index implements AutoCloseable {
    /** The figures that the glue reports, in its order. */
    private enum Fact {
        FORMAT_VERSION, DETAIL, ANALYSER, QUANTUM, BITMAP_DENSITY, HAS_NAMES, SECTIONS, DOCUMENTS,
        DOCUMENTS_WITH_TOKENS, TOTAL_LENGTH, TERMS, POSTINGS, OCCURRENCES, MAPPED, HEAP, PAIRS
    }

    final Handle handle;

    /** What a query on this index alone reads. */
    final Sources sources;

    /** Has the set of this one index, which is made once so that no query pays for it. */
    final QueryMaker queries;

    private final long[] facts;

    private Index(long address, Object borrowed) {
        long set = setOf(address);
        handle = new Handle("index", address, index -> free(index, set), borrowed);
        facts = handle.read(Native::indexDescribe);
        if (fact(Fact.DOCUMENTS) > END) {
            handle.close();
            throw new QsiException(Status.LIMIT,
                    "the index has " + fact(Fact.DOCUMENTS) + " documents, and Java can number " + END);
        }
        sources = new Sources(documents(), this);
        queries = new QueryMaker(handle, set, sources);
    }

    /** {@return the index in a file, opened with the default options} */
    public static Index open(Path path) {
        return open(path, OpenOptions.DEFAULT);
    }

    /** {@return the index in a file} Rebuilding onto the same path later does not disturb it. */
    public static Index open(Path path, OpenOptions options) {
        return new Index(Native.indexOpen(FileName.of(path), Objects.requireNonNull(options)), null);
    }

    /** {@return the index in the {@code length} bytes at {@code offset} of a larger file} */
    public static Index open(Path path, long offset, long length, OpenOptions options) {
        Check.notNegative(offset, "the offset");
        Check.notNegative(length, "the length");
        return new Index(
                Native.indexOpenRange(FileName.of(path), offset, length, Objects.requireNonNull(options)), null);
    }

    /** {@return the index in a buffer, opened with the default options} */
    public static Index open(ByteBuffer bytes) {
        return open(bytes, OpenOptions.DEFAULT);
    }

    /**
     * {@return the index in a buffer's remaining bytes} A direct buffer is read in place, and must neither change nor
     * be freed until the index is closed; any other is copied.
     */
    public static Index open(ByteBuffer bytes, OpenOptions options) {
        Memory memory = Memory.of(bytes);
        return openUnsafe(memory.address(), memory.length(), memory, options);
    }

    /**
     * Opens an index in native memory, such as a {@code MemorySegment} too large for a buffer. Nothing can check the
     * address: if the bytes are not readable and unchanged until {@link #close} returns, the process may crash.
     *
     * @param address of the first byte, at any alignment
     * @param length the number of bytes
     * @param keepAlive stays reachable until the index is closed or collected; may be null. If it refers to the
     *     index, only {@code close} frees either
     * @param options how to open it
     * @return the index
     */
    public static Index openUnsafe(long address, long length, Object keepAlive, OpenOptions options) {
        Check.notNegative(length, "the length");
        try {
            Objects.requireNonNull(options);
            return new Index(Native.indexOpenMemory(address, length, false, options), keepAlive);
        } finally {
            Reference.reachabilityFence(keepAlive);
        }
    }

    /**
     * {@return the index in the next {@code length} bytes of a stream} They are copied to native memory that is freed
     * with the index, and may be more than a buffer can hold. The stream is not closed.
     */
    public static Index load(InputStream stream, long length, OpenOptions options) {
        Objects.requireNonNull(options);
        return new Index(Native.indexOpenMemory(Memory.load(stream, length), length, true, options), null);
    }

    /**
     * {@return the index of {@code length} bytes in the host's own storage} Each page is read when it is first needed,
     * and stays in native memory until the index is closed. If the storage refers to the index, only {@code close}
     * frees either.
     */
    public static Index open(long length, Storage storage, OpenOptions options) {
        Check.notNegative(length, "the length");
        Reads reads = new Reads(Objects.requireNonNull(storage));
        return new Index(Native.indexOpenReader(length, reads, Objects.requireNonNull(options)), null);
    }

    /** Checks every checksum and the whole structure, and throws {@link Status#DAMAGED} naming the section at fault. */
    public void verify() {
        long index = handle.acquire();
        try {
            Native.indexVerify(index);
        } finally {
            handle.release();
        }
    }

    /** {@return the number of documents} */
    public int documents() {
        return (int) fact(Fact.DOCUMENTS);
    }

    /** {@return the number of documents that are not empty} */
    public int documentsWithTokens() {
        return (int) fact(Fact.DOCUMENTS_WITH_TOKENS);
    }

    /** {@return the sum of the documents' exact lengths} */
    public long totalLength() {
        return fact(Fact.TOTAL_LENGTH);
    }

    /** {@return the number of distinct terms} */
    public long termCount() {
        return fact(Fact.TERMS);
    }

    /** {@return the sum of the terms' frequencies} */
    public long postingCount() {
        return fact(Fact.POSTINGS);
    }

    /** {@return the sum of the terms' occurrencies} */
    public long occurrenceCount() {
        return fact(Fact.OCCURRENCES);
    }

    /** {@return how much the index keeps of each posting} */
    public Detail detail() {
        return Detail.values()[(int) fact(Fact.DETAIL) - 1];
    }

    /** {@return the analyser that the index was built with, settings included} */
    public Analyser analyser() {
        return Analyser.of((int) fact(Fact.ANALYSER));
    }

    /** {@return the {@linkplain ListOptions#quantum quantum} that the index was built with} */
    public int quantum() {
        return (int) fact(Fact.QUANTUM);
    }

    /** {@return among how many of the commonest words the index has {@linkplain BuildOptions#pairs pairs}} */
    public int pairs() {
        return (int) fact(Fact.PAIRS);
    }

    /** {@return the {@linkplain ListOptions#bitmapDensity bitmap density} that the index was built with} */
    public int bitmapDensity() {
        return (int) Math.min(fact(Fact.BITMAP_DENSITY), END);
    }

    /** {@return the version of the file format} */
    public int formatVersion() {
        return (int) fact(Fact.FORMAT_VERSION);
    }

    /** {@return whether documents were given names} */
    public boolean hasNames() {
        return fact(Fact.HAS_NAMES) != 0;
    }

    /** {@return the bytes given to {@link BuildOptions#hostData}, or none} */
    public byte[] hostData() {
        return handle.read(Native::indexHostData);
    }

    /** {@return the native memory behind the index} */
    public MemoryUse memory() {
        return new MemoryUse(fact(Fact.MAPPED), fact(Fact.HEAP));
    }

    /** {@return the parts of the file, with their sizes} */
    public List<Section> sections() {
        return handle.read(index -> {
            List<Section> sections = new ArrayList<>();
            long[] size = new long[1];
            for (int i = 0; i < fact(Fact.SECTIONS); i++) {
                sections.add(new Section(new String(Native.indexSection(index, i, size), UTF_8), size[0]));
            }
            return sections;
        });
    }

    /** {@return the space taken by the list of the term with this ordinal} */
    public ListSizes listSizes(long ordinal) {
        Check.notNegative(ordinal, "an ordinal");
        long[] sizes = handle.read(index -> Native.indexListSizes(index, ordinal));
        return new ListSizes(sizes[0], sizes[1], sizes[2], sizes[3], sizes[4] != 0);
    }

    /** {@return a document's length, as scoring sees it} */
    public int length(int doc) {
        return lengths(new int[] {doc})[0];
    }

    /** {@return the {@link #length} of each document, in one native call} */
    public int[] lengths(int[] docs) {
        Check.ids(docs, docs.length, "a document");
        return handle.read(index -> Native.indexLengths(index, docs));
    }

    /** {@return a document's name, or null if it has none} */
    public byte[] name(int doc) {
        Check.id(doc, "a document");
        return handle.read(index -> Native.indexName(index, doc));
    }

    /** {@return a term's place in the dictionary, from 0, or -1 if it is not there} The term is not analysed. */
    public long ordinal(String term) {
        return ordinal(Utf8.encode(term));
    }

    /** As {@link #ordinal(String)}, for a term of any bytes. */
    public long ordinal(byte[] term) {
        return ordinal(term, 0, term.length);
    }

    /** As {@link #ordinal(String)}, for a term in part of an array. */
    public long ordinal(byte[] term, int offset, int length) {
        Objects.checkFromIndexSize(offset, length, term.length);
        long index = handle.acquire();
        try {
            return Native.indexOrdinal(index, term, offset, length);
        } finally {
            handle.release();
        }
    }

    /** {@return a cursor before the first term of the dictionary} */
    public Terms terms() {
        return new Terms(this);
    }

    /** {@return a cursor on a term's list, which is empty if the term is not there} The term is not analysed. */
    public Postings postings(String term) {
        return postings(Utf8.encode(term));
    }

    /** As {@link #postings(String)}, for a term of any bytes. */
    public Postings postings(byte[] term) {
        return postings(term, 0, term.length);
    }

    /** As {@link #postings(String)}, for a term in part of an array. */
    public Postings postings(byte[] term, int offset, int length) {
        Postings postings = new Postings();
        postings.aim(this, term, offset, length);
        return postings;
    }

    /** {@return a cursor on the list of the term with this ordinal} */
    public Postings postingsAt(long ordinal) {
        Postings postings = new Postings();
        postings.aimAt(this, ordinal);
        return postings;
    }

    /** {@return the number of documents that match query text} */
    public long count(String query) {
        return count(query, SearchOptions.DEFAULT);
    }

    /**
     * As {@link Query#parse} and then {@link Query#count(SearchOptions)}, in one native call. The options' flag and
     * timeout cover both.
     */
    public long count(String query, SearchOptions options) {
        byte[] text = Utf8.encode(query);
        options.acquire(handle);
        try {
            return Native.textCount(queries.set(), text, text.length, options.unlessDefault());
        } finally {
            options.release(handle);
        }
    }

    /** {@return the {@code k} best matches of query text, best first} */
    public List<Hit> top(String query, int k) {
        return top(query, k, SearchOptions.DEFAULT);
    }

    /**
     * As {@link Query#parse} and then {@link Query#top(int, SearchOptions)}, in one native call. The options' flag and
     * timeout cover both.
     */
    public List<Hit> top(String query, int k, SearchOptions options) {
        byte[] text = Utf8.encode(query);
        int wanted = sources.hitsWanted(k);
        options.acquire(handle);
        try {
            return Hit.unpack(Native.textTop(queries.set(), text, text.length, options.unlessDefault(), wanted));
        } finally {
            options.release(handle);
        }
    }

    /** Closes the index. Its file stays mapped until its sets, queries, matches and statistics are freed. */
    @Override
    public void close() {
        handle.close();
    }

    private long fact(Fact fact) {
        return facts[fact.ordinal()];
    }

    /** A failure closes the index, which has no handle yet. */
    private static long setOf(long index) {
        try {
            return Native.segmentsNew(Packed.of(new byte[0]), new long[] {index}, null);
        } catch (Throwable e) {
            Native.indexClose(index);
            throw e;
        }
    }

    private static void free(long index, long set) {
        Slot.evict(index);
        Native.segmentsFree(set);
        Native.indexClose(index);
    }
}
