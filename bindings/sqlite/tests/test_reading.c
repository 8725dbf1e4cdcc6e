/* What a connection reads of a large table, and what it keeps. */
#include "support.h"

static const char SEARCH[] = "SELECT sum(rowid) FROM (SELECT rowid FROM t('w77 all') ORDER BY rank LIMIT 10)";
static int blocks_read;

static int count_block(unsigned event, void *context, void *statement, void *unused) {
    (void)event, (void)context, (void)unused;
    bool is_of_data = sqlite3_sql(statement) && strstr(sqlite3_sql(statement), "checksum, block FROM");
    blocks_read += is_of_data && sqlite3_column_int64(statement, 0) >> 48 > 0;
    return 0;
}

static sqlite3 *connect_counting(void) {
    sqlite3 *db = connect_to("db");
    sqlite3_trace_v2(db, SQLITE_TRACE_ROW, count_block, NULL);
    return db;
}

/* The rows of segments that it takes from the shadow table. */
static int blocks_for(sqlite3 *db, const char *sql) {
    blocks_read = 0;
    RUN(db, "%s", sql);
    return blocks_read;
}

/* Its rowids have gaps, and the second half are in no order. Gives its number of blocks. */
static int make_large_table(void) {
    sqlite3 *db = connect_to("db");
    RUN(db, "PRAGMA synchronous = OFF; CREATE VIRTUAL TABLE t USING qsi(a); CREATE TABLE other(x);"
            "INSERT INTO t(rowid, a) SELECT iif(n <= 50000, 3 * n, 200000 + n * 7919 %% 100003),"
            "'all w' || (n %% 997) || ' u' || hex(n * n) || ' v' || hex(n * 77777) FROM " NUMBERS(100000));
    int blocks = (int)number(db, "SELECT count(*) FROM t_data");
    CHECK(blocks > 400);
    disconnect(db);
    return blocks;
}

TEST(a_connection_reads_what_its_statements_need_and_keeps_it) {
    int blocks = make_large_table();
    sqlite3 *db = connect_counting(), *other = connect_counting();
    int first = blocks_for(db, SEARCH);
    CHECK(first > 5 && first < blocks / 4);
    const char *const upsets[] = {
        "ALTER TABLE other ADD y", "ANALYZE", "PRAGMA writable_schema = RESET", "VACUUM",
        "BEGIN; CREATE TABLE undone(x); ROLLBACK", "BEGIN; INSERT INTO t(rowid, a) VALUES(-1, 'new'); ROLLBACK",
    };
    for (size_t i = 0; i < 2 * COUNT(upsets); i++) {
        RUN(i % 2 ? db : other, i == 0 ? "CREATE TABLE third(x)" : "%s", upsets[i / 2]);
        EQUAL(blocks_for(db, SEARCH), 0);
    }
    /* One row is found in either half, and another connection follows many deletions by reading a few. */
    RUN(db, "DELETE FROM t WHERE rowid %% 5 = 1 AND rowid < 200000");
    CHECK(blocks_for(other, "UPDATE t SET a = 'changed' WHERE rowid = 75000") < 25);
    CHECK(blocks_for(other, "UPDATE t SET a = 'changed' WHERE rowid = 200000 + 70000 * 7919 % 100003") < 12);
    CHECK(blocks_for(db, SEARCH) < 12);
    /* New connections know only some stretches of the bits when their deletions are folded into those. */
    for (int round = 0; round < 4; round++) {
        sqlite3 *writer = connect_to("db");
        RUN(writer, "PRAGMA synchronous = OFF");
        for (int i = 0; i < 40; i++) RUN(writer, "DELETE FROM t WHERE rowid = %d", 30000 * round + 15 * i + 3);
        disconnect(writer);
    }
    ROWS(db, "1;", "SELECT count(*) = (SELECT count(*) - 2 FROM t) FROM t('all')");
    ROWS(db, "2;", "SELECT count(*) FROM t('changed'); INSERT INTO t(t) VALUES('integrity-check')");
    disconnect(other);
    disconnect(db);
}

TEST(it_keeps_no_more_than_its_cache_setting) {
    make_large_table();
    sqlite3 *db = connect_counting();
    RUN(db, "INSERT INTO t(t, rank) VALUES('cache', 1000000)");
    disconnect(db);
    db = connect_counting();
    int64_t answer = number(db, SEARCH);
    EQUAL(blocks_for(db, SEARCH), 0);
    ROWS(db, "100000;", "SELECT count(*) FROM t('u*')");
    CHECK(blocks_for(db, SEARCH) > 5);
    EQUAL(blocks_for(db, SEARCH), 0);
    EQUAL(number(db, SEARCH), answer);
    disconnect(db);
}

