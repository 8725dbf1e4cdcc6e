#include "cursor.h"

/* A plan is a string with one of these letters, and a column, for each value that SQLite will pass. */
enum { QUERY = 'q', RANK = 'r', ROWID = '=', LEAST_ROWID = '>', GREATEST_ROWID = '<' };

/* 0 for a constraint of no use. Column -1 is the rowid; after the user's come the table's own name, and `rank`. */
static char role_of(const Table *table, const struct sqlite3_index_constraint *constraint) {
    int op = constraint->op, column = constraint->iColumn, columns = (int)table->columns.count;
    if (column >= 0) {
        bool is_match = op == SQLITE_INDEX_CONSTRAINT_MATCH || (op == SQLITE_INDEX_CONSTRAINT_EQ && column >= columns);
        return !is_match ? 0 : column > columns ? RANK : QUERY;
    }
    if (op == SQLITE_INDEX_CONSTRAINT_GT || op == SQLITE_INDEX_CONSTRAINT_GE) return LEAST_ROWID;
    if (op == SQLITE_INDEX_CONSTRAINT_LT || op == SQLITE_INDEX_CONSTRAINT_LE) return GREATEST_ROWID;
    return op == SQLITE_INDEX_CONSTRAINT_EQ ? ROWID : 0;
}

int table_best_index(sqlite3_vtab *base, sqlite3_index_info *info) {
    Table *table = (Table *)base;
    TRY(refuse_recursion(table));
    sqlite3_str *plan = sqlite3_str_new(table->db);
    int values = 0, queries = 0, bounds = 0;
    bool has_rowid = false, is_possible = true;
    for (int i = 0; i < info->nConstraint; i++) {
        char role = role_of(table, &info->aConstraint[i]);
        /* SQLite cannot evaluate these itself. Rowids it checks again, so they may be handled loosely here. */
        bool is_ours = role == QUERY || role == RANK;
        if (is_ours && !info->aConstraint[i].usable) is_possible = false;
        if (!role || !info->aConstraint[i].usable) continue;
        sqlite3_str_appendf(plan, "%c%d", role, info->aConstraint[i].iColumn);
        info->aConstraintUsage[i].argvIndex = ++values;
        info->aConstraintUsage[i].omit = is_ours;
        queries += role == QUERY;
        bounds += role == LEAST_ROWID || role == GREATEST_ROWID;
        has_rowid |= role == ROWID;
    }
    int code = sqlite3_str_errcode(plan);
    info->idxStr = sqlite3_str_finish(plan);
    info->needToFreeIdxStr = true;

    const struct sqlite3_index_orderby *order = info->nOrderBy == 1 ? info->aOrderBy : NULL;
    bool by_rank = order && queries && order->iColumn == (int)table->columns.count + 1 && !order->desc;
    info->orderByConsumed = by_rank || (order && order->iColumn < 0);
    info->idxNum = by_rank ? BY_RANK : info->orderByConsumed && order->desc ? BY_FALLING_ROWID : BY_ROWID;

    /* In a join, one search should lead rather than be repeated for each rowid of another table. */
    if (has_rowid) info->estimatedCost = queries ? 1000 : 10;
    else info->estimatedCost = (queries ? 1e4 / queries : 1e6) / (1 + bounds);
    if (has_rowid) {
        info->estimatedRows = 1;
        /* This spares an UPDATE or a DELETE its savepoint, at which the index would be saved. */
        info->idxFlags |= SQLITE_INDEX_SCAN_UNIQUE;
    }
    return code == SQLITE_OK && !is_possible ? SQLITE_CONSTRAINT : code;
}

int cursor_open(sqlite3_vtab *table, sqlite3_vtab_cursor **base) {
    Cursor *cursor = calloc(1, sizeof *cursor);
    if (!cursor) return SQLITE_NOMEM;
    cursor->search.table = (Table *)table;
    *base = &cursor->base;
    return SQLITE_OK;
}

static bool is_match(const Cursor *cursor) { return cursor->search.expression.root; }

static bool reads_index(const Cursor *cursor) { return is_match(cursor) || is_contentless(cursor->search.table); }

static void close_content(Cursor *cursor) {
    if (cursor->content) content_close(cursor->search.table, cursor->content);
    cursor->content = NULL;
}

int cursor_close(sqlite3_vtab_cursor *base) {
    Cursor *cursor = (Cursor *)base;
    close_content(cursor);
    for (size_t i = 0; cursor->tokens && i < cursor->search.table->columns.count; i++) tokens_free(&cursor->tokens[i]);
    free(cursor->tokens);
    match_info_free(&cursor->match_info);
    search_free(&cursor->search);
    index_trim(cursor->search.table);
    free(cursor);
    return SQLITE_OK;
}

/* The range may stay too wide, but never becomes too narrow. An equality leaves one rowid, as the plan promises. */
static void bound_rowids(Search *search, char role, sqlite3_value *value) {
    int type = sqlite3_value_numeric_type(value);
    int64_t rowid = sqlite3_value_int64(value);
    if (type == SQLITE_NULL) search->least_rowid = INT64_MAX, search->greatest_rowid = INT64_MIN;
    /* A fraction is cut toward zero, which keeps every whole number on its side. Large ones are left alone. */
    bool is_bound = type == SQLITE_INTEGER || (type == SQLITE_FLOAT && rowid == (int32_t)rowid);
    if (role != ROWID && !is_bound) return;
    if (role != GREATEST_ROWID && rowid > search->least_rowid) search->least_rowid = rowid;
    if (role != LEAST_ROWID && rowid < search->greatest_rowid) search->greatest_rowid = rowid;
}

