/* Declarations, names, commands, ranking, and what a database does with any table. */
#include <math.h>

#include "support.h"

TEST(what_is_not_supported_is_refused_by_name) {
    sqlite3 *db = wines(":memory:");
    const char *const refusals[][2] = {
        {"a, prefix = '2 x'", "from 1 to 999"},
        {"a, prefix = 0", "from 1 to 999"},
        {"a, detail = some", "full, column or none"},
        {"a, columnsize = 2", "0 or 1"},
        {"a UNINDEXED, content = ''", "a column that is indexed"},
        {"a, contentless_delete = 1", "needs content=''"},
        {"a, tokendata = 1", "tokendata"},
        {"a, locale = 1", "locale"},
        {"a TEXT", "TEXT"},
        {"a, tokenize = nonesuch", "nonesuch"},
        {"a, tokenize = 'unicode61 nonsense 1'", "unicode61 refused"},
        {"a, tokenize = ascii, tokenize = ascii", "twice"},
        {"a, rank", "rank"},
        {"a, A", "duplicate column"},
        {"u", "duplicate column"},
        {"", "needs a column"},
    };
    for (size_t i = 0; i < COUNT(refusals); i++)
        REFUSED(db, SQLITE_ERROR, refusals[i][1], "CREATE VIRTUAL TABLE u USING qsi(%s)", refusals[i][0]);
    ROWS(db, "0;", "SELECT count(*) FROM sqlite_master WHERE name LIKE 'u%%'");
    REFUSED(db, SQLITE_ERROR, "'nonesuch'", "INSERT INTO t(t, rank) VALUES('nonesuch', 4)");
    REFUSED(db, SQLITE_ERROR, "'secure-delete'", "INSERT INTO t(t, rank) VALUES('secure-delete', 1)");
    REFUSED(db, SQLITE_ERROR, "from 2 to 16", "INSERT INTO t(t, rank) VALUES('usermerge', 17)");
    REFUSED(db, SQLITE_ERROR, "needs an integer", "INSERT INTO t(t, rank) VALUES('cache', 'much')");
    REFUSED(db, SQLITE_ERROR, "only the letters", "SELECT matchinfo(t, 'pcs') FROM t('red')");
    REFUSED(db, SQLITE_ERROR, "external content", "INSERT INTO t(t) VALUES('delete-all')");
    REFUSED(db, SQLITE_ERROR, "mine()", "SELECT * FROM t WHERE t MATCH 'red' AND rank MATCH 'mine()'");
    REFUSED(db, SQLITE_ERROR, "random()", "INSERT INTO t(t, rank) VALUES('rank', 'bm25(random())')");
    REFUSED(db, SQLITE_ERROR, "not numbers", "SELECT * FROM t('red', 'bm25(1,)')");
    REFUSED(db, SQLITE_ERROR, "not -1", "SELECT bm25(t, -1) FROM t('red')");
    REFUSED(db, SQLITE_RANGE, "no column 2", "SELECT highlight(t, 2, '', '') FROM t('red')");
    REFUSED(db, SQLITE_ERROR, "first argument", "SELECT bm25(title) FROM t('red')");
    REFUSED(db, SQLITE_ERROR, "parentheses", "SELECT * FROM t(printf('%%.100000c', '('))");
    REFUSED(db, SQLITE_ERROR, "clauses", "SELECT * FROM t(replace(printf('%%.20000c', 'a'), 'a', 'a '))");
    REFUSED(db, SQLITE_MISMATCH, "integer", "UPDATE t SET rowid = 'one' WHERE rowid = 1");
    ROWS(db, "3;", "SELECT count(*) FROM t('red')");
    disconnect(db);
}

