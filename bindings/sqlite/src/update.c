/* INSERT, UPDATE and DELETE. */
#include "index.h"

/* From this release on, an UPDATE with a FROM says which columns it leaves alone, as any other does. */
enum { FIRST_TO_TELL_OF_UNCHANGED_COLUMNS = 3043000 };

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

/* A table without content cannot index the columns that an UPDATE leaves alone again. */
static int check_contentless_update(Table *table, sqlite3_value **values) {
    for (size_t i = 0; i < table->columns.count; i++) {
        bool may_be_unchanged = sqlite3_libversion_number() < FIRST_TO_TELL_OF_UNCHANGED_COLUMNS
                                    ? is_null(values[i])
                                    : sqlite3_value_nochange(values[i]);
        if (table->columns.items[i].indexed && may_be_unchanged)
            return fail(table, SQLITE_ERROR, "qsi: %s has no content, so an UPDATE must set the column %s too",
                        table->name, table->columns.items[i].name);
    }
    return SQLITE_OK;
}

/* Without content, nothing else would keep an INSERT from replacing a row unasked. */
static int refuse_rowid_in_use(Table *table, int64_t rowid) {
    size_t place;
    uint32_t doc;
    TRY(index_find(table, rowid, &place, &doc));
    if (doc == QS_END) return SQLITE_OK;
    return fail(table, SQLITE_CONSTRAINT, "UNIQUE constraint failed: %s.rowid", table->name);
}

/* Whatever can be the user's fault comes before the first change, as ON CONFLICT needs. `old` is null for an INSERT. */
static int write_row(Table *table, sqlite3_value *old, sqlite3_value *new, sqlite3_value **values, int64_t *rowid) {
    if (sqlite3_value_numeric_type(new) != SQLITE_INTEGER && !(is_null(new) && is_null(old)))
        return fail(table, SQLITE_MISMATCH, "qsi: a rowid must be an integer");
    *rowid = sqlite3_value_int64(new);
    bool stays = !is_null(old) && sqlite3_value_int64(old) == *rowid;
    /* External content has constraints of its own, and its index just follows it. */
    bool is_external = table->content && !is_contentless(table);
    bool replaces = stays || is_external || sqlite3_vtab_on_conflict(table->db) == SQLITE_REPLACE;
    if (is_contentless(table) && !is_null(old)) TRY(check_contentless_update(table, values));
    TRY(tokenise_values(table, values));

    if (!table->content) TRY(content_write(table, new, values, replaces, rowid));
    else if (is_null(new)) TRY(index_next_rowid(table, rowid));
    else if (!replaces) TRY(refuse_rowid_in_use(table, *rowid));
    if (!is_null(old) && !stays) TRY(index_poison(table, delete_row(table, sqlite3_value_int64(old))));
    bool was_there;
    TRY(index_poison(table, index_remove(table, *rowid, &was_there)));
    TRY(index_poison(table, index_add(table, *rowid)));
    if (!is_external || !is_null(old) || !was_there) return SQLITE_OK;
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

int delete_version(Table *table, int64_t rowid, sqlite3_value **values) {
    bool is_replaced;
    TRY(names_replaced_version(table, rowid, values, &is_replaced));
    if (!is_replaced) return index_remove(table, rowid, NULL);
    replacements_remove(&table->index->replacements, rowid);
    return SQLITE_OK;
}

/* The arguments are the old rowid and, unless it is a DELETE, the new one, the columns, a command and its argument. */
int table_update(sqlite3_vtab *base, int count, sqlite3_value **arguments, sqlite3_int64 *rowid) {
    Table *table = (Table *)base;
    if (count > 1 && is_null(arguments[0]) && !is_null(arguments[count - 2]))
        return run_command(table, arguments[1], arguments + 2);
    if (is_contentless(table) && !table->contentless_delete && !is_null(arguments[0]))
        return fail(table, SQLITE_ERROR, "qsi: %s has no content, so it needs contentless_delete=1 for %s", table->name,
                    count == 1 ? "DELETE" : "UPDATE");
    TRY(index_begin_change(table));
    if (count == 1) return delete_row(table, sqlite3_value_int64(arguments[0]));
    int64_t written = 0;
    int code = write_row(table, arguments[0], arguments[1], arguments + 2, &written);
    *rowid = written;
    return code;
}
