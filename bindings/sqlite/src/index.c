#include "index.h"

/* A segment is merged with all that follow it once they hold this many times its bytes: eight of a size become one. */
enum { MERGE_RATIO = 7 };
/* Rows are gathered in one segment up to this many tokens, which take about 100 MB. */
enum { MOST_PENDING_TOKENS = 1 << 24 };

static void free_writers(Index *index) {
    for (size_t i = 0; index->writers && i < index->column_count; i++) qs_writer_free(index->writers[i]);
    free(index->writers);
    index->writers = NULL;
    index->pending_tokens = 0;
}

static void keep_first_segments(Index *index, size_t count) {
    free_writers(index);
    outdate_snapshot(index);
    while (index->segments.count > count) segment_release(index->segments.items[--index->segments.count]);
    if (index->saved_segments > count) index->saved_segments = count;
}

int index_follow_manifest(Table *table) {
    Index *index = table->index;
    const Summary *summaries = index->manifest.segments.items;
    size_t count = index->manifest.segments.count, kept = 0;
    for (; kept < count && kept < index->saved_segments; kept++) {
        if (index->segments.items[kept]->summary.name != summaries[kept].name) break;
        segment_follow_deletions(index->segments.items[kept], &summaries[kept]);
    }
    keep_first_segments(index, kept);
    index->knows_last_rowid = false;
    replacements_clear(&index->replacements);
    TRY(RESERVE(index->segments, count));
    for (size_t place = kept; place < count; place++) {
        TRY(segment_new(table, place, &summaries[place], &index->segments.items[place]));
        index->segments.count = index->saved_segments = place + 1;
    }
    return SQLITE_OK;
}

int index_find(Table *table, int64_t rowid, size_t *place, uint32_t *doc) {
    for (*place = 0; *place < table->index->segments.count; ++*place) {
        Segment *segment = table->index->segments.items[*place];
        TRY(segment_find(table, segment, rowid, doc));
        if (*doc == QS_END) continue;
        bool is_live;
        TRY(segment_is_live(table, segment, *doc, &is_live));
        if (is_live) return SQLITE_OK;
    }
    *doc = QS_END;
    return SQLITE_OK;
}

int index_next_rowid(Table *table, int64_t *rowid) {
    Index *index = table->index;
    if (!index->knows_last_rowid) {
        index->last_rowid = 0;
        for (size_t place = index->segments.count; place--;)
            TRY(segment_raise_to_last_rowid(table, index->segments.items[place], &index->last_rowid));
        index->knows_last_rowid = true;
    }
    if (index->last_rowid == INT64_MAX)
        return fail(table, SQLITE_ERROR, "qsi: no rowid follows the greatest; give one");
    *rowid = index->last_rowid + 1;
    return SQLITE_OK;
}

int index_remove(Table *table, int64_t rowid, bool *was_there) {
    Index *index = table->index;
    size_t place;
    uint32_t doc;
    TRY(index_find(table, rowid, &place, &doc));
    if (was_there) *was_there = doc != QS_END;
    if (doc == QS_END) return SQLITE_OK;
    outdate_snapshot(index);
    replacements_remove(&index->replacements, rowid);
    if (rowid == index->last_rowid) index->knows_last_rowid = false;
    return segment_delete(index->segments.items[place], doc);
}

static int begin_segment(Table *table) {
    Index *index = table->index;
    TRY(RESERVE(index->segments, 1));
    TRY(segment_new(table, index->segments.count, NULL, &index->segments.items[index->segments.count]));
    Segment *segment = index->segments.items[index->segments.count++];
    if (!(index->writers = calloc(table->columns.count, sizeof *index->writers))) return SQLITE_NOMEM;
    for (size_t column = 0; column < table->columns.count; column++) {
        qs_build_options options = field_build_options(table, &segment->fields[column], NULL);
        if (table->columns.items[column].indexed)
            TRY(QSI(table, qs_writer_new, NULL, &options, &index->writers[column]));
    }
    return SQLITE_OK;
}

