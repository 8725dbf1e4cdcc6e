/* The same random SQL goes to a qsi table and to an FTS5 table. QSI_TEST_SEED draws other statements. */
#include "support.h"

static sqlite3 *ours, *theirs;
static size_t rows_compared, marks_compared;

/*
 * What FTS5 marks can depend on where its cursors happen to rest. It may mark phrases that play no part in a match,
 * under a nested NOT or in a NEAR that fails under an OR, and miss those of an OR under an AND that has a phrase or
 * a column filter. Highlights are compared on the shapes that have none of these.
 */
static enum { ANY_SHAPE, NO_OR, OR_OF_ANDS, TREE_OF_WORDS } shape;

static const char *const WORDS[] = {
    "a",   "a",    "a",     "b",       "b",    "c",    "ab",   "abc",  "Red",
    "red", "wine", "wines", "running", "runs", "café", "CAFE", "日本", "x1",
};
static const char *const GAPS[] = {" ", " ", " ", " ", " ", ", ", ". ", ": ", "-", "\n", " (", "."};

static void add_text(sqlite3_str *sql) {
    if (!random_below(12)) {
        sqlite3_str_appendall(sql, PICK(((const char *[]){"NULL", "''", "'...'", "42", "1.5", "x'612062'"})));
        return;
    }
    sqlite3_str_appendall(sql, random_below(6) ? "'" : "' ");
    for (uint32_t words = 1 + random_below(random_below(4) ? 8 : 50); words--;)
        sqlite3_str_appendf(sql, "%s%s", PICK(WORDS), words || !random_below(4) ? PICK(GAPS) : "");
    sqlite3_str_appendall(sql, "'");
}

static long long some_rowid(void) {
    const long long extremes[] = {INT64_MIN, INT64_MIN + 1, -1, 0, 1LL << 32, INT64_MAX - (1 << 20)};
    return random_below(12) ? random_below(150) : PICK(extremes);
}

static void add_phrase(sqlite3_str *query) {
    uint32_t form = random_below(shape == TREE_OF_WORDS ? 10 : 16);
    if (form < 8) sqlite3_str_appendall(query, PICK(WORDS));
    else if (form < 10) sqlite3_str_appendall(query, PICK(((const char *[]){"a*", "ab *", "r*", "win*", "z*"})));
    else if (form < 13) sqlite3_str_appendf(query, "\"%s %s\"%s", PICK(WORDS), PICK(WORDS), form == 10 ? "*" : "");
    else if (form < 15)
        sqlite3_str_appendf(query, "%s%s + %s + a", PICK(WORDS), random_below(2) ? "*" : "", PICK(WORDS));
    else sqlite3_str_appendall(query, PICK(((const char *[]){"\"\"", "\"-\"", "absent", "NEAR", "\"AND\"", "42"})));
}

static void add_columns(sqlite3_str *query) {
    const char *filters[] = {"title:", "BODY : ", "{title body}:", "-title:", "- {body note}:", "note:", "\"body\":"};
    if (shape != TREE_OF_WORDS && !random_below(5)) sqlite3_str_appendall(query, PICK(filters));
}

static void add_group(sqlite3_str *query) {
    add_columns(query);
    if (shape > NO_OR || random_below(shape == NO_OR ? 2 : 5)) {
        if (shape != TREE_OF_WORDS && !random_below(10)) sqlite3_str_appendall(query, "^");
        add_phrase(query);
        return;
    }
    sqlite3_str_appendall(query, "NEAR(");
    for (uint32_t phrases = 1 + random_below(3); phrases--; sqlite3_str_appendall(query, " ")) add_phrase(query);
    if (random_below(4)) sqlite3_str_appendf(query, ", %u", random_below(5));
    sqlite3_str_appendall(query, ")");
}

static void add_expression(sqlite3_str *query, int depth) {
    for (uint32_t operands = 1 + random_below(shape == NO_OR ? 2 : 3); operands--;) {
        if (depth && !random_below(3)) {
            add_columns(query);
            sqlite3_str_appendall(query, "(");
            add_expression(query, depth - 1);
            sqlite3_str_appendall(query, ")");
        } else {
            for (add_group(query); !random_below(5); add_group(query)) sqlite3_str_appendall(query, " ");
        }
        const char *operator = shape == NO_OR || !random_below(3) ? " AND " : " OR ";
        if (operands) sqlite3_str_appendall(query, shape == ANY_SHAPE && !random_below(3) ? " NOT " : operator);
    }
}