TEST(names_stay_text_through_renaming_and_dropping) {
    sqlite3 *db = connect_to(":memory:");
    const char *schema = "s\"; --", *name = "t\"'); DROP TABLE kept; --%s", *column = "c\"', [x]", *renamed = "`%n\"";
    RUN(db, "ATTACH ':memory:' AS \"%w\"; CREATE TABLE \"%w\".kept(\"%w\")", schema, schema, column);
    RUN(db, "INSERT INTO kept VALUES('outer words'); CREATE VIRTUAL TABLE \"%w\".\"%w\" USING qsi(\"%w\")", schema,
        name, column);
    RUN(db, "BEGIN; INSERT INTO \"%w\" VALUES('some words'); ALTER TABLE \"%w\" RENAME TO \"%w\"", name, name, renamed);
    RUN(db, "INSERT INTO \"%w\" VALUES('more words'); COMMIT", renamed);
    ROWS(db, "some words;more words;", "SELECT * FROM \"%w\"('\"c\"\"'', [x]\": words')", renamed);
    REFUSED(db, SQLITE_ERROR, "its column", "ALTER TABLE \"%w\" RENAME TO \"%w\"", renamed, column);
    RUN(db, "CREATE VIRTUAL TABLE \"%w\".e USING qsi(\"%w\", content = [kept]); INSERT INTO e(e) VALUES('rebuild')",
        schema, column);
    ROWS(db, "outer words;", "SELECT * FROM e('words')");
    RUN(db, "DROP TABLE e; DROP TABLE \"%w\"", renamed);
    ROWS(db, "kept;", "SELECT name FROM \"%w\".sqlite_master", schema);
    disconnect(db);
}

TEST(a_word_ranks_by_bm25f) {
    sqlite3 *db = wines(":memory:");
    /* `red` in each row, with the title weighing 3. It is in the body of all three. */
    const double counts[] = {3 + 1, 1, 1}, lengths[] = {3 * 2 + 6, 3 * 2 + 4, 3 * 1 + 9}, average = 34 / 3.0;
    for (int row = 0; row < 3; row++) {
        double score = log(1 + 0.5 / 3.5) * counts[row] / (counts[row] + 1.2 * (0.25 + 0.75 * lengths[row] / average));
        ROWS(db, "1|1;",
             "SELECT abs(bm25(t, 3) + %f) < 1e-5, abs(rank + %f) < 1e-5 FROM t('red', 'bm25(3, 1)') WHERE rowid = %d",
             score, score, row + 1);
    }
    ROWS(db, "3;", "SELECT rowid FROM t('wine') ORDER BY bm25(t, 0, 1) LIMIT 1");
    ROWS(db, "1;2;3;", "SELECT rowid FROM t('wine') ORDER BY bm25(t, 1, 0), bm25(t, 2, 0), rowid");
    RUN(db, "INSERT INTO t(t, rank) VALUES('rank', 'bm25(0, 1)'); INSERT INTO t(t) VALUES('rebuild')");
    ROWS(db, "3;", "SELECT rowid FROM t('wine') ORDER BY rank LIMIT 1");
    ROWS(db, "3;", "SELECT rowid FROM t('wine') WHERE rank MATCH 'bm25(1, 0)' ORDER BY rank DESC LIMIT 1");
    disconnect(db);
}

/* No row has two different words with the prefix in one column, so the sum of their frequencies is the word's. */
TEST(a_prefix_ranks_as_one_word_in_place_of_all_its_words_would) {
    sqlite3 *db = connect_to(":memory:");
    const char *fill = "CREATE VIRTUAL TABLE %s USING qsi(a, b); INSERT INTO %s SELECT iif(n %% 4, 'x', word),"
                       "iif(n %% 3, 'x y', replace(printf('%%.*c', n %% 5 + 1, '#'), '#', word || ' x '))"
                       "FROM (SELECT n, %s AS word FROM " NUMBERS(60) ")";
    RUN(db, fill, "t", "t", "'port' || (n % 7)");
    RUN(db, fill, "u", "u", "'port'");
    const char *ranking = "SELECT rowid, round(rank, 4) FROM %s('%sport%s', 'bm25(%s)') ORDER BY rank";
    const char *const filters[] = {"", "b:", "y OR "}, *const weights[] = {"", "3, 0.5"};
    for (size_t i = 0; i < COUNT(filters) * COUNT(weights); i++) {
        Outcome of_word = attempt(db, ranking, "u", filters[i / 2], "", weights[i % 2]);
        CHECK(of_word.code == SQLITE_OK && strlen(of_word.text) > 100);
        ROWS(db, of_word.text, ranking, "t", filters[i / 2], "*", weights[i % 2]);
        sqlite3_free(of_word.text);
    }
    disconnect(db);
}

