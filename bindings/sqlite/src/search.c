#include "search.h"

/* SQLite seldom passes a LIMIT on, so the best rows are fetched in pages. The first is the usual limit. */
enum { FIRST_PAGE = 10, PAGE_GROWTH = 8, BATCH = 256 };

static Target target_of(const Search *search, const float *weights) {
    return (Target){search->table, search->snapshot->set, search->cancel, weights};
}

/* Gives null if nothing can match, which libqsi takes for an empty cursor. */
static int open_matches(Search *search, const float *weights, const qs_search_options *options, qs_matches **matches) {
    Target target = target_of(search, weights);
    qs_query *query;
    *matches = NULL;
    TRY(translate(&target, search->expression.root, &query));
    int code = query ? QSI(search->table, qs_matches_open, query, options, matches) : SQLITE_OK;
    qs_query_free(query);
    return code;
}

static int filter_by_confirming(Search *search) {
    size_t size = search->snapshot->documents / 8 + 1;
    if (!(search->confirmed = calloc(size, 1))) return SQLITE_NOMEM;
    qs_matches *candidates;
    TRY(open_matches(search, NULL, &search->options, &candidates));
    Target target = target_of(search, NULL);
    int code = candidates ? confirm(&target, &search->expression, candidates, search->confirmed) : SQLITE_OK;
    qs_matches_free(candidates);
    search->options.filter = search->confirmed;
    search->options.filter_length = size;
    return code;
}

int search_begin(Search *search) {
    Table *table = search->table;
    TRY(index_snapshot(table, &search->snapshot));
    if (!search->snapshot->set || search->least_rowid > search->greatest_rowid) return SQLITE_OK;
    TRY(interruption(table, &search->cancel));
    search->options = (qs_search_options){.size = sizeof search->options, .cancel = search->cancel};
    if (search->least_rowid == search->greatest_rowid) {
        size_t place;
        uint32_t doc;
        TRY(index_find(table, search->least_rowid, &place, &doc));
        if (doc == QS_END) return SQLITE_OK;
        while (place--) doc += search->snapshot->segments[place]->summary.documents;
        search->options.first_doc = doc;
        search->options.end_doc = doc + 1;
    }
    if (!is_exact(search->expression.root)) TRY(filter_by_confirming(search));
    if (search->order != BY_RANK) return open_matches(search, NULL, &search->options, &search->matches);
    Target target = target_of(search, search->rank_weights);
    return translate(&target, search->expression.root, &search->query);
}

static int add_row(Search *search, qs_hit hit) {
    int64_t rowid = snapshot_rowid(search->snapshot, hit.doc);
    return rowid < search->least_rowid || rowid > search->greatest_rowid ? SQLITE_OK
                                                                         : PUSH(search->rows, (Row){rowid, hit});
}

static int fetch_page(Search *search, Hits *hits) {
    size_t wanted = search->page_size = search->page_size ? PAGE_GROWTH * search->page_size : FIRST_PAGE;
    if (wanted > search->snapshot->documents) wanted = (size_t)search->snapshot->documents + 1;
    TRY(RESERVE(*hits, wanted));
    TRY(QSI(search->table, qs_query_top, search->query, &search->options, hits->items, wanted, &hits->count));
    for (size_t i = 0; i < hits->count; i++) TRY(add_row(search, hits->items[i]));
    if (hits->count == wanted) {
        search->options.flags |= QS_SEARCH_AFTER;
        search->options.after = hits->items[wanted - 1];
    } else {
        qs_query_free(search->query);
        search->query = NULL;
    }
    return SQLITE_OK;
}

static int fetch_batch(Search *search) {
    uint32_t docs[BATCH];
    size_t count = qs_matches_read(search->matches, docs, NULL, BATCH);
    for (size_t i = 0; i < count; i++) TRY(add_row(search, (qs_hit){docs[i], 0}));
    if (count) return SQLITE_OK;
    TRY(QSI(search->table, qs_matches_status, search->matches));
    qs_matches_free(search->matches);
    search->matches = NULL;
    return SQLITE_OK;
}

