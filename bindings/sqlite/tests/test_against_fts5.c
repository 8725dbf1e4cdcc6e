/* The same random SQL goes to a qsi table and to an FTS5 table. QSI_TEST_SEED draws other statements. */
#include "random_sql.h"

enum { ROUNDS = 300 };

static sqlite3 *ours, *theirs;
static size_t rows_compared, marks_compared;
/* What follows the columns in the declaration of the table t, and the table that takes the changes. */
static const char *options, *changed;

/* The FTS5 of SQLite 3.40 can damage its index if a row is deleted, searched for and inserted again in its memory. */
static void flush_fts5(void) { RUN(theirs, "SAVEPOINT flush; RELEASE flush"); }

/* Takes the SQL, which is from sqlite3_mprintf. */
static int on_both(char *sql) {
    flush_fts5();
    Outcome got = attempt(ours, "%s", sql), wanted = attempt(theirs, "%s", sql);
    /* FTS5 cannot tell columns apart with detail=none, and we can. */
    bool is_beyond_fts5 = wanted.code && strstr(wanted.text, "(detail=none)");
    if (!is_beyond_fts5 && (got.code != wanted.code || (!got.code && strcmp(got.text, wanted.text)))) {
        size_t same = 0;
        for (size_t at = 0; got.text[at] && got.text[at] == wanted.text[at]; at++)
            same = got.text[at] == ';' ? at + 1 : same;
        fail(__FILE__, __LINE__, "%s\nqsi  %d: %.900s\nfts5 %d: %.900s", sql, got.code, got.text + same, wanted.code,
             wanted.text + same);
    }
    for (const char *at = got.text; *at && !got.code; at++) rows_compared += *at == ';', marks_compared += *at == '[';
    sqlite3_free(got.text);
    sqlite3_free(wanted.text);
    sqlite3_free(sql);
    return wanted.code;
}

static void compare_ranking(const char *query) {
    const char *weights = random_below(2) ? "" : ", 4.5, 1, 0.5";
    const char *format = "SELECT count(*), sum(rowid %% 1000) FROM (SELECT rowid FROM t(%Q) ORDER BY rank LIMIT 1000)";
    if (on_both(sqlite3_mprintf(format, query)) != SQLITE_OK) return;
    /* Pages of the best, which prune, against scoring every match. */
    Outcome all = attempt(ours, "SELECT round(bm25(t%s), 4) FROM t(%Q) ORDER BY bm25(t%s)", weights, query, weights);
    EQUAL(all.code, SQLITE_OK);
    ROWS(ours, all.text, "SELECT round(rank, 4) FROM t(%Q, 'bm25(%s)') ORDER BY rank", query,
         weights + (*weights != 0));
    sqlite3_free(all.text);
}

static void compare_query(bool with_marks) {
    bool marks = with_marks && random_below(3);
    Shape shape = marks ? NO_OR + random_below(3) : ANY_SHAPE;
    if (strstr(options, "detail") && random_below(4)) shape = TREE_OF_WORDS;
    char *query = some_query(shape);
    if (!marks && !random_below(4)) query[random_below((uint32_t)strlen(query))] = "(){}:,+*-^\" ."[random_below(13)];

    char columns[200] = "rowid", more[100] = "";
    if (marks)
        snprintf(columns, sizeof columns, "rowid, highlight(t, %u, '[', ']'), snippet(t, %d, '[', ']', '…', %u)",
                 random_below(3), (int)random_below(4) - 1, 2 + random_below(15));
    const char *conditions[] = {"AND rowid = %lld", "AND rowid > %lld", "AND rowid <= %lld", "AND t MATCH 'a OR b'"};
    /* The last one puts an OR under an AND. */
    uint32_t usable = COUNT(conditions) - (shape == NO_OR || shape == OR_OF_ANDS);
    if (!random_below(4)) snprintf(more, sizeof more, conditions[random_below(usable)], some_rowid());
    const char *target = random_below(5) ? "t MATCH" : shape == TREE_OF_WORDS || random_below(2) ? "t =" : "body MATCH";
    const char *order = PICK(((const char *[]){"", "ORDER BY rowid", "ORDER BY rowid DESC"}));
    on_both(sqlite3_mprintf("SELECT %s FROM t WHERE %s %Q %s %s", columns, target, query, more, order));
    compare_ranking(query);
    sqlite3_free(query);
}

static bool is_external(void) { return strcmp(changed, "t"); }

