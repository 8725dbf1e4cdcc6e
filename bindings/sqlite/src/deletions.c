/*
 * Which rows of a segment are deleted.
 *
 * A new deletion is listed, as an empty piece with the number of its document. Once there are many, they are folded
 * into stored bits, one for each document. So a change writes little, and another connection that has the bits catches
 * up by reading a short list.
 */
#include "segment.h"

enum { MOST_LISTED = 64 };
/* The bits are read and rewritten in stretches of this many bytes. One that has no deletion is not stored. */
enum { STRETCH_BYTES = 1024 };

static int64_t id_in(const Segment *segment, size_t part, uint32_t piece) { return id_of(segment->place, part, piece); }

static uint32_t stretch_of(uint32_t doc) { return doc / 8 / STRETCH_BYTES; }

static bool has_bit_of(const Segment *segment, uint32_t doc) {
    return segment->live.count || (segment->has_stretch && has_bit(segment->has_stretch, stretch_of(doc)));
}

static int read_part(Table *table, Segment *segment, size_t part, uint32_t first, uint32_t last, ReadPiece *read) {
    uint64_t name = segment->summary.name;
    return read_pieces(table, name, id_in(segment, part, first), id_in(segment, part, last), read, segment);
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

/* Reads the stored bits from byte `start` to before `end`, and clears those of the listed deletions. */
static int read_bits(Table *table, Segment *segment, uint32_t start, uint32_t end) {
    TRY(RESERVE(segment->live, live_bytes(segment)));
    memset(segment->live.items + start, 0xFF, end - start);
    if (segment->summary.deleted_in_bits) TRY(read_part(table, segment, LIVE_BITS, start, end - 1, copy_bits));
    for (size_t i = 0; i < segment->listed.count; i++) {
        uint32_t doc = segment->listed.items[i];
        if (doc / 8 < start || doc / 8 >= end) continue;
        if (!has_bit(segment->live.items, doc)) return miscounted(table);
        flip_bit(segment->live.items, doc);
    }
    return SQLITE_OK;
}

static void forget_bits(Segment *segment) {
    free(segment->has_stretch);
    segment->has_stretch = NULL;
    segment->live.count = 0;
}

static int list_deletion(Segment *segment, uint32_t doc) {
    TRY(PUSH(segment->listed, doc));
    if (has_bit_of(segment, doc)) flip_bit(segment->live.items, doc);
    return SQLITE_OK;
}

static int take_listed(Table *table, uint32_t doc, const char *block, size_t size, void *context) {
    (void)block, (void)size;
    Segment *segment = context;
    if (doc >= segment->summary.documents || (has_bit_of(segment, doc) && !has_bit(segment->live.items, doc)))
        return miscounted(table);
    return list_deletion(segment, doc);
}

/* Leaves the bits as they are stored. */
static void forget_listed(Segment *segment) {
    while (segment->listed.count) {
        uint32_t doc = segment->listed.items[--segment->listed.count];
        if (has_bit_of(segment, doc)) flip_bit(segment->live.items, doc);
    }
    segment->saved_listed = 0;
    segment->knows_listed = false;
}

static int read_listed(Table *table, Segment *segment) {
    if (segment->knows_listed) return SQLITE_OK;
    forget_listed(segment);
    size_t listed = segment->summary.deleted - segment->summary.deleted_in_bits;
    if (listed) TRY(read_part(table, segment, LISTED_DELETIONS, 0, UINT32_MAX, take_listed));
    if (segment->listed.count != listed) return miscounted(table);
    segment->saved_listed = listed;
    segment->knows_listed = true;
    return SQLITE_OK;
}

int segment_read_live(Table *table, Segment *segment) {
    TRY(read_listed(table, segment));
    if (segment->live.count) return SQLITE_OK;
    size_t size = live_bytes(segment);
    forget_bits(segment);
    TRY(read_bits(table, segment, 0, (uint32_t)size));
    if (count_zeros(segment->live.items, size) != segment->summary.deleted) return miscounted(table);
    segment->live.count = size;
    return SQLITE_OK;
}

static uint32_t end_of_stretch(const Segment *segment, uint32_t stretch) {
    return (uint32_t)smaller((stretch + 1) * STRETCH_BYTES, live_bytes(segment));
}

static uint8_t *new_bit_for_each_stretch(const Segment *segment) {
    return calloc(stretch_of(segment->summary.documents) / 8 + 1, 1);
}

int segment_is_live(Table *table, Segment *segment, uint32_t doc, bool *is_live) {
    TRY(read_listed(table, segment));
    /* Each stretch goes through the list, so a long one is better gone through once. */
    if (segment->listed.count > 16 * MOST_LISTED) TRY(segment_read_live(table, segment));
    if (!has_bit_of(segment, doc)) {
        if (!segment->has_stretch && !(segment->has_stretch = new_bit_for_each_stretch(segment))) return SQLITE_NOMEM;
        uint32_t stretch = stretch_of(doc);
        TRY(read_bits(table, segment, stretch * STRETCH_BYTES, end_of_stretch(segment, stretch)));
        flip_bit(segment->has_stretch, stretch);
    }
    *is_live = has_bit(segment->live.items, doc);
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
    if (own->bits_revision != summary->bits_revision) forget_bits(segment);
    own->revision = summary->revision;
    own->deleted = summary->deleted;
    own->bits_revision = summary->bits_revision;
    own->deleted_in_bits = summary->deleted_in_bits;
    outdate_set(segment);
}

static int write_stretch(Table *table, const Segment *segment, uint32_t stretch) {
    uint32_t start = stretch * STRETCH_BYTES, end = end_of_stretch(segment, stretch);
    TRY(delete_pieces(table, id_in(segment, LIVE_BITS, start), id_in(segment, LIVE_BITS, end - 1)));
    for (uint32_t at = start, most = (uint32_t)piece_limit(table); at < end; at += most)
        TRY(write_piece(table, segment->summary.name, id_in(segment, LIVE_BITS, at), segment->live.items + at,
                        smaller(end - at, most)));
    return SQLITE_OK;
}

static int write_changed_stretches(Table *table, Segment *segment, uint8_t *is_written) {
    /* All are read before any is written, since reading applies the list. */
    for (size_t i = 0; i < segment->listed.count; i++)
        TRY(segment_is_live(table, segment, segment->listed.items[i], &(bool){0}));
    for (size_t i = 0; i < segment->listed.count; i++) {
        uint32_t stretch = stretch_of(segment->listed.items[i]);
        if (has_bit(is_written, stretch)) continue;
        flip_bit(is_written, stretch);
        TRY(write_stretch(table, segment, stretch));
    }
    return delete_pieces(table, id_in(segment, LISTED_DELETIONS, 0), id_in(segment, LISTED_DELETIONS, UINT32_MAX));
}

static int fold_listed(Table *table, Segment *segment) {
    uint8_t *is_written = new_bit_for_each_stretch(segment);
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
