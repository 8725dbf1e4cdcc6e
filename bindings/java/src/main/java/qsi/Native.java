package qsi;

import java.nio.ByteBuffer;
import java.util.function.BooleanSupplier;

/**
 * The JNI glue, in {@code src/main/c}. It trusts its caller to hold each handle and to have checked each range of an
 * array. An object passed to it stays reachable during the call, and with it any memory that the object owns.
 *
 * <p>A result written (a, b) is two ints in one long, with a in the high half.
 */
final class Native {
    static {
        NativeLibrary.load();
    }

    private Native() {}

    // library.c

    static native String version();
    static native int instructionSet();
    static native boolean instructionSetAvailable(int code);
    static native long address(ByteBuffer direct);
    static native long allocate(long length);
    static native void store(long address, byte[] bytes, int length);
    static native void free(long address);
    /** Returns the terms end to end. {@code spans[0]} gets each one's length, and its start and end in the text. */
    static native byte[] analyse(int analyser, byte[] text, int[][] spans);
    static native long cancelNew();
    static native long cancelNewPolled(BooleanSupplier shouldStop);
    static native void cancelSet(long cancel);
    static native boolean cancelIsSet(long cancel);
    static native void cancelFree(long cancel);

    // index.c

    static native long indexOpen(byte[] path, OpenOptions options);
    static native long indexOpenRange(byte[] path, long offset, long length, OpenOptions options);
    static native long indexOpenReader(long length, Reads reads, OpenOptions options);
    /** If {@code owned}, the bytes came from {@link #allocate}, and this call takes them over even if it fails. */
    static native long indexOpenMemory(long address, long length, boolean owned, OpenOptions options);
    static native void indexClose(long index);
    static native void indexVerify(long index);
    static native long[] indexDescribe(long index);
    static native byte[] indexHostData(long index);
    static native byte[] indexSection(long index, int section, long[] size);
    static native long[] indexListSizes(long index, long ordinal);
    static native int[] indexLengths(long index, int[] docs);
    static native byte[] indexName(long index, int doc);
    static native long indexOrdinal(long index, byte[] term, int offset, int length);
    /** Returns the terms end to end, and fills the table that {@link Terms} describes. */
    static native byte[] termsRead(
            long index, byte[] target, int offset, int length, long ordinal, int capacity, long[] table);

    // postings.c. These calls find their own place in the list, wherever the cursor was left.

    static native long postingsNew(long index);
    /** This and the next fill {@code list} as {@link Slot#list} describes. */
    static native long postingsOpenMemory(long address, long length, long[] list);
    static native void postingsAim(
            long cursor, long index, byte[] term, int offset, int length, long ordinal, long[] list);
    static native void postingsFree(long cursor);
    /** Returns (the rank of the first document, the number read). Either array may be null. */
    static native long postingsRead(long cursor, int target, int capacity, int[] docs, int[] counts);
    /** Marks from the first document at or after the target, and returns (its rank, that document). */
    static native long postingsBits(long cursor, int target, long[] words, int count);
    /** Any array but {@code docs} may be null. A failure changes none. */
    static native int postingsIntersect(
            long cursor, int[] docs, int length, int[] places, int[] counts, int[] positions);
    static native void postingsPrefetch(long cursor, int first, int end, int detail);
    /** Returns how many bounds it wrote, as {@link BlockBounds} lays them out. A target of -1 is the whole list. */
    static native int postingsBounds(long cursor, int target, int wanted, int[] numbers);
    static native byte[] postingsEncode(
            int documents, int[] docs, int[] counts, int[] positions, int[] lengths, ListOptions options);
    /** Returns the number of documents in the batch, which is 0 if the first does not fit. */
    static native int positionsBatch(long cursor, int doc, int wanted, int[] batch, int capacity);
    static native int positionsChunk(long cursor, int doc, int from, int skipped, int[] chunk, int capacity);

    // query.c

    static native long queryParse(long index, byte[] text, int length);
    static native long queryTerm(long index, byte[] term, int offset, int length, boolean prefix);
    static native long queryAll(long index);
    static native long queryBoost(long query, float boost);
    static native long queryBoolean(long[] parts, int[] occurs, int minimum);
    static native long queryCombine(long[] parts, float[] weights, int combination, float tieBreaker);
    static native long queryPhrase(long[] parts, int[] offsets, int slop);
    static native long queryWindow(long[] parts, int width, boolean ordered);
    static native int queryTermCount(long query);
    /** Fills {@code terms}, and returns where each one's index is in {@code indices}, or their length if absent. */
    static native int[] queryTerms(long query, long[] indices, byte[][] terms);
    static native byte[] queryFormat(long query);
    static native void queryFree(long query);

