/* Rollbacks, changes of schema, and changes under an open cursor. */
#include "support.h"

static const char CHECK_INTEGRITY[] = "INSERT INTO t(t) VALUES('integrity-check')";

TEST(a_table_can_be_created_and_rolled_back_within_a_transaction) {
    sqlite3 *db = connect_to(":memory:");
    const char *create = "SAVEPOINT s; CREATE VIRTUAL TABLE t USING qsi(a); INSERT INTO t VALUES";
    RUN(db, "BEGIN; %s('lost'); ROLLBACK TO s; COMMIT", create);
    RUN(db, "BEGIN; %s('lost'); ROLLBACK TO s; %s('kept'); COMMIT", create, create);
    ROWS(db, "kept;", "SELECT * FROM t('lost OR kept'); INSERT INTO t(t) VALUES('integrity-check')");
    disconnect(db);
}

TEST(a_rollback_brings_back_a_table_whose_name_another_had) {
    const char *const removals[] = {"DROP TABLE t", "ALTER TABLE t RENAME TO u"};
    const char *const declarations[] = {"title, body", "body"};
    const char *const sequels[] = {"", "SELECT * FROM t('undone')", "SAVEPOINT inner"};
    for (size_t i = 0; i < COUNT(removals) * COUNT(declarations) * COUNT(sequels); i++) {
        sqlite3 *db = wines(":memory:");
        RUN(db, "BEGIN; INSERT INTO t(body) VALUES('earlier'); SAVEPOINT s; %s", removals[i % 2]);
        RUN(db, "CREATE VIRTUAL TABLE t USING qsi(%s); INSERT INTO t(body) VALUES('undone')", declarations[i / 2 % 2]);
        RUN(db, "%s; ROLLBACK TO s", sequels[i / 4]);
        ROWS(db, "0;", "SELECT count(*) FROM t('undone')");
        RUN(db, "INSERT INTO t(body) VALUES('later'); COMMIT; %s", CHECK_INTEGRITY);
        ROWS(db, "4;5;", "SELECT rowid FROM t('earlier OR undone OR later')");
        disconnect(db);
    }
}

TEST(a_rename_or_a_creation_that_fails_half_way_changes_nothing) {
    sqlite3 *db = wines(":memory:");
    RUN(db, "CREATE TABLE u_content(x); BEGIN; INSERT INTO t VALUES('rose', 'red')");
    REFUSED(db, SQLITE_ERROR, "u_content", "ALTER TABLE t RENAME TO u");
    RUN(db, "INSERT INTO t VALUES('port', 'red')");
    REFUSED(db, SQLITE_ERROR, "u_content", "CREATE VIRTUAL TABLE u USING qsi(a)");
    RUN(db, "COMMIT; %s", CHECK_INTEGRITY);
    ROWS(db, "5;u_content;", "SELECT count(*) FROM t('red'); SELECT name FROM sqlite_master WHERE name LIKE 'u%%'");
    disconnect(db);
}

TEST(a_lock_that_passes_costs_a_transaction_nothing) {
    sqlite3 *writer = wines("file:db?cache=shared"), *reader = connect_to("file:db?cache=shared");
    RUN(reader, "BEGIN; SELECT rowid FROM t('red')");
    REFUSED(writer, SQLITE_LOCKED, NULL, "BEGIN; INSERT INTO t VALUES('a', 'red')");
    REFUSED(writer, SQLITE_LOCKED, NULL, "INSERT INTO t VALUES('b', 'red'), ('c', 'red')");
    RUN(reader, "COMMIT");
    ROWS(writer, "4;", "INSERT INTO t VALUES('rose', 'red'); COMMIT; %s; SELECT count(*) FROM t('red')",
         CHECK_INTEGRITY);
    disconnect(reader);
    disconnect(writer);
}

