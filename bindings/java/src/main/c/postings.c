/* Batches of documents, counts and positions. Java shares these cursors out, so each call finds its own place. */
#include <string.h>

#include "call.h"
#include "qsi_BlockBounds.h"
#include "qsi_DocCursor.h"

static void put_list(call *c, jlongArray list, const qs_postings *postings, uint64_t ordinal) {
    bool empty = c->failed || !postings;
    jlong facts[] = {ordinal, empty ? 0 : qs_postings_frequency(postings),
                     empty ? 0 : qs_postings_occurrency(postings)};
    if (facts[1] > JAVA_END) fail(c, QS_ERROR_LIMIT, "the list has more documents than Java can number");
    if (!c->failed) (*c->env)->SetLongArrayRegion(c->env, list, 0, 3, facts);
}

METHOD(jlong, postingsNew, jlong index) {
    BEGIN_CALL;
    qs_postings *postings = NULL;
    RUN(&c, qs_postings_open, pointer(index), NULL, 0, &postings);
    return address_of(postings);
}

METHOD(jlong, postingsOpenMemory, jlong address, jlong length, jlongArray list) {
    BEGIN_CALL;
    qs_postings *postings = NULL;
    RUN(&c, qs_postings_open_memory, pointer(address), length, NULL, NULL, &postings);
    put_list(&c, list, postings, QS_NO_ORDINAL);
    if (c.failed) qs_postings_free(postings);
    return address_of(postings);
}

METHOD(void, postingsAim, jlong cursor, jlong index, jbyteArray term, jint offset, jint length, jlong at,
       jlongArray list) {
    BEGIN_CALL;
    uint64_t ordinal = at;
    const char *bytes = in_byte_range(&c, term, offset, length);
    if (term) RUN(&c, qs_index_ordinal, pointer(index), bytes, length, &ordinal);
    if (ordinal != QS_NO_ORDINAL) RUN(&c, qs_postings_aim_at, pointer(cursor), pointer(index), ordinal);
    put_list(&c, list, ordinal == QS_NO_ORDINAL ? NULL : pointer(cursor), ordinal);
}

METHOD(void, postingsFree, jlong cursor) { qs_postings_free(pointer(cursor)); }

/* skip_to in either direction. QS_END stands for both ends of the list. */
static uint32_t seek(qs_postings *postings, uint32_t target) {
    if (qs_postings_doc(postings) > target) qs_postings_rewind(postings);
    return qs_postings_skip_to(postings, target);
}

/* An earlier request for positions that the list lacks is no fault of a call that reads none. */
static void check_documents(call *c, const qs_postings *postings) {
    if (qs_postings_status(postings, NULL) != QS_ERROR_MISSING_DETAIL) RUN(c, qs_postings_status, postings);
}

METHOD(jlong, postingsRead, jlong cursor, jint target, jint capacity, jintArray docs_out, jintArray counts_out) {
    BEGIN_CALL;
    qs_postings *postings = pointer(cursor);
    uint32_t *docs = scratch(&c, capacity + qsi_DocCursor_PADDING, sizeof *docs);
    uint32_t *counts = counts_out ? scratch(&c, capacity, sizeof *counts) : NULL;
    if (c.failed) return 0;
    size_t found = 0, more;
    uint32_t first_rank = 0;
    if (target == 0) {
        qs_postings_rewind(postings);
    } else if (qs_postings_doc(postings) == (uint32_t)target - 1) {
        /* Stepping: the cursor is still where the last batch ended. */
        first_rank = qs_postings_rank(postings) + 1;
    } else if ((docs[0] = seek(postings, target)) != QS_END) {
        first_rank = qs_postings_rank(postings);
        if (counts) counts[0] = qs_postings_count(postings);
        found = 1; /* A read begins after the current document. */
    }
    size_t left = qs_postings_frequency(postings) - first_rank;
    size_t wanted = left < (size_t)capacity ? left : (size_t)capacity;
    while (found < wanted &&
           (more = qs_postings_read(postings, docs + found, counts ? counts + found : NULL, wanted - found)))
        found += more;
    if (found < wanted || counts) check_documents(&c, postings);
    if (docs_out) put_docs(&c, docs_out, docs, found);
    put_ints(&c, counts_out, counts, found);
    return (jlong)((uint64_t)first_rank << 32 | found);
}

