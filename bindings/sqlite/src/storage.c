/*
 * The shadow table NAME_data(id, checksum, block). docs/sqlite.md specifies it.
 *
 * An id names a segment, a part of it, and a piece of that part, so one range holds a segment and another a part. The
 * manifest comes before the first segment.
 */
#include "segment.h"

#if __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "rowids and summaries are stored as they lie in a little-endian memory"
#endif

enum { FORMAT_VERSION = 1, MANIFEST_ID = 0 };
/* The marker is an empty piece, whose checksum has its name. It is never committed. */
static const int64_t MARKER_ID = INT64_MIN;
/* The parts of a segment. A piece of DELETIONS is empty, and has the number of a deleted document. */
enum { ROWIDS, DELETIONS, FIRST_COLUMN };
/* A piece wastes about half a page, and SQLite holds it in memory while it is copied. */
enum { PIECE_SIZE = 256 * 1024 };
/* What a row takes besides its block, which counts toward the connection's limit on length. */
enum { ROW_OVERHEAD = 32 };

typedef struct {
    uint32_t version, segments;
    uint64_t name, rank_size;
} ManifestHead;

static int64_t id_of(size_t place, size_t part, uint32_t piece) {
    return (int64_t)((uint64_t)(place + 1) << 48 | (uint64_t)part << 32 | piece);
}

/* Prepares the statement if need be, and binds its first two parameters. */
static int bind_two(Table *table, Statement which, const char *format, int64_t first, int64_t second) {
    TRY(from_shadow(table, CACHED(table, which, sqlite3_mprintf(format, table->schema, table->name))));
    sqlite3_bind_int64(table->statements[which], 1, first);
    return sqlite3_bind_int64(table->statements[which], 2, second);
}

/* The seed ties a piece to its segment and its id, so that one that has strayed is found too. */
static int write_piece(Table *table, uint64_t name, int64_t id, const char *block, size_t size) {
    int64_t sum = (int64_t)checksum(mix(name, (uint64_t)id), block, size);
    TRY(bind_two(table, WRITE_DATA, "REPLACE INTO \"%w\".\"%w_data\"(id, checksum, block) VALUES(?, ?, ?)", id, sum));
    sqlite3_stmt *statement = table->statements[WRITE_DATA];
    TRY(sqlite3_bind_blob64(statement, 3, block, size, SQLITE_STATIC));
    sqlite3_int64 users_rowid = sqlite3_last_insert_rowid(table->db);
    int code = complete(table, statement);
    sqlite3_set_last_insert_rowid(table->db, users_rowid);
    return from_shadow(table, code);
}

static int delete_pieces(Table *table, int64_t first, int64_t last) {
    TRY(bind_two(table, DELETE_DATA, "DELETE FROM \"%w\".\"%w_data\" WHERE id BETWEEN ? AND ?", first, last));
    return from_shadow(table, complete(table, table->statements[DELETE_DATA]));
}

typedef int ReadPiece(Table *table, uint32_t piece, const char *block, size_t size, void *context);

