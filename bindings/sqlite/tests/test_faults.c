/* Damage, interrupts, a full disk, and writers that are killed. */
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <sys/wait.h>
#include <unistd.h>

#include "support.h"

static const char SEARCH[] = "SELECT rowid, snippet(t, 1, '[', ']', '', 5) FROM t('w3 OR \"all w5\"') ORDER BY rank";

static void make_table(void) {
    sqlite3 *db = connect_to("db");
    sqlite3_limit(db, SQLITE_LIMIT_LENGTH, 1000);
    RUN(db, "CREATE VIRTUAL TABLE t USING qsi(a, b); INSERT INTO t SELECT n, 'all w' || (n %% 9) FROM " NUMBERS(400) ";"
            "INSERT INTO t(rowid, a, b) VALUES(998, 'w3', 'late'), (777, 'x', 'out of order');"
            "DELETE FROM t WHERE rowid %% 9 IN (0, 1); DELETE FROM t WHERE rowid IN (3, 12, 50)");
    disconnect(db);
}

TEST(any_damage_to_the_index_is_found_and_a_rebuild_mends_it) {
    make_table();
    const char *const damage[] = {
        "DELETE FROM t_data WHERE id = %lld",
        "UPDATE t_data SET checksum = checksum + 1 WHERE id = %lld",
        "UPDATE t_data SET block = 'text' WHERE id = %lld",
        "UPDATE t_data SET block = substr(block, 1, length(block) - 1) WHERE id = %lld AND block NOT NULL",
        "UPDATE t_data SET block = randomblob(length(block)) WHERE id = %lld AND block NOT NULL",
        "UPDATE t_data SET id = id + 100 WHERE id = %lld",
    };
    sqlite3 *db = connect_to("db");
    Outcome right = attempt(db, SEARCH), ids = attempt(db, "SELECT id FROM t_data");
    CHECK(number(db, "SELECT count(*) FROM t_data") > 12);
    disconnect(db);
    int refusals = 0;
    for (const char *id = ids.text; *id; id = strchr(id, ';') + 1) {
        for (size_t i = 0; i < COUNT(damage); i++) {
            db = connect_to("db");
            RUN(db, "BEGIN");
            RUN(db, damage[i], atoll(id));
            if (sqlite3_changes(db)) {
                /* A search does not read every block. */
                Outcome found = attempt(db, SEARCH);
                refusals += found.code != SQLITE_OK;
                if (found.code) expect(__FILE__, __LINE__, found, SQLITE_CORRUPT_VTAB, "damaged");
                else expect(__FILE__, __LINE__, found, SQLITE_OK, right.text);
                REFUSED(db, SQLITE_CORRUPT_VTAB, "damaged", "INSERT INTO t(t) VALUES('integrity-check')");
                RUN(db, "INSERT INTO t(t) VALUES('rebuild'); INSERT INTO t(t) VALUES('integrity-check')");
                ROWS(db, "87;", "SELECT count(*) FROM (%s)", SEARCH);
            }
            ROWS(db, right.text, "ROLLBACK; %s", SEARCH);
            disconnect(db);
        }
    }
    CHECK(refusals > 40);
    sqlite3_free(right.text);
    sqlite3_free(ids.text);
}

TEST(so_is_damage_to_the_content_or_a_missing_shadow_table) {
    make_table();
    sqlite3 *db = connect_to("db");
    RUN(db, "UPDATE t_content SET c1 = 'w5 all' WHERE id = 5");
    REFUSED(db, SQLITE_CORRUPT_VTAB, "differs", "INSERT INTO t(t) VALUES('integrity-check')");
    RUN(db, "DELETE FROM t_content WHERE id = 5");
    REFUSED(db, SQLITE_CORRUPT_VTAB, "row 5", SEARCH);
    RUN(db, "BEGIN; INSERT INTO t VALUES('a', 'b'); UPDATE t_data SET checksum = 0");
    REFUSED(db, SQLITE_CORRUPT_VTAB, "damaged", "COMMIT");
    RUN(db, "DROP TABLE t_content");
    REFUSED(db, SQLITE_CORRUPT_VTAB, "t_content", "SELECT * FROM t");
    RUN(db, "DROP TABLE t_data");
    REFUSED(db, SQLITE_CORRUPT_VTAB, "t_data", SEARCH);
    ROWS(db, "", "DROP TABLE t; SELECT name FROM sqlite_master");
    disconnect(db);
}

static atomic_bool is_searching;

static int note_search(unsigned event, void *context, void *statement, void *sql) {
    (void)event, (void)context, (void)statement;
    if (strstr(sql, "SELECT 1 WHERE 0")) is_searching = true;
    return 0;
}

static void *interrupt_search(void *db) {
    while (!is_searching) usleep(1000);
    usleep(50000);
    sqlite3_interrupt(db);
    return NULL;
}

