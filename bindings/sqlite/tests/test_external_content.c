/* Tables whose text is in another table. */
#include "support.h"

TEST(external_content_is_indexed_as_it_is_told) {
    sqlite3 *db = connect_to(":memory:");
    RUN(db, "CREATE TABLE source(a); INSERT INTO source VALUES('one'), ('two');"
            "CREATE VIRTUAL TABLE t USING qsi(a, content = source); INSERT INTO t(a) SELECT a FROM source");
    ROWS(db, "2|two;", "SELECT rowid, a FROM t('two')");
    RUN(db, "DELETE FROM t WHERE rowid = 2; INSERT INTO t VALUES('two'); INSERT INTO t(rowid, a) VALUES(1, 'one')");
    RUN(db, "INSERT INTO t(t, rank) VALUES('integrity-check', 1); DELETE FROM source WHERE a = 'two'");
    RUN(db, "INSERT INTO t(t) VALUES('integrity-check')");
    REFUSED(db, SQLITE_CORRUPT_VTAB, "differs", "INSERT INTO t(t, rank) VALUES('integrity-check', 1)");
    REFUSED(db, SQLITE_CORRUPT_VTAB, "row 2", "SELECT a FROM t('two')");
    ROWS(db, "", "INSERT INTO t(t) VALUES('delete-all'); SELECT rowid FROM t('one OR two')");
    RUN(db, "CREATE VIRTUAL TABLE loop USING qsi(a, content = loop); CREATE VIRTUAL TABLE lost USING qsi(b, content = "
            "source)");
    RUN(db,
        "CREATE TABLE named(id TEXT, a); INSERT INTO named VALUES('1', 'red'), ('95', 'red');"
        "CREATE VIRTUAL TABLE n USING qsi(a, content = named, content_rowid = id); INSERT INTO n(n) VALUES('rebuild')");
    ROWS(db, "1|red;95|red;", "SELECT rowid, a FROM n('red')");
    REFUSED(db, SQLITE_ERROR, "lead back", "SELECT * FROM loop");
    REFUSED(db, SQLITE_ERROR, "no such column", "INSERT INTO lost(lost) VALUES('rebuild')");
    disconnect(db);
}

static sqlite3 *external_wines(void) {
    sqlite3 *db = connect_to(":memory:");
    RUN(db, "CREATE TABLE source(a, price); INSERT INTO source(a) VALUES('red wine'), ('white wine'), (NULL);"
            "CREATE VIRTUAL TABLE t USING qsi(a, content = source); INSERT INTO t(t) VALUES('rebuild')");
    return db;
}

static const char CHECK_AGAINST_CONTENT[] = "INSERT INTO t(t, rank) VALUES('integrity-check', 1)";

TEST(a_trigger_may_insert_the_new_version_before_it_deletes_the_old) {
    const char *const deletions[] = {"(t, rowid, a) VALUES('delete', old.rowid, old.a)",
                                     "(t, rowid) VALUES('delete', old.rowid)"};
    for (size_t i = 0; i < 2 * COUNT(deletions); i++) {
        sqlite3 *db = external_wines();
        RUN(db, "CREATE TRIGGER updated %s UPDATE ON source BEGIN INSERT INTO t(rowid, a) VALUES(new.rowid, new.a);"
                "INSERT INTO t%s; END", i / 2 ? "BEFORE" : "AFTER", deletions[i % 2]);
        RUN(db, "UPDATE source SET a = 'rose wine' WHERE rowid = 1; UPDATE source SET price = 5");
        ROWS(db, "1;1;2;", "SELECT rowid FROM t('rose'); SELECT rowid FROM t('red'); SELECT rowid FROM t('wine')");
        RUN(db, "UPDATE source SET a = 'cider' WHERE a IS NULL; UPDATE source SET rowid = 9 WHERE rowid = 2");
        ROWS(db, "3;9;", "%s; SELECT rowid FROM t('cider OR white')", CHECK_AGAINST_CONTENT);
        disconnect(db);
    }
}

TEST(so_may_a_program_in_statements_of_its_own) {
    sqlite3 *db = external_wines();
    RUN(db, "INSERT INTO source(a) SELECT 'old' || n FROM " NUMBERS(100) "; INSERT INTO t(t) VALUES('rebuild');"
            "CREATE TABLE old AS SELECT rowid AS id, a FROM source WHERE a NOT NULL;"
            "UPDATE source SET a = 'new ' || a; INSERT INTO t(rowid, a) SELECT rowid, a FROM source;"
            "INSERT INTO t(t, rowid, a) SELECT 'delete', id, a FROM old");
    ROWS(db, "102;", "%s; SELECT count(*) FROM t('new')", CHECK_AGAINST_CONTENT);
    disconnect(db);
}

TEST(a_row_that_was_replaced_can_still_be_deleted) {
    const char *const deletions[] = {
        "INSERT INTO t(t, rowid) VALUES('delete', 1); DELETE FROM source WHERE rowid = 1",
        "INSERT INTO t(t, rowid, a) VALUES('delete', 1, 'rose'); DELETE FROM source WHERE rowid = 1",
        "DELETE FROM source WHERE rowid = 1; INSERT INTO t(t, rowid, a) VALUES('delete', 1, 'any text')",
    };
    for (size_t i = 0; i < COUNT(deletions); i++) {
        sqlite3 *db = external_wines();
        RUN(db, "UPDATE source SET a = 'rose' WHERE rowid = 1; INSERT INTO t(rowid, a) VALUES(1, 'rose')");
        ROWS(db, "2;", "%s; %s; SELECT rowid FROM t('rose OR wine')", deletions[i], CHECK_AGAINST_CONTENT);
        disconnect(db);
    }
}
