/*
 * matchinfo(), as FTS4 has it. FTS5 has no such function, but sqlite-utils ranks by it unless a table's module is
 * called exactly fts5.
 */
#include "cursor.h"

typedef VECTOR(uint32_t) Numbers;

static int add_phrase(Search *search, const Node *phrase, MatchInfo *info) {
    Table *table = search->table;
    /* With weights, a prefix or a word with synonyms counts as one word. */
    Target target = {table, search->snapshot->set, search->cancel, search->rank_weights};
    for (size_t column = 0; column < table->columns.count; column++) {
        TRY(PUSH(info->phrases, (PhraseInColumn){0}));
        if (!phrase->columns[column]) continue;
        PhraseInColumn *own = &info->phrases.items[info->phrases.count - 1];
        qs_query *query;
        TRY(translate_in_column(&target, phrase, column, &query));
        int code = find_matches(&target, query, OCCURRENCES, 0, search->snapshot->documents, &own->rows);
        qs_query_free(query);
        TRY(code);
        own->occurrences = total_occurrences(&own->rows);
    }
    return SQLITE_OK;
}

/* Those that a NOT excludes are left out. */
static int add_phrases(Search *search, const Node *node, MatchInfo *info) {
    if (node->kind == PHRASE) return add_phrase(search, node, info);
    for (size_t i = 0; i < (node->kind == NOT ? 1 : node->children.count); i++)
        TRY(add_phrases(search, node->children.items[i], info));
    return SQLITE_OK;
}

/* As in a ranking, deleted rows count until they are merged away. */
static int add_mean_length(const Search *search, size_t column, MatchInfo *info) {
    const Snapshot *snapshot = search->snapshot;
    uint64_t tokens = 0;
    for (size_t place = 0; search->table->columns.items[column].indexed && place < snapshot->count; place++) {
        qs_index_stats stats = {.size = sizeof stats};
        TRY(QSI(search->table, qs_index_describe, snapshot->segments[place]->fields[column].index, &stats));
        tokens += stats.total_length;
    }
    return PUSH(info->mean_lengths, (uint32_t)((tokens + snapshot->documents / 2) / snapshot->documents));
}

static int gather(Search *search, MatchInfo *info) {
    match_info_free(info);
    TRY(add_phrases(search, search->expression.root, info));
    for (size_t column = 0; column < search->table->columns.count; column++) TRY(add_mean_length(search, column, info));
    return SQLITE_OK;
}

static int add_lengths(const Cursor *cursor, Numbers *numbers) {
    Table *table = cursor->search.table;
    uint32_t doc = cursor->row->hit.doc;
    const Segment *segment = snapshot_locate(cursor->search.snapshot, &doc);
    for (size_t column = 0; column < table->columns.count; column++) {
        uint32_t length = 0;
        if (table->columns.items[column].indexed)
            TRY(QSI(table, qs_index_lengths, segment->fields[column].index, &doc, 1, &length));
        TRY(PUSH(*numbers, length));
    }
    return SQLITE_OK;
}

static int add_counts(const Cursor *cursor, Numbers *numbers) {
    for (size_t i = 0; i < cursor->match_info.phrases.count; i++) {
        const PhraseInColumn *own = &cursor->match_info.phrases.items[i];
        const qs_hit *hit = hit_of(&own->rows, cursor->row->hit.doc);
        uint32_t counts[] = {hit ? (uint32_t)hit->score : 0, (uint32_t)own->occurrences, (uint32_t)own->rows.count};
        TRY(APPEND(*numbers, counts, sizeof counts / sizeof *counts));
    }
    return SQLITE_OK;
}

static int add_numbers(Cursor *cursor, char request, Numbers *numbers) {
    const MatchInfo *info = &cursor->match_info;
    Table *table = cursor->search.table;
    switch (request) {
    case 'p': return PUSH(*numbers, (uint32_t)(info->phrases.count / table->columns.count));
    case 'c': return PUSH(*numbers, (uint32_t)table->columns.count);
    case 'n': return PUSH(*numbers, cursor->search.snapshot->live_documents);
    case 'a': return APPEND(*numbers, info->mean_lengths.items, info->mean_lengths.count);
    case 'l': return add_lengths(cursor, numbers);
    case 'x': return add_counts(cursor, numbers);
    default: return fail(table, SQLITE_ERROR, "qsi: matchinfo() takes only the letters p, c, n, a, l and x");
    }
}

int match_info(Cursor *cursor, sqlite3_context *context, const char *format) {
    Numbers numbers = {0};
    int code = RESERVE(numbers, 0);
    if (cursor->search.expression.root) {
        bool is_gathered = cursor->match_info.mean_lengths.count == cursor->search.table->columns.count;
        if (code == SQLITE_OK && !is_gathered) code = gather(&cursor->search, &cursor->match_info);
        for (; code == SQLITE_OK && *format; format++) code = add_numbers(cursor, *format, &numbers);
    }
    if (code == SQLITE_OK) sqlite3_result_blob64(context, numbers.items, numbers.count * sizeof(uint32_t), free);
    else free(numbers.items);
    return code;
}

void match_info_free(MatchInfo *info) {
    for (size_t i = 0; i < info->phrases.count; i++) free(info->phrases.items[i].rows.items);
    free(info->phrases.items);
    free(info->mean_lengths.items);
    *info = (MatchInfo){0};
}
