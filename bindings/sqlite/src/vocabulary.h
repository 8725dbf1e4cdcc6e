/* The terms of a table, in order, each with the rows that fts5vocab would give for it. */
#ifndef VOCABULARY_H
#define VOCABULARY_H

#include "query.h"

typedef enum { OF_ROWS, OF_COLUMNS, OF_INSTANCES } VocabularyKind;

/* `doc` is a number of rows, or the rowid of an instance. `number` is one of occurrences, or an instance's offset. */
typedef struct {
    int64_t doc;
    size_t column;
    int64_t number;
} Entry;

/* The dictionary of one column in one segment, on its first term that has not been taken. */
typedef struct {
    qs_terms *terms;
    qs_term term;
} Dictionary;

/* The caller sets the first two fields before `vocabulary_begin`, and zeroes the rest. */
typedef struct {
    Table *table;
    VocabularyKind kind;

    Snapshot *snapshot;
    qs_cancel *cancel;
    VECTOR(Dictionary) dictionaries;
    Hits hits; /* scratch space */
    Bytes term;
    VECTOR(Entry) entries; /* those of the term, in order */
} Vocabulary;

/* vocabulary.c */

/* It will start at the first term that is not below `least`. */
int vocabulary_begin(Vocabulary *vocabulary, const char *least, size_t length);
/* Moves to the next term of a live row, if that is not above `greatest`, which may be null. Else it has no entries. */
int vocabulary_next(Vocabulary *vocabulary, const Bytes *greatest);
void vocabulary_free(Vocabulary *vocabulary);

/* vocabulary_table.c */

extern const sqlite3_module VOCABULARY_MODULE;

#endif