/* The search has read only the start of its segment when that leaves the database. */
TEST(an_open_search_outlives_the_blocks_of_its_segment) {
    const char *const removals[][2] = {
        {"", "DELETE FROM t WHERE rowid = 12; INSERT INTO t(t) VALUES('optimize')"},
        {"", "INSERT INTO t(t) VALUES('rebuild')"},
        {"", "INSERT INTO t(t) VALUES('integrity-check'); INSERT INTO t(t) VALUES('rebuild')"},
        {"INSERT INTO t(t, rank) VALUES('cache', 0)", "SELECT * FROM t('w5'); INSERT INTO t(t) VALUES('rebuild')"},
        {"BEGIN; INSERT INTO t(t) VALUES('rebuild'); SAVEPOINT s; INSERT INTO t(t) VALUES('rebuild'); SAVEPOINT r;"
         "ROLLBACK TO s", "ROLLBACK"},
    };
    sqlite3 *db = connect_to("db");
    RUN(db, "PRAGMA synchronous = OFF; CREATE VIRTUAL TABLE t USING qsi(a);"
            "INSERT INTO t(rowid, a) SELECT 2 * n, 'all w' || (n %% 97) FROM " NUMBERS(20000));
    for (size_t i = 0; i < COUNT(removals); i++) {
        disconnect(db);
        db = connect_to("db");
        RUN(db, "%s", removals[i][0]);
        sqlite3_stmt *open;
        sqlite3_prepare_v2(db, "SELECT rowid FROM t('\"all w7\"')", -1, &open, NULL);
        for (int n = 7; n <= 20000; n += 97) {
            EQUAL(sqlite3_step(open), SQLITE_ROW);
            EQUAL(sqlite3_column_int(open, 0), 2 * n);
            if (n == 7) RUN(db, "%s", removals[i][1]);
        }
        EQUAL(sqlite3_step(open), SQLITE_DONE);
        sqlite3_finalize(open);
    }
    disconnect(db);
}

/* Several cursors of libqsi read in turn here, and SQLite would roll back on an error of input or output. */
TEST(a_damaged_block_is_reported_as_such_and_spares_the_transaction) {
    sqlite3 *db = connect_to("db");
    RUN(db, "PRAGMA synchronous = OFF; CREATE VIRTUAL TABLE t USING qsi(a); INSERT INTO t "
            "SELECT 'a b c ' || replace(hex(zeroblob(n %% 9)), '0', 'a b ') FROM " NUMBERS(20000));
    int refusals = 0;
    for (int64_t piece = number(db, "SELECT count(*) FROM t_data WHERE id >> 32 = 65538"); piece--;) {
        disconnect(db);
        db = connect_to("db");
        RUN(db, "BEGIN; UPDATE t_data SET checksum = 1 WHERE id = (65538 << 32) + %lld", (long long)piece);
        Outcome outcome = attempt(db, "SELECT count(*) FROM t('c NOT ^\"a b\"')");
        refusals += outcome.code != SQLITE_OK;
        expect(__FILE__, __LINE__, outcome, outcome.code ? SQLITE_CORRUPT_VTAB : 0, outcome.code ? "damaged" : "0;");
        RUN(db, "ROLLBACK");
    }
    CHECK(refusals > 10);
    disconnect(db);
}

TEST(a_search_that_is_stopped_in_any_read_fails_alone) {
    make_large_table();
    sqlite3 *db = connect_to("db");
    int64_t answer = number(db, SEARCH);
    int stops = 0;
    for (int steps = 0; steps <= 0; stops += 3) {
        disconnect(db);
        db = connect_to("db");
        RUN(db, "SELECT * FROM t LIMIT 0");
        steps = stops + 1;
        sqlite3_progress_handler(db, 1, stop_at_zero, &steps);
        Outcome outcome = attempt(db, "%s", SEARCH);
        CHECK(outcome.code == SQLITE_INTERRUPT || (outcome.code == SQLITE_OK && atoll(outcome.text) == answer));
        sqlite3_free(outcome.text);
        sqlite3_progress_handler(db, 0, NULL, NULL);
        EQUAL(number(db, SEARCH), answer);
    }
    CHECK(stops > 100);
    disconnect(db);
}
