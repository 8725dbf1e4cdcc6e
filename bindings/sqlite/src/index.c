#include "index.h"

#include <limits.h>

/* A segment is merged with all that follow it once they hold this many times its bytes: eight of a size become one. */
enum { MERGE_RATIO = 7 };
/* Rows are gathered in one segment up to this many tokens, which take about 100 MB. */
enum { MOST_PENDING_TOKENS = 1 << 24 };

int index_open(Table *table, Index **list, bool is_new, int count, const char *const *arguments) {
    Index *index = table->index = calloc(1, sizeof *index);
    if (!index) return SQLITE_NOMEM;
    *index = (Index){.next = *list, .list = list, .references = 1, .is_new = is_new, .failed_savepoint = INT_MAX};
    *list = index;
    for (int i = 1; i < count; i++) TRY(APPEND(index->declaration, arguments[i], strlen(arguments[i]) + 1));
    if (!(index->row = calloc(table->columns.count, sizeof(Tokens)))) return SQLITE_NOMEM;
    for (Index *other = index->next; other && !is_new; other = other->next) {
        const Bytes *own = &index->declaration, *others = &other->declaration;
        if (own->count != others->count || memcmp(own->items, others->items, own->count)) continue;
        index_close(table);
        (table->index = other)->references++;
        break;
    }
    table->nested = &table->index->nested;
    return SQLITE_OK;
}

void snapshot_release(Snapshot *snapshot) {
    if (!snapshot || --snapshot->references) return;
    qs_segments_free(snapshot->set);
    for (size_t i = 0; i < snapshot->count; i++) segment_release(snapshot->segments[i]);
    free(snapshot);
}

static void outdate_snapshot(Index *index) {
    snapshot_release(index->snapshot);
    index->snapshot = NULL;
}

static void note_change(Index *index) {
    outdate_snapshot(index);
    index->has_unsaved_changes = true;
}

static void free_writers(Table *table) {
    Index *index = table->index;
    for (size_t i = 0; index->writers && i < table->columns.count; i++) qs_writer_free(index->writers[i]);
    free(index->writers);
    index->writers = NULL;
    index->pending_tokens = 0;
}

static void keep_first_segments(Table *table, size_t count) {
    Index *index = table->index;
    free_writers(table);
    outdate_snapshot(index);
    while (index->segments.count > count) segment_release(index->segments.items[--index->segments.count]);
    if (index->saved_segments > count) index->saved_segments = count;
}

void index_close(Table *table) {
    Index *index = table->index, **link;
    if (!index || --index->references) return;
    for (link = index->list; *link != index;) link = &(*link)->next;
    *link = index->next;
    free(index->declaration.items);
    keep_first_segments(table, 0);
    for (size_t i = 0; index->row && i < table->columns.count; i++) tokens_free(&index->row[i]);
    free(index->row);
    free(index->segments.items);
    free(index->manifest.segments.items);
    free(index->manifest.rank.items);
    free(index);
}

/* Makes the segments those of the manifest, and keeps what is in memory of those that were there before. */
static int follow_manifest(Table *table) {
    Index *index = table->index;
    const Summary *summaries = index->manifest.segments.items;
    size_t count = index->manifest.segments.count, kept = 0;
    for (; kept < count && kept < index->saved_segments; kept++) {
        Segment *segment = index->segments.items[kept];
        if (segment->summary.name != summaries[kept].name) break;
        if (segment->summary.revision == summaries[kept].revision) continue;
        segment->summary.revision = summaries[kept].revision;
        segment->summary.deleted = summaries[kept].deleted;
        segment_forget_deletions(segment);
    }
    keep_first_segments(table, kept);
    index->knows_last_rowid = false;
    TRY(RESERVE(index->segments, count));
    for (size_t place = kept; place < count; place++) {
        TRY(segment_new(table, &index->segments.items[place]));
        index->segments.items[place]->summary = summaries[place];
        index->segments.count = index->saved_segments = place + 1;
    }
    return SQLITE_OK;
}

/* Acts on a rollback, and fails if the index is poisoned. A manifest without a name is followed afresh. */
static int check_transaction(Table *table) {
    Index *index = table->index;
    if (index->rolled_back) {
        if (index->has_unsaved_changes || index->failure) index->manifest.name = 0;
        index->rolled_back = index->has_unsaved_changes = false;
        index->failure = SQLITE_OK;
        index->failed_savepoint = INT_MAX;
    }
    if (!index->failure) return SQLITE_OK;
    const char *format = "qsi: a change to %s failed half way (%s), so the transaction must be rolled back";
    return fail(table, index->failure, format, table->name, sqlite3_errstr(index->failure));
}

