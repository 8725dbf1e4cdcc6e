/* The commands, which are given as an INSERT into the column that is named after the table. */
#include "query.h"

/* FTS5's settings that change no result, with the values that it takes. They are accepted, and do nothing here. */
static const struct {
    const char *name;
    int least, greatest;
} IDLE_SETTINGS[] = {
    {"automerge", 0, INT32_MAX},   {"crisismerge", 0, INT32_MAX}, {"deletemerge", INT32_MIN, INT32_MAX},
    {"hashsize", 1, INT32_MAX},    {"insttoken", 0, INT32_MAX},   {"pgsz", 32, 65536},
    {"usermerge", 2, 16},
};

static int check_range(Table *table, const char *command, sqlite3_value *value, int64_t least, int64_t greatest) {
    bool is_integer = sqlite3_value_numeric_type(value) == SQLITE_INTEGER;
    if (is_integer && sqlite3_value_int64(value) >= least && sqlite3_value_int64(value) <= greatest) return SQLITE_OK;
    return fail(table, SQLITE_ERROR, "qsi: the command %Q needs an integer from %lld to %lld", command,
                (long long)least, (long long)greatest);
}

static int add_rows(Table *table, sqlite3_stmt *rows, bool has_row) {
    while (has_row) {
        int64_t rowid = sqlite3_column_int64(rows, 0);
        TRY(tokenise_content_row(table, rows));
        /* Nothing keeps an external content_rowid from repeating. */
        TRY(index_remove(table, rowid, NULL));
        TRY(index_add(table, rowid));
        TRY(content_next(table, rows, &has_row));
    }
    return SQLITE_OK;
}

/* It is the cure for damage, even to the manifest. Content that cannot be read at all changes nothing. */
static int rebuild(Table *table) {
    if (is_contentless(table)) return fail(table, SQLITE_ERROR, "qsi: 'rebuild' needs a table with content");
    int code = index_begin_change(table);
    bool lacks_manifest = code == SQLITE_CORRUPT_VTAB && !table->index->failure;
    if (!lacks_manifest) TRY(code);
    sqlite3_stmt *rows;
    bool has_row;
    TRY(content_open(table, INT64_MIN, INT64_MAX, false, &rows));
    code = content_next(table, rows, &has_row);
    if (code == SQLITE_OK && lacks_manifest) code = index_start_afresh(table);
    if (code == SQLITE_OK) {
        index_clear(table->index);
        code = index_poison(table, add_rows(table, rows, has_row));
    }
    content_close(table, rows);
    return code;
}

/* For a table without content, this is the cure for damage. */
static int delete_all(Table *table) {
    int code = index_begin_change(table);
    if (code == SQLITE_CORRUPT_VTAB && !table->index->failure) return index_start_afresh(table);
    if (code == SQLITE_OK) index_clear(table->index);
    return code;
}

static int set_rank(Table *table, sqlite3_value *value) {
    const char *rank = is_null(value) ? "" : (const char *)sqlite3_value_text(value);
    float *weights = NULL;
    int code = rank ? weights_of_rank(table, rank, &weights) : SQLITE_NOMEM;
    free(weights);
    TRY(code);
    TRY(index_begin_change(table));
    Index *index = table->index;
    index->manifest.rank.count = 0;
    return index_poison(table, APPEND(index->manifest.rank, rank, strlen(rank)));
}

static int set_cache_size(Table *table, sqlite3_value *value) {
    TRY(check_range(table, "cache", value, 0, INT64_MAX));
    TRY(index_begin_change(table));
    table->index->manifest.cache_size = (uint64_t)sqlite3_value_int64(value);
    return SQLITE_OK;
}

/* Programs repeat a `merge` until it changes no row, so this writes nothing if there is nothing to do. */
static int optimize(Table *table) {
    TRY(index_refresh(table));
    if (index_is_optimal(table->index)) return SQLITE_OK;
    TRY(index_begin_change(table));
    return index_optimize(table);
}

static int refuse_secure_delete(Table *table, sqlite3_value *value) {
    if (sqlite3_value_numeric_type(value) == SQLITE_INTEGER && !sqlite3_value_int64(value)) return SQLITE_OK;
    return fail(table, SQLITE_ERROR,
                "qsi: 'secure-delete' is not supported: a deleted row's words stay in the index until 'optimize'");
}

int run_command(Table *table, sqlite3_value *rowid, sqlite3_value **values) {
    const char *command = (const char *)sqlite3_value_text(values[table->columns.count]);
    sqlite3_value *argument = values[table->columns.count + 1];
    if (!command) return SQLITE_NOMEM;
    if (is(command, "rebuild")) return rebuild(table);
    if (is(command, "integrity-check"))
        return check_integrity(table, !table->content || (!is_contentless(table) && sqlite3_value_int(argument)));
    if (is(command, "optimize")) return optimize(table);
    /* Each commit does the merging that is due. A negative number asks FTS5 for all the rest. */
    if (is(command, "merge")) return sqlite3_value_int(argument) < 0 ? optimize(table) : SQLITE_OK;
    if (is(command, "flush")) return SQLITE_OK;
    if (is(command, "rank")) return set_rank(table, argument);
    if (is(command, "cache")) return set_cache_size(table, argument);
    if (is(command, "secure-delete")) return refuse_secure_delete(table, argument);
    for (size_t i = 0; i < sizeof IDLE_SETTINGS / sizeof *IDLE_SETTINGS; i++)
        if (is(command, IDLE_SETTINGS[i].name))
            return check_range(table, command, argument, IDLE_SETTINGS[i].least, IDLE_SETTINGS[i].greatest);
    if (!is(command, "delete") && !is(command, "delete-all"))
        return fail(table, SQLITE_ERROR, "qsi: the command %Q is not supported", command);
    if (!table->content)
        return fail(table, SQLITE_ERROR, "qsi: the command %Q is only for external content, or none", command);
    if (is(command, "delete-all")) return delete_all(table);
    TRY(index_begin_change(table));
    bool has_rowid = sqlite3_value_numeric_type(rowid) == SQLITE_INTEGER;
    return has_rowid ? delete_version(table, sqlite3_value_int64(rowid), values) : SQLITE_OK;
}