static void change_rows(void) {
    const char *controls[] = {
        "BEGIN", "BEGIN", "COMMIT", "COMMIT", "ROLLBACK", "SAVEPOINT p", "SAVEPOINT q", "RELEASE p", "RELEASE q",
        "ROLLBACK TO p", "ROLLBACK TO q",
    };
    uint32_t kind = random_below(100);
    if (kind < 45) on_both(some_insertion(changed));
    else if (kind < 60) on_both(some_update(changed, some_rowid()));
    else if (kind < 70) on_both(sqlite3_mprintf("DELETE FROM %s WHERE rowid = %lld", changed, some_rowid()));
    else if (kind < 72) on_both(sqlite3_mprintf("DELETE FROM %s WHERE rowid IN (SELECT rowid FROM t('x1'))", changed));
    else if (kind < 98) on_both(sqlite3_mprintf("%s", PICK(controls)));
    else on_both(sqlite3_mprintf("INSERT INTO t(t) VALUES(%Q)", random_below(2) ? "optimize" : "rebuild"));
}

/*
 * From here on, much is done to the qsi table alone, and the FTS5 table only gets the same rows. FTS5 itself does not
 * come through all of it whole.
 */

static void create_table(void) {
    RUN(ours, "CREATE VIRTUAL TABLE t USING fts5_qsi(title, note UNINDEXED, body%s)", options);
}

static void drop_and_create(void) {
    RUN(ours, "DROP TABLE t");
    create_table();
    if (is_external()) RUN(ours, "INSERT INTO t(t) VALUES('rebuild')");
    else RUN(theirs, "DELETE FROM t");
}

static void rename_and_back(void) {
    const char *insert = "REPLACE INTO %s(rowid, title) VALUES(%lld, 'red wine')";
    long long rowid = some_rowid();
    RUN(ours, "ALTER TABLE t RENAME TO u");
    if (!is_external()) RUN(ours, insert, "u", rowid), RUN(theirs, insert, "t", rowid);
    RUN(ours, "ALTER TABLE u RENAME TO t");
}

/* Another table has the name for a while, with the same declaration or not. */
static void create_impostor_and_roll_back(void) {
    RUN(ours, "SAVEPOINT impostor; %s", random_below(2) ? "DROP TABLE t" : "ALTER TABLE t RENAME TO u");
    if (random_below(2)) create_table();
    else RUN(ours, "CREATE VIRTUAL TABLE t USING qsi(body)");
    RUN(ours, "INSERT INTO t(rowid, body) VALUES(%lld, 'a b c red')", some_rowid());
    if (random_below(2)) ROWS(ours, "1;", "SELECT count(*) FROM t('red')");
    RUN(ours, "ROLLBACK TO impostor; RELEASE impostor");
}

static void change_schema_in_savepoint(void) {
    on_both(sqlite3_mprintf("SAVEPOINT r"));
    bool drops = random_below(2);
    if (drops) drop_and_create();
    else rename_and_back();
    for (uint32_t changes = random_below(3); changes--;) on_both(some_insertion(changed));
    if (random_below(drops ? 8 : 2)) on_both(sqlite3_mprintf("ROLLBACK TO r"));
    if (random_below(2)) on_both(some_insertion(changed));
    if (random_below(2)) on_both(sqlite3_mprintf("RELEASE r"));
}

static void set_pragma(void) {
    const char *switches[] = {
        "foreign_keys", "defer_foreign_keys", "reverse_unordered_selects", "legacy_alter_table", "trusted_schema",
        "automatic_index", "cache_spill", "secure_delete", "full_column_names", "case_sensitive_like",
    };
    const char *others[] = {"writable_schema = RESET", "shrink_memory", "cache_size = 1", "optimize"};
    const char *between_transactions[] = {
        "journal_mode = WAL", "journal_mode = MEMORY", "journal_mode = TRUNCATE", "temp_store = MEMORY",
        "temp_store = FILE",
    };
    uint32_t kind = random_below(4);
    if (kind == 0) on_both(sqlite3_mprintf("PRAGMA count_changes = %u", random_below(2)));
    else if (kind == 1) RUN(ours, "PRAGMA %s = %u", PICK(switches), random_below(2));
    else if (kind == 2 || !sqlite3_get_autocommit(ours)) RUN(ours, "PRAGMA %s", PICK(others));
    else RUN(ours, "PRAGMA %s", PICK(between_transactions));
}

#define ADD_NEW "INSERT INTO t(rowid, title, body) VALUES(new.id, new.title, new.body);"
#define DELETE_OLD "INSERT INTO t(t, rowid, title, body) VALUES('delete', old.id, old.title, old.body);"
#define ON_UPDATE "CREATE TRIGGER updated AFTER UPDATE ON source BEGIN "

