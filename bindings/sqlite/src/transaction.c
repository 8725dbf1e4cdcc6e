/*
 * Keeps the index in memory in step with the database, through commits, rollbacks and other connections' changes.
 *
 * SQLite's calls do not say for certain what a rollback has undone. It does not tell a table of a rollback to before
 * the table was created, and it may tell one of a rollback to a savepoint that the table never heard of or failed to
 * keep. So the first unsaved change also writes a marker in the database, and saving removes it. Unsaved changes stand
 * exactly as long as their marker does.
 */
#include "index.h"

void index_suspect_rollback(Table *table) {
    table->index->may_be_rolled_back = true;
    outdate_snapshot(table->index);
}

/* A manifest without a name is followed afresh, which drops whatever the database lacks. */
static void forget_unsaved_changes(Index *index) {
    index->marker = index->manifest.name = 0;
    index->failure = SQLITE_OK;
    outdate_snapshot(index);
}

static int follow_rollback(Table *table) {
    Index *index = table->index;
    bool stands = false;
    if (index->marker) {
        TRY(marker_find(table, index->marker, &stands));
        if (stands) return SQLITE_OK;
        forget_unsaved_changes(index);
    }
    /* A trigger on the shadow table can make a savepoint begin before the save that belongs before it has ended. */
    if (index->saved_marker) TRY(marker_find(table, index->saved_marker, &stands));
    if (stands) {
        index->marker = index->saved_marker;
        index->failure = SQLITE_ABORT;
    }
    return SQLITE_OK;
}

/* Finds out about a suspected rollback, and fails if the index is poisoned. */
static int check_transaction(Table *table) {
    Index *index = table->index;
    if (index->may_be_rolled_back) TRY(follow_rollback(table));
    index->may_be_rolled_back = false;
    if (!index->failure) return SQLITE_OK;
    const char *format = "qsi: a change to %s failed half way (%s), so the transaction must be rolled back";
    return fail(table, index->failure, format, table->name, sqlite3_errstr(index->failure));
}

int index_refresh(Table *table) {
    Index *index = table->index;
    TRY(refuse_recursion(table));
    TRY(check_transaction(table));
    if (index->marker) return SQLITE_OK;
    uint64_t followed = index->manifest.name;
    int code = manifest_read(table, &index->manifest);
    if (code == SQLITE_OK && (!followed || index->manifest.name != followed)) code = index_follow_manifest(table);
    if (code != SQLITE_OK) index->manifest.name = 0;
    return code;
}

static int write_marker(Table *table) {
    uint64_t marker = random_name();
    TRY(marker_write(table, marker));
    table->index->marker = marker;
    return SQLITE_OK;
}

int index_begin_change(Table *table) {
    TRY(index_refresh(table));
    return table->index->marker ? SQLITE_OK : write_marker(table);
}

int index_start_afresh(Table *table) {
    forget_unsaved_changes(table->index);
    TRY(write_marker(table));
    index_clear(table->index);
    return SQLITE_OK;
}

int index_poison(Table *table, int code) {
    if (code != SQLITE_OK) table->index->failure = code;
    return code;
}

static int write_changes(Table *table) {
    Index *index = table->index;
    Manifest *manifest = &index->manifest;
    manifest->segments.count = 0;
    for (size_t place = 0; place < index->segments.count; place++) {
        Segment *segment = index->segments.items[place];
        if (place >= index->saved_segments) TRY(segment_write(table, segment));
        TRY(segment_write_deletions(table, segment));
        TRY(PUSH(manifest->segments, segment->summary));
    }
    TRY(manifest_write(table, manifest));
    TRY(marker_delete(table));
    index->saved_segments = index->segments.count;
    index->saved_marker = index->marker;
    index->marker = 0;
    return SQLITE_OK;
}

int index_save(Table *table) {
    Index *index = table->index;
    index->may_be_rolled_back |= index->is_new;
    TRY(check_transaction(table));
    if (!index->marker) return SQLITE_OK;
    bool stands;
    TRY(marker_find(table, index->marker, &stands));
    if (!stands) return corrupt(table, "its shadow table was changed during a transaction");
    /* Until the first write has succeeded, a failure leaves everything to be tried again. */
    TRY(index_finish_and_merge(table));
    TRY(load_for_open_searches(table, index->saved_segments));
    TRY(delete_segments_from(table, index->saved_segments));
    index->first_uncommitted = smaller(index->first_uncommitted, index->saved_segments);
    return index_poison(table, write_changes(table));
}

void index_end_transaction(Table *table) {
    table->index->is_new = false;
    table->index->first_uncommitted = SIZE_MAX;
}

int index_reload(Table *table) {
    TRY(refuse_recursion(table));
    TRY(index_save(table));
    index_clear(table->index);
    table->index->manifest.name = 0;
    return index_refresh(table);
}
