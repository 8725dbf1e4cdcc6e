/* INSERT, UPDATE and DELETE, and the commands that are given as an INSERT into the column named after the table. */
#include "query.h"

static bool is_null(sqlite3_value *value) { return sqlite3_value_type(value) == SQLITE_NULL; }

int tokenise_content_row(Table *table, sqlite3_stmt *rows) {
    for (size_t i = 0; i < table->columns.count; i++)
        if (table->columns.items[i].indexed)
            TRY(content_tokens(table, sqlite3_column_value(rows, (int)i + 1), &table->index->row[i]));
    return SQLITE_OK;
}

static int tokenise_values(Table *table, sqlite3_value **values) {
    for (size_t i = 0; i < table->columns.count; i++) {
        if (table->columns.items[i].indexed) TRY(content_tokens(table, values[i], &table->index->row[i]));
        else TRY(refuse_locale(table, values[i]));
    }
    return SQLITE_OK;
}

/* A hash of the tokens in the index's `row`. */
static uint64_t fingerprint_of_row(const Table *table) {
    uint64_t hash = 0;
    for (const Tokens *tokens = table->index->row; tokens < table->index->row + table->columns.count; tokens++) {
        const char *term = tokens->terms.items;
        for (size_t i = 0; i < tokens->lengths.count; term += tokens->lengths.items[i++])
            hash = checksum(hash, term, tokens->lengths.items[i]);
        hash = mix(hash, tokens->lengths.count + 1);
    }
    return hash;
}

static int delete_row(Table *table, int64_t rowid) {
    if (!table->content) TRY(content_delete(table, rowid));
    return index_poison(table, index_remove(table, rowid, NULL));
}

/* Whatever can be the user's fault comes before the first change, as ON CONFLICT needs. `old` is null for an INSERT. */
static int write_row(Table *table, sqlite3_value *old, sqlite3_value *new, sqlite3_value **values, int64_t *rowid) {
    if (sqlite3_value_numeric_type(new) != SQLITE_INTEGER && !(is_null(new) && is_null(old)))
        return fail(table, SQLITE_MISMATCH, "qsi: a rowid must be an integer");
    *rowid = sqlite3_value_int64(new);
    bool stays = !is_null(old) && sqlite3_value_int64(old) == *rowid;
    /* External content has constraints of its own, and its index just follows it. */
    bool replaces = stays || table->content || sqlite3_vtab_on_conflict(table->db) == SQLITE_REPLACE;
    TRY(tokenise_values(table, values));

    if (!table->content) TRY(content_write(table, new, values, replaces, rowid));
    else if (is_null(new)) TRY(index_next_rowid(table, rowid));
    if (!is_null(old) && !stays) TRY(index_poison(table, delete_row(table, sqlite3_value_int64(old))));
    bool was_there;
    TRY(index_poison(table, index_remove(table, *rowid, &was_there)));
    TRY(index_poison(table, index_add(table, *rowid)));
    if (!table->content || !is_null(old) || !was_there) return SQLITE_OK;
    int code = replacements_add(&table->index->replacements, *rowid, fingerprint_of_row(table), table->index->marker);
    return index_poison(table, code);
}

/*
 * Whether a `delete` with these values is meant for a version of the row that an INSERT has replaced already. Then the
 * content still has the row, and the two come together or the values are not those of the new version.
 */
static int names_replaced_version(Table *table, int64_t rowid, sqlite3_value **values, bool *is_replaced) {
    const Replacement *replacement = replacements_find(&table->index->replacements, rowid);
    *is_replaced = false;
    if (!replacement) return SQLITE_OK;
    if (replacement->marker != table->index->marker) {
        bool has_values = false;
        for (size_t i = 0; i < table->columns.count; i++) has_values |= !is_null(values[i]);
        TRY(tokenise_values(table, values));
        if (!has_values || fingerprint_of_row(table) == replacement->fingerprint) return SQLITE_OK;
    }
    return content_has_row(table, rowid, is_replaced);
}

/* The command `delete`, of external content. */
static int delete_version(Table *table, int64_t rowid, sqlite3_value **values) {
    bool is_replaced;
    TRY(names_replaced_version(table, rowid, values, &is_replaced));
    if (!is_replaced) return index_remove(table, rowid, NULL);
    replacements_remove(&table->index->replacements, rowid);
    return SQLITE_OK;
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
    int code = index_begin_change(table);
    bool lacks_manifest = code == SQLITE_CORRUPT_VTAB && !table->index->failure;
    if (!lacks_manifest) TRY(code);
    sqlite3_stmt *rows;
    bool has_row;
    TRY(content_open(table, INT64_MIN, INT64_MAX, false, &rows));
    code = content_next(table, rows, &has_row);
    if (code == SQLITE_OK && lacks_manifest) code = index_start_afresh(table);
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
    index->manifest.rank.count = 0;
    return index_poison(table, APPEND(index->manifest.rank, rank, strlen(rank)));
}

static int run_command(Table *table, sqlite3_value *rowid, sqlite3_value **values) {
    const char *command = (const char *)sqlite3_value_text(values[table->columns.count]);
    sqlite3_value *argument = values[table->columns.count + 1];
    if (!command) return SQLITE_NOMEM;
    if (is(command, "rebuild")) return rebuild(table);
    if (is(command, "integrity-check")) return check_integrity(table, !table->content || sqlite3_value_int(argument));
    TRY(index_begin_change(table));
    if (is(command, "optimize")) return index_optimize(table);
    if (is(command, "rank")) return set_rank(table, argument);
    if (!is(command, "delete") && !is(command, "delete-all"))
        return fail(table, SQLITE_ERROR, "qsi: the command %Q is not supported", command);
    if (!table->content) return fail(table, SQLITE_ERROR, "qsi: the command %Q is only for external content", command);
    if (is(command, "delete-all")) index_clear(table);
    else if (sqlite3_value_numeric_type(rowid) == SQLITE_INTEGER)
        return delete_version(table, sqlite3_value_int64(rowid), values);
    return SQLITE_OK;
}

/* The arguments are the old rowid and, unless it is a DELETE, the new one, the columns, a command and its argument. */
int table_update(sqlite3_vtab *base, int count, sqlite3_value **arguments, sqlite3_int64 *rowid) {
    Table *table = (Table *)base;
    if (count > 1 && is_null(arguments[0]) && !is_null(arguments[count - 2]))
        return run_command(table, arguments[1], arguments + 2);
    TRY(index_begin_change(table));
    if (count == 1) return delete_row(table, sqlite3_value_int64(arguments[0]));
    int64_t written = 0;
    int code = write_row(table, arguments[0], arguments[1], arguments + 2, &written);
    *rowid = written;
    return code;
}
