#include "support.h"

__attribute__((constructor)) static void name_the_sqlite(void) {
    printf("SQLite %s\n", sqlite3_libversion());
    fflush(stdout);
}

void load_extension(sqlite3 *db) {
    char *message = NULL;
    CHECK(getenv("QSI_SQLITE"));
    sqlite3_enable_load_extension(db, true);
    if (sqlite3_load_extension(db, getenv("QSI_SQLITE"), NULL, &message)) fail(__FILE__, __LINE__, "%s", message);
}

sqlite3 *connect_to(const char *path) {
    sqlite3 *db;
    EQUAL(sqlite3_open_v2(path, &db, SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE | SQLITE_OPEN_URI, NULL), SQLITE_OK);
    sqlite3_extended_result_codes(db, true);
    load_extension(db);
    return db;
}

sqlite3 *wines(const char *path) {
    sqlite3 *db = connect_to(path);
    RUN(db, "CREATE VIRTUAL TABLE t USING qsi(title, body);"
            "INSERT INTO t VALUES('red wine', 'a dry red from the south'), ('white wine', 'goes with red mullet'),"
            "('cider', 'not wine at all, nor is it red wine')");
    return db;
}

/* It fails if the extension has left a statement unfinalized. */
void disconnect(sqlite3 *db) { EQUAL(sqlite3_close(db), SQLITE_OK); }

static int add_row(void *rows, int count, char **values, char **names) {
    (void)names;
    for (int i = 0; i < count; i++)
        sqlite3_str_appendf(rows, "%s%c", values[i] ? values[i] : "NULL", i + 1 < count ? '|' : ';');
    return 0;
}

Outcome attempt(sqlite3 *db, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    char *sql = sqlite3_vmprintf(format, arguments), *message = NULL;
    va_end(arguments);
    sqlite3_str *rows = sqlite3_str_new(NULL);
    int code = sqlite3_exec(db, sql, add_row, rows, &message);
    char *text = sqlite3_str_finish(rows);
    Outcome outcome = {code == SQLITE_CORRUPT_VTAB ? code : code & 0xFF, sqlite3_mprintf("%s", code ? message : text)};
    sqlite3_free(sql);
    sqlite3_free(message);
    sqlite3_free(text);
    return outcome;
}

int64_t number(sqlite3 *db, const char *sql) {
    Outcome outcome = attempt(db, "%s", sql);
    int64_t value = strtoll(outcome.text, NULL, 10);
    expect(__FILE__, __LINE__, outcome, SQLITE_OK, NULL);
    return value;
}

static char *usual_temporary_folder;

void set_temporary_folder(const char *path) {
    if (!usual_temporary_folder && getenv("TMPDIR")) usual_temporary_folder = strdup(getenv("TMPDIR"));
    CHECK(setenv("TMPDIR", path, true) == 0);
}

void restore_temporary_folder(void) {
    CHECK((usual_temporary_folder ? setenv("TMPDIR", usual_temporary_folder, true) : unsetenv("TMPDIR")) == 0);
}

int stop_at_zero(void *steps) { return --*(int *)steps == 0; }

void expect(const char *file, int line, Outcome outcome, int code, const char *text) {
    if (outcome.code != code || (text && (code ? !strstr(outcome.text, text) : strcmp(outcome.text, text))))
        fail(file, line, "got %d: %s\nwanted %d: %s", outcome.code, outcome.text, code, text ? text : "");
    sqlite3_free(outcome.text);
}
