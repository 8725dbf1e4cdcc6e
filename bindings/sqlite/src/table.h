/* One connection's view of a qsi table, and what its parts share: errors, SQL, and the tokenizer. */
#ifndef TABLE_H
#define TABLE_H

#include "fts5.h"

typedef struct {
    char *name;
    bool indexed;
    char field[12]; /* libqsi's name for it: its number, which unlike its name is always UTF-8 */
} Column;

/* The statements that a table keeps prepared. */
typedef enum {
    READ_DATA,
    READ_LAST_DATA,
    WRITE_DATA,
    DELETE_DATA,
    INSERT_ROW,
    REPLACE_ROW,
    DELETE_ROW,
    DO_NOTHING,
    STATEMENTS
} Statement;

/* What the tables of one connection share, from one loading of the extension. */
typedef struct {
    int references; /* from its modules and its tables */
    Fts5 fts5;
    struct Index *idle; /* the indices that sharing.c keeps without a table, the newest first */
} Connection;

/* The option `detail`. Only the first keeps positions. */
typedef enum { FULL_DETAIL, COLUMN_DETAIL, NO_DETAIL } Detail;

typedef struct Table {
    sqlite3_vtab base;
    sqlite3 *db;
    Connection *connection;
    char *schema, *name;
    VECTOR(Column) columns;
    char *content, *content_rowid; /* null if the table keeps the content itself, and empty if nothing does */
    bool contentless_delete;
    Detail detail;
    fts5_tokenizer tokenizer;
    Fts5Tokenizer *tokenizer_state;
    sqlite3_stmt *statements[STATEMENTS];
    sqlite3_stmt *spare_row_reader; /* a statement for the content of one row, kept by `content_close` for reuse */
    unsigned polls;  /* how often libqsi has asked whether to stop */
    qs_error *error; /* where each call of libqsi leaves its error for `from_qsi` */
    int read_failure; /* why a read for libqsi failed, until that is reported */
    struct Index *index;
    struct Table **caller; /* where its index notes which of its tables is calling libqsi */
    int *nested; /* how many statements are running for its index: they must not call back into the table */
} Table;

static inline bool is_contentless(const Table *table) { return table->content && !*table->content; }

typedef struct { int start, end; } Span;

/* A text as qs_writer_add_tokens takes it. Synonyms share a position. */
typedef struct {
    Bytes terms;
    VECTOR(uint32_t) lengths, positions;
    VECTOR(Span) spans; /* the bytes of the text at each position */
} Tokens;

/* table.c */

/* Gives the table an error message, in the format of sqlite3_mprintf, and returns `code`. */
int fail(Table *table, int code, const char *format, ...);
int corrupt(Table *table, const char *cause);
/* Passes on an outcome, but takes damage for success. */
int despite_damage(Table *table, int code);
/* Passes on the outcome of a statement on a shadow table. A plain error means that the table is missing or altered. */
int from_shadow(Table *table, int code);
/* Calls a function of libqsi, whose last argument is left out, and gives its outcome as SQLite would. */
#define QSI(table, function, ...) \
    (*(table)->caller = (table), from_qsi(table, function(__VA_ARGS__, &(table)->error)))
int from_qsi(Table *table, qs_status status);
/* A flag that follows sqlite3_interrupt. */
int interruption(Table *table, qs_cancel **cancel);

/* These free `sql`, which is from sqlite3_mprintf. CACHED makes it only if the statement is not prepared yet. */
int prepare(Table *table, char *sql, sqlite3_stmt **statement);
int execute(Table *table, char *sql);
#define CACHED(table, which, sql) \
    ((table)->statements[which] ? SQLITE_OK : prepare(table, sql, &(table)->statements[which]))
/* Resets the statement unless it has come to a row. */
int step(Table *table, sqlite3_stmt *statement, bool *has_row);
/* Runs the statement to its end, and leaves it reset and without bindings. */
int complete(Table *table, sqlite3_stmt *statement);
/* Fails if one of the table's own statements has led back to it. */
int refuse_recursion(Table *table);
/* Fails on a value of fts5_locale(), whose bytes are not its text. */
int refuse_locale(Table *table, sqlite3_value *value);

/* Adds the tokens of a text after those that are there. `purpose` is made of FTS5_TOKENIZE_ flags. */
int tokenise(Table *table, int purpose, const char *text, int length, Tokens *tokens);
void tokens_clear(Tokens *tokens);
void tokens_free(Tokens *tokens);

/* declaration.c */

/* Reads the arguments of CREATE VIRTUAL TABLE, and declares the columns to SQLite. */
int declare_table(Table *table, int count, const char *const *arguments);
/* The length of the bare word at `text`, as FTS5 has them in declarations and queries. */
size_t bareword_length(const char *text);
/* The length, quotes included, of the quoted string at `text`; 0 if it is never closed. */
size_t quoted_length(const char *text);
/* A copy for sqlite3_free, without its quotes if it has any; null if memory is short. */
char *unquoted(const char *text, size_t length);

/* content.c: the text of the rows, in the table's own shadow table or in an external one. */

/* Lends a statement that gives the rowid and columns of each row in a range, in order. */
int content_open(Table *table, int64_t least, int64_t greatest, bool falling, sqlite3_stmt **rows);
int content_next(Table *table, sqlite3_stmt *rows, bool *has_row);
void content_close(Table *table, sqlite3_stmt *rows);
int content_has_row(Table *table, int64_t rowid, bool *has_row);
/* A null `rowid` value takes a new one. Unless `replace`, one that is in use fails and changes nothing. */
int content_write(Table *table, sqlite3_value *rowid, sqlite3_value **values, bool replace, int64_t *written);
int content_delete(Table *table, int64_t rowid);
/* Replaces `tokens` with those of a value. */
int content_tokens(Table *table, sqlite3_value *value, Tokens *tokens);

#endif