static int finish_segment(Table *table) {
    Index *index = table->index;
    if (!index->writers) return SQLITE_OK;
    Segment *segment = index->segments.items[index->segments.count - 1];
    for (size_t column = 0; column < table->columns.count; column++) {
        if (!index->writers[column]) continue;
        TRY(QSI(table, qs_writer_finish, index->writers[column]));
        TRY(field_open_built(table, segment, column));
    }
    free_writers(index);
    return SQLITE_OK;
}

int index_add(Table *table, int64_t rowid) {
    Index *index = table->index;
    outdate_snapshot(index);
    if (index->pending_tokens > MOST_PENDING_TOKENS) TRY(finish_segment(table));
    if (!index->writers) TRY(begin_segment(table));
    for (size_t column = 0; column < table->columns.count; column++) {
        const Tokens *tokens = &index->row[column];
        if (!index->writers[column]) continue;
        TRY(QSI(table, qs_writer_add_tokens, index->writers[column], tokens->terms.items, tokens->terms.count,
                tokens->lengths.items, tokens->positions.items, tokens->lengths.count, NULL, 0, NULL));
        index->pending_tokens += tokens->lengths.count;
    }
    if (rowid > index->last_rowid) index->last_rowid = rowid;
    return segment_add(index->segments.items[index->segments.count - 1], rowid);
}

void index_clear(Index *index) {
    keep_first_segments(index, 0);
    replacements_clear(&index->replacements);
    index->knows_last_rowid = false;
}

/* Only the newest segments are ever merged, so rows keep the order in which they came. A failure changes nothing. */
static int merge_from(Table *table, size_t first) {
    Index *index = table->index;
    Segment *merged;
    TRY(segment_merge(table, index->segments.items + first, index->segments.count - first, &merged));
    keep_first_segments(index, first);
    if (merged->summary.documents) index->segments.items[index->segments.count++] = merged;
    else segment_release(merged);
    return SQLITE_OK;
}

int index_finish_and_merge(Table *table) {
    Index *index = table->index;
    TRY(index_poison(table, finish_segment(table)));
    size_t first = index->segments.count;
    double newer_bytes = 0;
    for (size_t place = index->segments.count; place--;) {
        const Summary *summary = &index->segments.items[place]->summary;
        double live_share = 1 - (double)summary->deleted / summary->documents,
               bytes = live_share * (double)summary->size;
        if (live_share < 0.5 || MERGE_RATIO * bytes <= newer_bytes) first = place;
        newer_bytes += bytes;
    }
    return first < index->segments.count ? merge_from(table, first) : SQLITE_OK;
}

/* A segment of format 1 is not, since a merge gives it smaller pieces and all else that is newer. */
bool index_is_optimal(const Index *index) {
    if (index->segments.count != 1) return !index->segments.count;
    const Summary *only = &index->segments.items[0]->summary;
    return !only->deleted && only->rising_documents;
}

int index_optimize(Table *table) {
    TRY(index_poison(table, finish_segment(table)));
    return merge_from(table, 0);
}

size_t index_held(const Index *index) {
    size_t held = 0;
    for (size_t place = 0; place < index->segments.count; place++) held += index->segments.items[place]->held;
    return held;
}

/* libqsi keeps what it has read until an index is closed, so a segment is forgotten whole, and the largest first. */
void index_trim(Table *table) {
    Index *index = table->index;
    while (!index->marker && !index->nested && index_held(index) > index->manifest.cache_size) {
        Segment **largest = NULL, *fresh;
        for (size_t place = 0; place < smaller(index->saved_segments, index->first_uncommitted); place++)
            if (index->segments.items[place]->held > (largest ? (*largest)->held : 0))
                largest = &index->segments.items[place];
        if (!largest || segment_new(table, (*largest)->place, &(*largest)->summary, &fresh) != SQLITE_OK) return;
        outdate_snapshot(index);
        segment_release(*largest);
        *largest = fresh;
    }
}