/* Takes the SQL, which is from sqlite3_mprintf. */
static int on_both(char *sql) {
    Outcome got = attempt(ours, "%s", sql), wanted = attempt(theirs, "%s", sql);
    if (got.code != wanted.code || (!got.code && strcmp(got.text, wanted.text))) {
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
    return got.code;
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
    shape = marks ? NO_OR + random_below(3) : ANY_SHAPE;
    sqlite3_str *text = sqlite3_str_new(NULL);
    sqlite3_str_appendall(text, "(");
    add_expression(text, shape == NO_OR || shape == OR_OF_ANDS ? 0 : 2);
    sqlite3_str_appendall(text, ")");
    if (!random_below(6)) sqlite3_str_appendf(text, " NOT %s", PICK(WORDS));
    char *query = sqlite3_str_finish(text);
    if (!marks && !random_below(4)) query[random_below((uint32_t)strlen(query))] = "(){}:,+*-^\" ."[random_below(13)];

    char columns[200] = "rowid", more[100] = "";
    if (marks)
        snprintf(columns, sizeof columns, "rowid, highlight(t, %u, '[', ']'), snippet(t, %d, '[', ']', '…', %u)",
                 random_below(3), (int)random_below(4) - 1, 2 + random_below(15));
    const char *conditions[] = {"AND rowid = %lld", "AND rowid > %lld", "AND rowid <= %lld", "AND t MATCH 'a OR b'"};
    if (!random_below(4)) snprintf(more, sizeof more, PICK(conditions), some_rowid());
    const char *target = random_below(5) ? "t MATCH" : shape == TREE_OF_WORDS || random_below(2) ? "t =" : "body MATCH";
    const char *order = PICK(((const char *[]){"", "ORDER BY rowid", "ORDER BY rowid DESC"}));
    on_both(sqlite3_mprintf("SELECT %s FROM t WHERE %s %Q %s %s", columns, target, query, more, order));
    compare_ranking(query);
    sqlite3_free(query);
}

static char *insertion(const char *table) {
    sqlite3_str *sql = sqlite3_str_new(NULL);
    const char *verbs[] = {"INSERT", "INSERT", "REPLACE", "INSERT OR IGNORE", "INSERT OR FAIL"};
    /* Until SQLite 3.44, FTS5 takes the last two for plain INSERTs. */
    const char *verb = verbs[random_below(sqlite3_libversion_number() >= 3044000 ? 5 : 3)];
    sqlite3_str_appendf(sql, "%s INTO %s(rowid, title, note, body) VALUES", verb, table);
    for (uint32_t rows = random_below(3) ? 1 : 1 + random_below(8); rows--;) {
        if (random_below(3)) sqlite3_str_appendf(sql, "(%lld", some_rowid());
        else sqlite3_str_appendall(sql, "(NULL");
        for (int column = 0; column < 3; column++) sqlite3_str_appendall(sql, ", "), add_text(sql);
        sqlite3_str_appendall(sql, rows ? "), " : "); SELECT last_insert_rowid() WHERE changes()");
    }
    return sqlite3_str_finish(sql);
}

static char *update(const char *table) {
    sqlite3_str *sql = sqlite3_str_new(NULL);
    sqlite3_str_appendf(sql, "UPDATE %s %s SET %s = ", random_below(2) ? "OR REPLACE" : "", table,
                        random_below(2) ? "title" : "body");
    add_text(sql);
    long long first = some_rowid();
    if (random_below(3)) sqlite3_str_appendf(sql, " WHERE rowid BETWEEN %lld AND %lld", first, first + random_below(4));
    else sqlite3_str_appendf(sql, ", rowid = %lld WHERE rowid = %lld", some_rowid(), first);
    sqlite3_str_appendall(sql, "; SELECT changes()");
    return sqlite3_str_finish(sql);
}

static void change_at_random(const char *table) {
    const char *controls[] = {
        "BEGIN", "BEGIN", "COMMIT", "COMMIT", "ROLLBACK", "SAVEPOINT p", "SAVEPOINT q", "RELEASE p", "RELEASE q",
        "ROLLBACK TO p", "ROLLBACK TO q", "CREATE TABLE other(x); ALTER TABLE other ADD y; DROP TABLE other",
    };
    const char *rare[] = {"INSERT INTO t(t) VALUES('optimize')", "INSERT INTO t(t) VALUES('rebuild')", "VACUUM"};
    uint32_t kind = random_below(100);
    if (kind < 45) on_both(insertion(table));
    else if (kind < 60) on_both(update(table));
    else if (kind < 70) on_both(sqlite3_mprintf("DELETE FROM %s WHERE rowid = %lld", table, some_rowid()));
    else if (kind < 72) on_both(sqlite3_mprintf("DELETE FROM %s WHERE rowid IN (SELECT rowid FROM t('x1 c'))", table));
    else if (kind < 98) on_both(sqlite3_mprintf("%s", PICK(controls)));
    else on_both(sqlite3_mprintf("%s", PICK(rare)));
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

static const char EXTERNAL[] =
    "CREATE TABLE source(id INTEGER PRIMARY KEY, title, note, body);"
    "CREATE TRIGGER added AFTER INSERT ON source BEGIN"
    "  INSERT INTO t(rowid, title, body) VALUES(new.id, new.title, new.body); END;"
    "CREATE TRIGGER deleted AFTER DELETE ON source BEGIN"
    "  INSERT INTO t(t, rowid, title, body) VALUES('delete', old.id, old.title, old.body); END;"
    "CREATE TRIGGER updated AFTER UPDATE ON source BEGIN"
    "  INSERT INTO t(t, rowid, title, body) VALUES('delete', old.id, old.title, old.body);"
    "  INSERT INTO t(rowid, title, body) VALUES(new.id, new.title, new.body); END;";

static void compare_tables(const char *options, bool with_marks) {
    const char *seed = getenv("QSI_TEST_SEED");
    reseed(1000 * (seed ? strtoull(seed, NULL, 10) : 0) + strlen(options));
    ours = open_with_synonyms("qsi.db");
    theirs = open_with_synonyms("fts5.db");
    RUN(ours, "CREATE VIRTUAL TABLE t USING qsi(title, note UNINDEXED, body%s)", options);
    RUN(theirs, "CREATE VIRTUAL TABLE t USING fts5(title, note UNINDEXED, body%s)", options);
    bool is_external = strstr(options, "content");
    if (is_external) on_both(sqlite3_mprintf("%s", EXTERNAL));
    rows_compared = marks_compared = 0;
    for (int round = 1; round <= 600; round++) {
        for (uint32_t changes = random_below(5); changes--;) change_at_random(is_external ? "source" : "t");
        compare_query(with_marks);
        if (round % 25) continue;
        on_both(sqlite3_mprintf("SELECT rowid, title, typeof(note), body FROM t ORDER BY rowid %s",
                                round % 2 ? "DESC" : ""));
        RUN(ours, "INSERT INTO t(t, rank) VALUES('integrity-check', 1)");
        if (!sqlite3_get_autocommit(ours)) continue;
        disconnect(ours);
        ours = open_with_synonyms("qsi.db");
    }
    CHECK(rows_compared > 10000 && (!with_marks || marks_compared > 10000));
    disconnect(ours);
    disconnect(theirs);
}

TEST(a_table_answers_as_fts5_does) { compare_tables("", true); }
TEST(so_does_one_that_stems) {
    compare_tables(", tokenize = \"porter unicode61 remove_diacritics 0 tokenchars '-'\"", true);
}
TEST(so_does_one_with_external_content) { compare_tables(", content = source, content_rowid = 'id'", true); }
TEST(so_does_one_with_a_hosts_tokenizer) { compare_tables(", tokenize = synonyms", true); }
/* Until SQLite 3.44, FTS5 garbles the highlights of tokens that overlap. */
TEST(so_does_one_of_trigrams) { compare_tables(", tokenize = trigram", sqlite3_libversion_number() >= 3044000); }
