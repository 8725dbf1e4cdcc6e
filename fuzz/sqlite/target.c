/*
 * A libFuzzer target for the SQLite extension. An input that starts with '(' is the rest of a table's declaration, and
 * any other is a query. Either may be refused, but only as a plain error with a message.
 */
#include <sqlite3.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { ROWS = 3, SEARCHES = 3 };

int sqlite3_qsisqlite_init(sqlite3 *db, char **error, const sqlite3_api_routines *api);

/* Declarations have a connection of their own, since a change of schema makes SQLite prepare its statements anew. */
static sqlite3 *searched, *declared;
static sqlite3_stmt *searches[SEARCHES];

static void check(sqlite3 *db, bool holds) {
    if (holds) return;
    fprintf(stderr, "the last result was %d: %s\n", sqlite3_extended_errcode(db), sqlite3_errmsg(db));
    abort();
}

/* Where the extension gives no message, SQLite puts in one of these two. */
static bool is_done_or_explained(sqlite3 *db, int code) {
    if (code != SQLITE_ERROR) return code == SQLITE_DONE;
    const char *message = sqlite3_errmsg(db);
    return *message && strcmp(message, sqlite3_errstr(code)) && strcmp(message, "vtable constructor failed: u");
}

static void run(sqlite3 *db, const char *sql) { check(db, sqlite3_exec(db, sql, NULL, NULL, NULL) == SQLITE_OK); }

static sqlite3 *connect_to_memory(void) {
    sqlite3 *db;
    int code = sqlite3_open(":memory:", &db);
    check(db, code == SQLITE_OK);
    return db;
}

int LLVMFuzzerInitialize(int *count, char ***arguments) {
    (void)count, (void)arguments;
    const char *const statements[SEARCHES] = {
        "SELECT rowid FROM t WHERE t MATCH ?",
        "SELECT rowid, rank FROM t WHERE body MATCH ? ORDER BY rank LIMIT 2",
        "SELECT highlight(t, 0, '[', ']'), snippet(t, 2, '[', ']', '...', 3) FROM t WHERE t MATCH ?",
    };
    sqlite3_auto_extension((void (*)(void))sqlite3_qsisqlite_init);
    searched = connect_to_memory();
    declared = connect_to_memory();
    run(declared, "CREATE TABLE source(id INTEGER PRIMARY KEY, a, b)");
    run(searched, "CREATE VIRTUAL TABLE t USING qsi(title, note UNINDEXED, body);"
                  "INSERT INTO t VALUES('a b', 'a', 'a b c a b'), ('ab', NULL, 'c a a ab');"
                  "INSERT INTO t VALUES('', 'c', 'b')");
    for (size_t i = 0; i < SEARCHES; i++)
        check(searched, sqlite3_prepare_v2(searched, statements[i], -1, &searches[i], NULL) == SQLITE_OK);
    return 0;
}

static void search(const char *text, int size) {
    sqlite3_stmt *statement = searches[size % SEARCHES];
    sqlite3_bind_text(statement, 1, text, size, SQLITE_TRANSIENT);
    int code, rows = 0;
    while ((code = sqlite3_step(statement)) == SQLITE_ROW) check(searched, ++rows <= ROWS);
    check(searched, is_done_or_explained(searched, code));
    sqlite3_reset(statement);
}

/* Only the first statement is run, so the input cannot bring SQL of its own. */
static void declare(const char *text, int size) {
    char *sql = sqlite3_mprintf("CREATE VIRTUAL TABLE u USING qsi%.*s", size, text);
    sqlite3_stmt *statement;
    if (sqlite3_prepare_v2(declared, sql, -1, &statement, NULL) == SQLITE_OK) {
        int code = sqlite3_step(statement);
        check(declared, is_done_or_explained(declared, code));
        sqlite3_finalize(statement);
        if (code == SQLITE_DONE) run(declared, "DROP TABLE u");
    }
    sqlite3_free(sql);
}

int LLVMFuzzerTestOneInput(const uint8_t *input, size_t size) {
    (size && *input == '(' ? declare : search)((const char *)input, (int)size);
    return 0;
}
