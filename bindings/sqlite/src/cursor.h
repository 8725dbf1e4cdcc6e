/* The methods of the module that read. */
#ifndef CURSOR_H
#define CURSOR_H

#include "search.h"

/* The column named after the table gives its cursor to bm25(), highlight() and snippet(), as a pointer of this type. */
#define CURSOR_POINTER "qsi_cursor"

/* A query that is a pointer of this type finds no row, and the table stores itself there. */
#define TABLE_POINTER "qsi_table"

typedef struct {
    Hits rows; /* each scores how often it has the phrase */
    uint64_t occurrences;
} PhraseInColumn;

/* What matchinfo() has found out for all the rows of a search. */
typedef struct {
    VECTOR(PhraseInColumn) phrases; /* for each phrase, one for each column */
    VECTOR(uint32_t) mean_lengths;  /* for each column, once the phrases are whole */
} MatchInfo;

typedef struct {
    sqlite3_vtab_cursor base;
    Search search;          /* without an expression, the cursor just reads the content if there is any */
    const Row *row;         /* the current match */
    sqlite3_stmt *content;  /* on the current row; for a match, only once its text is needed */
    bool has_row;
    Tokens *tokens;         /* of each column, for highlighting */
    bool knows_instances;   /* whether those and the instances in the expression are the current row's */
    MatchInfo match_info;
} Cursor;

/* cursor.c */

int table_best_index(sqlite3_vtab *base, sqlite3_index_info *info);
int cursor_open(sqlite3_vtab *table, sqlite3_vtab_cursor **base);
int cursor_close(sqlite3_vtab_cursor *base);
int cursor_filter(sqlite3_vtab_cursor *base, int order, const char *plan, int count, sqlite3_value **values);
int cursor_next(sqlite3_vtab_cursor *base);
int cursor_eof(sqlite3_vtab_cursor *base);
int cursor_column(sqlite3_vtab_cursor *base, sqlite3_context *context, int column);
int cursor_rowid(sqlite3_vtab_cursor *base, sqlite3_int64 *rowid);
/* The value of a column in the current row; null without content, or if the row has been deleted meanwhile. */
int cursor_value(Cursor *cursor, size_t column, sqlite3_value **value);

/* matchinfo.c */

int match_info(Cursor *cursor, sqlite3_context *context, const char *format);
void match_info_free(MatchInfo *info);

/* functions.c */

int table_find_function(sqlite3_vtab *base, int count, const char *name,
                        void (**function)(sqlite3_context *, int, sqlite3_value **), void **context);

#endif
