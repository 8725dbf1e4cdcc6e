/* The virtual table module `fts5vocab_qsi`, which takes the arguments of fts5vocab and has its columns. */
#include "cursor.h"
#include "vocabulary.h"

/* The columns of each kind. In the order of VocabularyKind. */
typedef enum { TERM, DOC, COL, NUMBER } Role;
static const struct {
    const char *name, *declaration;
    Role roles[4];
} KINDS[] = {
    {"row", "CREATE TABLE x(term, doc, cnt)", {TERM, DOC, NUMBER}},
    {"col", "CREATE TABLE x(term, col, doc, cnt)", {TERM, COL, DOC, NUMBER}},
    {"instance", "CREATE TABLE x(term, doc, col, offset)", {TERM, DOC, COL, NUMBER}},
};

/* A plan is a set of these, and SQLite passes a value for each. A term that is both takes one value. */
enum { LEAST_TERM = 1, GREATEST_TERM = 2, ONE_TERM = 4 };

typedef struct {
    sqlite3_vtab base;
    sqlite3 *db;
    char *schema, *name; /* of the table whose terms it lists */
    VocabularyKind kind;
    bool is_finding; /* its statement on that table is running */
} VocabularyTable;

typedef struct {
    sqlite3_vtab_cursor base;
    sqlite3_stmt *finder; /* it keeps the table connected */
    Vocabulary vocabulary;
    Bytes greatest; /* with null items if there is no such limit */
    size_t entry;
} VocabularyCursor;

static int vocabulary_disconnect(sqlite3_vtab *base) {
    VocabularyTable *own = (VocabularyTable *)base;
    sqlite3_free(own->schema);
    sqlite3_free(own->name);
    free(own);
    return SQLITE_OK;
}

/* The arguments are the module, its schema and its name, and then the user's. */
static int declare(VocabularyTable *own, int count, const char *const *arguments, char **error) {
    bool names_schema = count == 6 && is(arguments[1], "temp");
    if (count != 5 && !names_schema) {
        *error = sqlite3_mprintf("qsi: %s takes a table and a kind, and in temp may take a schema first", arguments[0]);
        return SQLITE_ERROR;
    }
    own->schema = names_schema ? unquoted(arguments[3], strlen(arguments[3])) : sqlite3_mprintf("%s", arguments[1]);
    own->name = unquoted(arguments[count - 2], strlen(arguments[count - 2]));
    char *kind = unquoted(arguments[count - 1], strlen(arguments[count - 1]));
    int code = own->schema && own->name && kind ? SQLITE_OK : SQLITE_NOMEM;
    while (code == SQLITE_OK && own->kind <= OF_INSTANCES && !is(kind, KINDS[own->kind].name)) own->kind++;
    if (own->kind > OF_INSTANCES) {
        *error = sqlite3_mprintf("qsi: the kind of %s is row, col or instance, not %Q", arguments[0], kind);
        code = SQLITE_ERROR;
    }
    sqlite3_free(kind);
    return code == SQLITE_OK ? sqlite3_declare_vtab(own->db, KINDS[own->kind].declaration) : code;
}

static int vocabulary_connect(sqlite3 *db, void *context, int count, const char *const *arguments, sqlite3_vtab **base,
                              char **error) {
    (void)context;
    VocabularyTable *own = calloc(1, sizeof *own);
    if (!own) return SQLITE_NOMEM;
    own->db = db;
    int code = declare(own, count, arguments, error);
    if (code == SQLITE_OK) *base = &own->base;
    else vocabulary_disconnect(&own->base);
    return code;
}

/* Were it the same function, the module's own name would be a table too. */
static int vocabulary_create(sqlite3 *db, void *context, int count, const char *const *arguments, sqlite3_vtab **base,
                             char **error) {
    return vocabulary_connect(db, context, count, arguments, base, error);
}