/* The failure of `first` keeps SQLite from telling t of the savepoint, but not of the rollback to it. */
TEST(a_savepoint_that_another_table_fails_to_keep_loses_no_row) {
    sqlite3 *db = wines(":memory:");
    RUN(db, "CREATE VIRTUAL TABLE first USING qsi(a); CREATE TABLE plain(a NOT NULL);"
            "BEGIN; INSERT INTO first VALUES('a'); INSERT INTO t VALUES('rose', 'red'), ('port', 'red');"
            "INSERT INTO first VALUES('b'); INSERT INTO t VALUES('claret', 'red')");
    int usual = sqlite3_limit(db, SQLITE_LIMIT_LENGTH, -1);
    sqlite3_stmt *insert;
    EQUAL(sqlite3_prepare_v2(db, "INSERT INTO plain VALUES(1), (2)", -1, &insert, NULL), SQLITE_OK);
    sqlite3_limit(db, SQLITE_LIMIT_LENGTH, 30);
    EQUAL(sqlite3_step(insert), SQLITE_TOOBIG);
    sqlite3_limit(db, SQLITE_LIMIT_LENGTH, usual);
    sqlite3_finalize(insert);
    ROWS(db, "6|6;", "SELECT count(*), (SELECT count(*) FROM t) FROM t('red')");
    disconnect(db);
}

/* The trigger gives the table's own writes a savepoint, and that starts the one of the failing statement too early. */
TEST(a_rollback_into_a_save_fails_the_commit) {
    sqlite3 *db = wines(":memory:");
    RUN(db, "CREATE TABLE log(id NOT NULL);"
            "CREATE TRIGGER logged AFTER INSERT ON t_data BEGIN INSERT OR ABORT INTO log VALUES(new.id); END;"
            "CREATE TRIGGER unlogged AFTER DELETE ON t_data BEGIN INSERT INTO log VALUES(old.id); END;"
            "BEGIN; INSERT INTO t VALUES('rose', 'red')");
    REFUSED(db, SQLITE_CONSTRAINT, "NOT NULL", "INSERT INTO log VALUES(1), (NULL)");
    REFUSED(db, SQLITE_ABORT, "must be rolled back", "COMMIT");
    ROWS(db, "3|3;", "%s; SELECT count(*), (SELECT count(*) FROM t) FROM t('red')", CHECK_INTEGRITY);
    disconnect(db);
}

TEST(changes_by_rowid_share_a_segment_and_find_their_rows) {
    sqlite3 *db = wines(":memory:");
    RUN(db, "INSERT INTO t(rowid, body) SELECT n + 5000000000, 'plain' FROM " NUMBERS(100) "; BEGIN");
    int64_t segments = number(db, "SELECT max(id) >> 48 FROM t_data");
    const char *const rowids[] = {"5000000001", "5000000002.0", "'5000000003'", "5000000004.5", "'x'", "NULL"};
    for (size_t i = 0; i < COUNT(rowids); i++) RUN(db, "UPDATE t SET body = 'changed' WHERE rowid = %s", rowids[i]);
    RUN(db, "DELETE FROM t WHERE rowid = 5000000005.0; COMMIT");
    EQUAL(number(db, "SELECT max(id) >> 48 FROM t_data"), segments + 1);
    ROWS(db, "1;2;3;96;", "SELECT rowid - 5000000000 FROM t('changed'); SELECT count(*) FROM t('plain')");
    ROWS(db, "2;", "UPDATE t SET body = 'both' WHERE rowid IN (1, 2); SELECT count(*) FROM t('both')");
    disconnect(db);
}

