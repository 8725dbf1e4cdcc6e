/*
 * libqsi's SQLite extension beside FTS5, on one corpus.
 *
 *     run EXTENSION CORPUS QUERIES FOLDER [GROUP...]
 *
 * The load, the size, connections' first queries and small transactions are always measured. The groups are top10,
 * snippets, letter, later, all, update and change; without any, it measures them all.
 * Prints one line a measure: its name, FTS5's figure and ours, with tabs between. Exits 1 if their rows differ.
 */
#include <malloc.h>
#include <sqlite3.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

enum { FTS5, QSI, ENGINES, SMALL_TRANSACTIONS = 1000, UPDATES = 20000, TITLE_WORDS = 5 };
enum { CONNECTIONS = 8, CHANGES = 300 };
static const char *const MODULES[] = {"fts5", "qsi"};
/* The two rank differently, so only the number of the best rows can be compared. A sum of rowids compares all rows. */
static const char TOP[] = "SELECT rowid > 0 FROM t WHERE t MATCH ? ORDER BY rank LIMIT 10";
static const char SNIPPETS[] =
    "SELECT length(snippet(t, 1, '[', ']', '…', 12)) > 0 FROM t WHERE t MATCH ? ORDER BY rank LIMIT 10";
static const char FIRST_QUERY[] = "SELECT rowid FROM t WHERE t MATCH 'red AND wine' ORDER BY rank LIMIT 10";
static const char ALL[] = "SELECT sum(rowid) FROM t WHERE t MATCH ?";

typedef struct {
    char **items;
    size_t count;
} Lines;

static const char *extension, *folder;
static sqlite3 *db[ENGINES];

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec + time.tv_nsec / 1e9;
}

static void check(int engine, int code) {
    if (code == SQLITE_OK || code == SQLITE_ROW || code == SQLITE_DONE) return;
    fprintf(stderr, "%s: %s\n", MODULES[engine], sqlite3_errmsg(db[engine]));
    exit(1);
}

static void run(int engine, const char *sql) { check(engine, sqlite3_exec(db[engine], sql, NULL, NULL, NULL)); }

static sqlite3_stmt *prepare(int engine, const char *sql) {
    sqlite3_stmt *statement;
    check(engine, sqlite3_prepare_v2(db[engine], sql, -1, &statement, NULL));
    return statement;
}

/* Runs it to its end, and gives the sum of its first column. */
static sqlite3_int64 total(int engine, sqlite3_stmt *statement) {
    sqlite3_int64 sum = 0;
    while (sqlite3_step(statement) == SQLITE_ROW) sum += sqlite3_column_int64(statement, 0);
    check(engine, sqlite3_reset(statement));
    return sum;
}

static sqlite3_int64 number(int engine, const char *sql) {
    sqlite3_stmt *statement = prepare(engine, sql);
    sqlite3_int64 value = total(engine, statement);
    sqlite3_finalize(statement);
    return value;
}

static Lines read_lines(const char *path) {
    Lines lines = {0};
    FILE *file = fopen(path, "r");
    if (!file) perror(path), exit(1);
    char *line = NULL;
    for (size_t capacity = 0; getline(&line, &capacity, file) > 0;) {
        if (!(lines.count & (lines.count - 1))) lines.items = realloc(lines.items, (2 * lines.count + 1) * sizeof line);
        lines.items[lines.count++] = strndup(line, strcspn(line, "\n"));
    }
    fclose(file);
    return lines;
}

static void disconnect(int engine) {
    check(engine, sqlite3_close(db[engine]));
    db[engine] = NULL;
}

/* Commits do not wait for the disk, whose time would hide that of the tables. */
static void connect_to(int engine, int afresh) {
    char *path = sqlite3_mprintf("%s/%s.db", folder, MODULES[engine]);
    if (afresh) unlink(path);
    check(engine, sqlite3_open(path, &db[engine]));
    sqlite3_enable_load_extension(db[engine], 1);
    if (engine == QSI) check(engine, sqlite3_load_extension(db[engine], extension, NULL, NULL));
    run(engine, "PRAGMA journal_mode = WAL; PRAGMA synchronous = OFF");
    sqlite3_free(path);
}