    // segments.c

    static native long segmentsNew(Packed names, long[] indices, byte[] live);
    static native long segmentsJoin(long[] sets);
    /** Returns the numbers of documents, segments and fields. */
    static native long[] segmentsDescribe(long segments);
    /** Returns the names, and fills the table, that {@link Sources#fields} reads. */
    static native byte[] segmentsFields(long segments, long[] indices, int[] table);
    /** Returns (the segment, the document in it). */
    static native long segmentsLocate(long segments, int doc);
    static native long segmentsParse(
            long segments, byte[] text, QueryOptions.Values options, Tokenising tokenising);
    static native long segmentsSelect(long segments, byte[] field, TermPattern pattern, QueryOptions.Values options);
    /** Fills {@code names} for the query's terms, and leaves null those of an index that the set lacks. */
    static native void segmentsTermFields(long segments, long query, byte[][] names);
    static native void segmentsFree(long segments);

    // search.c. Null options are the defaults. A hit is (its document, the bits of its score).

    static native long queryCount(long query, SearchOptions.Values options);
    /** Unless {@code total} is null, it also counts the matches. */
    static native long[] queryTop(long query, SearchOptions.Values options, int k, long[] total);
    static native long textCount(long segments, byte[] text, int length, SearchOptions.Values options);
    static native long[] textTop(long segments, byte[] text, int length, SearchOptions.Values options, int k);
    static native long matchesOpen(long query, SearchOptions.Values options);
    static native long matchesCost(long matches);
    static native float matchesMaxScore(long matches);
    static native int matchesRead(long matches, int target, int capacity, float minScore, int[] docs, float[] scores);
    static native int matchesReadCounts(long matches, float minScore, int[] docs, int[][] counts, int[] lengths);
    static native int[] matchesCounts(long matches, int terms);
    static native int[] matchesIntervals(long matches);
    /** As {@link #segmentsFields}, with the field of each interval. */
    static native byte[] matchesIntervalFields(long matches, long[] indices, int[] table);
    static native void matchesFree(long matches);
    static native long statisticsNew();
    static native long statisticsSum(long query, long[] shards);
    static native void statisticsSetCollection(long statistics, long index, long documents, long totalLength);
    static native void statisticsSetFrequency(
            long statistics, long index, byte[] term, int offset, int length, long frequency);
    static native void statisticsFree(long statistics);

    // writer.c. A null path writes to the callbacks. Finishing and freeing serve both kinds of writer.

    static native long writerNew(byte[] path, BuildOptions options, Callbacks callbacks);
    static native int writerAddText(long writer, Callbacks callbacks, byte[] text, byte[] name);
    static native int writerAddValues(long writer, Callbacks callbacks, byte[] text, int[] lengths, byte[] name);
    static native int writerAddTokens(
            long writer, Callbacks callbacks, byte[] terms, int[] lengths, int[] positions, byte[] name);
    static native long termWriterNew(byte[] path, int documents, BuildOptions options, Callbacks callbacks);
    static native void termWriterSetLengths(long writer, Callbacks callbacks, int firstDoc, int[] lengths);
    static native void termWriterAddName(long writer, Callbacks callbacks, byte[] name);
    static native void termWriterBeginTerm(long writer, Callbacks callbacks, byte[] term, int offset, int length);
    static native void termWriterAddPostings(
            long writer, Callbacks callbacks, int[] docs, int[] counts, int size, int[] positions, int occurrences);
    static native void writerFinish(long writer, Callbacks callbacks);
    static native void writerFree(long writer);
    static native int[] merge(
            long[] indices, Memory[] live, int documents, byte[] path, BuildOptions options, Callbacks callbacks);

    // sequence.c

    static native byte[] sequenceEncode(long[] values);
    static native long sequenceOpen(long address, long length);
    static native long sequenceLength(long sequence);
    static native long sequenceGet(long sequence, long index);
    static native long sequenceSkipTo(long sequence, long target);
    static native int sequenceRead(long sequence, long first, long[] values, int capacity);
    static native void sequenceFree(long sequence);
}