TEST(a_rare_prefix_outranks_a_common_one_as_in_fts5) {
    sqlite3 *db = connect_to(":memory:");
    for (const char *const *module = (const char *[]){"fts5", "qsi", NULL}; *module; module++) {
        RUN(db, "CREATE VIRTUAL TABLE t USING %s(a, b)", *module);
        RUN(db, "INSERT INTO t SELECT 'the', 'the then there' FROM " NUMBERS(20) ";"
                "INSERT INTO t VALUES('at a zoo', 'some zebras stood about')");
        ROWS(db, "21;", "SELECT rowid FROM t('the* OR zebra*') ORDER BY rank LIMIT 1; DROP TABLE t");
    }
    disconnect(db);
}

TEST(a_prefix_may_stand_for_over_a_million_words) {
    sqlite3 *db = connect_to(":memory:");
    RUN(db, "CREATE VIRTUAL TABLE t USING qsi(a);"
            "INSERT INTO t SELECT (SELECT group_concat('id' || (1000 * row.n + n), ' ') FROM " NUMBERS(1000) ") FROM "
            NUMBERS(1100) " AS row");
    ROWS(db, "1100;1;", "SELECT count(*) FROM t('id*'); SELECT rank < 0 FROM t('id*') ORDER BY rank LIMIT 1");
    disconnect(db);
}

TEST(a_conflict_is_resolved_as_the_statement_asks) {
    sqlite3 *db = wines(":memory:");
    const char *insert = "INSERT OR %s INTO t(rowid, body) VALUES(%d, 'new'), (1, 'new'), (%d, 'new')";
    RUN(db, "BEGIN");
    RUN(db, insert, "IGNORE", 4, 5);
    REFUSED(db, SQLITE_CONSTRAINT, "UNIQUE", insert, "FAIL", 6, 7);
    REFUSED(db, SQLITE_CONSTRAINT, "UNIQUE", insert, "ABORT", 8, 9);
    ROWS(db, "4;5;6;", "SELECT rowid FROM t('new')");
    REFUSED(db, SQLITE_CONSTRAINT, "UNIQUE", insert, "ROLLBACK", 8, 9);
    ROWS(db, "", "SELECT rowid FROM t('new')");
    disconnect(db);
}

TEST(only_what_matched_is_marked) {
    sqlite3 *db = wines(":memory:");
    ROWS(db, "[cider]|not wine at all, nor is it red wine;",
         "SELECT highlight(t, 0, '[', ']'), highlight(t, 1, '[', ']') FROM t('cider OR (nor NOT red)')");
    ROWS(db, "a [dry] red from the south;goes with [red] [mullet];not wine [at] all, nor is it red wine;",
         "SELECT highlight(t, 1, '[', ']') FROM t('dry OR at OR NEAR(red mullet, 0) OR NEAR(red \"is all\")')");
    ROWS(db, "[red]…;", "SELECT snippet(t, -1, '[', ']', '…', 1) FROM t('red south')");
    disconnect(db);
}

TEST(segments_merge_by_themselves_and_pass_the_limit_on_a_blob) {
    sqlite3 *db = wines("db");
    sqlite3_limit(db, SQLITE_LIMIT_LENGTH, 500);
    RUN(db, "PRAGMA synchronous = OFF");
    for (int i = 0; i < 1000; i++) RUN(db, "INSERT INTO t VALUES('word%d', 'common and more%d')", i, i % 7);
    CHECK(number(db, "SELECT max(id) >> 48 FROM t_data") < 32);
    CHECK(number(db, "SELECT max(id & 0xFFFFFFFF) FROM t_data") > 2);
    CHECK(number(db, "SELECT count(*) FROM t_data WHERE id >> 48 = 0") > 1);
    int64_t whole = number(db, "SELECT sum(length(block)) FROM t_data");
    RUN(db, "DELETE FROM t WHERE rowid %% 10 AND rowid > 3");
    CHECK(number(db, "SELECT sum(length(block)) FROM t_data") < whole / 4);
    sqlite3 *other = connect_to("db");
    ROWS(other, "100;", "SELECT count(*) FROM t('common')");
    RUN(db, "DELETE FROM t WHERE rowid = 10; INSERT INTO t VALUES('a', 'b'); INSERT INTO t(t) VALUES('optimize')");
    ROWS(other, "1|99;", "SELECT max(id) >> 48, (SELECT count(*) FROM t('common')) FROM t_data");
    RUN(db, "DELETE FROM t");
    ROWS(other, "1|0;", "SELECT count(*), (SELECT count(*) FROM t('common')) FROM t_data");
    disconnect(other);
    disconnect(db);
}

