/* Random queries and changes for a table with the columns title, note and body. Strings are for sqlite3_free. */
#ifndef RANDOM_SQL_H
#define RANDOM_SQL_H

#include "support.h"

/*
 * What FTS5 marks can depend on where its cursors happen to rest. It may mark phrases that play no part in a match,
 * under a nested NOT or in a NEAR that fails under an OR, and miss those of an OR under an AND that has a phrase or
 * a column filter. Highlights are compared on the shapes that have none of these.
 */
typedef enum { ANY_SHAPE, NO_OR, OR_OF_ANDS, TREE_OF_WORDS } Shape;

char *some_query(Shape of_shape);
long long some_rowid(void);
char *some_insertion(const char *table);
/* It changes the row `first`, and maybe some that follow. */
char *some_update(const char *table, long long first);

#endif
