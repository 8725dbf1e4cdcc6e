/*
 * From a document of a segment to its rowid, and back.
 *
 * Most rowids rise with their documents, and are found by bisection. From the first that does not, they are also in a
 * hash table. Both are stored, so that a change to one row reads a few blocks of a segment of any size.
 */
#include "segment.h"

void array_free(Array *array) {
    free(array->bytes.items);
    free(array->has_block);
    *array = (Array){0};
}

static int array_open(Table *table, const Segment *segment, size_t part, size_t size, Array *array) {
    TRY(locate_part(table, segment->summary.name, id_of(segment->place, part, 0), &array->stored));
    if (array->stored.size != size) return corrupt(table, "a segment has the wrong number of rowids");
    array->block_shift = block_shift_of(&array->stored);
    /* The bytes cost nothing until they are filled. */
    array->bytes = (Bytes){malloc(size), size, size};
    array->has_block = calloc((size >> array->block_shift) / 8 + 1, 1);
    if (array->bytes.items && array->has_block) return SQLITE_OK;
    array_free(array);
    return SQLITE_NOMEM;
}

/* Reads the block that has the byte at `offset`, unless it is there. */
static int array_read(Table *table, Segment *segment, Array *array, size_t offset) {
    uint32_t block = (uint32_t)(offset >> array->block_shift);
    if (!array->has_block || has_bit(array->has_block, block)) return SQLITE_OK;
    size_t start = (size_t)block << array->block_shift;
    size_t length = smaller(array->bytes.count - start, (size_t)1 << array->block_shift);
    TRY(read_from_part(table, &array->stored, start, array->bytes.items + start, length));
    flip_bit(array->has_block, block);
    segment->held += length;
    return SQLITE_OK;
}

int segment_read_rowid(Table *table, Segment *segment, uint32_t doc, int64_t *rowid) {
    if (!segment->rowids.bytes.count)
        TRY(array_open(table, segment, ROWIDS, segment->summary.documents * sizeof *rowid, &segment->rowids));
    TRY(array_read(table, segment, &segment->rowids, doc * sizeof *rowid));
    *rowid = loaded_rowid(segment, doc);
    return SQLITE_OK;
}

int segment_load_rowids(Table *table, Segment *segment) {
    Array *rowids = &segment->rowids;
    int64_t first;
    TRY(segment_read_rowid(table, segment, 0, &first));
    for (size_t at = 0; rowids->has_block && at < rowids->bytes.count; at += (size_t)1 << rowids->block_shift)
        TRY(array_read(table, segment, rowids, at));
    free(rowids->has_block);
    rowids->has_block = NULL;
    return SQLITE_OK;
}

static void count_rising(Segment *segment) {
    uint32_t doc = segment->rising_documents;
    while (doc < segment->summary.documents && (!doc || loaded_rowid(segment, doc - 1) < loaded_rowid(segment, doc)))
        doc++;
    segment->rising_documents = doc;
}

int segment_know_rising(Table *table, Segment *segment) {
    if (segment->rising_documents) return SQLITE_OK;
    TRY(segment_load_rowids(table, segment));
    count_rising(segment);
    return SQLITE_OK;
}

static uint32_t hashed_documents(const Segment *segment) {
    return segment->summary.documents - segment->rising_documents;
}

static uint32_t *buckets_of(const Segment *segment) { return (uint32_t *)segment->buckets.bytes.items; }
static size_t bucket_count(const Segment *segment) { return segment->buckets.bytes.count / sizeof(uint32_t); }

/* The bucket of the last document with this rowid, or the empty one where it would go. */
static int find_bucket(Table *table, Segment *segment, int64_t rowid, uint32_t **bucket) {
    for (size_t probes = 0, first = mix(segment->summary.name, (uint64_t)rowid); probes < bucket_count(segment);) {
        size_t at = (first + probes++) & (bucket_count(segment) - 1);
        TRY(array_read(table, segment, &segment->buckets, at * sizeof **bucket));
        *bucket = &buckets_of(segment)[at];
        if (**bucket > segment->summary.documents) break;
        int64_t found = rowid;
        if (**bucket) TRY(segment_rowid(table, segment, **bucket - 1, &found));
        if (found == rowid) return SQLITE_OK;
    }
    return corrupt(table, "a segment's table of rowids is impossible");
}

/* Everything is in memory here, so it cannot fail. */
static void hash_document(Segment *segment, uint32_t doc) {
    uint32_t *bucket;
    if (find_bucket(NULL, segment, loaded_rowid(segment, doc), &bucket) == SQLITE_OK) *bucket = doc + 1;
}