/* The seconds that it takes to add `count` documents, evenly spaced in the corpus. A title is their first words. */
static double add(int engine, Lines corpus, size_t count, const char *before, const char *after) {
    double start = now();
    run(engine, before);
    sqlite3_stmt *insert = prepare(engine, "INSERT INTO t(title, body) VALUES(?, ?)");
    for (size_t i = 0; i < count; i++) {
        const char *text = corpus.items[i * corpus.count / count], *end = text;
        for (int words = 0; *end && (*end != ' ' || ++words < TITLE_WORDS);) end++;
        sqlite3_bind_text(insert, 1, text, (int)(end - text), SQLITE_STATIC);
        sqlite3_bind_text(insert, 2, text, -1, SQLITE_STATIC);
        total(engine, insert);
    }
    sqlite3_finalize(insert);
    run(engine, after);
    return now() - start;
}

static void report(const char *name, const char *suffix, const double figures[ENGINES], double scale) {
    printf("%s%s\t%f\t%f\n", name, suffix, figures[FTS5] * scale, figures[QSI] * scale);
}

/* Makes a new, optimised table of `count` documents, and gives the seconds that adding them took. */
static double load(int engine, Lines corpus, size_t count) {
    disconnect(engine);
    connect_to(engine, 1);
    char *create = sqlite3_mprintf("CREATE VIRTUAL TABLE t USING %s(title, body)", MODULES[engine]);
    run(engine, create);
    sqlite3_free(create);
    double seconds = add(engine, corpus, count, "BEGIN", "COMMIT");
    run(engine, "INSERT INTO t(t) VALUES('optimize'); VACUUM");
    return seconds;
}

static char *match_text(const char *kind, const char *words) {
    if (!strcmp(kind, "prefix")) return sqlite3_mprintf("%s", words);
    const char *between = !strcmp(kind, "and") ? "\" AND \"" : !strcmp(kind, "or") ? "\" OR \"" : " ";
    sqlite3_str *text = sqlite3_str_new(NULL);
    sqlite3_str_appendall(text, "\"");
    for (; *words; words++) *words == ' ' ? sqlite3_str_appendall(text, between) : sqlite3_str_append(text, words, 1);
    sqlite3_str_appendall(text, "\"");
    return sqlite3_str_finish(text);
}

/* Each engine runs all queries of a kind in two passes, and a query's time is its better one. */
static void search(Lines queries, const char *kind, const char *sql, const char *suffix) {
    char **texts = calloc(queries.count, sizeof *texts);
    size_t count = 0, length = strlen(kind);
    for (size_t i = 0; i < queries.count; i++)
        if (!strncmp(queries.items[i], kind, length) && queries.items[i][length] == '\t')
            texts[count++] = match_text(kind, queries.items[i] + length + 1);
    double means[ENGINES] = {0}, *first_pass = calloc(count, sizeof *first_pass);
    sqlite3_int64 *answers = calloc(count, sizeof *answers);
    for (int engine = 0; engine < ENGINES; engine++) {
        sqlite3_stmt *statement = prepare(engine, sql);
        for (size_t i = 0; i < 2 * count; i++) {
            double start = now();
            sqlite3_bind_text(statement, 1, texts[i % count], -1, SQLITE_STATIC);
            sqlite3_int64 answer = total(engine, statement);
            double seconds = now() - start;
            if (i < count) first_pass[i] = seconds;
            else means[engine] += (seconds < first_pass[i - count] ? seconds : first_pass[i - count]) / count;
            if (engine == FTS5) answers[i % count] = answer;
            else if (answer != answers[i % count])
                fprintf(stderr, "%s differs on %s\n", sql, texts[i % count]), exit(1);
        }
        sqlite3_finalize(statement);
    }
    report(kind, suffix, means, 1e6);
    while (count--) sqlite3_free(texts[count]);
    free(texts), free(first_pass), free(answers);
}

