#include "random_sql.h"

/* Of the query that is being drawn. */
static Shape shape;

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

long long some_rowid(void) {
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

char *some_query(Shape of_shape) {
    shape = of_shape;
    sqlite3_str *text = sqlite3_str_new(NULL);
    sqlite3_str_appendall(text, "(");
    add_expression(text, shape == NO_OR || shape == OR_OF_ANDS ? 0 : 2);
    sqlite3_str_appendall(text, ")");
    if (!random_below(6)) sqlite3_str_appendf(text, " NOT %s", PICK(WORDS));
    return sqlite3_str_finish(text);
}

char *some_insertion(const char *table) {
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

char *some_update(const char *table, long long first) {
    sqlite3_str *sql = sqlite3_str_new(NULL);
    sqlite3_str_appendf(sql, "UPDATE %s %s SET %s = ", random_below(2) ? "OR REPLACE" : "", table,
                        PICK(((const char *[]){"title", "title", "note", "body", "body"})));
    add_text(sql);
    if (random_below(3)) sqlite3_str_appendf(sql, " WHERE rowid BETWEEN %lld AND %lld", first, first + random_below(4));
    else sqlite3_str_appendf(sql, ", rowid = %lld WHERE rowid = %lld", some_rowid(), first);
    sqlite3_str_appendall(sql, "; SELECT changes()");
    return sqlite3_str_finish(sql);
}
