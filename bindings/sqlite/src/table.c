#include "table.h"

#include <stdarg.h>

/* libqsi asks about every 50 microseconds and at the start of each call. SQLite is asked once in this many times. */
enum { POLLS_PER_CHECK = 32 };

int fail(Table *table, int code, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    char *message = sqlite3_vmprintf(format, arguments);
    va_end(arguments);
    sqlite3_free(table->base.zErrMsg);
    table->base.zErrMsg = message;
    return code;
}

int corrupt(Table *table, const char *cause) {
    return fail(table, SQLITE_CORRUPT_VTAB, "qsi: the table %s is damaged: %s", table->name, cause);
}

int despite_damage(Table *table, int code) {
    if (code != SQLITE_CORRUPT_VTAB) return code;
    sqlite3_free(table->base.zErrMsg);
    table->base.zErrMsg = NULL;
    return SQLITE_OK;
}

int from_shadow(Table *table, int code) { return code == SQLITE_ERROR ? corrupt(table, table->base.zErrMsg) : code; }

int from_qsi(Table *table, qs_status status) {
    if (status == QS_OK) return SQLITE_OK;
    const char *message = qs_error_message(table->error);
    int code;
    switch (status) {
    case QS_ERROR_DAMAGED:
    case QS_ERROR_NOT_AN_INDEX: code = corrupt(table, message); break;
    case QS_ERROR_CANCELLED: code = fail(table, SQLITE_INTERRUPT, "interrupted"); break;
    case QS_ERROR_MEMORY: code = SQLITE_NOMEM; break;
    case QS_ERROR_IO:
        code = table->read_failure ? table->read_failure : fail(table, SQLITE_IOERR, "qsi: %s", message);
        break;
    default: code = fail(table, SQLITE_ERROR, "qsi: %s", message);
    }
    qs_error_free(table->error);
    table->error = NULL;
    table->read_failure = SQLITE_OK;
    return code;
}

/* Before 3.41, SQLite tells of an interrupt only by failing a statement. */
static bool is_interrupted(void *context) {
    Table *table = context;
    if (++table->polls % POLLS_PER_CHECK) return false;
    int code = CACHED(table, DO_NOTHING, sqlite3_mprintf("SELECT 1 WHERE 0"));
    return (code ? code : complete(table, table->statements[DO_NOTHING])) == SQLITE_INTERRUPT;
}

int interruption(Table *table, qs_cancel **cancel) {
    return QSI(table, qs_cancel_new_polled, is_interrupted, NULL, table, cancel);
}

static int from_sqlite(Table *table, int code) {
    return code == SQLITE_OK ? code : fail(table, code, "%s", sqlite3_errmsg(table->db));
}

int prepare(Table *table, char *sql, sqlite3_stmt **statement) {
    if (!sql) return SQLITE_NOMEM;
    ++*table->nested;
    int code = sqlite3_prepare_v3(table->db, sql, -1, SQLITE_PREPARE_PERSISTENT, statement, NULL);
    --*table->nested;
    sqlite3_free(sql);
    return from_sqlite(table, code);
}

int step(Table *table, sqlite3_stmt *statement, bool *has_row) {
    ++*table->nested;
    bool is_row = sqlite3_step(statement) == SQLITE_ROW;
    int code = is_row ? SQLITE_OK : from_sqlite(table, sqlite3_reset(statement));
    --*table->nested;
    *has_row = is_row;
    return code;
}

/* Under PRAGMA count_changes a write gives a row too, and nothing is committed while it rests on that row. */
int complete(Table *table, sqlite3_stmt *statement) {
    int code = SQLITE_OK;
    for (bool has_row = true; has_row;) code = step(table, statement, &has_row);
    sqlite3_clear_bindings(statement);
    return code;
}

int execute(Table *table, char *sql) {
    sqlite3_stmt *statement;
    TRY(prepare(table, sql, &statement));
    int code = complete(table, statement);
    sqlite3_finalize(statement);
    return code;
}

int refuse_recursion(Table *table) {
    if (!*table->nested) return SQLITE_OK;
    return fail(table, SQLITE_ERROR, "qsi: the content or the shadow tables of %s lead back to it", table->name);
}

int refuse_locale(Table *table, sqlite3_value *value) {
    if (!is_locale_value(&table->connection->fts5, value)) return SQLITE_OK;
    return fail(table, SQLITE_MISMATCH, "qsi: fts5_locale() is not supported");
}

static int add_token(void *context, int flags, const char *term, int length, int start, int end) {
    Tokens *tokens = context;
    /* FTS5 too keeps only the start of a huge token. */
    uint32_t kept = length < QS_MAX_TERM_LENGTH ? (uint32_t)length : QS_MAX_TERM_LENGTH;
    if (!(flags & FTS5_TOKEN_COLOCATED) || !tokens->spans.count) TRY(PUSH(tokens->spans, (Span){start, end}));
    TRY(APPEND(tokens->terms, term, kept));
    TRY(PUSH(tokens->lengths, kept));
    return PUSH(tokens->positions, (uint32_t)tokens->spans.count - 1);
}

int tokenise(Table *table, int purpose, const char *text, int length, Tokens *tokens) {
    int code = table->tokenizer.xTokenize(table->tokenizer_state, tokens, purpose, text, length, add_token);
    return code == SQLITE_OK ? code : fail(table, code, "qsi: the tokenizer failed: %s", sqlite3_errstr(code));
}

void tokens_clear(Tokens *tokens) {
    tokens->terms.count = tokens->lengths.count = tokens->positions.count = tokens->spans.count = 0;
}

void tokens_free(Tokens *tokens) {
    free(tokens->terms.items);
    free(tokens->lengths.items);
    free(tokens->positions.items);
    free(tokens->spans.items);
}