static void search_each_kind(Lines queries, const char *sql, const char *suffix) {
    const char *kinds[] = {"and", "or", "phrase"};
    for (int i = 0; i < 3; i++) search(queries, kinds[i], sql, suffix);
}

/* What the process has touched and not freed, SQLite's own caches included. Files that it has mapped do not count. */
static double bytes_in_use(void) {
    malloc_trim(0);
    long resident = 0, of_files = 0;
    FILE *figures = fopen("/proc/self/statm", "r");
    if (!figures || fscanf(figures, "%*d %ld %ld", &resident, &of_files) != 2) perror("/proc/self/statm"), exit(1);
    fclose(figures);
    return (double)(resident - of_files) * sysconf(_SC_PAGESIZE);
}

static void measure_load(Lines corpus) {
    double seconds[ENGINES], size[ENGINES];
    for (int engine = 0; engine < ENGINES; engine++) {
        seconds[engine] = load(engine, corpus, corpus.count);
        size[engine] = number(engine, "SELECT sum(pgsize) FROM dbstat WHERE name GLOB 't_*' AND name != 't_content'");
    }
    report("load", "", seconds, 1);
    report("size", "", size, 1e-6);
}

/* From opening the database to the last row, for the quickest of a few connections; and what they hold together. */
static void measure_first_query(void) {
    double best[ENGINES], memory[ENGINES];
    for (int engine = 0; engine < ENGINES; engine++) {
        sqlite3 *connections[CONNECTIONS];
        disconnect(engine);
        double bytes = bytes_in_use();
        for (int i = 0; i < CONNECTIONS; i++) {
            double start = now();
            connect_to(engine, 0);
            number(engine, FIRST_QUERY);
            double seconds = now() - start;
            if (!i || seconds < best[engine]) best[engine] = seconds;
            connections[i] = db[engine];
        }
        memory[engine] = bytes_in_use() - bytes;
        for (int i = 0; i < CONNECTIONS - 1; i++) sqlite3_close(connections[i]);
    }
    report("first", "", best, 1e3);
    report("memory", "", memory, 1e-6);
}

