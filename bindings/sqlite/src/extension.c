/* The virtual table module `fts5_qsi`, or `qsi`: the life of a table, its transactions, and the entry point. */
#include "cursor.h"
#include "vocabulary.h"

SQLITE_EXTENSION_INIT1

/* The first release with SQLITE_VTAB_INNOCUOUS, and so with all else that is used here. */
enum { OLDEST_SQLITE = 3031000 };

static const char *const SHADOW_TABLES[] = {"data", "content"};

static int shadow_table_count(const Table *table) { return table->content ? 1 : 2; }

static int is_shadow_name(const char *suffix) {
    return is(suffix, SHADOW_TABLES[0]) || is(suffix, SHADOW_TABLES[1]);
}

static int table_disconnect(sqlite3_vtab *base) {
    Table *table = (Table *)base;
    index_close(table);
    connection_release(table->connection);
    for (int i = 0; i < STATEMENTS; i++) sqlite3_finalize(table->statements[i]);
    sqlite3_finalize(table->spare_row_reader);
    if (table->tokenizer_state) table->tokenizer.xDelete(table->tokenizer_state);
    for (size_t i = 0; i < table->columns.count; i++) sqlite3_free(table->columns.items[i].name);
    free(table->columns.items);
    char *strings[] = {table->schema, table->name, table->content, table->content_rowid, base->zErrMsg};
    for (size_t i = 0; i < sizeof strings / sizeof *strings; i++) sqlite3_free(strings[i]);
    free(table);
    return SQLITE_OK;
}

static int create_shadow_tables(Table *table) {
    const char *data = "CREATE TABLE \"%w\".\"%w_data\"(id INTEGER PRIMARY KEY, checksum INTEGER, block BLOB)";
    TRY(execute(table, sqlite3_mprintf(data, table->schema, table->name)));
    if (!table->content) {
        sqlite3_str *sql = sqlite3_str_new(table->db);
        sqlite3_str_appendf(sql, "CREATE TABLE \"%w\".\"%w_content\"(id INTEGER PRIMARY KEY", table->schema,
                            table->name);
        for (int i = 0; i < (int)table->columns.count; i++) sqlite3_str_appendf(sql, ", c%d", i);
        sqlite3_str_appendall(sql, ")");
        TRY(execute(table, sqlite3_str_finish(sql)));
    }
    table->index->is_new = true;
    table->index->manifest.rank.count = 0;
    table->index->manifest.cache_size = DEFAULT_CACHE_SIZE;
    TRY(index_start_afresh(table));
    return index_save(table);
}

/* The arguments are the module, the schema, the table, and then the user's. */
static int set_up(Table *table, bool is_new, int count, const char *const *arguments) {
    table->schema = sqlite3_mprintf("%s", arguments[1]);
    table->name = sqlite3_mprintf("%s", arguments[2]);
    if (!table->schema || !table->name) return SQLITE_NOMEM;
    int code = fts5_find(table->db, &table->connection->fts5);
    if (code != SQLITE_OK)
        return fail(table, code, "qsi: cannot borrow the tokenizers of FTS5: %s", sqlite3_errmsg(table->db));
    TRY(declare_table(table, count - 3, arguments + 3));
    TRY(sqlite3_vtab_config(table->db, SQLITE_VTAB_CONSTRAINT_SUPPORT, 1));
    TRY(sqlite3_vtab_config(table->db, SQLITE_VTAB_INNOCUOUS));
    TRY(index_open(table, count, arguments));
    return is_new ? create_shadow_tables(table) : SQLITE_OK;
}

static int open_table(sqlite3 *db, Connection *connection, bool is_new, int count, const char *const *arguments,
                      sqlite3_vtab **base, char **error) {
    Table *table = calloc(1, sizeof *table);
    if (!table) return SQLITE_NOMEM;
    table->db = db;
    /* SQLite may drop a module before it disconnects that module's tables. */
    (table->connection = connection)->references++;
    int code = set_up(table, is_new, count, arguments);
    if (code == SQLITE_OK) {
        *base = &table->base;
    } else {
        *error = sqlite3_mprintf("%s", table->base.zErrMsg ? table->base.zErrMsg : sqlite3_errstr(code));
        table_disconnect(&table->base);
    }
    return code;
}

static int table_create(sqlite3 *db, void *connection, int count, const char *const *arguments, sqlite3_vtab **base,
                        char **error) {
    return open_table(db, connection, true, count, arguments, base, error);
}

static int table_connect(sqlite3 *db, void *connection, int count, const char *const *arguments, sqlite3_vtab **base,
                         char **error) {
    return open_table(db, connection, false, count, arguments, base, error);
}