METHOD(jlong, postingsBits, jlong cursor, jint target, jlongArray array, jint count) {
    BEGIN_CALL;
    qs_postings *postings = pointer(cursor);
    uint64_t *words = scratch(&c, count, sizeof *words);
    if (c.failed) return 0;
    uint32_t doc = seek(postings, target), rank = qs_postings_rank(postings);
    memset(words, 0, count * sizeof *words);
    qs_postings_mark(postings, doc, JAVA_END, words, count, doc % 64);
    check_documents(&c, postings);
    if (!c.failed) (*env)->SetLongArrayRegion(env, array, 0, count, (const jlong *)words);
    return (jlong)((uint64_t)rank << 32 | saturate(doc));
}

METHOD(jint, postingsBounds, jlong cursor, jint target, jint wanted, jintArray numbers_out) {
    BEGIN_CALL;
    uint32_t(*numbers)[qsi_BlockBounds_STRIDE] = scratch(&c, wanted, sizeof *numbers);
    qs_bound bound = {.size = sizeof bound, .last_doc = target - 1};
    jint found = 0;
    do {
        if (!(target < 0 ? RUN(&c, qs_postings_list_bound, pointer(cursor), &bound)
                         : RUN(&c, qs_postings_block_bound, pointer(cursor), bound.last_doc + 1, &bound)))
            return 0;
        numbers[found][0] = saturate(bound.last_doc);
        numbers[found][1] = bound.impact_count;
        for (uint32_t i = 0; i < QS_MAX_IMPACTS; i++) {
            numbers[found][2 + 2 * i] = saturate(bound.impacts[i].count);
            numbers[found][3 + 2 * i] = saturate(bound.impacts[i].length);
        }
    } while (++found < wanted && bound.last_doc < JAVA_END);
    put_ints(&c, numbers_out, numbers[0], found * qsi_BlockBounds_STRIDE);
    return found;
}

METHOD(jbyteArray, postingsEncode, jint documents, jintArray docs_in, jintArray counts_in, jintArray positions_in,
       jintArray lengths_in, jobject options) {
    BEGIN_CALL;
    qs_list_options how = list_options(&c, options);
    size_t count = length_of(&c, docs_in), occurrences = length_of(&c, positions_in), size = 0;
    const uint32_t *docs = in_ints(&c, docs_in, count), *counts = in_ints(&c, counts_in, count);
    const uint32_t *lengths = in_ints(&c, lengths_in, count), *positions = in_ints(&c, positions_in, occurrences);
    RUN(&c, qs_postings_encode, documents, docs, counts, lengths, count, positions, occurrences, &how, NULL, 0, &size);
    void *bytes = scratch(&c, size, 1);
    RUN(&c, qs_postings_encode, documents, docs, counts, lengths, count, positions, occurrences, &how, bytes, size,
        &size);
    return new_bytes(&c, bytes, size);
}

static size_t read_positions(qs_positions *positions, uint32_t *out, size_t capacity) {
    size_t found = 0, more;
    while (found < capacity && (more = qs_positions_read(positions, out + found, capacity - found))) found += more;
    return found;
}

static void put_positions(call *c, jintArray array, const uint32_t *values, size_t count) {
    /* The top bit tells of a value from JAVA_END up. An OR is a vector operation on any CPU, unlike a maximum. */
    uint32_t bits = 0;
    for (size_t i = 0; i < count; i++) bits |= values[i] | (values[i] + 1);
    check_fits_java(c, bits & ~(uint32_t)JAVA_END, "a position is too large for a Java int");
    put_ints(c, array, values, count);
}

