/* SQL for the tests. Statements are formats of sqlite3_mprintf, and may hold several. */
#ifndef SUPPORT_H
#define SUPPORT_H

#include <sqlite3.h>

#include "harness.h"

typedef struct {
    int code;   /* the primary code of the first failure, except that SQLITE_CORRUPT_VTAB stays whole */
    char *text; /* the rows, with | between values and ; after each row; or the error's message */
} Outcome;

/* A connection with the extension that the variable QSI_SQLITE names. */
sqlite3 *connect_to(const char *path);
void load_extension(sqlite3 *db);
/* A connection with a new table t(title, body) of three rows, each of which has `red` and `wine`. */
sqlite3 *wines(const char *path);
void disconnect(sqlite3 *db);
/* The caller frees the text with sqlite3_free. */
Outcome attempt(sqlite3 *db, const char *format, ...);
int64_t number(sqlite3 *db, const char *sql);
/* Sets TMPDIR, until it is restored. */
void set_temporary_folder(const char *path);
void restore_temporary_folder(void);
/* A progress handler that counts an int down, and stops the statement when it reaches 0. */
int stop_at_zero(void *steps);

#define RUN(db, ...) expect(__FILE__, __LINE__, attempt(db, __VA_ARGS__), SQLITE_OK, NULL)
#define ROWS(db, rows, ...) expect(__FILE__, __LINE__, attempt(db, __VA_ARGS__), SQLITE_OK, rows)
#define REFUSED(db, code, words, ...) expect(__FILE__, __LINE__, attempt(db, __VA_ARGS__), code, words)
void expect(const char *file, int line, Outcome outcome, int code, const char *text);

#define PICK(choices) (choices)[random_below(COUNT(choices))]

/* A table of the numbers from 1 to n, for FROM. */
#define NUMBERS(n) "(WITH RECURSIVE s(n) AS (VALUES(1) UNION ALL SELECT n + 1 FROM s WHERE n < " #n ") SELECT n FROM s)"
/* The rest of a SELECT that gives a text of n different words of about 125 bytes. */
#define LONG_WORDS(n) "group_concat(n || 'z' || hex(zeroblob(60)), ' ') FROM " NUMBERS(n)

#endif