TEST(connections_see_what_is_committed_and_keep_their_snapshots) {
    sqlite3 *writer = wines("db"), *reader = connect_to("db");
    RUN(writer, "PRAGMA journal_mode = WAL; BEGIN; DELETE FROM t WHERE rowid = 1; INSERT INTO t VALUES('rose', 'red')");
    ROWS(writer, "2;3;4;", "SELECT rowid FROM t('red')");
    ROWS(reader, "1;2;3;", "BEGIN; SELECT rowid FROM t('red')");
    RUN(writer, "COMMIT");
    ROWS(reader, "1;2;3;", "SELECT rowid FROM t('red')");
    REFUSED(reader, SQLITE_BUSY, "locked", "DELETE FROM t WHERE rowid = 2");
    ROWS(reader, "2;3;4;", "COMMIT; SELECT rowid FROM t('red')");
    for (int i = 0; i < 40; i++)
        RUN(i % 3 ? reader : writer, "REPLACE INTO t(rowid, body) VALUES(%d, 'red')", 10 + i % 25);
    ROWS(writer, "28;", "INSERT INTO t(t) VALUES('integrity-check'); SELECT count(*) FROM t('red')");
    disconnect(reader);
    disconnect(writer);
}

static void back_up(sqlite3 *from, sqlite3 *to) {
    sqlite3_backup *backup = sqlite3_backup_init(to, "main", from, "main");
    EQUAL(sqlite3_backup_step(backup, -1), SQLITE_DONE);
    EQUAL(sqlite3_backup_finish(backup), SQLITE_OK);
}

TEST(a_backup_is_whole_and_can_be_restored_under_an_open_table) {
    sqlite3 *db = wines("db"), *copy = connect_to("copy"), *reader = connect_to("db");
    back_up(db, copy);
    RUN(db, "DELETE FROM t WHERE rowid = 1");
    RUN(copy, "DELETE FROM t WHERE rowid = 2");
    ROWS(reader, "2;3;", "SELECT rowid FROM t('red')");
    back_up(copy, db);
    ROWS(reader, "1;3;", "SELECT rowid FROM t('red')");
    RUN(db, "VACUUM INTO 'vacuumed'; ATTACH 'file:vacuumed?mode=ro' AS v");
    ROWS(db, "1;3;", "SELECT rowid FROM v.t('red') ORDER BY rowid");
    disconnect(reader);
    disconnect(copy);
    disconnect(db);
}

/* There are more rows than the first pieces in which a search fetches them, and updates put some out of order. */
TEST(many_rows_come_in_any_order_and_range) {
    sqlite3 *db = connect_to(":memory:");
    RUN(db,
        "CREATE VIRTUAL TABLE t USING qsi(a); INSERT INTO t SELECT iif(n %% 3, 'x y', 'y x y') FROM " NUMBERS(80000));
    for (int round = 0; round < 2; round++) {
        const char *const searches[][2] = {{"x", "1"}, {"^y", "a = 'y x y'"}};
        const char *const ends[] = {"ORDER BY rowid", "ORDER BY rowid DESC", "AND rowid > 999 AND rowid <= 70001"};
        for (size_t i = 0; i < COUNT(searches) * COUNT(ends); i++) {
            Outcome scanned = attempt(db, "SELECT rowid FROM t WHERE %s %s", searches[i % 2][1], ends[i / 2]);
            ROWS(db, scanned.text, "SELECT rowid FROM t WHERE t MATCH %Q %s", searches[i % 2][0], ends[i / 2]);
            sqlite3_free(scanned.text);
        }
        ROWS(db, "3000|3000;",
             "SELECT count(*), count(DISTINCT r) FROM (SELECT rowid AS r FROM t('y') WHERE rowid > 77000"
             " ORDER BY rank LIMIT 5000)");
        ROWS(db, "9;", "SELECT count(*) FROM t('y') WHERE rowid < 10 AND bm25(t, rowid) < 0");
        RUN(db, "UPDATE t SET a = 'y x y' WHERE rowid %% 1000 = 1");
    }
    disconnect(db);
}

