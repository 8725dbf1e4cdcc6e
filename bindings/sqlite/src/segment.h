/* A segment: some rows, with one index of libqsi for each indexed column. Only its deletions ever change. */
#ifndef SEGMENT_H
#define SEGMENT_H

#include "table.h"

/* What the manifest says of a segment. */
typedef struct {
    uint64_t name;     /* random, so that a rollback or a restored backup cannot pass another segment off as this one */
    uint64_t revision; /* random too, and new after each deletion */
    uint64_t size;     /* in bytes */
    int64_t least_rowid, greatest_rowid;
    uint32_t documents, deleted;
} Summary;

typedef struct {
    Bytes bytes;
    qs_index *index; /* once it is open, it owns the bytes */
} Field;

/* All but its summary is read from the database when it is first needed. */
typedef struct {
    Summary summary;
    int references;
    Bytes rowids; /* an int64_t for each document */
    uint32_t rising_documents; /* so many of the first have rising rowids */
    VECTOR(uint8_t) live;
    VECTOR(uint32_t) unsaved_deletions;
    uint32_t *buckets; /* a hash table from rowid to document + 1, made by the first look-up */
    size_t bucket_count;
    qs_segments *set; /* its fields with its live documents, if they are current */
    size_t field_count;
    Field fields[]; /* one for each column */
} Segment;

static inline int64_t segment_rowid(const Segment *segment, uint32_t doc) {
    return ((const int64_t *)segment->rowids.items)[doc];
}

/* segment.c */

int segment_new(const Table *table, Segment **segment);
void segment_release(Segment *segment);
/* Brings `rising_documents` up to date. */
void segment_count_rising(Segment *segment);
/* Gives the next document a rowid. */
int segment_add(Segment *segment, int64_t rowid);
/* The live document with this rowid, or QS_END. The rowids and live bits must be in memory. */
int segment_find(Segment *segment, int64_t rowid, uint32_t *doc);
int segment_delete(Segment *segment, uint32_t doc);
/* Leaves its live bits to be read again. */
void segment_forget_deletions(Segment *segment);
/* Options by which a writer or a merge fills a field. */
qs_build_options field_build_options(Field *field, const qs_cancel *cancel);
/* Opens the bytes of a field. */
int field_open(Table *table, Field *field, uint32_t documents);
typedef enum { LIVE_ROWS, DELETED_ROWS_TOO } RowsOfSet;
/* A set of its fields, which are in memory. It leaves `set` alone if no column is indexed. */
int segment_make_set(Table *table, const Segment *segment, RowsOfSet rows, qs_segments **set);
/* Makes one segment of the live rows of several, which are in memory. */
int segment_merge(Table *table, Segment *const *inputs, size_t count, Segment **merged);

/* storage.c: segments in the table's shadow table, each under its place among them. */

typedef struct {
    uint64_t name; /* random, and new each time that it is written; 0 if it has not been read */
    VECTOR(Summary) segments;
    Bytes rank; /* the `rank` setting, without a NUL */
} Manifest;

int storage_read_manifest(Table *table, Manifest *manifest);
int storage_write_manifest(Table *table, Manifest *manifest);
/* The marker of unsaved changes, which transaction.c explains. */
int storage_write_marker(Table *table, uint64_t marker);
int storage_has_marker(Table *table, uint64_t marker, bool *is_there);
int storage_delete_marker(Table *table);
/* The first reads its rowids and live bits, and the second its fields too. Neither reads what is in memory already. */
int storage_read_rows(Table *table, size_t place, Segment *segment);
int storage_read_fields(Table *table, size_t place, Segment *segment);
int storage_delete_from(Table *table, size_t place);
int storage_write_segment(Table *table, size_t place, const Segment *segment);
int storage_write_deletions(Table *table, size_t place, Segment *segment);

#endif
