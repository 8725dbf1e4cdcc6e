/* Tables without content, the settings of FTS5, vocabularies and matchinfo(). */
#include "random_sql.h"

/* FTS5 is told the words of a row that is deleted, and we are not. */
TEST(a_table_without_content_answers_as_fts5_does) {
    reseed(1);
    sqlite3 *db = connect_to("db");
    RUN(db, "PRAGMA synchronous = OFF; PRAGMA recursive_triggers = ON;"
            "CREATE TABLE source(id INTEGER PRIMARY KEY, title, note, body)");
    for (const char *const *module = (const char *[]){"fts5", "fts5_qsi", NULL}; *module; module++) {
        const char *t = *module;
        RUN(db, "CREATE VIRTUAL TABLE %s_t USING %s(title, note UNINDEXED, body, content = '')", t, t);
        char *add = sqlite3_mprintf("INSERT INTO %s_t(rowid, title, body) VALUES(new.id, new.title, new.body);", t),
             *delete = sqlite3_mprintf("INSERT INTO %s_t(%s_t, rowid, title, body) "
                                       "VALUES('delete', old.id, old.title, old.body);", t, t);
        RUN(db, "CREATE TRIGGER %s_a AFTER INSERT ON source BEGIN %s END", t, add);
        RUN(db, "CREATE TRIGGER %s_d AFTER DELETE ON source BEGIN %s END", t, delete);
        RUN(db, "CREATE TRIGGER %s_u AFTER UPDATE ON source BEGIN %s%s END", t, delete, add);
        sqlite3_free(add), sqlite3_free(delete);
    }
    size_t compared = 0;
    for (int round = 0; round < 300; round++) {
        char *change = round % 3 ? some_insertion("source") : some_update("source", some_rowid());
        char *query = some_query(ANY_SHAPE);
        sqlite3_free(attempt(db, "%s; DELETE FROM source WHERE id = %lld", change, some_rowid()).text);
        const char *format = round % 5 ? "SELECT rowid, title, note FROM %s_t(%Q)" : "SELECT rowid, * FROM %s_t -- %Q";
        Outcome wanted = attempt(db, format, "fts5", query);
        if (!wanted.code) ROWS(db, wanted.text, format, "fts5_qsi", query);
        compared += strlen(wanted.text);
        sqlite3_free(wanted.text), sqlite3_free(change), sqlite3_free(query);
    }
    CHECK(compared > 50000);
    RUN(db, "INSERT INTO fts5_qsi_t(fts5_qsi_t, rank) VALUES('integrity-check', 1)");
    disconnect(db);
}

TEST(a_table_without_content_loses_no_words_to_a_change) {
    sqlite3 *db = connect_to(":memory:");
    RUN(db, "CREATE VIRTUAL TABLE t USING fts5_qsi(a, b, content = '', contentless_delete = 1);"
            "CREATE VIRTUAL TABLE u USING fts5_qsi(a, content = ''); INSERT INTO u VALUES('red');"
            "INSERT INTO t VALUES('red', 'wine'), ('red', 'door'), ('red', 'rose'), ('red', 'ink')");
    REFUSED(db, SQLITE_ERROR, "contentless_delete=1 for DELETE", "DELETE FROM u");
    REFUSED(db, SQLITE_ERROR, "contentless_delete=1 for UPDATE", "UPDATE u SET a = 'blue'");
    REFUSED(db, SQLITE_ERROR, "with content", "INSERT INTO t(t) VALUES('rebuild')");
    REFUSED(db, SQLITE_ERROR, "column b too", "UPDATE t SET a = 'blue' WHERE rowid = 1");
    REFUSED(db, SQLITE_ERROR, "column b too", "UPDATE t SET a = x FROM (SELECT 'blue' AS x)");
    REFUSED(db, SQLITE_CONSTRAINT, "UNIQUE", "INSERT INTO t(rowid, a) VALUES(1, 'blue')");
    ROWS(db, "1|NULL|NULL|1;", "SELECT rowid, a, highlight(t, 0, '[', ']'), rank < 0 FROM t('\"red\" wine')");
    RUN(db, "BEGIN; UPDATE t SET a = 'blue', b = 'door' WHERE rowid = 2; DELETE FROM t WHERE rowid = 4;"
            "DELETE FROM t WHERE rowid = 9; REPLACE INTO t(rowid, a) VALUES(1, 'blue'); INSERT INTO t(a) VALUES('x');"
            "COMMIT");
    ROWS(db, "1;2;3;", "SELECT rowid FROM t('blue'); SELECT rowid FROM t('red OR wine OR ink')");
    ROWS(db, "4;3;2;", "SELECT rowid FROM t WHERE rowid > 1 ORDER BY rowid DESC");
    ROWS(db, "3;4;",
         "DELETE FROM t WHERE t MATCH 'blue'; INSERT INTO t(t) VALUES('integrity-check'); SELECT rowid FROM t");
    ROWS(db, "", "DELETE FROM t_data; INSERT INTO t(t) VALUES('delete-all'); SELECT rowid FROM t");
    ROWS(db, "t_data;", "SELECT name FROM sqlite_master WHERE name LIKE 't_%%'");
    disconnect(db);
}

