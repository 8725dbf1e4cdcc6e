/*
 * One Index for each table of a connection.
 *
 * After a change of schema SQLite connects to a table anew, while a transaction or a cursor may still use the old
 * Table. The two must see the same unsaved changes, so they find their Index in a list. That list belongs to the
 * process, since a module does not last: loading the extension again replaces it.
 */
#include <pthread.h>

#include "index.h"

static Index *open_indices;
/* It guards the links of the list. All else in an Index is used only by its own connection. */
static pthread_mutex_t list_lock = PTHREAD_MUTEX_INITIALIZER;

static bool is_of_same_table(const Index *a, const Index *b) {
    return a->db == b->db && a->declaration.count == b->declaration.count &&
           memcmp(a->declaration.items, b->declaration.items, a->declaration.count) == 0;
}

/* Gives the index of the same table if there is one, and otherwise puts `index` in the list. */
static Index *find_or_enlist(Index *index) {
    pthread_mutex_lock(&list_lock);
    Index *found = open_indices;
    while (found && !is_of_same_table(found, index)) found = found->next;
    if (!found) {
        index->next = open_indices;
        found = open_indices = index;
    }
    pthread_mutex_unlock(&list_lock);
    return found;
}

static void unlist(const Index *index) {
    pthread_mutex_lock(&list_lock);
    Index **link = &open_indices;
    while (*link && *link != index) link = &(*link)->next;
    if (*link) *link = index->next;
    pthread_mutex_unlock(&list_lock);
}

int index_open(Table *table, int count, const char *const *arguments) {
    Index *index = table->index = calloc(1, sizeof *index);
    if (!index) return SQLITE_NOMEM;
    *index = (Index){.db = table->db, .references = 1};
    for (int i = 1; i < count; i++) TRY(APPEND(index->declaration, arguments[i], strlen(arguments[i]) + 1));
    if (!(index->row = calloc(table->columns.count, sizeof(Tokens)))) return SQLITE_NOMEM;
    Index *shared = find_or_enlist(index);
    if (shared != index) {
        index_close(table);
        table->index = shared;
        shared->references++;
        /* This may be the only sign of a rollback that undid the table's creation. */
        index_suspect_rollback(table);
    }
    table->nested = &table->index->nested;
    return SQLITE_OK;
}

void index_close(Table *table) {
    Index *index = table->index;
    if (!index || --index->references) return;
    unlist(index);
    index_clear(table);
    for (size_t i = 0; index->row && i < table->columns.count; i++) tokens_free(&index->row[i]);
    free(index->row);
    free(index->declaration.items);
    free(index->segments.items);
    free(index->manifest.segments.items);
    free(index->manifest.rank.items);
    free(index);
}
