/*
 * The shadow table NAME_data(id, checksum, block), whose rows are pieces. docs/sqlite.md specifies it.
 *
 * An id names a segment, a part of it, and a piece of that part, so one range holds a segment and another a part. The
 * manifest comes before the first segment.
 */
#ifndef PIECES_H
#define PIECES_H

#include "table.h"

#if __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "rowids and summaries are stored as they lie in a little-endian memory"
#endif

/* The parts of a segment. */
enum { ROWIDS, LISTED_DELETIONS, FIRST_COLUMN, BUCKETS = 0xFFFE, LIVE_BITS = 0xFFFF };

static inline int64_t id_of(size_t place, size_t part, uint32_t piece) {
    return (int64_t)((uint64_t)(place + 1) << 48 | (uint64_t)part << 32 | piece);
}

/* A part that is stored as pieces of one size, but for the last. */
typedef struct {
    uint64_t name; /* of its segment */
    int64_t first_id;
    size_t size, piece_size;
} StoredPart;

/* `name` is that of the segment. It goes into the checksum, so a piece that has strayed is found too. */
int write_piece(Table *table, uint64_t name, int64_t id, const void *block, size_t size);
int delete_pieces(Table *table, int64_t first_id, int64_t last_id);
/* The most bytes that a new piece may have. */
size_t piece_limit(const Table *table);
/* Gives each piece in a range to `read`, in order and once it has passed its checksum. */
typedef int ReadPiece(Table *table, uint32_t piece, const char *block, size_t size, void *context);
int read_pieces(Table *table, uint64_t name, int64_t first_id, int64_t last_id, ReadPiece *read, void *context);

int write_part(Table *table, uint64_t name, int64_t first_id, const Bytes *bytes);
/* Finds the sizes, from its first piece and its last. */
int locate_part(Table *table, uint64_t name, int64_t first_id, StoredPart *part);
/* The power of two that suits the size of its pieces best, as an exponent. */
int block_shift_of(const StoredPart *part);
int read_from_part(Table *table, const StoredPart *part, size_t offset, void *bytes, size_t length);

#endif