int index_refresh(Table *table) {
    Index *index = table->index;
    TRY(refuse_recursion(table));
    TRY(check_transaction(table));
    if (index->has_unsaved_changes) return SQLITE_OK;
    uint64_t followed = index->manifest.name;
    int code = storage_read_manifest(table, &index->manifest);
    if (code == SQLITE_OK && (!followed || index->manifest.name != followed)) code = follow_manifest(table);
    if (code != SQLITE_OK) index->manifest.name = 0;
    return code;
}

int index_poison(Table *table, int code) {
    if (code != SQLITE_OK) table->index->failure = code;
    return code;
}

int index_find(Table *table, int64_t rowid, size_t *place, uint32_t *doc) {
    *doc = QS_END;
    for (*place = 0; *place < table->index->segments.count; ++*place) {
        Segment *segment = table->index->segments.items[*place];
        if (rowid < segment->summary.least_rowid || rowid > segment->summary.greatest_rowid) continue;
        TRY(storage_read_rows(table, *place, segment));
        TRY(segment_find(segment, rowid, doc));
        if (*doc != QS_END) break;
    }
    return SQLITE_OK;
}

int index_next_rowid(Table *table, int64_t *rowid) {
    Index *index = table->index;
    if (!index->knows_last_rowid) {
        index->last_rowid = 0;
        for (size_t place = index->segments.count; place--;) {
            Segment *segment = index->segments.items[place];
            if (segment->summary.greatest_rowid <= index->last_rowid) continue;
            TRY(storage_read_rows(table, place, segment));
            for (uint32_t doc = 0; doc < segment->summary.documents; doc++)
                if (has_bit(segment->live.items, doc) && segment_rowid(segment, doc) > index->last_rowid)
                    index->last_rowid = segment_rowid(segment, doc);
        }
        index->knows_last_rowid = true;
    }
    if (index->last_rowid == INT64_MAX)
        return fail(table, SQLITE_ERROR, "qsi: no rowid follows the greatest; give one");
    *rowid = index->last_rowid + 1;
    return SQLITE_OK;
}

int index_remove(Table *table, int64_t rowid) {
    Index *index = table->index;
    size_t place;
    uint32_t doc;
    TRY(index_find(table, rowid, &place, &doc));
    if (doc == QS_END) return SQLITE_OK;
    note_change(index);
    if (rowid == index->last_rowid) index->knows_last_rowid = false;
    return segment_delete(index->segments.items[place], doc);
}

static int begin_segment(Table *table) {
    Index *index = table->index;
    TRY(RESERVE(index->segments, 1));
    TRY(segment_new(table, &index->segments.items[index->segments.count]));
    Segment *segment = index->segments.items[index->segments.count++];
    if (!(index->writers = calloc(table->columns.count, sizeof *index->writers))) return SQLITE_NOMEM;
    for (size_t column = 0; column < table->columns.count; column++) {
        qs_build_options options = field_build_options(&segment->fields[column], NULL);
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
        TRY(field_open(table, &segment->fields[column], segment->summary.documents));
        segment->summary.size += segment->fields[column].bytes.count;
    }
    free_writers(table);
    return SQLITE_OK;
}