TEST(a_cursor_outlives_changes_to_its_table) {
    sqlite3 *db = wines(":memory:");
    sqlite3_stmt *open;
    RUN(db, "BEGIN; INSERT INTO t VALUES('rose', 'red')");
    sqlite3_prepare_v2(db, "SELECT rowid, highlight(t, 0, '[', ']') FROM t('red')", -1, &open, NULL);
    EQUAL(sqlite3_step(open), SQLITE_ROW);
    RUN(db, "ROLLBACK; DELETE FROM t WHERE rowid = 2; INSERT INTO t(t) VALUES('optimize')");
    EQUAL(sqlite3_step(open), SQLITE_ROW);
    EQUAL(sqlite3_column_int(open, 0), 3);
    EQUAL(sqlite3_step(open), SQLITE_DONE);
    sqlite3_finalize(open);
    RUN(db, "INSERT INTO t SELECT * FROM t('red'); UPDATE t SET title = 'found' WHERE t MATCH 'cider'");
    ROWS(db, "3|5;5|3;", "SELECT a.rowid, b.rowid FROM t AS a, t AS b WHERE a.t MATCH 'found' AND b.t MATCH a.title"
                         " AND a.rowid != b.rowid");
    disconnect(db);
}

TEST(a_change_of_schema_parts_no_transaction_or_cursor_from_its_rows) {
    sqlite3 *db = wines(":memory:");
    RUN(db, "CREATE TABLE other(x); BEGIN; INSERT INTO t VALUES('rose', 'red'); PRAGMA writable_schema = RESET");
    ROWS(db, "4;", "SELECT count(*) FROM t('red')");
    RUN(db, "INSERT INTO t VALUES('port', 'red'); COMMIT");
    sqlite3_stmt *open;
    sqlite3_prepare_v2(db, "SELECT rowid, body FROM t('red')", -1, &open, NULL);
    EQUAL(sqlite3_step(open), SQLITE_ROW);
    RUN(db, "ALTER TABLE other ADD y; DELETE FROM t WHERE rowid BETWEEN 2 AND 4");
    EQUAL(sqlite3_step(open), SQLITE_ROW);
    EQUAL(sqlite3_column_int(open, 0), 5);
    sqlite3_finalize(open);
    RUN(db, "INSERT INTO t(t) VALUES('integrity-check')");
    disconnect(db);
}

/* The search of `red` is on row 1 while the changes are made. It gives the rest of its rows. */
static void check_rest_of_search(const char *before, const char *changes, const char *rest) {
    const char *const searches[] = {"SELECT rowid FROM t('red')", "SELECT rowid FROM t('red') ORDER BY rank"};
    for (size_t i = 0; i < COUNT(searches); i++) {
        sqlite3 *db = connect_to(":memory:");
        RUN(db, "CREATE VIRTUAL TABLE t USING qsi(a, note UNINDEXED);"
                "INSERT INTO t(a) VALUES('red'), ('red'), ('red'); %s", before);
        sqlite3_stmt *open;
        sqlite3_prepare_v2(db, searches[i], -1, &open, NULL);
        EQUAL(sqlite3_step(open), SQLITE_ROW);
        RUN(db, "%s", changes);
        for (const char *rowid = rest; *rowid; rowid++) {
            EQUAL(sqlite3_step(open), SQLITE_ROW);
            EQUAL(sqlite3_column_int(open, 0), *rowid - '0');
        }
        EQUAL(sqlite3_step(open), SQLITE_DONE);
        sqlite3_finalize(open);
        disconnect(db);
    }
}

TEST(a_cursor_gives_only_rows_that_still_match) {
    for (const char *const *before = (const char *[]){"", "BEGIN", NULL}; *before; before++) {
        check_rest_of_search(*before, "UPDATE t SET a = 'blue' WHERE rowid = 2", "3");
        check_rest_of_search(*before, "DELETE FROM t WHERE rowid = 3; INSERT INTO t(a) VALUES('blue')", "2");
        check_rest_of_search(*before, "UPDATE t SET note = 'seen'", "23");
        check_rest_of_search(*before, "UPDATE t SET a = 'blue' WHERE rowid = 3; INSERT INTO t(t) VALUES('optimize')",
                             "2");
    }
    check_rest_of_search("BEGIN; SAVEPOINT s; INSERT INTO t(a) VALUES('red')", "ROLLBACK TO s; COMMIT", "23");
    check_rest_of_search("UPDATE t SET a = 'blue' WHERE rowid = 3; BEGIN; UPDATE t SET a = 'red' WHERE rowid = 3",
                         "ROLLBACK", "2");
}
