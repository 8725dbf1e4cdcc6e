#include "manifest.h"

enum { FORMAT_VERSION = 2, MANIFEST_ID = 0 };
/* The marker is an empty piece, whose checksum has its name. It is never committed. */
static const int64_t MARKER_ID = INT64_MIN;

typedef struct {
    uint32_t version, segments;
    uint64_t name, rank_size;
    uint64_t cache_size; /* format 1 ends before it */
} ManifestHead;

/* A piece that is missing shows later, as a manifest of the wrong size. */
static int add_piece(Table *table, uint32_t piece, const char *block, size_t size, void *context) {
    (void)table, (void)piece;
    Bytes *bytes = context;
    return APPEND(*bytes, block, size);
}

static int decode_manifest(Table *table, const Bytes *bytes, Manifest *manifest) {
    ManifestHead head = {.cache_size = DEFAULT_CACHE_SIZE};
    size_t head_size = offsetof(ManifestHead, cache_size), summary_size = offsetof(Summary, bits_revision);
    if (bytes->count < head_size) return corrupt(table, "it has no manifest");
    memcpy(&head, bytes->items, head_size);
    if (head.version > FORMAT_VERSION)
        return fail(table, SQLITE_ERROR, "qsi: %s has format %u, which needs a later release", table->name,
                    head.version);
    if (head.version > 1) head_size = sizeof head, summary_size = sizeof(Summary);
    size_t rank_start = head_size + head.segments * summary_size;
    /* An id has 15 bits for the number of its segment. */
    if (head.segments >= INT16_MAX || rank_start > bytes->count || bytes->count - rank_start != head.rank_size)
        return corrupt(table, "its manifest has the wrong size");
    memcpy(&head, bytes->items, head_size);
    manifest->name = manifest->segments.count = manifest->rank.count = 0;
    for (size_t at = head_size; at < rank_start; at += summary_size) {
        Summary summary = {0};
        memcpy(&summary, bytes->items + at, summary_size);
        if (!summary.documents || summary.rising_documents > summary.documents)
            return corrupt(table, "a segment has an impossible number of rows");
        TRY(PUSH(manifest->segments, summary));
    }
    TRY(APPEND(manifest->rank, bytes->items + rank_start, bytes->count - rank_start));
    manifest->cache_size = head.cache_size;
    manifest->name = head.name;
    return SQLITE_OK;
}

int manifest_read(Table *table, Manifest *manifest) {
    Bytes bytes = {0};
    int code = read_pieces(table, 0, MANIFEST_ID, UINT32_MAX, add_piece, &bytes);
    if (code == SQLITE_OK) code = decode_manifest(table, &bytes, manifest);
    free(bytes.items);
    return code;
}

int manifest_write(Table *table, Manifest *manifest) {
    TRY(delete_pieces(table, MANIFEST_ID + 1, UINT32_MAX));
    manifest->name = random_name();
    ManifestHead head = {FORMAT_VERSION, (uint32_t)manifest->segments.count, manifest->name, manifest->rank.count,
                         manifest->cache_size};
    Bytes bytes = {0};
    int code = APPEND(bytes, &head, sizeof head);
    if (code == SQLITE_OK) code = APPEND(bytes, manifest->segments.items, head.segments * sizeof(Summary));
    if (code == SQLITE_OK) code = APPEND(bytes, manifest->rank.items, manifest->rank.count);
    if (code == SQLITE_OK) code = write_part(table, 0, MANIFEST_ID, &bytes);
    free(bytes.items);
    return code;
}

int delete_segments_from(Table *table, size_t place) {
    /* With the first segment goes whatever else damage has left. */
    return delete_pieces(table, place ? id_of(place, 0, 0) : MARKER_ID + 1, INT64_MAX);
}

int marker_write(Table *table, uint64_t marker) { return write_piece(table, marker, MARKER_ID, NULL, 0); }

int marker_delete(Table *table) { return delete_pieces(table, MARKER_ID, MARKER_ID); }

static int note_piece(Table *table, uint32_t piece, const char *block, size_t size, void *is_there) {
    (void)table, (void)piece, (void)block, (void)size;
    *(bool *)is_there = true;
    return SQLITE_OK;
}

int marker_find(Table *table, uint64_t marker, bool *is_there) {
    *is_there = false;
    /* Damage means that the shadow table is gone, or has another's marker. */
    return despite_damage(table, read_pieces(table, marker, MARKER_ID, MARKER_ID, note_piece, is_there));
}