static const char EXTERNAL[] = "CREATE TABLE source(id INTEGER PRIMARY KEY, title, note, body);"
                               "CREATE TRIGGER added AFTER INSERT ON source BEGIN " ADD_NEW " END;"
                               "CREATE TRIGGER deleted AFTER DELETE ON source BEGIN " DELETE_OLD " END;"
                               ON_UPDATE DELETE_OLD ADD_NEW " END";

static void order_the_trigger(void) {
    RUN(ours, "DROP TRIGGER updated; " ON_UPDATE "%s END", random_below(3) ? ADD_NEW DELETE_OLD : DELETE_OLD ADD_NEW);
}

static void add_bulky_row_without_temporary_folder(void) {
    const char *insert = "REPLACE INTO %s(rowid, body) SELECT 1000, 'bulky ' || " LONG_WORDS(2500);
    set_temporary_folder("missing");
    RUN(ours, insert, changed);
    ROWS(ours, "1000;", "SELECT rowid FROM t('bulky')");
    RUN(ours, "INSERT INTO t(t) VALUES('optimize'); DELETE FROM %s WHERE rowid = 1000", changed);
    RUN(theirs, "DELETE FROM %s WHERE rowid = 1000", changed);
    restore_temporary_folder();
}

static bool fts5_matches(const char *query, long long rowid) {
    char *sql = sqlite3_mprintf("SELECT count(*) FROM t(%Q) WHERE +rowid = %lld", query, rowid);
    flush_fts5();
    bool matches = number(theirs, sql);
    sqlite3_free(sql);
    return matches;
}

/* Of the rows that matched when it began, a search gives those that FTS5 finds when their turn comes. */
static void change_under_a_cursor(void) {
    char *query = some_query(random_below(2) && !strstr(options, "detail") ? OR_OF_ANDS : TREE_OF_WORDS);
    char *sql = sqlite3_mprintf("SELECT rowid FROM t(%Q) ORDER BY %s", query,
                                PICK(((const char *[]){"rowid", "rowid DESC", "rank"})));
    Outcome at_first = attempt(ours, "%s", sql);
    EQUAL(at_first.code, SQLITE_OK);
    sqlite3_stmt *cursor;
    EQUAL(sqlite3_prepare_v2(ours, sql, -1, &cursor, NULL), SQLITE_OK);
    const char *next = at_first.text;
    for (int steps = 0; steps < 12; steps++) {
        while (*next && !fts5_matches(query, atoll(next))) next = strchr(next, ';') + 1;
        EQUAL(sqlite3_step(cursor), *next ? SQLITE_ROW : SQLITE_DONE);
        if (!*next) break;
        EQUAL(sqlite3_column_int64(cursor, 0), atoll(next));
        next = strchr(next, ';') + 1;
        if (random_below(2)) on_both(some_update(changed, atoll(next)));
        if (random_below(2)) change_rows();
    }
    sqlite3_finalize(cursor);
    sqlite3_free(at_first.text);
    sqlite3_free(sql);
    sqlite3_free(query);
}

static void change_at_random(void) {
    uint32_t kind = random_below(100);
    if (kind < 84) change_rows();
    else if (kind < 88) set_pragma();
    else if (kind < 91) change_schema_in_savepoint();
    else if (kind < 93) create_impostor_and_roll_back();
    else if (kind < 95) change_under_a_cursor();
    else if (kind < 96) load_extension(ours);
    else if (kind < 97) on_both(sqlite3_mprintf("VACUUM"));
    else if (kind < 98) RUN(ours, "INSERT INTO t(t, rank) VALUES('cache', %u)", random_below(2) * random_below(50000));
    else if (kind < 99 && is_external()) order_the_trigger();
    else RUN(ours, "CREATE TABLE other(x); ALTER TABLE other ADD y; DROP TABLE other");
}

/* Each word is indexed with its first letter too, and `red` is searched with `wine`. */
static int tokenise_with_synonyms(Fts5Tokenizer *state, void *context, int purpose, const char *text, int size,
                                  int (*add)(void *, int, const char *, int, int, int)) {
    (void)state;
    int code = SQLITE_OK;
    for (int start = 0, end; start < size && !code; start = end + 1) {
        for (end = start; end < size && !strchr(" ,.:-\n(", text[end]);) end++;
        if (end == start) continue;
        code = add(context, 0, text + start, end - start, start, end);
        if (!code && purpose == FTS5_TOKENIZE_DOCUMENT && end - start > 1)
            code = add(context, FTS5_TOKEN_COLOCATED, text + start, 1, start, end);
        if (!code && purpose == FTS5_TOKENIZE_QUERY && end - start == 3 && !memcmp(text + start, "red", 3))
            code = add(context, FTS5_TOKEN_COLOCATED, "wine", 4, start, end);
    }
    return code;
}

