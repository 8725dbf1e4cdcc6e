/* What is borrowed from FTS5: its tokenizers, the host's own among them. */
#ifndef FTS5_H
#define FTS5_H

#include "base.h"

/* FTS5 as one connection has it. */
typedef struct {
    fts5_api *api; /* null until it is found */
    /* What each value of fts5_locale() starts with. It is random, and empty if SQLite lacks that function. */
    char locale_header[64];
    size_t locale_header_size;
} Fts5;

/* Asks the connection for FTS5, unless it has been found before. The connection has the cause of a failure. */
int fts5_find(sqlite3 *db, Fts5 *fts5);
bool is_locale_value(const Fts5 *fts5, sqlite3_value *value);

#endif