/* SQLite checks each constraint again, so they may be handled loosely here. */
static int vocabulary_best_index(sqlite3_vtab *base, sqlite3_index_info *info) {
    (void)base;
    int least = -1, greatest = -1, one = -1, values = 0;
    for (int i = 0; i < info->nConstraint; i++) {
        const struct sqlite3_index_constraint *constraint = &info->aConstraint[i];
        if (!constraint->usable || constraint->iColumn != 0) continue;
        int op = constraint->op;
        int *role = op == SQLITE_INDEX_CONSTRAINT_EQ                                       ? &one
                    : op == SQLITE_INDEX_CONSTRAINT_GT || op == SQLITE_INDEX_CONSTRAINT_GE ? &least
                    : op == SQLITE_INDEX_CONSTRAINT_LT || op == SQLITE_INDEX_CONSTRAINT_LE ? &greatest
                                                                                           : NULL;
        if (role && is(sqlite3_vtab_collation(info, i), "BINARY")) *role = i;
    }
    if (one >= 0) least = one, greatest = -1;
    if (least >= 0) info->aConstraintUsage[least].argvIndex = ++values;
    if (greatest >= 0) info->aConstraintUsage[greatest].argvIndex = ++values;
    info->idxNum = (least >= 0 ? LEAST_TERM : 0) | (greatest >= 0 ? GREATEST_TERM : 0) | (one >= 0 ? ONE_TERM : 0);
    info->estimatedCost = one >= 0 ? 100 : 1e6 / (1 + values);
    info->orderByConsumed = info->nOrderBy == 1 && info->aOrderBy->iColumn == 0 && !info->aOrderBy->desc;
    return SQLITE_OK;
}

static int vocabulary_close(sqlite3_vtab_cursor *base) {
    VocabularyCursor *cursor = (VocabularyCursor *)base;
    vocabulary_free(&cursor->vocabulary);
    if (cursor->vocabulary.table) index_trim(cursor->vocabulary.table);
    sqlite3_finalize(cursor->finder);
    free(cursor->greatest.items);
    free(cursor);
    return SQLITE_OK;
}

/* A table of ours answers a query for this pointer with itself. */
static int find_table(VocabularyTable *own, VocabularyCursor *cursor) {
    const char *format = "SELECT 1 FROM \"%w\".\"%w\" AS t WHERE t.\"%w\" MATCH ?";
    char *sql = sqlite3_mprintf(format, own->schema, own->name, own->name);
    int code = sql ? sqlite3_prepare_v2(own->db, sql, -1, &cursor->finder, NULL) : SQLITE_NOMEM;
    sqlite3_free(sql);
    TRY(code);
    sqlite3_bind_pointer(cursor->finder, 1, &cursor->vocabulary.table, TABLE_POINTER, NULL);
    own->is_finding = true;
    sqlite3_step(cursor->finder);
    own->is_finding = false;
    TRY(sqlite3_reset(cursor->finder));
    return cursor->vocabulary.table ? SQLITE_OK : SQLITE_ERROR;
}

static int vocabulary_open(sqlite3_vtab *base, sqlite3_vtab_cursor **opened) {
    VocabularyTable *own = (VocabularyTable *)base;
    VocabularyCursor *cursor = calloc(1, sizeof *cursor);
    if (!cursor) return SQLITE_NOMEM;
    /* A view of that name could lead back here. */
    int code = own->is_finding ? SQLITE_ERROR : find_table(own, cursor);
    if (code == SQLITE_OK) return *opened = &cursor->base, code;
    vocabulary_close(&cursor->base);
    sqlite3_free(base->zErrMsg);
    base->zErrMsg =
        code == SQLITE_ERROR ? sqlite3_mprintf("qsi: no such qsi table: %s.%s", own->schema, own->name) : NULL;
    return code;
}

/* The other table has the message of a failure. */
static int passed_on(VocabularyCursor *cursor, int code) {
    if (code == SQLITE_OK) return code;
    sqlite3_vtab *own = cursor->base.pVtab, *other = &cursor->vocabulary.table->base;
    sqlite3_free(own->zErrMsg);
    own->zErrMsg = other->zErrMsg;
    other->zErrMsg = NULL;
    cursor->vocabulary.entries.count = 0;
    return code;
}