/* A radix sort, because qsort would take longer than all else that a count(*) does. */
static int sort_rows(Search *search) {
    size_t count = search->rows.count;
    Row *from = search->rows.items, *to = malloc((count + 1) * sizeof *to);
    if (!to) return SQLITE_NOMEM;
    /* These bits are flipped so that the keys rise as unsigned numbers. */
    uint64_t flipped = search->order == BY_ROWID ? (uint64_t)INT64_MIN : INT64_MAX, varying = 0;
    for (size_t i = 0; i < count; i++) varying |= (uint64_t)(from[i].rowid ^ from[0].rowid);
    for (int shift = 0; shift < 64; shift += 8) {
        if (!(varying >> shift & 255)) continue;
        size_t starts[257] = {0};
        for (size_t i = 0; i < count; i++) starts[(((uint64_t)from[i].rowid ^ flipped) >> shift & 255) + 1]++;
        for (int digit = 0; digit < 256; digit++) starts[digit + 1] += starts[digit];
        for (size_t i = 0; i < count; i++) to[starts[((uint64_t)from[i].rowid ^ flipped) >> shift & 255]++] = from[i];
        Row *sorted = to;
        to = from;
        from = sorted;
    }
    free(to);
    search->rows.items = from;
    search->rows.capacity = count;
    return SQLITE_OK;
}

static int fetch(Search *search) {
    search->rows.count = search->taken = 0;
    if (search->order == BY_RANK) {
        Hits hits = {0};
        int code = fetch_page(search, &hits);
        free(hits.items);
        return code;
    }
    if (search->order == BY_ROWID && search->snapshot->rowids_rise) return fetch_batch(search);
    while (search->matches) TRY(fetch_batch(search));
    return sort_rows(search);
}

int search_next(Search *search, const Row **row) {
    for (;;) {
        while (search->taken == search->rows.count && (search->query || search->matches)) TRY(fetch(search));
        *row = search->taken < search->rows.count ? &search->rows.items[search->taken++] : NULL;
        const Index *index = search->table->index;
        if (!*row || (search->snapshot == index->snapshot && !index->rolled_back)) return SQLITE_OK;
        /* The table has changed under the search, so the row may be gone. */
        size_t place;
        uint32_t doc;
        TRY(index_refresh(search->table));
        TRY(index_find(search->table, (*row)->rowid, &place, &doc));
        if (doc != QS_END) return SQLITE_OK;
    }
}

static int score_matches(Search *search, const float *weights, const qs_search_options *options, Hits *hits) {
    qs_matches *matches;
    TRY(open_matches(search, weights, options, &matches));
    uint32_t docs[BATCH];
    float scores[BATCH];
    int code = SQLITE_OK;
    for (size_t count; code == SQLITE_OK && (count = qs_matches_read(matches, docs, scores, BATCH));)
        for (size_t i = 0; i < count && code == SQLITE_OK; i++) code = PUSH(*hits, (qs_hit){docs[i], scores[i]});
    if (code == SQLITE_OK) code = QSI(search->table, qs_matches_status, matches);
    qs_matches_free(matches);
    return code;
}

static int compare_documents(const void *a, const void *b) {
    return (((const qs_hit *)a)->doc > ((const qs_hit *)b)->doc) -
           (((const qs_hit *)a)->doc < ((const qs_hit *)b)->doc);
}

static float score_in(const Hits *hits, const Row *row) {
    const qs_hit *hit =
        hits->count ? bsearch(&row->hit, hits->items, hits->count, sizeof *hit, compare_documents) : NULL;
    return hit ? hit->score : 0;
}

int search_score(Search *search, const Row *row, const float *weights, float *score) {
    size_t size = search->table->columns.count * sizeof *weights;
    if (search->order == BY_RANK && !memcmp(weights, search->rank_weights, size))
        return *score = row->hit.score, SQLITE_OK;
    /* A statement that wants one row's score usually wants them all, and libqsi scores far faster in one pass. */
    if (search->order != BY_RANK && !search->scored_weights) {
        search->scored.count = 0;
        TRY(score_matches(search, weights, &search->options, &search->scored));
        if (!(search->scored_weights = malloc(size))) return SQLITE_NOMEM;
        memcpy(search->scored_weights, weights, size);
    }
    if (search->scored_weights && !memcmp(weights, search->scored_weights, size))
        return *score = score_in(&search->scored, row), SQLITE_OK;
    qs_search_options alone = {
        .size = sizeof alone, .first_doc = row->hit.doc, .end_doc = row->hit.doc + 1, .cancel = search->cancel,
    };
    Hits hits = {0};
    int code = score_matches(search, weights, &alone, &hits);
    *score = score_in(&hits, row);
    free(hits.items);
    return code;
}

void search_free(Search *search) {
    qs_matches_free(search->matches);
    qs_query_free(search->query);
    qs_cancel_free(search->cancel);
    snapshot_release(search->snapshot);
    expression_free(&search->expression);
    free(search->rank_weights);
    free(search->confirmed);
    free(search->rows.items);
    free(search->scored_weights);
    free(search->scored.items);
}