int index_add(Table *table, int64_t rowid) {
    Index *index = table->index;
    note_change(index);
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

void index_clear(Table *table) {
    keep_first_segments(table, 0);
    note_change(table->index);
    table->index->knows_last_rowid = false;
}

/* Only the newest segments are ever merged, so rows keep the order in which they came. A failure changes nothing. */
static int merge_from(Table *table, size_t first) {
    Index *index = table->index;
    for (size_t place = first; place < index->segments.count; place++)
        TRY(storage_read_fields(table, place, index->segments.items[place]));
    Segment *merged;
    TRY(segment_merge(table, index->segments.items + first, index->segments.count - first, &merged));
    keep_first_segments(table, first);
    note_change(index);
    if (merged->summary.documents) index->segments.items[index->segments.count++] = merged;
    else segment_release(merged);
    return SQLITE_OK;
}

/* Leaves every row in a finished segment, and none that is small beside those after it, or is mostly deleted. */
static int finish_and_merge(Table *table) {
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

int index_optimize(Table *table) {
    Index *index = table->index;
    TRY(index_poison(table, finish_segment(table)));
    bool is_optimal =
        !index->segments.count || (index->segments.count == 1 && !index->segments.items[0]->summary.deleted);
    return is_optimal ? SQLITE_OK : merge_from(table, 0);
}

/* Whether the database still has the manifest that the unsaved changes started from. */
static int check_manifest(Table *table) {
    Manifest stored = {0};
    int code = storage_read_manifest(table, &stored);
    free(stored.segments.items);
    free(stored.rank.items);
    if (code != SQLITE_OK || stored.name == table->index->manifest.name) return code;
    return corrupt(table, "its shadow table was changed during a transaction");
}

static int write_changes(Table *table) {
    Index *index = table->index;
    Manifest *manifest = &index->manifest;
    manifest->segments.count = 0;
    for (size_t place = 0; place < index->segments.count; place++) {
        Segment *segment = index->segments.items[place];
        if (place >= index->saved_segments) TRY(storage_write_segment(table, place, segment));
        TRY(storage_write_deletions(table, place, segment));
        TRY(PUSH(manifest->segments, segment->summary));
    }
    TRY(storage_write_manifest(table, manifest));
    index->saved_segments = index->segments.count;
    index->has_unsaved_changes = false;
    index->failed_savepoint = INT_MAX;
    return SQLITE_OK;
}

int index_save(Table *table) {
    Index *index = table->index;
    TRY(check_transaction(table));
    if (!index->has_unsaved_changes) return SQLITE_OK;
    /* A new table and a rebuild do without a manifest. */
    int code = index->manifest.name ? check_manifest(table) : SQLITE_OK;
    /* SQLite does not tell a table of a rollback to a savepoint from before it was created. */
    if (code == SQLITE_CORRUPT_VTAB && index->is_new) {
        index->rolled_back = true;
        return SQLITE_OK;
    }
    TRY(code);
    /* Until the first write has succeeded, a failure such as a lock leaves everything to be tried again. */
    TRY(finish_and_merge(table));
    TRY(storage_delete_from(table, index->saved_segments));
    sqlite3_int64 users_rowid = sqlite3_last_insert_rowid(table->db);
    code = write_changes(table);
    sqlite3_set_last_insert_rowid(table->db, users_rowid);
    return index_poison(table, code);
}

int index_reload(Table *table) {
    TRY(index_save(table));
    keep_first_segments(table, 0);
    table->index->manifest.name = 0;
    return index_refresh(table);
}

/* Its set stays null if no column is indexed. */
static int make_set(Table *table, Segment *segment) {
    VECTOR(qs_field) fields = {0};
    TRY(RESERVE(fields, table->columns.count));
    for (size_t i = 0; i < table->columns.count; i++) {
        const Column *column = &table->columns.items[i];
        if (column->indexed)
            fields.items[fields.count++] = (qs_field){column->field, strlen(column->field), segment->fields[i].index};
    }
    const uint8_t *live = segment->summary.deleted ? segment->live.items : NULL;
    int code = SQLITE_OK;
    if (fields.count)
        code = QSI(table, qs_segments_new, fields.items, fields.count, live, live ? segment->live.count : 0,
                   &segment->set);
    free(fields.items);
    return code;
}

static int fill_snapshot(Table *table, Snapshot *snapshot, const qs_segments **sets) {
    const Index *index = table->index;
    for (size_t place = 0; place < index->segments.count; place++) {
        Segment *segment = index->segments.items[place];
        TRY(storage_read_fields(table, place, segment));
        if (!segment->set) TRY(make_set(table, segment));
        sets[place] = segment->set;
        bool follows = !place || snapshot->segments[place - 1]->summary.greatest_rowid < segment_rowid(segment, 0);
        if (follows && snapshot->rising_documents == snapshot->documents)
            snapshot->rising_documents += segment->rising_documents;
        snapshot->documents += segment->summary.documents;
        snapshot->segments[snapshot->count++] = segment;
        segment->references++;
    }
    return sets[0] ? QSI(table, qs_segments_join, sets, snapshot->count, &snapshot->set) : SQLITE_OK;
}

static int make_snapshot(Table *table) {
    Index *index = table->index;
    if (index->has_unsaved_changes) TRY(finish_and_merge(table));
    index->snapshot = calloc(1, sizeof(Snapshot) + index->segments.count * sizeof(Segment *));
    if (!index->snapshot) return SQLITE_NOMEM;
    index->snapshot->references = 1;
    /* One more, so that the first is there, and null, even without segments. */
    const qs_segments **sets = calloc(index->segments.count + 1, sizeof *sets);
    int code = sets ? fill_snapshot(table, index->snapshot, sets) : SQLITE_NOMEM;
    free(sets);
    if (code != SQLITE_OK) outdate_snapshot(index);
    return code;
}

int index_snapshot(Table *table, Snapshot **snapshot) {
    if (!table->index->snapshot) TRY(make_snapshot(table));
    (*snapshot = table->index->snapshot)->references++;
    return SQLITE_OK;
}

int64_t snapshot_rowid(const Snapshot *snapshot, uint32_t doc) {
    Segment *const *segment = snapshot->segments;
    for (; doc >= (*segment)->summary.documents; segment++) doc -= (*segment)->summary.documents;
    return segment_rowid(*segment, doc);
}