static int apply_constraint(Search *search, char role, long column, sqlite3_value *value) {
    if (role != QUERY && role != RANK) {
        bound_rowids(search, role, value);
        return SQLITE_OK;
    }
    TRY(refuse_locale(search->table, value));
    const char *text = sqlite3_value_type(value) == SQLITE_NULL ? "" : (const char *)sqlite3_value_text(value);
    if (!text) return SQLITE_NOMEM;
    if (role == QUERY) return expression_add(search->table, &search->expression, text, (size_t)column);
    return search->rank_weights ? SQLITE_OK : weights_of_rank(search->table, text, &search->rank_weights);
}

static int use_rank_setting(Search *search) {
    const Bytes *setting = &search->table->index->manifest.rank;
    if (!setting->count) return weights_of_values(search->table, NULL, 0, &search->rank_weights);
    char *rank = sqlite3_mprintf("%.*s", (int)setting->count, setting->items);
    int code = rank ? weights_of_rank(search->table, rank, &search->rank_weights) : SQLITE_NOMEM;
    sqlite3_free(rank);
    return code;
}

/*
 * Whether the query asks for the table itself, and so finds no row. fts5vocab asks by `*id`, and then says that there
 * is no such fts5 table, where it would lose any message of ours.
 */
static bool answers_who_it_is(Table *table, sqlite3_value *query) {
    Table **asker = sqlite3_value_pointer(query, TABLE_POINTER);
    if (asker) *asker = table;
    const char *text = sqlite3_value_type(query) == SQLITE_TEXT ? (const char *)sqlite3_value_text(query) : NULL;
    return asker || (text && !strcmp(text, "*id"));
}

int cursor_filter(sqlite3_vtab_cursor *base, int order, const char *plan, int count, sqlite3_value **values) {
    Cursor *cursor = (Cursor *)base;
    Search *search = &cursor->search;
    Table *table = search->table;
    close_content(cursor);
    match_info_free(&cursor->match_info);
    search_free(search);
    *search = (Search){.table = table, .order = (Order)order, .least_rowid = INT64_MIN, .greatest_rowid = INT64_MAX};
    cursor->has_row = false;
    TRY(refuse_recursion(table));
    for (int i = 0; i < count; i++) {
        char role = *plan, *rest;
        if (role == QUERY && answers_who_it_is(table, values[i])) return SQLITE_OK;
        TRY(apply_constraint(search, role, strtol(plan + 1, &rest, 10), values[i]));
        plan = rest;
    }
    if (reads_index(cursor)) {
        TRY(index_refresh(table));
        if (!search->rank_weights) TRY(use_rank_setting(search));
        TRY(search_begin(search));
    } else {
        TRY(content_open(table, search->least_rowid, search->greatest_rowid, order == BY_FALLING_ROWID,
                         &cursor->content));
    }
    return cursor_next(base);
}

int cursor_next(sqlite3_vtab_cursor *base) {
    Cursor *cursor = (Cursor *)base;
    cursor->knows_instances = cursor->has_row = false;
    if (!reads_index(cursor)) return content_next(cursor->search.table, cursor->content, &cursor->has_row);
    close_content(cursor);
    TRY(search_next(&cursor->search, &cursor->row));
    cursor->has_row = cursor->row;
    return SQLITE_OK;
}

int cursor_eof(sqlite3_vtab_cursor *base) { return !((Cursor *)base)->has_row; }

int cursor_rowid(sqlite3_vtab_cursor *base, sqlite3_int64 *rowid) {
    Cursor *cursor = (Cursor *)base;
    *rowid = reads_index(cursor) ? cursor->row->rowid : sqlite3_column_int64(cursor->content, 0);
    return SQLITE_OK;
}

int cursor_value(Cursor *cursor, size_t column, sqlite3_value **value) {
    Table *table = cursor->search.table;
    *value = NULL;
    if (is_contentless(table)) return SQLITE_OK;
    if (!cursor->content) {
        bool has_row;
        TRY(content_open(table, cursor->row->rowid, cursor->row->rowid, false, &cursor->content));
        TRY(content_next(table, cursor->content, &has_row));
        if (!has_row && cursor->search.snapshot == table->index->snapshot)
            return fail(table, SQLITE_CORRUPT_VTAB, "qsi: the content of %s lacks row %lld, which its index has",
                        table->name, (long long)cursor->row->rowid);
    }
    *value = sqlite3_data_count(cursor->content) ? sqlite3_column_value(cursor->content, (int)column + 1) : NULL;
    return SQLITE_OK;
}

int cursor_column(sqlite3_vtab_cursor *base, sqlite3_context *context, int column) {
    Cursor *cursor = (Cursor *)base;
    int columns = (int)cursor->search.table->columns.count;
    if (column < columns) {
        sqlite3_value *value;
        TRY(cursor_value(cursor, (size_t)column, &value));
        if (value) sqlite3_result_value(context, value);
    } else if (column == columns) {
        sqlite3_result_pointer(context, cursor, CURSOR_POINTER, NULL);
    } else if (is_match(cursor) && !sqlite3_vtab_nochange(context)) {
        float score;
        TRY(search_score(&cursor->search, cursor->row, cursor->search.rank_weights, &score));
        sqlite3_result_double(context, -score);
    }
    return SQLITE_OK;
}
