/* The methods of the module that read. */
#ifndef CURSOR_H
#define CURSOR_H

#include "search.h"

/* The column named after the table gives its cursor to bm25(), highlight() and snippet(), as a pointer of this type. */
#define CURSOR_POINTER "qsi_cursor"

typedef struct {
    sqlite3_vtab_cursor base;
    Search search;          /* without an expression, the cursor just reads the content */
    const Row *row;         /* the current match */
    sqlite3_stmt *content;  /* on the current row; for a match, only once its text is needed */
    bool has_row;
    Tokens *tokens;         /* of each column, for highlighting */
    bool knows_instances;   /* whether those and the instances in the expression are the current row's */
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
/* The value of a column in the current row; null if the row has been deleted since the cursor came to it. */
int cursor_value(Cursor *cursor, size_t column, sqlite3_value **value);

/* functions.c */

int table_find_function(sqlite3_vtab *base, int count, const char *name,
                        void (**function)(sqlite3_context *, int, sqlite3_value **), void **context);

#endif
