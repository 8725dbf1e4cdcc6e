#include "table.h"

/* A statement on a shadow table gives a plain error only if that table is missing or has been altered. */
static int of_own_content(Table *table, int code) {
    return code == SQLITE_ERROR && !table->content ? corrupt(table, table->base.zErrMsg) : code;
}

/* Columns go with the alias of their table, lest SQLite take a missing one for a string. */
static char *select_sql(const Table *table, bool falling) {
    const char *rowid = !table->content ? "id" : table->content_rowid ? table->content_rowid : "rowid";
    sqlite3_str *sql = sqlite3_str_new(table->db);
    sqlite3_str_appendf(sql, "SELECT t.\"%w\"", rowid);
    for (int i = 0; i < (int)table->columns.count; i++) {
        if (table->content) sqlite3_str_appendf(sql, ", t.\"%w\"", table->columns.items[i].name);
        else sqlite3_str_appendf(sql, ", t.c%d", i);
    }
    if (table->content) sqlite3_str_appendf(sql, " FROM \"%w\".\"%w\"", table->schema, table->content);
    else sqlite3_str_appendf(sql, " FROM \"%w\".\"%w_content\"", table->schema, table->name);
    sqlite3_str_appendf(sql, " AS t WHERE t.\"%w\" BETWEEN ? AND ? ORDER BY 1 %s", rowid, falling ? "DESC" : "");
    return sqlite3_str_finish(sql);
}

/* Cursors may overlap, so each has a statement to itself. The table keeps one spare. */
int content_open(Table *table, int64_t least, int64_t greatest, bool falling, sqlite3_stmt **rows) {
    if (!falling && table->statements[READ_ROWS]) {
        *rows = table->statements[READ_ROWS];
        table->statements[READ_ROWS] = NULL;
    } else {
        TRY(of_own_content(table, prepare(table, select_sql(table, falling), rows)));
    }
    sqlite3_bind_int64(*rows, 1, least);
    return sqlite3_bind_int64(*rows, 2, greatest);
}

int content_next(Table *table, sqlite3_stmt *rows, bool *has_row) {
    return of_own_content(table, step(table, rows, has_row));
}

void content_close(Table *table, sqlite3_stmt *rows, bool falling) {
    if (falling || table->statements[READ_ROWS]) sqlite3_finalize(rows);
    else sqlite3_reset(table->statements[READ_ROWS] = rows);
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
    TRY(of_own_content(table, CACHED(table, which, write_sql(table, replace ? "REPLACE" : "INSERT"))));
    sqlite3_stmt *statement = table->statements[which];
    TRY(sqlite3_bind_value(statement, 1, rowid));
    for (int i = 0; i < (int)table->columns.count; i++) TRY(sqlite3_bind_value(statement, i + 2, values[i]));
    TRY(of_own_content(table, step(table, statement, NULL)));
    *written = sqlite3_last_insert_rowid(table->db);
    return SQLITE_OK;
}

int content_delete(Table *table, int64_t rowid) {
    const char *format = "DELETE FROM \"%w\".\"%w_content\" WHERE id = ?";
    TRY(of_own_content(table, CACHED(table, DELETE_ROW, sqlite3_mprintf(format, table->schema, table->name))));
    sqlite3_bind_int64(table->statements[DELETE_ROW], 1, rowid);
    return of_own_content(table, step(table, table->statements[DELETE_ROW], NULL));
}

int content_tokens(Table *table, sqlite3_value *value, Tokens *tokens) {
    tokens_clear(tokens);
    if (sqlite3_value_type(value) == SQLITE_NULL) return SQLITE_OK;
    /* Reading a BLOB as text would change its type. */
    sqlite3_value *blob = NULL;
    if (sqlite3_value_type(value) == SQLITE_BLOB && !(value = blob = sqlite3_value_dup(value))) return SQLITE_NOMEM;
    const char *text = (const char *)sqlite3_value_text(value);
    int code = text ? tokenise(table, FTS5_TOKENIZE_DOCUMENT, text, sqlite3_value_bytes(value), tokens) : SQLITE_NOMEM;
    sqlite3_value_free(blob);
    return code;
}
