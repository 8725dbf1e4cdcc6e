#include "search.h"

/*
 * SQLite seldom passes a LIMIT on, so rows are fetched in ever larger pieces. A ranking starts with the usual limit,
 * and any other search with the matches among some documents.
 */
enum { FIRST_PAGE = 10, FIRST_DOCUMENTS = 4096, GROWTH = 16 };
/* A statement with more sets of weights than this probably changes them from row to row. */
enum { MOST_SCORINGS = 4 };

static Target target_of(const Search *search, const float *weights) {
    return (Target){search->table, search->snapshot->set, search->cancel, weights};
}

static int find_confirmed_matches(Search *search, uint32_t first, uint32_t end) {
    Target target = target_of(search, NULL);
    TRY(find_matches(&target, search->query, NO_SCORE, first, end, &search->hits));
    return is_exact(search->expression.root) ? SQLITE_OK : confirm(&target, &search->expression, &search->hits);
}

/* Replaces the rows of a queue with those of the search's hits. */
static int enqueue(Search *search, bool backwards, Queue *queue) {
    queue->count = queue->taken = 0;
    TRY(RESERVE(*queue, search->hits.count));
    for (size_t i = 0; i < search->hits.count; i++) {
        qs_hit hit = search->hits.items[backwards ? search->hits.count - 1 - i : i];
        int64_t rowid;
        TRY(snapshot_rowid(search->table, search->snapshot, hit.doc, &rowid));
        if (rowid >= search->least_rowid && rowid <= search->greatest_rowid)
            queue->items[queue->count++] = (Row){rowid, hit};
    }
    return SQLITE_OK;
}

/* An unsigned number that rises in the order of the search: the sign bit is flipped, or to fall all the others. */
static uint64_t key_of(const Search *search, const Row *row) {
    return (uint64_t)row->rowid ^ (uint64_t)(search->order == BY_ROWID ? INT64_MIN : INT64_MAX);
}

/* A radix sort, because qsort would take longer than all else that a count(*) does. */
static int sort_by_rowid(const Search *search, Queue *queue) {
    Row *from = queue->items, *to = malloc(queue->capacity * sizeof *to);
    if (!to) return SQLITE_NOMEM;
    uint64_t varying = 0;
    for (size_t i = 0; i < queue->count; i++) varying |= (uint64_t)(from[i].rowid ^ from[0].rowid);
    for (int shift = 0; shift < 64; shift += 8) {
        if (!(varying >> shift & 255)) continue;
        size_t starts[257] = {0};
        for (size_t i = 0; i < queue->count; i++) starts[(key_of(search, &from[i]) >> shift & 255) + 1]++;
        for (int digit = 0; digit < 256; digit++) starts[digit + 1] += starts[digit];
        for (size_t i = 0; i < queue->count; i++) to[starts[key_of(search, &from[i]) >> shift & 255]++] = from[i];
        queue->items = to;
        to = from;
        from = queue->items;
    }
    free(to);
    return SQLITE_OK;
}

/* How many of the documents whose rowids rise have one below `rowid`, or equal to it too. */
static int count_before(const Search *search, int64_t rowid, bool or_equal, uint32_t *count) {
    uint32_t low = 0, high = search->snapshot->rising_documents;
    /* Most searches have no bound, and should read no rowid for it. */
    if (rowid == (or_equal ? INT64_MAX : INT64_MIN)) low = high = or_equal ? high : 0;
    while (low < high) {
        uint32_t middle = low + (high - low) / 2;
        int64_t found;
        TRY(snapshot_rowid(search->table, search->snapshot, middle, &found));
        if (found < rowid || (or_equal && found == rowid)) low = middle + 1;
        else high = middle;
    }
    *count = low;
    return SQLITE_OK;
}

/* Sets the range of the options, and that of the unfetched documents within it, from the range of rowids. */
static int bound_documents(Search *search) {
    const Snapshot *snapshot = search->snapshot;
    qs_search_options *options = &search->options;
    if (search->least_rowid != search->greatest_rowid) {
        TRY(count_before(search, search->least_rowid, false, &search->first_unfetched));
        TRY(count_before(search, search->greatest_rowid, true, &search->end_unfetched));
        options->first_doc = search->first_unfetched;
        options->end_doc = search->end_unfetched;
        if (snapshot->rising_documents < snapshot->documents) options->end_doc = snapshot->documents;
        return SQLITE_OK;
    }
    size_t place;
    uint32_t doc;
    TRY(index_find(search->table, search->least_rowid, &place, &doc));
    if (doc == QS_END) return SQLITE_OK;
    while (place--) doc += snapshot->segments[place]->summary.documents;
    options->first_doc = doc;
    options->end_doc = doc + 1;
    if (doc < snapshot->rising_documents) search->first_unfetched = doc, search->end_unfetched = doc + 1;
    return SQLITE_OK;
}

