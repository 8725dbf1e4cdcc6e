/*
 * One Index for each table of a connection.
 *
 * After a change of schema SQLite connects to a table anew, while a transaction or a cursor may still use the old
 * Table. The two must see the same unsaved changes, so they find their Index in a list. That list belongs to the
 * process, since a module does not last: loading the extension again replaces it.
 *
 * SQLite may also disconnect first. So an Index without a Table is kept, with what it has read, for the next.
 */
#include <pthread.h>

#include "index.h"

/* The tables of these may never come back. Past either limit, a connection drops the oldest, but never its newest. */
enum { MOST_IDLE = 64, MOST_IDLE_BYTES = 2 * DEFAULT_CACHE_SIZE };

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

static void index_free(Index *index) {
    unlist(index);
    index_clear(index);
    for (size_t i = 0; index->row && i < index->column_count; i++) tokens_free(&index->row[i]);
    free(index->row);
    free(index->declaration.items);
    free(index->segments.items);
    free(index->manifest.segments.items);
    free(index->manifest.rank.items);
    free(index);
}

/* Frees the idle indices from the one that `link` leads to. */
static void free_idle_from(Index **link) {
    while (*link) {
        Index *index = *link;
        *link = index->next_idle;
        index_free(index);
    }
}

static void keep_idle(Connection *connection, Index *index) {
    index->next_idle = connection->idle;
    connection->idle = index;
    index->idle_in = connection;
    Index **link = &index->next_idle;
    for (size_t count = 1, bytes = index_held(index); *link; link = &(*link)->next_idle)
        if (++count > MOST_IDLE || (bytes += index_held(*link)) > MOST_IDLE_BYTES) break;
    free_idle_from(link);
}

static void wake(Index *index) {
    Index **link = &index->idle_in->idle;
    while (*link != index) link = &(*link)->next_idle;
    *link = index->next_idle;
    index->idle_in = NULL;
}

void connection_release(void *context) {
    Connection *connection = context;
    if (--connection->references) return;
    free_idle_from(&connection->idle);
    free(connection);
}

static int describe(Index *index, int count, const char *const *arguments) {
    for (int i = 1; i < count; i++) TRY(APPEND(index->declaration, arguments[i], strlen(arguments[i]) + 1));
    return (index->row = calloc(index->column_count, sizeof(Tokens))) ? SQLITE_OK : SQLITE_NOMEM;
}

int index_open(Table *table, int count, const char *const *arguments) {
    Index *index = calloc(1, sizeof *index);
    if (!index) return SQLITE_NOMEM;
    *index = (Index){
        .db = table->db,
        .column_count = table->columns.count,
        .manifest.cache_size = DEFAULT_CACHE_SIZE,
        .first_uncommitted = SIZE_MAX,
    };
    int code = describe(index, count, arguments);
    table->index = code == SQLITE_OK ? find_or_enlist(index) : NULL;
    if (table->index != index) index_free(index);
    TRY(code);
    /* This may be the only sign of a rollback that undid the table's creation. */
    if (table->index != index) index_suspect_rollback(table);
    if (table->index->idle_in) wake(table->index);
    table->index->references++;
    table->index->has_lost_its_name = false;
    table->nested = &table->index->nested;
    table->caller = &table->index->caller;
    return SQLITE_OK;
}

void index_close(Table *table) {
    Index *index = table->index;
    if (!index || --index->references) return;
    /* With no Table left, nothing tells it of the end of a transaction. */
    bool is_worth_keeping = index->manifest.name && !index->marker && !index->is_new && !index->has_lost_its_name &&
                            index->first_uncommitted == SIZE_MAX;
    if (is_worth_keeping) keep_idle(table->connection, index);
    else index_free(index);
}