static int create_tokenizer(void *context, const char **arguments, int count, Fts5Tokenizer **state) {
    (void)arguments, (void)count;
    return *state = context, SQLITE_OK;
}

static void delete_tokenizer(Fts5Tokenizer *state) { (void)state; }

static sqlite3 *open_with_synonyms(const char *path) {
    sqlite3 *db = connect_to(path);
    sqlite3_stmt *statement;
    fts5_api *api = NULL;
    sqlite3_prepare_v2(db, "SELECT fts5(?)", -1, &statement, NULL);
    sqlite3_bind_pointer(statement, 1, &api, "fts5_api_ptr", NULL);
    sqlite3_step(statement);
    sqlite3_finalize(statement);
    fts5_tokenizer tokenizer = {create_tokenizer, delete_tokenizer, tokenise_with_synonyms};
    CHECK(api && api->xCreateTokenizer(api, "synonyms", db, &tokenizer, NULL) == SQLITE_OK);
    RUN(db, "PRAGMA synchronous = OFF; PRAGMA recursive_triggers = ON");
    return db;
}

static void compare_vocabularies(void) {
    const char *const kinds[] = {"row", "col", "instance"};
    const char *const limits[] = {"", "WHERE term = 'red'", "WHERE term > 'a' AND term <= 'red' ORDER BY term"};
    for (size_t i = 0; i < COUNT(kinds); i++) {
        RUN(ours, "CREATE VIRTUAL TABLE temp.v USING fts5vocab_qsi(main, t, %s)", kinds[i]);
        RUN(theirs, "CREATE VIRTUAL TABLE temp.v USING fts5vocab(main, t, %s)", kinds[i]);
        EQUAL(on_both(sqlite3_mprintf("SELECT * FROM v %s; DROP TABLE v", PICK(limits))), SQLITE_OK);
    }
}

static void compare_tables(const char *table_options, bool with_marks) {
    const char *seed = getenv("QSI_TEST_SEED");
    options = table_options;
    changed = strstr(options, "content") ? "source" : "t";
    reseed(1000 * (seed ? strtoull(seed, NULL, 10) : 0) + strlen(options));
    ours = open_with_synonyms("qsi.db");
    theirs = open_with_synonyms("fts5.db");
    create_table();
    RUN(theirs, "CREATE VIRTUAL TABLE t USING fts5(title, note UNINDEXED, body%s)", options);
    if (is_external()) on_both(sqlite3_mprintf("%s", EXTERNAL));
    rows_compared = marks_compared = 0;
    int bulky_round = 1 + (int)random_below(ROUNDS);
    for (int round = 1; round <= ROUNDS; round++) {
        for (uint32_t changes = random_below(5); changes--;) change_at_random();
        if (round == bulky_round) add_bulky_row_without_temporary_folder();
        compare_query(with_marks);
        if (round % 25) continue;
        on_both(sqlite3_mprintf("SELECT rowid, title, typeof(note), body FROM t ORDER BY rowid %s",
                                round % 2 ? "DESC" : ""));
        RUN(ours, "INSERT INTO t(t, rank) VALUES('integrity-check', 1)");
        if (!sqlite3_get_autocommit(ours)) continue;
        if (!strstr(options, "synonyms")) compare_vocabularies();
        disconnect(ours);
        ours = open_with_synonyms("qsi.db");
        RUN(theirs, "PRAGMA count_changes = OFF");
    }
    CHECK(rows_compared > 1000 && (!with_marks || marks_compared > 1000));
    disconnect(ours);
    disconnect(theirs);
}

TEST(a_table_answers_as_fts5_does) { compare_tables("", true); }
TEST(a_table_that_stems_answers_as_fts5_does) {
    compare_tables(", tokenize = \"porter unicode61 remove_diacritics 0 tokenchars '-'\"", true);
}
TEST(a_table_with_external_content_answers_as_fts5_does) {
    compare_tables(", content = source, content_rowid = 'id'", true);
}
TEST(a_table_with_a_hosts_tokenizer_answers_as_fts5_does) {
    compare_tables(", tokenize = synonyms", true);
}
TEST(a_table_of_column_detail_answers_as_fts5_does) { compare_tables(", detail = column, prefix = '1, 2'", false); }
TEST(a_table_of_no_detail_answers_as_fts5_does) { compare_tables(", detail = none, columnsize = 0", false); }
/* Until SQLite 3.44, FTS5 garbles the highlights of tokens that overlap. */
TEST(a_table_of_trigrams_answers_as_fts5_does) {
    compare_tables(", tokenize = trigram", sqlite3_libversion_number() >= 3044000);
}
