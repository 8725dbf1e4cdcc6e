#include "table.h"

static int from_content(Table *table, int code) { return table->content ? code : from_shadow(table, code); }

/* Columns go with the alias of their table, lest SQLite take a missing one for a string. */
static char *select_sql(const Table *table, const char *condition, bool falling) {
    const char *rowid = !table->content ? "id" : table->content_rowid ? table->content_rowid : "rowid";
    sqlite3_str *sql = sqlite3_str_new(table->db);
    sqlite3_str_appendf(sql, "SELECT t.\"%w\"", rowid);
    for (int i = 0; i < (int)table->columns.count; i++) {
        if (table->content) sqlite3_str_appendf(sql, ", t.\"%w\"", table->columns.items[i].name);
        else sqlite3_str_appendf(sql, ", t.c%d", i);
    }
    if (table->content) sqlite3_str_appendf(sql, " FROM \"%w\".\"%w\" AS t", table->schema, table->content);
    else sqlite3_str_appendf(sql, " FROM \"%w\".\"%w_content\" AS t", table->schema, table->name);
    if (condition) sqlite3_str_appendf(sql, " WHERE t.\"%w\" %s", rowid, condition);
    sqlite3_str_appendall(sql, falling ? " ORDER BY 1 DESC" : " ORDER BY 1");
    return sqlite3_str_finish(sql);
}

/* Cursors may overlap, so each has a statement to itself. */
int content_open(Table *table, int64_t least, int64_t greatest, bool falling, sqlite3_stmt **rows) {
    /* With no condition, a content_rowid that holds text still gives every row. */
    bool is_whole = least == INT64_MIN && greatest == INT64_MAX;
    const char *condition = is_whole ? NULL : least == greatest ? "= ?" : "BETWEEN ? AND ?";
    *rows = least == greatest ? table->spare_row_reader : NULL;
    if (*rows) table->spare_row_reader = NULL;
    else TRY(from_content(table, prepare(table, select_sql(table, condition, falling), rows)));
    for (int i = 1; i <= sqlite3_bind_parameter_count(*rows); i++)
        sqlite3_bind_int64(*rows, i, i == 1 ? least : greatest);
    return SQLITE_OK;
}

int content_next(Table *table, sqlite3_stmt *rows, bool *has_row) {
    return from_content(table, step(table, rows, has_row));
}

void content_close(Table *table, sqlite3_stmt *rows) {
    bool reads_one_row = sqlite3_bind_parameter_count(rows) == 1;
    if (reads_one_row && !table->spare_row_reader) {
        table->spare_row_reader = rows;
        sqlite3_reset(rows);
    } else {
        sqlite3_finalize(rows);
    }
}

int content_has_row(Table *table, int64_t rowid, bool *has_row) {
    sqlite3_stmt *rows;
    TRY(content_open(table, rowid, rowid, false, &rows));
    int code = content_next(table, rows, has_row);
    content_close(table, rows);
    return code;
}

static char *write_sql(const Table *table, const char *verb) {
    sqlite3_str *sql = sqlite3_str_new(table->db);
    sqlite3_str_appendf(sql, "%s INTO \"%w\".\"%w_content\" VALUES(?", verb, table->schema, table->name);
    for (size_t i = 0; i < table->columns.count; i++) sqlite3_str_appendall(sql, ", ?");
    sqlite3_str_appendall(sql, ")");
    return sqlite3_str_finish(sql);
}

int content_write(Table *table, sqlite3_value *rowid, sqlite3_value **values, bool replace, int64_t *written) {
    Statement which = replace ? REPLACE_ROW : INSERT_ROW;
    TRY(from_shadow(table, CACHED(table, which, write_sql(table, replace ? "REPLACE" : "INSERT"))));
    sqlite3_stmt *statement = table->statements[which];
    TRY(sqlite3_bind_value(statement, 1, rowid));
    for (int i = 0; i < (int)table->columns.count; i++) TRY(sqlite3_bind_value(statement, i + 2, values[i]));
    /* SQLite sets it after an INSERT, and an UPDATE must leave it alone. */
    sqlite3_int64 users_rowid = sqlite3_last_insert_rowid(table->db);
    int code = complete(table, statement);
    *written = sqlite3_last_insert_rowid(table->db);
    sqlite3_set_last_insert_rowid(table->db, users_rowid);
    if (code != SQLITE_OK && sqlite3_extended_errcode(table->db) == SQLITE_CONSTRAINT_PRIMARYKEY)
        return fail(table, code, "UNIQUE constraint failed: %s.rowid", table->name);
    return from_shadow(table, code);
}

int content_delete(Table *table, int64_t rowid) {
    const char *format = "DELETE FROM \"%w\".\"%w_content\" WHERE id = ?";
    TRY(from_shadow(table, CACHED(table, DELETE_ROW, sqlite3_mprintf(format, table->schema, table->name))));
    sqlite3_bind_int64(table->statements[DELETE_ROW], 1, rowid);
    return from_shadow(table, complete(table, table->statements[DELETE_ROW]));
}

int content_tokens(Table *table, sqlite3_value *value, Tokens *tokens) {
    tokens_clear(tokens);
    if (sqlite3_value_type(value) == SQLITE_NULL) return SQLITE_OK;
    TRY(refuse_locale(table, value));
    /* Reading a BLOB as text would change its type. */
    sqlite3_value *blob = NULL;
    if (sqlite3_value_type(value) == SQLITE_BLOB) value = blob = sqlite3_value_dup(value);
    if (!value) return SQLITE_NOMEM;
    const char *text = (const char *)sqlite3_value_text(value);
    int code = text ? tokenise(table, FTS5_TOKENIZE_DOCUMENT, text, sqlite3_value_bytes(value), tokens) : SQLITE_NOMEM;
    sqlite3_value_free(blob);
    return code;
}
