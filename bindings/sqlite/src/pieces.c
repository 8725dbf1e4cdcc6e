#include "pieces.h"

/* A piece is read whole, and through SQLite's cache. A smaller one would waste more of its pages. */
enum { PIECE_SIZE = 8 * 1024 };
/* What a row takes besides its block, which counts toward the connection's limit on length. */
enum { ROW_OVERHEAD = 32 };
/* From a page of libqsi to the pieces of release 1.1. */
enum { LEAST_BLOCK_SHIFT = 12, GREATEST_BLOCK_SHIFT = 18 };

#define SELECT_PIECES "SELECT id, checksum, block FROM \"%w\".\"%w_data\" WHERE id BETWEEN ? AND ? ORDER BY id"

/* Prepares the statement if need be, and binds its first two parameters. */
static int bind_two(Table *table, Statement which, const char *format, int64_t first, int64_t second) {
    TRY(from_shadow(table, CACHED(table, which, sqlite3_mprintf(format, table->schema, table->name))));
    sqlite3_bind_int64(table->statements[which], 1, first);
    return sqlite3_bind_int64(table->statements[which], 2, second);
}

int write_piece(Table *table, uint64_t name, int64_t id, const void *block, size_t size) {
    int64_t sum = (int64_t)checksum(mix(name, (uint64_t)id), block, size);
    TRY(bind_two(table, WRITE_DATA, "REPLACE INTO \"%w\".\"%w_data\"(id, checksum, block) VALUES(?, ?, ?)", id, sum));
    sqlite3_stmt *statement = table->statements[WRITE_DATA];
    TRY(sqlite3_bind_blob64(statement, 3, block, size, SQLITE_STATIC));
    sqlite3_int64 users_rowid = sqlite3_last_insert_rowid(table->db);
    int code = complete(table, statement);
    sqlite3_set_last_insert_rowid(table->db, users_rowid);
    return from_shadow(table, code);
}

int delete_pieces(Table *table, int64_t first_id, int64_t last_id) {
    TRY(bind_two(table, DELETE_DATA, "DELETE FROM \"%w\".\"%w_data\" WHERE id BETWEEN ? AND ?", first_id, last_id));
    return from_shadow(table, complete(table, table->statements[DELETE_DATA]));
}

size_t piece_limit(const Table *table) {
    int room = sqlite3_limit(table->db, SQLITE_LIMIT_LENGTH, -1) - ROW_OVERHEAD;
    return room > 0 && room < PIECE_SIZE ? (size_t)room : PIECE_SIZE;
}

static int read_rows(Table *table, sqlite3_stmt *rows, uint64_t name, ReadPiece *read, void *context) {
    for (;;) {
        bool has_row;
        TRY(from_shadow(table, step(table, rows, &has_row)));
        if (!has_row) return SQLITE_OK;
        uint64_t id = (uint64_t)sqlite3_column_int64(rows, 0), sum = (uint64_t)sqlite3_column_int64(rows, 1);
        const char *block = sqlite3_column_blob(rows, 2);
        size_t size = (size_t)sqlite3_column_bytes(rows, 2);
        int code;
        if (!block && size) code = SQLITE_NOMEM;
        else if (checksum(mix(name, id), block, size) != sum) code = corrupt(table, "a block fails its checksum");
        else code = read(table, (uint32_t)id, block, size, context);
        if (code != SQLITE_OK) {
            sqlite3_reset(rows);
            return code;
        }
    }
}

int read_pieces(Table *table, uint64_t name, int64_t first_id, int64_t last_id, ReadPiece *read, void *context) {
    TRY(bind_two(table, READ_DATA, SELECT_PIECES, first_id, last_id));
    return read_rows(table, table->statements[READ_DATA], name, read, context);
}

int write_part(Table *table, uint64_t name, int64_t first_id, const Bytes *bytes) {
    size_t most = piece_limit(table);
    for (size_t at = 0; at < bytes->count; at += most)
        TRY(write_piece(table, name, first_id++, bytes->items + at, smaller(bytes->count - at, most)));
    return SQLITE_OK;
}

typedef struct {
    uint32_t piece;
    size_t size;
} Extent;

static int note_extent(Table *table, uint32_t piece, const char *block, size_t size, void *extent) {
    (void)table, (void)block;
    *(Extent *)extent = (Extent){piece, size};
    return SQLITE_OK;
}

static int lacks_block(Table *table) { return corrupt(table, "a segment lacks a block"); }

int locate_part(Table *table, uint64_t name, int64_t first_id, StoredPart *part) {
    Extent last = {0};
    TRY(bind_two(table, READ_LAST_DATA, SELECT_PIECES " DESC LIMIT 1", first_id, first_id + UINT32_MAX));
    TRY(read_rows(table, table->statements[READ_LAST_DATA], name, note_extent, &last));
    Extent first = last.piece ? (Extent){0} : last;
    if (last.piece) TRY(read_pieces(table, name, first_id, first_id, note_extent, &first));
    if (!last.size || last.size > first.size) return lacks_block(table);
    *part = (StoredPart){name, first_id, .size = last.piece * first.size + last.size, .piece_size = first.size};
    return SQLITE_OK;
}

int block_shift_of(const StoredPart *part) {
    int shift = LEAST_BLOCK_SHIFT;
    while (shift < GREATEST_BLOCK_SHIFT && (size_t)1 << shift < part->piece_size) shift++;
    return shift;
}

/* The bytes of a part that are still to be copied. */
typedef struct {
    const StoredPart *part;
    size_t offset, length;
    char *bytes;
} Wanted;

static int copy_wanted(Table *table, uint32_t piece, const char *block, size_t size, void *context) {
    Wanted *wanted = context;
    size_t start = piece * wanted->part->piece_size;
    if (start > wanted->offset || size != smaller(wanted->part->size - start, wanted->part->piece_size))
        return lacks_block(table);
    size_t taken = smaller(wanted->length, start + size - wanted->offset);
    memcpy(wanted->bytes, block + (wanted->offset - start), taken);
    *wanted = (Wanted){wanted->part, wanted->offset + taken, wanted->length - taken, wanted->bytes + taken};
    return SQLITE_OK;
}

int read_from_part(Table *table, const StoredPart *part, size_t offset, void *bytes, size_t length) {
    Wanted wanted = {part, offset, length, bytes};
    int64_t first = (int64_t)(offset / part->piece_size), last = (int64_t)((offset + length - 1) / part->piece_size);
    TRY(read_pieces(table, part->name, part->first_id + first, part->first_id + last, copy_wanted, &wanted));
    return wanted.length ? lacks_block(table) : SQLITE_OK;
}