static int read_pieces(Table *table, uint64_t name, int64_t first_id, ReadPiece *read, void *context) {
    const char *format = "SELECT id, checksum, block FROM \"%w\".\"%w_data\" WHERE id BETWEEN ? AND ? ORDER BY id";
    TRY(bind_two(table, READ_DATA, format, first_id, first_id + UINT32_MAX));
    sqlite3_stmt *rows = table->statements[READ_DATA];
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

/* A piece that is missing shows later, as a part of the wrong size. */
static int add_piece(Table *table, uint32_t piece, const char *block, size_t size, void *context) {
    (void)table, (void)piece;
    Bytes *part = context;
    return APPEND(*part, block, size);
}

static int read_part(Table *table, uint64_t name, int64_t first_id, Bytes *part) {
    part->count = 0;
    int code = read_pieces(table, name, first_id, add_piece, part);
    if (code != SQLITE_OK) part->count = 0;
    return code;
}

static int write_part(Table *table, uint64_t name, int64_t id, const Bytes *part) {
    int room = sqlite3_limit(table->db, SQLITE_LIMIT_LENGTH, -1) - ROW_OVERHEAD;
    size_t most = room > 0 && room < PIECE_SIZE ? (size_t)room : PIECE_SIZE;
    for (size_t at = 0; at < part->count; at += most)
        TRY(write_piece(table, name, id++, part->items + at, part->count - at < most ? part->count - at : most));
    return SQLITE_OK;
}

static int decode_manifest(Table *table, const Bytes *bytes, Manifest *manifest) {
    ManifestHead head;
    if (bytes->count < sizeof head) return corrupt(table, "it has no manifest");
    memcpy(&head, bytes->items, sizeof head);
    if (head.version != FORMAT_VERSION)
        return fail(table, SQLITE_ERROR, "qsi: %s has format %u, which needs a later release", table->name,
                    head.version);
    size_t rank_start = sizeof head + head.segments * sizeof(Summary);
    /* An id has 15 bits for the number of its segment. */
    if (head.segments >= INT16_MAX || rank_start > bytes->count || bytes->count - rank_start != head.rank_size)
        return corrupt(table, "its manifest has the wrong size");
    manifest->name = manifest->segments.count = manifest->rank.count = 0;
    TRY(APPEND(manifest->segments, bytes->items + sizeof head, head.segments));
    TRY(APPEND(manifest->rank, bytes->items + rank_start, bytes->count - rank_start));
    manifest->name = head.name;
    return SQLITE_OK;
}

int storage_read_manifest(Table *table, Manifest *manifest) {
    Bytes bytes = {0};
    int code = read_part(table, 0, MANIFEST_ID, &bytes);
    if (code == SQLITE_OK) code = decode_manifest(table, &bytes, manifest);
    free(bytes.items);
    return code;
}

int storage_write_manifest(Table *table, Manifest *manifest) {
    TRY(delete_pieces(table, MANIFEST_ID + 1, UINT32_MAX));
    manifest->name = random_name();
    ManifestHead head = {FORMAT_VERSION, (uint32_t)manifest->segments.count, manifest->name, manifest->rank.count};
    Bytes bytes = {0};
    int code = APPEND(bytes, &head, sizeof head);
    if (code == SQLITE_OK) code = APPEND(bytes, manifest->segments.items, head.segments * sizeof(Summary));
    if (code == SQLITE_OK) code = APPEND(bytes, manifest->rank.items, manifest->rank.count);
    if (code == SQLITE_OK) code = write_part(table, 0, MANIFEST_ID, &bytes);
    free(bytes.items);
    return code;
}

int storage_write_marker(Table *table, uint64_t marker) { return write_piece(table, marker, MARKER_ID, NULL, 0); }

int storage_delete_marker(Table *table) { return delete_pieces(table, MARKER_ID, MARKER_ID); }

static int note_piece(Table *table, uint32_t piece, const char *block, size_t size, void *is_there) {
    (void)table, (void)piece, (void)block, (void)size;
    *(bool *)is_there = true;
    return SQLITE_OK;
}

int storage_has_marker(Table *table, uint64_t marker, bool *is_there) {
    *is_there = false;
    int code = read_pieces(table, marker, MARKER_ID, note_piece, is_there);
    if (code != SQLITE_CORRUPT_VTAB) return code;
    /* The shadow table is gone, or has another's marker. */
    sqlite3_free(table->base.zErrMsg);
    table->base.zErrMsg = NULL;
    return SQLITE_OK;
}

static int mark_deleted(Table *table, uint32_t doc, const char *block, size_t size, void *context) {
    (void)block, (void)size;
    Segment *segment = context;
    if (doc >= segment->summary.documents) return corrupt(table, "a deletion lies outside its segment");
    flip_bit(segment->live.items, doc);
    return SQLITE_OK;
}

static int read_rowids(Table *table, size_t place, Segment *segment) {
    TRY(read_part(table, segment->summary.name, id_of(place, ROWIDS, 0), &segment->rowids));
    if (!segment->rowids.count || segment->rowids.count != segment->summary.documents * sizeof(int64_t)) {
        segment->rowids.count = 0;
        return corrupt(table, "a segment lacks rowids");
    }
    segment_count_rising(segment);
    return SQLITE_OK;
}

int storage_read_rows(Table *table, size_t place, Segment *segment) {
    if (!segment->rowids.count) TRY(read_rowids(table, place, segment));
    if (segment->live.count) return SQLITE_OK;
    size_t size = ((size_t)segment->summary.documents + 7) / 8, deleted = 0;
    TRY(RESERVE(segment->live, size));
    memset(segment->live.items, 0xFF, size);
    TRY(read_pieces(table, segment->summary.name, id_of(place, DELETIONS, 0), mark_deleted, segment));
    for (size_t i = 0; i < size; i++) deleted += (size_t)__builtin_popcount(segment->live.items[i] ^ 0xFF);
    if (deleted != segment->summary.deleted) return corrupt(table, "a segment has the wrong number of deletions");
    segment->live.count = size;
    return SQLITE_OK;
}

int storage_read_fields(Table *table, size_t place, Segment *segment) {
    TRY(storage_read_rows(table, place, segment));
    for (size_t column = 0; column < table->columns.count; column++) {
        Field *field = &segment->fields[column];
        if (field->index || !table->columns.items[column].indexed) continue;
        TRY(read_part(table, segment->summary.name, id_of(place, FIRST_COLUMN + column, 0), &field->bytes));
        TRY(field_open(table, field, segment->summary.documents));
    }
    return SQLITE_OK;
}

int storage_delete_from(Table *table, size_t place) {
    /* With the first segment goes whatever else damage has left. */
    return delete_pieces(table, place ? id_of(place, 0, 0) : MARKER_ID + 1, INT64_MAX);
}

int storage_write_segment(Table *table, size_t place, const Segment *segment) {
    uint64_t name = segment->summary.name;
    TRY(write_part(table, name, id_of(place, ROWIDS, 0), &segment->rowids));
    for (size_t column = 0; column < table->columns.count; column++)
        TRY(write_part(table, name, id_of(place, FIRST_COLUMN + column, 0), &segment->fields[column].bytes));
    return SQLITE_OK;
}

int storage_write_deletions(Table *table, size_t place, Segment *segment) {
    for (size_t i = 0; i < segment->unsaved_deletions.count; i++) {
        int64_t id = id_of(place, DELETIONS, segment->unsaved_deletions.items[i]);
        TRY(write_piece(table, segment->summary.name, id, NULL, 0));
    }
    segment->unsaved_deletions.count = 0;
    return SQLITE_OK;
}
