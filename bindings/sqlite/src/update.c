/* INSERT, UPDATE and DELETE, and the commands that are given as an INSERT into the column named after the table. */
#include "query.h"

static bool is_null(sqlite3_value *value) { return sqlite3_value_type(value) == SQLITE_NULL; }

int tokenise_content_row(Table *table, sqlite3_stmt *rows) {
    for (size_t i = 0; i < table->columns.count; i++)
        if (table->columns.items[i].indexed)
            TRY(content_tokens(table, sqlite3_column_value(rows, (int)i + 1), &table->index->row[i]));
    return SQLITE_OK;
}

static int delete_row(Table *table, int64_t rowid) {
    if (!table->content) TRY(content_delete(table, rowid));
    return index_poison(table, index_remove(table, rowid));
}

/* Whatever can be the user's fault comes before the first change, as ON CONFLICT needs. `old` is null for an INSERT. */
static int write_row(Table *table, sqlite3_value *old, sqlite3_value *new, sqlite3_value **values, int64_t *rowid) {
    if (sqlite3_value_numeric_type(new) != SQLITE_INTEGER && !(is_null(new) && is_null(old)))
        return fail(table, SQLITE_MISMATCH, "qsi: a rowid must be an integer");
    *rowid = sqlite3_value_int64(new);
    bool stays = !is_null(old) && sqlite3_value_int64(old) == *rowid;
    /* External content has constraints of its own, and its index just follows it. */
    bool replaces = stays || table->content || sqlite3_vtab_on_conflict(table->db) == SQLITE_REPLACE;
    for (size_t i = 0; i < table->columns.count; i++)
        if (table->columns.items[i].indexed) TRY(content_tokens(table, values[i], &table->index->row[i]));

    if (!table->content) TRY(content_write(table, new, values, replaces, rowid));
    else if (is_null(new)) TRY(index_next_rowid(table, rowid));
    if (!is_null(old) && !stays) TRY(index_poison(table, delete_row(table, sqlite3_value_int64(old))));
    TRY(index_poison(table, index_remove(table, *rowid)));
    return index_poison(table, index_add(table, *rowid));
}

static int add_rows(Table *table, sqlite3_stmt *rows, bool has_row) {
    while (has_row) {
        int64_t rowid = sqlite3_column_int64(rows, 0);
        TRY(tokenise_content_row(table, rows));
        /* Nothing keeps an external content_rowid from repeating. */
        TRY(index_remove(table, rowid));
        TRY(index_add(table, rowid));
        TRY(content_next(table, rows, &has_row));
    }
    return SQLITE_OK;
}

static int rebuild(Table *table) {
    sqlite3_stmt *rows;
    bool has_row;
    TRY(content_open(table, INT64_MIN, INT64_MAX, false, &rows));
    int code = content_next(table, rows, &has_row);
    if (code == SQLITE_OK) {
        index_clear(table);
        code = index_poison(table, add_rows(table, rows, has_row));
    }
    content_close(table, rows);
    return code;
}

static int set_rank(Table *table, sqlite3_value *value) {
    const char *rank = is_null(value) ? "" : (const char *)sqlite3_value_text(value);
    float *weights = NULL;
    int code = rank ? weights_of_rank(table, rank, &weights) : SQLITE_NOMEM;
    free(weights);
    TRY(code);
    Index *index = table->index;
    index->has_unsaved_changes = true;
    index->manifest.rank.count = 0;
    return index_poison(table, APPEND(index->manifest.rank, rank, strlen(rank)));
}

static int run_command(Table *table, const char *command, sqlite3_value *rowid, sqlite3_value *argument) {
    if (!command) return SQLITE_NOMEM;
    int code = index_refresh(table);
    /* A rebuild is the cure for damage, even to the manifest. */
    bool is_curable = code == SQLITE_CORRUPT_VTAB && !table->index->failure;
    if (is(command, "rebuild") && (code == SQLITE_OK || is_curable)) return rebuild(table);
    TRY(code);
    if (is(command, "optimize")) return index_optimize(table);
    if (is(command, "integrity-check")) return check_integrity(table, !table->content || sqlite3_value_int(argument));
    if (is(command, "rank")) return set_rank(table, argument);
    if (!is(command, "delete") && !is(command, "delete-all"))
        return fail(table, SQLITE_ERROR, "qsi: the command %Q is not supported", command);
    if (!table->content) return fail(table, SQLITE_ERROR, "qsi: the command %Q is only for external content", command);
    if (is(command, "delete-all")) index_clear(table);
    else if (sqlite3_value_numeric_type(rowid) == SQLITE_INTEGER)
        return index_remove(table, sqlite3_value_int64(rowid));
    return SQLITE_OK;
}

/* The arguments are the old rowid and, unless it is a DELETE, the new one, the columns, a command and its argument. */
int table_update(sqlite3_vtab *base, int count, sqlite3_value **arguments, sqlite3_int64 *rowid) {
    Table *table = (Table *)base;
    if (count > 1 && is_null(arguments[0]) && !is_null(arguments[count - 2]))
        return run_command(table, (const char *)sqlite3_value_text(arguments[count - 2]), arguments[1],
                           arguments[count - 1]);
    TRY(index_refresh(table));
    if (count == 1) return delete_row(table, sqlite3_value_int64(arguments[0]));
    /* SQLite sets it again after an INSERT. */
    sqlite3_int64 users_rowid = sqlite3_last_insert_rowid(table->db);
    int64_t written = 0;
    int code = write_row(table, arguments[0], arguments[1], arguments + 2, &written);
    sqlite3_set_last_insert_rowid(table->db, users_rowid);
    *rowid = written;
    return code;
}