static int compare_numbers(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static double median(double *numbers, size_t count) {
    qsort(numbers, count, sizeof *numbers, compare_numbers);
    return numbers[count / 2];
}

/* Gives a row that is a multiple of 5 a word of its own. */
static void change_row(int engine, size_t rows, int change) {
    char *sql = sqlite3_mprintf("UPDATE t SET body = 'changed%d' WHERE rowid = %lld", change,
                                (long long)(5 + change * (rows / 5 / (2 * CHANGES)) * 5));
    run(engine, sql);
    sqlite3_free(sql);
}

/*
 * Deletes two rows in five, which is too few to cause a merge. Then it times an update together with another
 * connection's search for it, and a new connection that updates.
 */
static void measure_changes(size_t rows, const char *suffix) {
    double seen[ENGINES], connecting[ENGINES], seconds[CHANGES];
    for (int engine = 0; engine < ENGINES; engine++) {
        run(engine, "DELETE FROM t WHERE rowid % 5 IN (1, 3); PRAGMA wal_checkpoint(TRUNCATE)");
        sqlite3 *writer = db[engine];
        connect_to(engine, 0);
        sqlite3 *reader = db[engine];
        for (int i = 0; i < CHANGES; i++) {
            char *search = sqlite3_mprintf("SELECT count(*) FROM t('changed%d')", i);
            double start = now();
            db[engine] = writer;
            change_row(engine, rows, i);
            db[engine] = reader;
            if (number(engine, search) != 1) fprintf(stderr, "%s missed a change\n", MODULES[engine]), exit(1);
            seconds[i] = now() - start;
            sqlite3_free(search);
        }
        seen[engine] = median(seconds, CHANGES);
        for (int i = 0; i < CHANGES; i++) {
            disconnect(engine);
            double start = now();
            connect_to(engine, 0);
            change_row(engine, rows, CHANGES + i);
            seconds[i] = now() - start;
        }
        connecting[engine] = median(seconds, CHANGES);
        sqlite3_close(writer);
    }
    report("change-seen", suffix, seen, 1e6);
    report("change-connecting", suffix, connecting, 1e6);
}

static void measure_small_transactions(Lines corpus) {
    double seconds[ENGINES];
    for (int engine = 0; engine < ENGINES; engine++) seconds[engine] = add(engine, corpus, SMALL_TRANSACTIONS, "", "");
    report("small", "", seconds, 1e6 / SMALL_TRANSACTIONS);
}

/* One transaction gives rows that are evenly spaced the bodies of others. The time includes its commit. */
static void measure_updates(Lines corpus) {
    size_t count = corpus.count < UPDATES ? corpus.count : UPDATES;
    double seconds[ENGINES];
    for (int engine = 0; engine < ENGINES; engine++) {
        double start = now();
        run(engine, "BEGIN");
        sqlite3_stmt *update = prepare(engine, "UPDATE t SET body = ? WHERE rowid = ?");
        for (size_t i = 0; i < count; i++) {
            size_t row = i * corpus.count / count;
            sqlite3_bind_text(update, 1, corpus.items[corpus.count - 1 - row], -1, SQLITE_STATIC);
            sqlite3_bind_int64(update, 2, (sqlite3_int64)row + 1);
            total(engine, update);
            if (sqlite3_changes(db[engine]) != 1) fprintf(stderr, "%s missed a row\n", MODULES[engine]), exit(1);
        }
        sqlite3_finalize(update);
        run(engine, "COMMIT");
        seconds[engine] = now() - start;
    }
    report("update", "", seconds, 1e6 / count);
}

/* The letter that starts the most English words, and one that starts the commonest. */
static void search_letters(const char *suffix) {
    search((Lines){(char *[]){"prefix\ts*", "prefix\tt*"}, 2}, "prefix", TOP, suffix);
}

static int is_chosen(Lines groups, const char *group) {
    for (size_t i = 0; i < groups.count; i++)
        if (!strcmp(groups.items[i], group)) return 1;
    return !groups.count;
}

int main(int count, char **arguments) {
    if (count < 5) return fputs("usage: run EXTENSION CORPUS QUERIES FOLDER [GROUP...]\n", stderr), 2;
    extension = arguments[1], folder = arguments[4];
    Lines corpus = read_lines(arguments[2]), queries = read_lines(arguments[3]), groups = {arguments + 5, count - 5};
    setvbuf(stdout, NULL, _IOLBF, 0);
    if (is_chosen(groups, "letter") || is_chosen(groups, "change"))
        for (int engine = 0; engine < ENGINES; engine++) load(engine, corpus, corpus.count / 10);
    if (is_chosen(groups, "letter")) search_letters("-letter-tenth");
    if (is_chosen(groups, "change")) measure_changes(corpus.count / 10, "-tenth");
    measure_load(corpus);
    measure_first_query();
    if (is_chosen(groups, "letter")) search_letters("-letter");
    if (is_chosen(groups, "top10")) {
        search_each_kind(queries, TOP, "-top10");
        search(queries, "prefix", TOP, "-top10");
    }
    if (is_chosen(groups, "snippets")) search(queries, "and", SNIPPETS, "-snippets");
    measure_small_transactions(corpus);
    if (is_chosen(groups, "later")) search_each_kind(queries, TOP, "-top10-later");
    if (is_chosen(groups, "all")) search_each_kind(queries, ALL, "-all");
    if (is_chosen(groups, "update")) measure_updates(corpus);
    if (is_chosen(groups, "change")) {
        for (int engine = 0; engine < ENGINES; engine++) load(engine, corpus, corpus.count);
        measure_changes(corpus.count, "");
    }
    for (int engine = 0; engine < ENGINES; engine++) disconnect(engine);
    return 0;
}
