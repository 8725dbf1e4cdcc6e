/* A segment: some rows, with one index of libqsi for each indexed column. Only its deletions ever change. */
#ifndef SEGMENT_H
#define SEGMENT_H

#include "pieces.h"

/* What the manifest says of a segment. */
typedef struct {
    uint64_t name;     /* random, so that a rollback or a restored backup cannot pass another segment off as this one */
    uint64_t revision; /* random too, and new after each deletion */
    uint64_t size;     /* in bytes */
    int64_t least_rowid, greatest_rowid;
    uint32_t documents, deleted;

    /* In a segment that format 1 wrote, these start as 0. */
    uint64_t bits_revision;    /* random, and new each time that its live bits are written */
    uint32_t deleted_in_bits;  /* the other deletions are listed */
    uint32_t rising_documents; /* so many of the first have rising rowids */
} Summary;

/* A part of a segment. If it comes from the database, each block of it is read when it is first needed. */
typedef struct {
    Bytes bytes;
    StoredPart stored;
    uint8_t *has_block; /* a bit for each; null if all are in memory */
    int block_shift;
} Array;

typedef struct {
    Bytes bytes;     /* of a field that was built here. Once the index is open, it owns them */
    qs_index *index;
    StoredPart stored;
    struct Segment *segment;
} Field;

/* All but its summary is read from the database when it is first needed. */
typedef struct Segment {
    Summary summary;
    int references;
    size_t place;          /* among the segments of its table */
    Table *const *caller;  /* the table whose call of libqsi is running, and which reads for it */
    size_t held;           /* about how many bytes of rowids and fields it has in memory */
    bool is_stored;        /* it came from the database, and was not built here */
    bool is_loaded;        /* its rowids and fields are all in memory */

    Array rowids;              /* an int64_t for each document */
    uint32_t rising_documents; /* as in the summary, but also for a segment of format 1 once its rowids are read */
    Array buckets;             /* a hash table from rowid to document + 1, of the documents after those */

    VECTOR(uint8_t) live;    /* its count is 0 until all of it is read */
    uint8_t *has_stretch;    /* until then, a bit for each stretch of it that is */
    VECTOR(uint32_t) listed; /* the deletions that the stored bits lack */
    size_t saved_listed;     /* so many of the first are in the database */
    bool knows_listed;

    qs_segments *set; /* its fields with its live documents, if they are current */
    size_t field_count;
    Field fields[]; /* one for each column */
} Segment;

/* segment.c */

/* An empty one to build, or with a summary one that the database has. */
int segment_new(const Table *table, size_t place, const Summary *summary, Segment **segment);
void segment_release(Segment *segment);
/* Options by which a writer or a merge fills a field. */
qs_build_options field_build_options(const Table *table, Field *field, const qs_cancel *cancel);
/* Opens the bytes that it was filled with. */
int field_open_built(Table *table, Segment *segment, size_t column);
/* Opens the fields that are in the database, which reads only their headers. */
int segment_open_fields(Table *table, Segment *segment);
/* Reads and verifies all that a search may need, but for the live bits. */
int segment_load(Table *table, Segment *segment);
typedef enum { LIVE_ROWS, DELETED_ROWS_TOO } RowsOfSet;
/* A set of its fields. It leaves `set` alone if no column is indexed. */
int segment_make_set(Table *table, Segment *segment, RowsOfSet rows, qs_segments **set);
/* Makes one segment of the live rows of several, to take the place of the first. */
int segment_merge(Table *table, Segment *const *inputs, size_t count, Segment **merged);
/* Writes all but its deletions. */
int segment_write(Table *table, Segment *segment);

/* rowids.c */

/* Gives the next document of a segment that is being built its rowid. */
int segment_add(Segment *segment, int64_t rowid);
int segment_read_rowid(Table *table, Segment *segment, uint32_t doc, int64_t *rowid);
int segment_load_rowids(Table *table, Segment *segment);
/* Makes sure of `rising_documents`. */
int segment_know_rising(Table *table, Segment *segment);
/* The last document with this rowid, deleted or not; QS_END if there is none. */
int segment_find(Table *table, Segment *segment, int64_t rowid, uint32_t *doc);
/* Raises `rowid` to the greatest of a live row. */
int segment_raise_to_last_rowid(Table *table, Segment *segment, int64_t *rowid);
int segment_write_rowids(Table *table, Segment *segment);
void array_free(Array *array);

/* Whether each rowid is one more than the last, as in a table that has only been added to. */
static inline bool has_consecutive_rowids(const Segment *segment) {
    const Summary *summary = &segment->summary;
    return segment->rising_documents == summary->documents &&
           (uint64_t)summary->greatest_rowid - (uint64_t)summary->least_rowid == summary->documents - 1;
}

/* The rowids must be loaded. */
static inline int64_t loaded_rowid(const Segment *segment, uint32_t doc) {
    return ((const int64_t *)segment->rowids.bytes.items)[doc];
}

static inline int segment_rowid(Table *table, Segment *segment, uint32_t doc, int64_t *rowid) {
    if (has_consecutive_rowids(segment)) *rowid = segment->summary.least_rowid + doc;
    else if (segment->rowids.bytes.count && !segment->rowids.has_block) *rowid = loaded_rowid(segment, doc);
    else return segment_read_rowid(table, segment, doc, rowid);
    return SQLITE_OK;
}

/* deletions.c */

/* Makes all of `live` current. */
int segment_read_live(Table *table, Segment *segment);
/* Reads only what it takes to tell. */
int segment_is_live(Table *table, Segment *segment, uint32_t doc, bool *is_live);
/* The document must have been found live. */
int segment_delete(Segment *segment, uint32_t doc);
/* Takes the deletions that the manifest tells of, and leaves them to be read. */
void segment_follow_deletions(Segment *segment, const Summary *summary);
int segment_write_deletions(Table *table, Segment *segment);

#endif