static int vocabulary_step(sqlite3_vtab_cursor *base) {
    VocabularyCursor *cursor = (VocabularyCursor *)base;
    if (++cursor->entry < cursor->vocabulary.entries.count) return SQLITE_OK;
    cursor->entry = 0;
    return passed_on(cursor, vocabulary_next(&cursor->vocabulary, cursor->greatest.items ? &cursor->greatest : NULL));
}

/* Null unless the value is text, since no other limits the terms. */
static const char *text_of_limit(sqlite3_value *value) {
    return value && sqlite3_value_type(value) == SQLITE_TEXT ? (const char *)sqlite3_value_text(value) : NULL;
}

static int vocabulary_filter(sqlite3_vtab_cursor *base, int plan, const char *unused, int count,
                             sqlite3_value **values) {
    (void)unused;
    VocabularyCursor *cursor = (VocabularyCursor *)base;
    vocabulary_free(&cursor->vocabulary);
    free(cursor->greatest.items);
    Vocabulary fresh = {.table = cursor->vocabulary.table, .kind = ((VocabularyTable *)base->pVtab)->kind};
    *cursor = (VocabularyCursor){.base = *base, .finder = cursor->finder, .vocabulary = fresh};
    const char *least = text_of_limit(plan & LEAST_TERM ? values[0] : NULL),
               *greatest = text_of_limit(plan & (GREATEST_TERM | ONE_TERM) ? values[count - 1] : NULL);
    if (greatest) TRY(APPEND(cursor->greatest, greatest, (size_t)sqlite3_value_bytes(values[count - 1])));
    size_t length = least ? (size_t)sqlite3_value_bytes(values[0]) : 0;
    TRY(passed_on(cursor, vocabulary_begin(&cursor->vocabulary, least, length)));
    return vocabulary_step(base);
}

static int vocabulary_eof(sqlite3_vtab_cursor *base) { return !((VocabularyCursor *)base)->vocabulary.entries.count; }

static int vocabulary_column(sqlite3_vtab_cursor *base, sqlite3_context *context, int column) {
    const Vocabulary *vocabulary = &((VocabularyCursor *)base)->vocabulary;
    const Entry *entry = &vocabulary->entries.items[((VocabularyCursor *)base)->entry];
    const Table *table = vocabulary->table;
    Role role = KINDS[vocabulary->kind].roles[column];
    if (role == TERM)
        sqlite3_result_text(context, vocabulary->term.items, (int)vocabulary->term.count, SQLITE_TRANSIENT);
    else if (role == DOC) sqlite3_result_int64(context, entry->doc);
    else if (role == NUMBER && table->detail == FULL_DETAIL) sqlite3_result_int64(context, entry->number);
    else if (role == COL && table->detail != NO_DETAIL)
        sqlite3_result_text(context, table->columns.items[entry->column].name, -1, SQLITE_TRANSIENT);
    return SQLITE_OK;
}

/* Under an OR, SQLite drops a row whose rowid it has seen, so that must tell a row in any search. */
static int vocabulary_rowid(sqlite3_vtab_cursor *base, sqlite3_int64 *rowid) {
    const VocabularyCursor *cursor = (VocabularyCursor *)base;
    const Bytes *term = &cursor->vocabulary.term;
    *rowid = (int64_t)mix(checksum(0, term->items, term->count), cursor->entry);
    return SQLITE_OK;
}

const sqlite3_module VOCABULARY_MODULE = {
    .iVersion = 1,
    .xCreate = vocabulary_create, .xConnect = vocabulary_connect,
    .xDisconnect = vocabulary_disconnect, .xDestroy = vocabulary_disconnect,
    .xBestIndex = vocabulary_best_index,
    .xOpen = vocabulary_open, .xClose = vocabulary_close, .xFilter = vocabulary_filter, .xNext = vocabulary_step,
    .xEof = vocabulary_eof, .xColumn = vocabulary_column, .xRowid = vocabulary_rowid,
};
