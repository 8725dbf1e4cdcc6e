/* What a host may do to its connection and its process. */
#include <sys/inotify.h>
#include <sys/stat.h>
#include <unistd.h>

#include "support.h"

TEST(every_write_is_committed_while_changes_are_counted) {
    sqlite3 *db = connect_to("db"), *other = connect_to("db");
    RUN(db, "PRAGMA count_changes = ON; CREATE TABLE plain(a); CREATE VIRTUAL TABLE u USING qsi(a)");
    const char *const writes[][2] = {
        {"INSERT INTO u VALUES('red'), ('red')", "2"},
        {"REPLACE INTO u(rowid, a) VALUES(3, 'red')", "3"},
        {"UPDATE u SET a = 'blue' WHERE rowid = 1", "2"},
        {"DELETE FROM u WHERE rowid = 2", "1"},
        {"INSERT INTO u(u) VALUES('optimize')", "1"},
        {"INSERT INTO u(u) VALUES('rebuild')", "1"},
    };
    for (size_t i = 0; i < COUNT(writes); i++) {
        RUN(db, "%s; INSERT INTO plain VALUES(1)", writes[i][0]);
        EQUAL(number(other, "SELECT count(*) FROM plain"), i + 1);
        EQUAL(number(other, "SELECT count(*) FROM u('red')"), atoi(writes[i][1]));
    }
    disconnect(other);
    disconnect(db);
}

TEST(the_extension_may_be_loaded_again_at_any_time) {
    sqlite3 *db = wines(":memory:");
    RUN(db, "BEGIN; INSERT INTO t VALUES('rose', 'red')");
    load_extension(db);
    RUN(db, "PRAGMA writable_schema = RESET; INSERT INTO t VALUES('port', 'red')");
    ROWS(db, "5;", "SELECT count(*) FROM t('red'); COMMIT; INSERT INTO t(t) VALUES('integrity-check')");
    load_extension(db);
    disconnect(db);
}

/* A file without a name shows only as the folder's being written to. */
TEST(text_never_goes_to_the_temporary_folder) {
    CHECK(mkdir("temporary", 0700) == 0);
    int watcher = inotify_init1(IN_NONBLOCK);
    CHECK(watcher >= 0 && inotify_add_watch(watcher, "temporary", IN_CREATE | IN_MODIFY) >= 0);
    for (const char *const *folder = (const char *[]){"temporary", "missing", NULL}; *folder; folder++) {
        set_temporary_folder(*folder);
        sqlite3 *db = connect_to(":memory:");
        RUN(db, "PRAGMA temp_store = MEMORY; CREATE VIRTUAL TABLE t USING qsi(a);"
                "INSERT INTO t SELECT " LONG_WORDS(5000));
        RUN(db, "INSERT INTO t VALUES(replace(hex(zeroblob(200000)), '0', 'a ')); INSERT INTO t(t) VALUES('optimize')");
        ROWS(db, "1;2;", "SELECT rowid FROM t('4321z* OR a'); INSERT INTO t(t) VALUES('integrity-check')");
        disconnect(db);
    }
    restore_temporary_folder();
    char events[4096];
    CHECK(read(watcher, events, sizeof events) < 0);
    close(watcher);
}

static int allow_listed_functions(void *context, int action, const char *unused, const char *name, const char *schema,
                                  const char *trigger) {
    (void)context, (void)unused, (void)schema, (void)trigger;
    return action != SQLITE_FUNCTION || !strcmp(name, "match") || !strcmp(name, "highlight") ? SQLITE_OK : SQLITE_DENY;
}

TEST(an_authorizer_need_allow_only_the_functions_that_the_host_calls) {
    disconnect(wines("db"));
    sqlite3 *db = connect_to("db");
    sqlite3_set_authorizer(db, allow_listed_functions, NULL);
    RUN(db, "CREATE VIRTUAL TABLE u USING qsi(a); INSERT INTO t VALUES('rose', 'pink')");
    ROWS(db, "[rose];", "SELECT highlight(t, 0, '[', ']') FROM t WHERE t MATCH 'rose' AND rank MATCH 'bm25(2, 1)'");
    /* If it is there before the extension, it has to allow fts5(). */
    load_extension(db);
    REFUSED(db, SQLITE_ERROR, "function: fts5", "CREATE VIRTUAL TABLE v USING qsi(a)");
    sqlite3_set_authorizer(db, NULL, NULL);
    RUN(db, "CREATE VIRTUAL TABLE v USING qsi(a)");
    disconnect(db);
}

TEST(a_value_with_a_locale_is_refused_by_name) {
    sqlite3 *db = wines(":memory:");
    RUN(db, "CREATE VIRTUAL TABLE u USING qsi(a UNINDEXED); CREATE VIRTUAL TABLE e USING qsi(a, content = localised);"
            "CREATE VIEW localised AS SELECT 1 AS rowid, fts5_locale('en', 'red') AS a");
    const char *const statements[] = {
        "INSERT INTO t VALUES('rose', fts5_locale('en', 'red'))", "UPDATE t SET title = fts5_locale('en', '')",
        "INSERT INTO u VALUES(fts5_locale('en', 'red'))",         "SELECT * FROM t(fts5_locale('en', 'red'))",
        "INSERT INTO e(e) VALUES('rebuild')",
    };
    /* Before 3.47, SQLite has no such function. */
    int refusal = sqlite3_libversion_number() >= 3047000 ? SQLITE_MISMATCH : SQLITE_ERROR;
    for (size_t i = 0; i < COUNT(statements); i++) REFUSED(db, refusal, "fts5_locale", "%s", statements[i]);
    ROWS(db, "4;", "INSERT INTO t VALUES('rose', CAST('a blob that is long enough and red' AS BLOB));"
                   "SELECT count(*) FROM t('red')");
    disconnect(db);
}

TEST(a_foreign_key_on_the_content_fails_under_its_own_name) {
    sqlite3 *db = wines(":memory:");
    RUN(db, "PRAGMA foreign_keys = ON; CREATE TABLE tags(id REFERENCES t_content(id)); INSERT INTO tags VALUES(1);"
            "BEGIN; INSERT INTO t VALUES('rose', 'red'); UPDATE t SET title = 'claret' WHERE rowid = 1");
    REFUSED(db, SQLITE_CONSTRAINT, "FOREIGN KEY", "DELETE FROM t WHERE rowid = 1");
    ROWS(db, "4;", "COMMIT; INSERT INTO t(t) VALUES('integrity-check'); SELECT count(*) FROM t('red')");
    disconnect(db);
}

TEST(it_works_in_a_defensive_connection) {
    sqlite3 *db = connect_to(":memory:");
    sqlite3_db_config(db, SQLITE_DBCONFIG_DEFENSIVE, 1, NULL);
    RUN(db, "PRAGMA trusted_schema = OFF; CREATE VIRTUAL TABLE t USING qsi(a); CREATE TABLE source(a);"
            "CREATE TRIGGER added AFTER INSERT ON source BEGIN INSERT INTO t VALUES(new.a); END;"
            "INSERT INTO source VALUES('word'); ALTER TABLE t RENAME TO u");
    REFUSED(db, SQLITE_ERROR, "may not be modified", "DELETE FROM u_data");
    ROWS(db, "word;", "SELECT * FROM u('word'); DROP TABLE u");
    disconnect(db);
}