/* Past the documents whose rowids rise, any match may be the first in order, so all are found at once. */
static int gather_stragglers(Search *search) {
    uint32_t first = search->options.first_doc, rising = search->snapshot->rising_documents;
    TRY(find_confirmed_matches(search, first > rising ? first : rising, search->options.end_doc));
    TRY(enqueue(search, false, &search->stragglers));
    return sort_by_rowid(search, &search->stragglers);
}

static int filter_by_confirmed_matches(Search *search) {
    qs_search_options *options = &search->options;
    options->filter_length = options->end_doc / 8 + 1;
    if (!(options->filter = search->confirmed = calloc(options->filter_length, 1))) return SQLITE_NOMEM;
    TRY(find_confirmed_matches(search, options->first_doc, options->end_doc));
    for (size_t i = 0; i < search->hits.count; i++) flip_bit(search->confirmed, search->hits.items[i].doc);
    return SQLITE_OK;
}

/* It takes no snapshot, which would end the segment that a transaction of changes by rowid is filling. */
static int look_up_row(Search *search) {
    size_t place;
    uint32_t doc;
    TRY(index_find(search->table, search->least_rowid, &place, &doc));
    return doc == QS_END ? SQLITE_OK : PUSH(search->fetched, (Row){.rowid = search->least_rowid});
}

int search_begin(Search *search) {
    qs_search_options *options = &search->options;
    if (!search->expression.root && search->least_rowid == search->greatest_rowid) return look_up_row(search);
    TRY(index_snapshot(search->table, &search->snapshot));
    if (!search->snapshot->set || search->least_rowid > search->greatest_rowid) return SQLITE_OK;
    TRY(interruption(search->table, &search->cancel));
    *options = (qs_search_options){.size = sizeof *options, .cancel = search->cancel};
    TRY(bound_documents(search));
    if (options->first_doc >= options->end_doc) return SQLITE_OK;
    Target target = target_of(search, search->order == BY_RANK ? search->rank_weights : NULL);
    TRY(translate(&target, search->expression.root, &search->query));
    if (search->order != BY_RANK) return gather_stragglers(search);
    return is_exact(search->expression.root) ? SQLITE_OK : filter_by_confirmed_matches(search);
}

static int fetch_page(Search *search, bool *is_last) {
    Hits *hits = &search->hits;
    size_t wanted = search->fetch_size < search->snapshot->documents ? search->fetch_size : search->snapshot->documents;
    hits->count = 0;
    TRY(RESERVE(*hits, wanted));
    TRY(QSI(search->table, qs_query_top, search->query, &search->options, hits->items, wanted, &hits->count));
    *is_last = hits->count < search->fetch_size;
    search->options.flags |= QS_SEARCH_AFTER;
    if (hits->count) search->options.after = hits->items[hits->count - 1];
    return SQLITE_OK;
}

static int fetch_documents(Search *search, bool *is_last) {
    uint32_t first = search->first_unfetched, end = search->end_unfetched;
    *is_last = end - first <= search->fetch_size;
    if (!*is_last && search->order == BY_ROWID) end = search->first_unfetched += (uint32_t)search->fetch_size;
    else if (!*is_last) first = search->end_unfetched -= (uint32_t)search->fetch_size;
    return find_confirmed_matches(search, first, end);
}

static int fetch(Search *search) {
    bool is_last, is_ranked = search->order == BY_RANK;
    search->fetch_size = search->fetch_size ? GROWTH * search->fetch_size : is_ranked ? FIRST_PAGE : FIRST_DOCUMENTS;
    TRY(is_ranked ? fetch_page(search, &is_last) : fetch_documents(search, &is_last));
    if (is_last) {
        qs_query_free(search->query);
        search->query = NULL;
    }
    return enqueue(search, search->order == BY_FALLING_ROWID, &search->fetched);
}

static const Row *first_in(const Queue *queue) {
    return queue->taken < queue->count ? &queue->items[queue->taken] : NULL;
}

/* Deleted rows are among them, since a rollback may bring those back. */
static int find_matches_in_segment(Search *search, Segment *segment, Hits *hits) {
    qs_segments *set;
    TRY(segment_make_set(search->table, segment, DELETED_ROWS_TOO, &set));
    Target target = {search->table, set, search->cancel, NULL};
    const Node *root = search->expression.root;
    qs_query *query = NULL;
    int code = translate(&target, root, &query);
    if (code == SQLITE_OK) code = find_matches(&target, query, NO_SCORE, 0, segment->summary.documents, hits);
    if (code == SQLITE_OK && !is_exact(root)) code = confirm(&target, &search->expression, hits);
    qs_query_free(query);
    qs_segments_free(set);
    return code;
}

