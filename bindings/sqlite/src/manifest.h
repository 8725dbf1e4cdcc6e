/* The rows of NAME_data that belong to no segment: the manifest, which lists them, and the marker. */
#ifndef MANIFEST_H
#define MANIFEST_H

#include "segment.h"

/* How many bytes of its index a table keeps in memory between statements, unless the command `cache` says otherwise. */
enum { DEFAULT_CACHE_SIZE = 128 << 20 };

typedef struct {
    uint64_t name; /* random, and new each time that it is written; 0 if it has not been read */
    VECTOR(Summary) segments;
    Bytes rank; /* the `rank` setting, without a NUL */
    uint64_t cache_size;
} Manifest;

int manifest_read(Table *table, Manifest *manifest);
int manifest_write(Table *table, Manifest *manifest);
/* Deletes the segments from this place on. */
int delete_segments_from(Table *table, size_t place);

/* The marker of unsaved changes, which transaction.c explains. */
int marker_write(Table *table, uint64_t marker);
int marker_find(Table *table, uint64_t marker, bool *is_there);
int marker_delete(Table *table);

#endif
