/* Listing all the matches of one of libqsi's queries. */
#include "query.h"

enum { BATCH = 256 };

static int read_matches(Table *table, qs_matches *matches, bool scored, Hits *hits) {
    uint32_t docs[BATCH];
    float scores[BATCH];
    for (size_t count; (count = qs_matches_read(matches, docs, scored ? scores : NULL, BATCH));) {
        TRY(RESERVE(*hits, count));
        for (size_t i = 0; i < count; i++) hits->items[hits->count++] = (qs_hit){docs[i], scored ? scores[i] : 0};
    }
    return QSI(table, qs_matches_status, matches);
}

int find_matches(const Target *target, const qs_query *query, Score score, uint32_t first, uint32_t end, Hits *hits) {
    qs_search_options options = {
        .size = sizeof options,
        .flags = score == OCCURRENCES ? QS_SEARCH_DOT_PRODUCT : 0,
        .first_doc = first, .end_doc = end,
        .cancel = target->cancel,
    };
    qs_matches *matches;
    hits->count = 0;
    if (first >= end) return SQLITE_OK;
    TRY(QSI(target->table, qs_matches_open, query, &options, &matches));
    int code = read_matches(target->table, matches, score != NO_SCORE, hits);
    qs_matches_free(matches);
    return code;
}

uint64_t total_occurrences(const Hits *hits) {
    uint64_t total = 0;
    for (size_t i = 0; i < hits->count; i++) total += (uint64_t)hits->items[i].score;
    return total;
}

static int compare_documents(const void *first, const void *second) {
    const qs_hit *a = first, *b = second;
    return (a->doc > b->doc) - (a->doc < b->doc);
}

const qs_hit *hit_of(const Hits *hits, uint32_t doc) {
    qs_hit key = {doc, 0};
    return hits->count ? bsearch(&key, hits->items, hits->count, sizeof key, compare_documents) : NULL;
}