TEST(the_settings_of_fts5_are_accepted_and_a_repeated_merge_comes_to_rest) {
    sqlite3 *db = wines(":memory:");
    const char *const commands[] = {"'pgsz', 64",     "'automerge', 0",   "'crisismerge', 16",  "'usermerge', 2",
                                    "'hashsize', 99", "'deletemerge', 5", "'secure-delete', 0", "'merge', 500"};
    for (size_t i = 0; i < COUNT(commands); i++) RUN(db, "INSERT INTO t(t, rank) VALUES(%s)", commands[i]);
    RUN(db, "INSERT INTO t VALUES('rose', 'red'); INSERT INTO t(t, rank) VALUES('merge', -500)");
    ROWS(db, "1|4;", "SELECT max(id) >> 48, (SELECT count(*) FROM t('red')) FROM t_data");
    int changes = sqlite3_total_changes(db);
    RUN(db, "INSERT INTO t(t, rank) VALUES('merge', -500)");
    CHECK(sqlite3_total_changes(db) - changes < 2);
    disconnect(db);
}

TEST(a_table_of_less_detail_is_smaller_and_still_highlights) {
    sqlite3 *db = connect_to(":memory:");
    for (const char *const *detail = (const char *[]){"full", "none", NULL}; *detail; detail++) {
        RUN(db, "CREATE VIRTUAL TABLE \"%w\" USING fts5_qsi(a, detail = '%s')", *detail, *detail);
        RUN(db, "INSERT INTO \"%w\" SELECT 'x y x z ' || (n %% 9) || ' y x x' FROM " NUMBERS(2000), *detail);
    }
    ROWS(db, "1;", "SELECT sum(length(block)) < (SELECT sum(length(block)) FROM full_data) FROM none_data");
    ROWS(db, "x [y] x z [1] [y] x x;", "SELECT highlight(none, 0, '[', ']') FROM none('a:y 1') LIMIT 1");
    REFUSED(db, SQLITE_ERROR, "phrase queries", "SELECT * FROM none('\"x y\"')");
    REFUSED(db, SQLITE_ERROR, "NEAR queries", "SELECT * FROM none('NEAR(x y)')");
    disconnect(db);
}

TEST(a_vocabulary_says_what_is_wrong_with_it) {
    sqlite3 *db = wines(":memory:");
    REFUSED(db, SQLITE_ERROR, "row, col or instance", "CREATE VIRTUAL TABLE v USING fts5vocab_qsi(t, words)");
    REFUSED(db, SQLITE_ERROR, "a table and a kind", "CREATE VIRTUAL TABLE v USING fts5vocab_qsi(main, t, row)");
    RUN(db, "CREATE VIRTUAL TABLE f USING fts5(a); CREATE VIRTUAL TABLE v USING fts5vocab_qsi(f, row);"
            "CREATE VIRTUAL TABLE w USING fts5vocab_qsi(loop, row); CREATE VIEW loop AS SELECT term AS loop FROM w;"
            "CREATE VIRTUAL TABLE x USING fts5vocab(t, row); CREATE VIRTUAL TABLE y USING fts5vocab_qsi('t', 'col')");
    REFUSED(db, SQLITE_ERROR, "no such qsi table: main.f", "SELECT * FROM v");
    REFUSED(db, SQLITE_ERROR, "no such qsi table: main.loop", "SELECT * FROM w");
    REFUSED(db, SQLITE_ERROR, "no such fts5 table: main.t", "SELECT * FROM x");
    ROWS(db, "red|title|1|1;red|body|3|3;", "SELECT * FROM y WHERE term = 'RED' COLLATE NOCASE");
    ROWS(db, "a;white;wine;wine;with;", "SELECT term FROM y WHERE term = 'a' OR term > 'w' ORDER BY +term");
    REFUSED(db, SQLITE_CORRUPT_VTAB, "damaged", "DELETE FROM t_data; SELECT * FROM y");
    disconnect(db);
}

TEST(matchinfo_is_that_of_fts4) {
    sqlite3 *db = connect_to(":memory:");
    const char *const queries[] = {"x", "w1 y", "w2 OR z", "\"x y\"", "w* x", "b:y w3"};
    for (const char *const *module = (const char *[]){"fts4", "fts5_qsi", NULL}; *module; module++) {
        RUN(db, "CREATE VIRTUAL TABLE %s_t USING %s(a, b)", *module, *module);
        for (int part = 0; part < 2; part++)
            RUN(db, "INSERT INTO %s_t SELECT 'w' || (n %% 4) || ' w' || (n %% 3),"
                    "'z ' || substr('x y x y x y', n %% 11) FROM " NUMBERS(40), *module);
    }
    for (size_t i = 0; i < COUNT(queries); i++) {
        const char *format = "SELECT rowid, hex(matchinfo(t, 'pcnalx')), hex(matchinfo(t)) FROM "
                             "(SELECT rowid, %s_t AS t FROM %s_t WHERE %s_t MATCH %Q)";
        Outcome wanted = attempt(db, format, "fts4", "fts4", "fts4", queries[i]);
        CHECK(wanted.code == SQLITE_OK && strlen(wanted.text) > 500);
        ROWS(db, wanted.text, format, "fts5_qsi", "fts5_qsi", "fts5_qsi", queries[i]);
        sqlite3_free(wanted.text);
    }
    disconnect(db);
}