static int matches_in_later_segment(Search *search, size_t place, uint32_t doc, bool *matches) {
    Segment *segment = search->table->index->segments.items[place];
    while (search->later_matches.count <= place) TRY(PUSH(search->later_matches, (LaterMatches){0}));
    LaterMatches *later = &search->later_matches.items[place];
    if (later->segment_name != segment->summary.name) {
        later->segment_name = 0;
        TRY(find_matches_in_segment(search, segment, &later->hits));
        later->segment_name = segment->summary.name;
    }
    *matches = hit_of(&later->hits, doc);
    return SQLITE_OK;
}

/* The table has changed under the search. A row that has moved to another segment may have other words now. */
static int still_matches(Search *search, const Row *row, bool *matches) {
    Table *table = search->table;
    const Index *index = table->index;
    size_t place;
    uint32_t doc, old_doc = row->hit.doc;
    TRY(index_refresh(table));
    TRY(index_find(table, row->rowid, &place, &doc));
    bool is_unfinished = doc != QS_END && index->writers && place == index->segments.count - 1;
    if (is_unfinished) {
        TRY(index_finish_and_merge(table));
        TRY(index_find(table, row->rowid, &place, &doc));
    }
    *matches = doc != QS_END;
    const Segment *old_segment = snapshot_locate(search->snapshot, &old_doc);
    if (!*matches || (index->segments.items[place]->summary.name == old_segment->summary.name && doc == old_doc))
        return SQLITE_OK;
    return matches_in_later_segment(search, place, doc, matches);
}

int search_next(Search *search, const Row **row) {
    for (;;) {
        while (!first_in(&search->fetched) && search->query) TRY(fetch(search));
        const Row *fetched = first_in(&search->fetched), *straggler = first_in(&search->stragglers);
        Queue *queue = straggler && (!fetched || key_of(search, straggler) < key_of(search, fetched))
                           ? &search->stragglers
                           : &search->fetched;
        if (!(*row = first_in(queue))) return SQLITE_OK;
        queue->taken++;
        bool matches = true;
        if (search->snapshot && search->snapshot != search->table->index->snapshot)
            TRY(still_matches(search, *row, &matches));
        if (matches) return SQLITE_OK;
    }
}

static int score_matches(Search *search, const float *weights, uint32_t first, uint32_t end, Hits *hits) {
    Target target = target_of(search, weights);
    qs_query *query;
    TRY(translate(&target, search->expression.root, &query));
    int code = find_matches(&target, query, BM25_SCORE, first, end, hits);
    qs_query_free(query);
    return code;
}

/* A statement that wants one row's score usually wants them all, and libqsi scores far faster in one pass. */
static int scores_by(Search *search, const float *weights, const Row *row, const Hits **hits) {
    size_t size = search->table->columns.count * sizeof *weights;
    for (size_t i = 0; i < search->scorings.count; i++) {
        if (memcmp(weights, search->scorings.items[i].weights, size)) continue;
        *hits = &search->scorings.items[i].hits;
        return SQLITE_OK;
    }
    *hits = &search->hits;
    if (search->scorings.count == MOST_SCORINGS)
        return score_matches(search, weights, row->hit.doc, row->hit.doc + 1, &search->hits);
    TRY(score_matches(search, weights, search->options.first_doc, search->options.end_doc, &search->hits));
    TRY(RESERVE(search->scorings, 1));
    float *kept_weights = malloc(size);
    if (!kept_weights) return SQLITE_NOMEM;
    Scoring *scoring = &search->scorings.items[search->scorings.count++];
    *scoring = (Scoring){memcpy(kept_weights, weights, size), search->hits};
    search->hits = (Hits){0};
    *hits = &scoring->hits;
    return SQLITE_OK;
}

int search_score(Search *search, const Row *row, const float *weights, float *score) {
    const qs_hit *hit = &row->hit;
    if (search->order != BY_RANK ||
        memcmp(weights, search->rank_weights, search->table->columns.count * sizeof *weights)) {
        const Hits *hits;
        TRY(scores_by(search, weights, row, &hits));
        hit = hit_of(hits, hit->doc);
    }
    *score = hit ? hit->score : 0;
    return SQLITE_OK;
}

void search_free(Search *search) {
    qs_query_free(search->query);
    qs_cancel_free(search->cancel);
    snapshot_release(search->snapshot);
    expression_free(&search->expression);
    for (size_t i = 0; i < search->scorings.count; i++) {
        free(search->scorings.items[i].weights);
        free(search->scorings.items[i].hits.items);
    }
    free(search->scorings.items);
    for (size_t i = 0; i < search->later_matches.count; i++) free(search->later_matches.items[i].hits.items);
    free(search->later_matches.items);
    free(search->rank_weights);
    free(search->confirmed);
    free(search->hits.items);
    free(search->fetched.items);
    free(search->stragglers.items);
}
