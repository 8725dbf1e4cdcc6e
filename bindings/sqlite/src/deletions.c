/*
 * Which rows of a segment are deleted.
 *
 * A new deletion is listed, as an empty piece with the number of its document. Once there are many, they are folded
 * into stored bits, one for each document. So a change writes little, and another connection that has the bits catches
 * up by reading a short list.
 */
#include "segment.h"

enum { MOST_LISTED = 64 };
/* The bits are rewritten in stretches of this many bytes. One that has no deletion is not stored. */
enum { STRETCH_BYTES = 1024 };

static int64_t id_in(const Segment *segment, size_t part, uint32_t piece) { return id_of(segment->place, part, piece); }

static int read_part(Table *table, Segment *segment, size_t part, ReadPiece *read) {
    uint64_t name = segment->summary.name;
    return read_pieces(table, name, id_in(segment, part, 0), id_in(segment, part, UINT32_MAX), read, segment);
}

static int miscounted(Table *table) { return corrupt(table, "a segment has the wrong number of deletions"); }

static size_t live_bytes(const Segment *segment) { return ((size_t)segment->summary.documents + 7) / 8; }

/* A piece has the number of its first byte. */
static int copy_bits(Table *table, uint32_t offset, const char *block, size_t size, void *context) {
    Segment *segment = context;
    if (offset + size > live_bytes(segment)) return miscounted(table);
    copy_bytes(segment->live.items + offset, block, size);
    return SQLITE_OK;
}

static size_t count_zeros(const uint8_t *bits, size_t size) {
    size_t zeros = 0;
    for (size_t at = 0; at < size; at += sizeof(uint64_t)) {
        uint64_t word = UINT64_MAX;
        if (size - at >= sizeof word) memcpy(&word, bits + at, sizeof word);
        else memcpy(&word, bits + at, size - at);
        if (word != UINT64_MAX) zeros += (size_t)__builtin_popcountll(~word);
    }
    return zeros;
}

static int read_bits(Table *table, Segment *segment) {
    size_t size = live_bytes(segment);
    if (!segment->live.items) segment->held += size;
    TRY(RESERVE(segment->live, size));
    memset(segment->live.items, 0xFF, size);
    if (segment->summary.deleted_in_bits) {
        TRY(read_part(table, segment, LIVE_BITS, copy_bits));
        if (count_zeros(segment->live.items, size) != segment->summary.deleted_in_bits) return miscounted(table);
    }
    segment->live.count = size;
    return SQLITE_OK;
}

static int list_deletion(Segment *segment, uint32_t doc) {
    TRY(PUSH(segment->listed, doc));
    flip_bit(segment->live.items, doc);
    return SQLITE_OK;
}

static int take_listed(Table *table, uint32_t doc, const char *block, size_t size, void *context) {
    (void)block, (void)size;
    Segment *segment = context;
    if (doc >= segment->summary.documents || !has_bit(segment->live.items, doc)) return miscounted(table);
    return list_deletion(segment, doc);
}

/* Leaves the bits as they are stored. */
static void forget_listed(Segment *segment) {
    while (segment->listed.count) flip_bit(segment->live.items, segment->listed.items[--segment->listed.count]);
    segment->saved_listed = 0;
    segment->knows_listed = false;
}

int segment_read_live(Table *table, Segment *segment) {
    if (segment->knows_listed) return SQLITE_OK;
    forget_listed(segment);
    if (!segment->live.count) TRY(read_bits(table, segment));
    size_t listed = segment->summary.deleted - segment->summary.deleted_in_bits;
    if (listed) TRY(read_part(table, segment, LISTED_DELETIONS, take_listed));
    if (segment->listed.count != listed) return miscounted(table);
    segment->saved_listed = listed;
    segment->knows_listed = true;
    return SQLITE_OK;
}

static void outdate_set(Segment *segment) {
    qs_segments_free(segment->set);
    segment->set = NULL;
}

int segment_delete(Segment *segment, uint32_t doc) {
    TRY(list_deletion(segment, doc));
    segment->summary.deleted++;
    segment->summary.revision = random_name();
    outdate_set(segment);
    return SQLITE_OK;
}

void segment_follow_deletions(Segment *segment, const Summary *summary) {
    Summary *own = &segment->summary;
    if (own->revision == summary->revision && own->bits_revision == summary->bits_revision) return;
    forget_listed(segment);
    if (own->bits_revision != summary->bits_revision) segment->live.count = 0;
    own->revision = summary->revision;
    own->deleted = summary->deleted;
    own->bits_revision = summary->bits_revision;
    own->deleted_in_bits = summary->deleted_in_bits;
    outdate_set(segment);
}

static int write_stretch(Table *table, const Segment *segment, uint32_t stretch) {
    uint32_t start = stretch * STRETCH_BYTES, end = (uint32_t)smaller(start + STRETCH_BYTES, segment->live.count);
    TRY(delete_pieces(table, id_in(segment, LIVE_BITS, start), id_in(segment, LIVE_BITS, end - 1)));
    for (uint32_t at = start, most = (uint32_t)piece_limit(table); at < end; at += most)
        TRY(write_piece(table, segment->summary.name, id_in(segment, LIVE_BITS, at), segment->live.items + at,
                        smaller(end - at, most)));
    return SQLITE_OK;
}

static int write_changed_stretches(Table *table, const Segment *segment, uint8_t *is_written) {
    for (size_t i = 0; i < segment->listed.count; i++) {
        uint32_t stretch = segment->listed.items[i] / 8 / STRETCH_BYTES;
        if (has_bit(is_written, stretch)) continue;
        flip_bit(is_written, stretch);
        TRY(write_stretch(table, segment, stretch));
    }
    return delete_pieces(table, id_in(segment, LISTED_DELETIONS, 0), id_in(segment, LISTED_DELETIONS, UINT32_MAX));
}

static int fold_listed(Table *table, Segment *segment) {
    uint8_t *is_written = calloc(segment->live.count / STRETCH_BYTES / 8 + 1, 1);
    int code = is_written ? write_changed_stretches(table, segment, is_written) : SQLITE_NOMEM;
    free(is_written);
    TRY(code);
    segment->summary.bits_revision = random_name();
    segment->summary.deleted_in_bits = segment->summary.deleted;
    free(segment->listed.items);
    memset(&segment->listed, 0, sizeof segment->listed);
    segment->saved_listed = 0;
    return SQLITE_OK;
}

int segment_write_deletions(Table *table, Segment *segment) {
    if (!segment->knows_listed) return SQLITE_OK;
    if (segment->listed.count > MOST_LISTED) return fold_listed(table, segment);
    for (; segment->saved_listed < segment->listed.count; segment->saved_listed++) {
        int64_t id = id_in(segment, LISTED_DELETIONS, segment->listed.items[segment->saved_listed]);
        TRY(write_piece(table, segment->summary.name, id, NULL, 0));
    }
    return SQLITE_OK;
}