/* Release 1.1 wrote the sample from the statements in format-1.sql, and it never changes. */
TEST(a_table_of_format_1_opens_whole_and_takes_changes) {
    sqlite3 *sample = connect_to(":memory:"), *db = connect_to("db");
    CHECK(getenv("QSI_SQLITE_SAMPLE"));
    RUN(sample, "ATTACH 'file:%q?immutable=1' AS old; VACUUM old INTO 'copy'", getenv("QSI_SQLITE_SAMPLE"));
    disconnect(sample);
    RUN(db, "ATTACH 'copy' AS old; CREATE TABLE blocks AS SELECT * FROM t_data");
    for (int round = 0; round < 2; round++) {
        Outcome scanned = attempt(db, "SELECT rowid FROM t WHERE body LIKE '%%w3 walk%%'");
        CHECK(strlen(scanned.text) > 20);
        ROWS(db, scanned.text, "SELECT rowid FROM t('\"w3 walked\"')");
        sqlite3_free(scanned.text);
        ROWS(db, "1;", "SELECT rank = bm25(t, 5, 1, 1) FROM t('late')");
        ROWS(db, "2|white [wine];", "SELECT rowid, highlight(e, 0, '[', ']') FROM e('wine')");
        RUN(db, "INSERT INTO t(t) VALUES('integrity-check'); INSERT INTO e(e, rank) VALUES('integrity-check', 1)");
        if (!round) ROWS(db, "", "SELECT * FROM t_data EXCEPT SELECT * FROM blocks");
        RUN(db, "DELETE FROM t WHERE rowid IN (10, -5 * %d); INSERT INTO t(body) VALUES('w3 walks')", round);
    }
    RUN(db, "INSERT INTO t SELECT 'new', '', 'w3' FROM " NUMBERS(30) "; DELETE FROM t WHERE rowid BETWEEN 60 AND 99");
    disconnect(db);
    db = connect_to("copy");
    ROWS(db, "1;", "INSERT INTO t(t) VALUES('integrity-check');"
                   "SELECT count(*) = (SELECT count(*) FROM t WHERE body LIKE '%%w3%%') FROM t('w3')");
    /* Even a table of one segment is written again, with the sections that are newer. */
    int64_t older_size = number(db, "SELECT sum(length(block)) FROM e_data WHERE id >> 48");
    RUN(db, "INSERT INTO e(e) VALUES('optimize'); INSERT INTO e(e, rank) VALUES('integrity-check', 1)");
    CHECK(number(db, "SELECT sum(length(block)) FROM e_data WHERE id >> 48") > older_size);
    disconnect(db);
}

TEST(odd_tables_and_values_work) {
    sqlite3 *db = connect_to(":memory:");
    RUN(db, "PRAGMA encoding = 'UTF-16le'; CREATE VIRTUAL TABLE t USING qsi(a); CREATE VIRTUAL TABLE none USING qsi(a "
            "UNINDEXED)");
    ROWS(db, "x;", "INSERT INTO none VALUES('x'); SELECT * FROM none('x'); SELECT * FROM none");
    RUN(db, "INSERT INTO t(rowid, a) VALUES(9223372036854775807, 'un café'), (2, printf('%%.40000c', 'x'))");
    ROWS(db, "9223372036854775807|un [café];", "SELECT rowid, highlight(t, 0, '[', ']') FROM t('cafe')");
    ROWS(db, "2;", "SELECT rowid FROM t(printf('%%.40000c', 'x'))");
    ROWS(db, "2;2;",
         "SELECT rowid FROM t WHERE rowid > 1.5 AND rowid < '2.5'; SELECT rowid FROM t('x*') WHERE rowid = '2';"
         "SELECT rowid FROM t WHERE rowid = 2.5 OR rowid = NULL");
    disconnect(db);
}