static int table_destroy(sqlite3_vtab *base) {
    Table *table = (Table *)base;
    for (int i = 0; i < shadow_table_count(table); i++) {
        const char *format = "DROP TABLE IF EXISTS \"%w\".\"%w_%s\"";
        TRY(execute(table, sqlite3_mprintf(format, table->schema, table->name, SHADOW_TABLES[i])));
    }
    /* Another Table may share the index, and must not save it. */
    index_suspect_rollback(table);
    table->index->has_lost_its_name = true;
    return table_disconnect(base);
}

/* SQLite then connects anew, under the new name. */
static int table_rename(sqlite3_vtab *base, const char *name) {
    Table *table = (Table *)base;
    for (size_t i = 0; i < table->columns.count; i++)
        if (is(name, table->columns.items[i].name))
            return fail(table, SQLITE_ERROR, "qsi: a table cannot have the name of its column %s", name);
    if (is(name, "rank")) return fail(table, SQLITE_ERROR, "qsi: reserved table name: %s", name);
    TRY(index_save(table));
    TRY(load_for_open_searches(table, 0));
    table->index->has_lost_its_name = true;
    for (int i = 0; i < shadow_table_count(table); i++) {
        const char *format = "ALTER TABLE \"%w\".\"%w_%s\" RENAME TO \"%w_%s\"", *suffix = SHADOW_TABLES[i];
        TRY(execute(table, sqlite3_mprintf(format, table->schema, table->name, suffix, name, suffix)));
    }
    return SQLITE_OK;
}

/* Without it, SQLite would not call the other methods of a transaction. */
static int table_begin(sqlite3_vtab *base) { return (void)base, SQLITE_OK; }

static int table_sync(sqlite3_vtab *base) { return index_save((Table *)base); }

static int table_commit(sqlite3_vtab *base) {
    index_end_transaction((Table *)base);
    index_trim((Table *)base);
    return SQLITE_OK;
}

static int table_rollback(sqlite3_vtab *base) {
    index_suspect_rollback((Table *)base);
    index_end_transaction((Table *)base);
    return SQLITE_OK;
}

/* The table's own statements may open savepoints too. Those hold no change to the index in memory. */
static int table_savepoint(sqlite3_vtab *base, int savepoint) {
    (void)savepoint;
    Table *table = (Table *)base;
    return *table->nested ? SQLITE_OK : index_save(table);
}

static int table_rollback_to(sqlite3_vtab *base, int savepoint) {
    (void)savepoint;
    index_suspect_rollback((Table *)base);
    return SQLITE_OK;
}

static const sqlite3_module MODULE = {
    .iVersion = 3,
    .xCreate = table_create, .xConnect = table_connect, .xDisconnect = table_disconnect, .xDestroy = table_destroy,
    .xRename = table_rename, .xShadowName = is_shadow_name,
    .xBestIndex = table_best_index, .xFindFunction = table_find_function,
    .xOpen = cursor_open, .xClose = cursor_close, .xFilter = cursor_filter, .xNext = cursor_next, .xEof = cursor_eof,
    .xColumn = cursor_column, .xRowid = cursor_rowid,
    .xUpdate = table_update, .xBegin = table_begin, .xSync = table_sync, .xCommit = table_commit,
    .xRollback = table_rollback, .xSavepoint = table_savepoint, .xRollbackTo = table_rollback_to,
};

/* Tools find a table to search by `USING FTS` in its declaration. SQLite releases the connection even if this fails. */
static int add_modules(sqlite3 *db, Connection *connection) {
    for (const char *const *name = (const char *[]){"fts5_qsi", "qsi", NULL}; *name; name++) {
        connection->references++;
        TRY(sqlite3_create_module_v2(db, *name, &MODULE, connection, connection_release));
    }
    TRY(sqlite3_create_module(db, "fts5vocab_qsi", &VOCABULARY_MODULE, NULL));
    /* FTS5 has made the names of the other functions known. */
    TRY(sqlite3_overload_function(db, "matchinfo", 1));
    return sqlite3_overload_function(db, "matchinfo", 2);
}

/* SQLite derives this name from that of the file, libqsi_sqlite. */
__attribute__((visibility("default"))) int sqlite3_qsisqlite_init(sqlite3 *db, char **error,
                                                                  const sqlite3_api_routines *api) {
    SQLITE_EXTENSION_INIT2(api);
    if (sqlite3_libversion_number() < OLDEST_SQLITE) {
        *error = sqlite3_mprintf("qsi needs SQLite 3.31 or later, not %s", sqlite3_libversion());
        return SQLITE_ERROR;
    }
    Connection *connection = calloc(1, sizeof *connection);
    if (!connection) return SQLITE_NOMEM;
    connection->references = 1;
    /*
     * It is found now, before the host may set an authorizer that denies its functions. After a failure each table
     * tries again and reports the cause; the empty statement clears the error, which would fail an sqlite3_open.
     */
    if (fts5_find(db, &connection->fts5) != SQLITE_OK) sqlite3_exec(db, "", NULL, NULL, NULL);
    int code = add_modules(db, connection);
    connection_release(connection);
    return code;
}
