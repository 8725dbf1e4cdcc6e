#include "vocabulary.h"

static int compare_terms(const char *a, size_t a_length, const char *b, size_t b_length) {
    int order = a_length && b_length ? memcmp(a, b, smaller(a_length, b_length)) : 0;
    return order ? order : (a_length > b_length) - (a_length < b_length);
}

static int add_dictionary(Vocabulary *vocabulary, const qs_index *index, const char *least, size_t length) {
    TRY(PUSH(vocabulary->dictionaries, (Dictionary){.term.size = sizeof(qs_term)}));
    Dictionary *own = &vocabulary->dictionaries.items[vocabulary->dictionaries.count - 1];
    TRY(QSI(vocabulary->table, qs_terms_open, index, &own->terms));
    return QSI(vocabulary->table, qs_terms_seek, own->terms, least, length, &own->term);
}

int vocabulary_begin(Vocabulary *vocabulary, const char *least, size_t length) {
    Table *table = vocabulary->table;
    TRY(index_refresh(table));
    TRY(index_snapshot(table, &vocabulary->snapshot));
    TRY(interruption(table, &vocabulary->cancel));
    for (size_t place = 0; place < vocabulary->snapshot->count; place++) {
        const Field *fields = vocabulary->snapshot->segments[place]->fields;
        for (size_t column = 0; column < table->columns.count; column++)
            if (fields[column].index) TRY(add_dictionary(vocabulary, fields[column].index, least, length));
    }
    return SQLITE_OK;
}

/* Null after the last. */
static const qs_term *least_term(const Vocabulary *vocabulary) {
    const qs_term *least = NULL;
    for (size_t i = 0; i < vocabulary->dictionaries.count; i++) {
        const qs_term *own = &vocabulary->dictionaries.items[i].term;
        if (own->ordinal == QS_NO_ORDINAL) continue;
        if (!least || compare_terms(own->bytes, own->length, least->bytes, least->length) < 0) least = own;
    }
    return least;
}

static int take_term(Vocabulary *vocabulary, const qs_term *least) {
    Bytes *term = &vocabulary->term;
    term->count = 0;
    TRY(APPEND(*term, least->bytes, least->length));
    for (size_t i = 0; i < vocabulary->dictionaries.count; i++) {
        Dictionary *own = &vocabulary->dictionaries.items[i];
        bool is_on_it = own->term.ordinal != QS_NO_ORDINAL &&
                        !compare_terms(own->term.bytes, own->term.length, term->items, term->count);
        if (is_on_it) TRY(QSI(vocabulary->table, qs_terms_next, own->terms, &own->term));
    }
    return SQLITE_OK;
}

static Target target_of(const Vocabulary *vocabulary) {
    return (Target){vocabulary->table, vocabulary->snapshot->set, vocabulary->cancel, NULL};
}

static int add_totals(Vocabulary *vocabulary, const qs_query *query, size_t column) {
    Target target = target_of(vocabulary);
    Hits *rows = &vocabulary->hits;
    TRY(find_matches(&target, query, OCCURRENCES, 0, vocabulary->snapshot->documents, rows));
    if (!rows->count) return SQLITE_OK;
    return PUSH(vocabulary->entries, (Entry){(int64_t)rows->count, column, (int64_t)total_occurrences(rows)});
}

static int read_instances(Vocabulary *vocabulary, qs_matches *matches, size_t column) {
    Table *table = vocabulary->table;
    for (uint32_t doc; (doc = qs_matches_next(matches)) != QS_END;) {
        int64_t rowid;
        TRY(snapshot_rowid(table, vocabulary->snapshot, doc, &rowid));
        const qs_interval *intervals = &(qs_interval){0};
        size_t count = 1;
        if (table->detail == FULL_DETAIL) TRY(QSI(table, qs_matches_intervals, matches, &intervals, &count));
        for (size_t i = 0; i < count; i++) TRY(PUSH(vocabulary->entries, (Entry){rowid, column, intervals[i].first}));
    }
    return QSI(table, qs_matches_status, matches);
}

static int add_instances(Vocabulary *vocabulary, const qs_query *query, size_t column) {
    qs_search_options options = {.size = sizeof options, .cancel = vocabulary->cancel};
    qs_matches *matches;
    TRY(QSI(vocabulary->table, qs_matches_open, query, &options, &matches));
    int code = read_instances(vocabulary, matches, column);
    qs_matches_free(matches);
    return code;
}

static int compare_entries(const void *first, const void *second) {
    const Entry *a = first, *b = second;
    if (a->doc != b->doc) return a->doc > b->doc ? 1 : -1;
    if (a->column != b->column) return a->column > b->column ? 1 : -1;
    return (a->number > b->number) - (a->number < b->number);
}

static int find_entries(Vocabulary *vocabulary) {
    const Table *table = vocabulary->table;
    Target target = target_of(vocabulary);
    /* With detail=none, FTS5 does not tell columns apart. */
    bool by_column = vocabulary->kind != OF_ROWS && table->detail != NO_DETAIL;
    for (size_t column = 0; column < (by_column ? table->columns.count : 1); column++) {
        if (by_column && !table->columns.items[column].indexed) continue;
        qs_query *query;
        TRY(translate_term(&target, &vocabulary->term, by_column ? column : table->columns.count, &query));
        int code = (vocabulary->kind == OF_INSTANCES ? add_instances : add_totals)(vocabulary, query, column);
        qs_query_free(query);
        TRY(code);
    }
    if (vocabulary->kind == OF_INSTANCES && vocabulary->entries.count)
        qsort(vocabulary->entries.items, vocabulary->entries.count, sizeof(Entry), compare_entries);
    return SQLITE_OK;
}

int vocabulary_next(Vocabulary *vocabulary, const Bytes *greatest) {
    vocabulary->entries.count = 0;
    for (const qs_term *least; !vocabulary->entries.count && (least = least_term(vocabulary));) {
        if (greatest && compare_terms(least->bytes, least->length, greatest->items, greatest->count) > 0) break;
        TRY(take_term(vocabulary, least));
        TRY(find_entries(vocabulary));
    }
    return SQLITE_OK;
}

void vocabulary_free(Vocabulary *vocabulary) {
    for (size_t i = 0; i < vocabulary->dictionaries.count; i++) qs_terms_free(vocabulary->dictionaries.items[i].terms);
    free(vocabulary->dictionaries.items);
    free(vocabulary->hits.items);
    free(vocabulary->term.items);
    free(vocabulary->entries.items);
    qs_cancel_free(vocabulary->cancel);
    snapshot_release(vocabulary->snapshot);
}