METHOD(jint, postingsIntersect, jlong cursor, jintArray docs_io, jint length, jintArray places_out,
       jintArray counts_out, jintArray positions_out) {
    BEGIN_CALL;
    size_t found = 0, room = length_of(&c, positions_out), occurrences = 0;
    uint32_t *docs = (uint32_t *)in_ints(&c, docs_io, length);
    uint32_t *places = places_out ? scratch(&c, length, sizeof *places) : NULL;
    uint32_t *counts = counts_out ? scratch(&c, length, sizeof *counts) : NULL;
    uint32_t *positions = positions_out ? scratch(&c, room, sizeof *positions) : NULL;
    if (c.failed) return 0;
    qs_status status = qs_postings_intersect(pointer(cursor), docs, length, places, counts, &found, positions, room,
                                             &occurrences, &c.error);
    if (!check(&c, status == QS_ERROR_BUFFER ? QS_ERROR_ARGUMENT : status)) return 0;
    put_positions(&c, positions_out, positions, occurrences);
    put_ints(&c, docs_io, docs, found);
    put_ints(&c, places_out, places, found);
    put_ints(&c, counts_out, counts, found);
    return (jint)found;
}

METHOD(void, postingsPrefetch, jlong cursor, jint first, jint end, jint detail) {
    BEGIN_CALL;
    RUN(&c, qs_postings_prefetch, pointer(cursor), first, end, detail);
}

/* The batch starts with wanted + 1 offsets into itself: document i has the positions from offset i to offset i + 1. */
METHOD(jint, positionsBatch, jlong cursor, jint doc, jint wanted, jintArray batch_out, jint capacity) {
    BEGIN_CALL;
    qs_postings *postings = pointer(cursor);
    uint32_t *batch = scratch(&c, capacity, sizeof *batch);
    uint32_t *docs = scratch(&c, wanted, sizeof *docs), *counts = scratch(&c, wanted, sizeof *counts);
    if (c.failed) return 0;
    size_t end = wanted + 1, documents = 1;
    seek(postings, doc);
    uint32_t count = qs_postings_count(postings);
    if (count > capacity - end) return 0;
    batch[0] = (uint32_t)end;
    end += read_positions(qs_postings_positions(postings), batch + end, count);
    batch[1] = (uint32_t)end;
    if (wanted > 1) {
        size_t found = 0;
        size_t more =
            qs_postings_read_positions(postings, docs, counts, wanted - 1, batch + end, capacity - end, &found);
        /* A document whose positions do not fit comes with none. */
        for (size_t i = 0; found && i < more; i++) batch[++documents] = (uint32_t)(end += counts[i]);
    }
    for (size_t i = documents + 1; i <= (size_t)wanted; i++) batch[i] = 0;
    RUN(&c, qs_postings_status, postings);
    put_positions(&c, batch_out, batch, end);
    return (jint)documents;
}

METHOD(jint, positionsChunk, jlong cursor, jint doc, jint from, jint skipped, jintArray chunk_out, jint capacity) {
    BEGIN_CALL;
    qs_postings *postings = pointer(cursor);
    uint32_t *chunk = scratch(&c, capacity, sizeof *chunk);
    if (c.failed) return 0;
    seek(postings, doc);
    qs_positions *positions = qs_postings_positions(postings);
    chunk[0] = qs_positions_skip_to(positions, from);
    for (jint i = 0; i < skipped && chunk[0] != QS_END; i++) chunk[0] = qs_positions_next(positions);
    size_t found = chunk[0] == QS_END ? 0 : 1 + read_positions(positions, chunk + 1, capacity - 1);
    RUN(&c, qs_postings_status, postings);
    put_positions(&c, chunk_out, chunk, found);
    return (jint)found;
}