/* The search would take minutes, inside one row, and then give a count. */
TEST(an_interrupt_stops_a_search_and_spares_the_transaction) {
    sqlite3 *db = connect_to(":memory:");
    RUN(db,
        "CREATE VIRTUAL TABLE t USING qsi(a); BEGIN; INSERT INTO t VALUES(replace(hex(zeroblob(2000000)), '0', 'a '))");
    ROWS(db, "1;", "SELECT count(*) FROM t('a')");
    sqlite3_trace_v2(db, SQLITE_TRACE_STMT, note_search, NULL);
    pthread_t interrupter;
    pthread_create(&interrupter, NULL, interrupt_search, db);
    REFUSED(db, SQLITE_INTERRUPT, "interrupted",
            "SELECT rowid FROM t('\"' || replace(hex(zeroblob(1000)), '0', 'a ') || '\"') ORDER BY rank");
    pthread_join(interrupter, NULL);
    ROWS(db, "1;", "COMMIT; SELECT count(*) FROM t('a')");
    disconnect(db);
}

/* The handler stops each of the statements that the table runs for itself, in turn. */
TEST(a_statement_that_is_stopped_anywhere_leaves_the_table_whole) {
    make_table();
    const char *const statements[] = {
        "BEGIN", "INSERT INTO t VALUES('new', 'w3')", "DELETE FROM t WHERE rowid = 21", "SAVEPOINT s",
        "UPDATE t SET a = 'new' WHERE rowid IN (30, 31)", "SELECT * FROM t('new') ORDER BY rank",
        "INSERT INTO t(t) VALUES('optimize')", "COMMIT",
    };
    sqlite3 *db = connect_to("db"), *copy = connect_to(":memory:");
    int stops = 0;
    for (int steps = 0; steps <= 0; stops++) {
        sqlite3_backup *backup = sqlite3_backup_init(copy, "main", db, "main");
        sqlite3_backup_step(backup, -1);
        EQUAL(sqlite3_backup_finish(backup), SQLITE_OK);
        steps = stops + 1;
        sqlite3_progress_handler(copy, 1, stop_at_zero, &steps);
        for (size_t i = 0; i < COUNT(statements); i++) sqlite3_exec(copy, statements[i], NULL, NULL, NULL);
        sqlite3_progress_handler(copy, 0, NULL, NULL);
        if (!sqlite3_get_autocommit(copy)) RUN(copy, "ROLLBACK");
        RUN(copy, "INSERT INTO t(t) VALUES('integrity-check')");
    }
    CHECK(stops > 100);
    ROWS(copy, "3;", "SELECT count(*) FROM t('new')");
    disconnect(copy);
    disconnect(db);
}

TEST(a_full_disk_loses_only_its_transaction) {
    make_table();
    sqlite3 *db = connect_to("db");
    int64_t pages = number(db, "PRAGMA page_count");
    int failures = 0;
    for (;; failures++) {
        RUN(db, "PRAGMA max_page_count = %lld", (long long)pages++);
        Outcome outcome =
            attempt(db, "BEGIN; INSERT INTO t SELECT 'new', hex(n * 7919) FROM " NUMBERS(1000) "; SAVEPOINT s; COMMIT");
        sqlite3_free(outcome.text);
        if (outcome.code == SQLITE_OK) break;
        EQUAL(outcome.code, SQLITE_FULL);
        if (!sqlite3_get_autocommit(db)) RUN(db, "ROLLBACK");
        ROWS(db, "0;", "SELECT count(*) FROM t('new'); INSERT INTO t(t) VALUES('integrity-check')");
    }
    CHECK(failures > 5);
    ROWS(db, "1000;", "SELECT count(*) FROM t('new')");
    disconnect(db);
}

/* Transaction n adds the rows 3n to 3n + 2, and deletes one of those before. The pipe gets n once it is committed. */
static void write_for_ever(int pipe) {
    sqlite3 *db = connect_to("db");
    for (int64_t n = number(db, "SELECT coalesce(max(rowid) / 3, 0) + 1 FROM t");; n++) {
        RUN(db, "BEGIN; DELETE FROM t WHERE rowid = %lld", 3LL * n - 3);
        for (int i = 0; i < 3; i++)
            RUN(db, "INSERT INTO t(rowid, a) VALUES(%lld, 'all n%lld')", 3LL * n + i, (long long)n);
        RUN(db, "COMMIT");
        CHECK(write(pipe, &n, sizeof n) == sizeof n);
    }
}

TEST(a_killed_writer_loses_no_committed_row) {
    for (int round = 0; round < 40; round++) {
        sqlite3 *db = connect_to("db");
        RUN(db, "PRAGMA journal_mode = %s; CREATE VIRTUAL TABLE IF NOT EXISTS t USING qsi(a)",
            round % 2 ? "WAL" : "DELETE");
        disconnect(db);
        int ends[2], status;
        CHECK(pipe(ends) == 0);
        pid_t writer = fork();
        if (!writer) write_for_ever(ends[1]);
        close(ends[1]);
        int64_t committed;
        CHECK(read(ends[0], &committed, sizeof committed) == sizeof committed);
        usleep(random_below(30000));
        kill(writer, SIGKILL);
        CHECK(waitpid(writer, &status, 0) == writer && WIFSIGNALED(status));
        while (read(ends[0], &committed, sizeof committed) > 0) continue;
        close(ends[0]);

        db = connect_to("db");
        int64_t last = number(db, "SELECT max(rowid) / 3 FROM t('all')");
        CHECK(last == committed || last == committed + 1);
        EQUAL(number(db, "SELECT count(*) FROM t('all')"), 2 * last + 1);
        RUN(db, "INSERT INTO t(t) VALUES('integrity-check')");
        disconnect(db);
    }
}