static int open_buckets(Table *table, Segment *segment) {
    if (segment->buckets.bytes.count || !hashed_documents(segment)) return SQLITE_OK;
    size_t count = 2;
    while (count / 2 < hashed_documents(segment)) count *= 2;
    size_t size = count * sizeof(uint32_t);
    if (segment->is_stored && segment->summary.rising_documents)
        return array_open(table, segment, BUCKETS, size, &segment->buckets);
    char *empty = calloc(size, 1);
    if (!empty) return SQLITE_NOMEM;
    segment->buckets.bytes = (Bytes){empty, size, size};
    segment->held += size;
    for (uint32_t doc = segment->rising_documents; doc < segment->summary.documents; doc++) hash_document(segment, doc);
    return SQLITE_OK;
}

int segment_add(Segment *segment, int64_t rowid) {
    Summary *summary = &segment->summary;
    if (summary->documents % 8 == 0) TRY(PUSH(segment->live, 0xFF));
    TRY(APPEND(segment->rowids.bytes, &rowid, sizeof rowid));
    summary->documents++;
    count_rising(segment);
    summary->rising_documents = segment->rising_documents;
    if (rowid < summary->least_rowid) summary->least_rowid = rowid;
    if (rowid > summary->greatest_rowid) summary->greatest_rowid = rowid;
    summary->size += sizeof rowid;
    segment->held += sizeof rowid;
    if (hashed_documents(segment) > bucket_count(segment) / 2) {
        /* The next look-up makes a larger table. */
        segment->held -= segment->buckets.bytes.count;
        array_free(&segment->buckets);
    } else if (hashed_documents(segment)) {
        hash_document(segment, summary->documents - 1);
    }
    return SQLITE_OK;
}

static int find_among_rising(Table *table, Segment *segment, int64_t rowid, uint32_t *doc) {
    /* No two of these rowids are equal, so its distance from each end narrows the search: without gaps, to one. */
    uint64_t after_least = (uint64_t)rowid - (uint64_t)segment->summary.least_rowid,
             before_greatest = (uint64_t)segment->summary.greatest_rowid - (uint64_t)rowid;
    uint32_t last = segment->rising_documents - 1;
    uint32_t low = before_greatest < last ? last - (uint32_t)before_greatest : 0,
             high = (after_least < last ? (uint32_t)after_least : last) + 1;
    while (low < high) {
        uint32_t middle = low + (high - low) / 2;
        int64_t found;
        TRY(segment_rowid(table, segment, middle, &found));
        if (found == rowid) return *doc = middle, SQLITE_OK;
        if (found < rowid) low = middle + 1;
        else high = middle;
    }
    return SQLITE_OK;
}

int segment_find(Table *table, Segment *segment, int64_t rowid, uint32_t *doc) {
    *doc = QS_END;
    if (rowid < segment->summary.least_rowid || rowid > segment->summary.greatest_rowid) return SQLITE_OK;
    TRY(segment_know_rising(table, segment));
    if (hashed_documents(segment)) {
        uint32_t *bucket;
        TRY(open_buckets(table, segment));
        TRY(find_bucket(table, segment, rowid, &bucket));
        if (*bucket) return *doc = *bucket - 1, SQLITE_OK;
    }
    return find_among_rising(table, segment, rowid, doc);
}

int segment_raise_to_last_rowid(Table *table, Segment *segment, int64_t *rowid) {
    if (segment->summary.greatest_rowid <= *rowid) return SQLITE_OK;
    uint32_t doc;
    bool is_live = false;
    TRY(segment_find(table, segment, segment->summary.greatest_rowid, &doc));
    if (doc != QS_END) TRY(segment_is_live(table, segment, doc, &is_live));
    if (is_live) return *rowid = segment->summary.greatest_rowid, SQLITE_OK;
    TRY(segment_read_live(table, segment));
    for (doc = segment->summary.documents; doc--;) {
        if (!has_bit(segment->live.items, doc)) continue;
        int64_t own;
        TRY(segment_rowid(table, segment, doc, &own));
        if (own > *rowid) *rowid = own;
        if (doc < segment->rising_documents) break;
    }
    return SQLITE_OK;
}

int segment_write_rowids(Table *table, Segment *segment) {
    TRY(open_buckets(table, segment));
    TRY(write_part(table, segment->summary.name, id_of(segment->place, ROWIDS, 0), &segment->rowids.bytes));
    return write_part(table, segment->summary.name, id_of(segment->place, BUCKETS, 0), &segment->buckets.bytes);
}
