/* Runs of libqsi calls that Go makes in one crossing, and the Go functions that libqsi calls back. */
#ifndef QSI_GO_BRIDGE_H
#define QSI_GO_BRIDGE_H

#include <qsi.h>
#include <stdlib.h>

extern int qsgoWrite(void *context, void *bytes, size_t length);
extern void qsgoProgress(void *context, qs_phase phase, uint64_t done, uint64_t total);
extern void qsgoRelease(void *context);
extern int qsgoTokenise(void *context, char *field, size_t field_length, char *text, size_t length, bool partial,
                        qs_tokens *tokens);

/* Given a void pointer, cgo would refuse bytes that lie in a Go object that also holds pointers. */
static inline qs_status qsgo_open_memory(const uint8_t *bytes, size_t length, void *context,
                                         const qs_open_options *options, qs_index **out, qs_error **error) {
    return qs_open_memory(bytes, length, qsgoRelease, context, options, out, error);
}

static inline qs_status qsgo_open_list(const uint8_t *bytes, size_t length, void *context, qs_postings **out,
                                       qs_error **error) {
    return qs_postings_open_memory(bytes, length, qsgoRelease, context, out, error);
}

static inline qs_status qsgo_open_sequence(const uint8_t *bytes, size_t length, void *context, qs_sequence **out,
                                           qs_error **error) {
    return qs_sequence_open_memory(bytes, length, qsgoRelease, context, out, error);
}

/* The search options that are not pointers. Those go as arguments, which cgo pins for the call at no cost. */
typedef struct {
    uint32_t first_doc, end_doc;
    float k1, b;
    uint32_t flags;
    size_t filter_length;
    qs_hit after;
    uint64_t count_limit;
} qsgo_settings;

static inline qs_search_options qsgo_search_options(qsgo_settings settings, const uint8_t *filter,
                                                    const qs_cancel *cancel, const qs_statistics *statistics) {
    return (qs_search_options){
        .size = sizeof(qs_search_options),
        .flags = settings.flags,
        .first_doc = settings.first_doc,
        .end_doc = settings.end_doc,
        .k1 = settings.k1,
        .b = settings.b,
        .filter = filter,
        .filter_length = settings.filter_length,
        .cancel = cancel,
        .statistics = statistics,
        .after = settings.after,
        .count_limit = settings.count_limit,
    };
}

typedef struct {
    qs_status status;
    qs_error *error;
    size_t found;
    uint64_t total;
} qsgo_answer;

enum { QSGO_COUNT, QSGO_TOP, QSGO_PAGE };

/* Runs `query`, or if that is null the one that `set` parses from `text`. */
static inline qsgo_answer qsgo_search(int goal, const qs_query *query, const qs_segments *set, const char *text,
                                      size_t length, qsgo_settings settings, const uint8_t *filter,
                                      const qs_cancel *cancel, const qs_statistics *statistics, qs_hit *hits,
                                      size_t k) {
    qsgo_answer answer = {QS_OK, NULL, 0, 0};
    qs_search_options options = qsgo_search_options(settings, filter, cancel, statistics);
    qs_query *parsed = NULL;
    if (!query) {
        qs_query_options stoppable = {.size = sizeof stoppable, .cancel = cancel};
        answer.status = qs_segments_parse(set, text, length, &stoppable, &parsed, &answer.error);
        if (answer.status != QS_OK) return answer;
        query = parsed;
    }
    if (goal == QSGO_COUNT) {
        answer.status = qs_query_count(query, &options, &answer.total, &answer.error);
    } else if (goal == QSGO_TOP) {
        answer.status = qs_query_top(query, &options, hits, k, &answer.found, &answer.error);
    } else {
        answer.status = qs_query_page(query, &options, hits, k, &answer.found, &answer.total, &answer.error);
    }
    qs_query_free(parsed);
    return answer;
}

/* Where a batch starts: after the library's cursor, at a target ahead of it, or at a document that it has passed. */
enum { QSGO_STEP, QSGO_SKIP, QSGO_RETURN };

typedef struct {
    size_t docs, positions;
    uint32_t rank; /* of the first document, unless the batch is a step */
    qs_status status;
    qs_error *error;
} qsgo_batch;

/* Counts and positions may be null. A first document whose positions do not fit comes alone. */
static inline qsgo_batch qsgo_postings_fill(qs_postings *postings, int move, uint32_t target, uint32_t *docs,
                                            uint32_t *counts, size_t capacity, uint32_t *positions, size_t room) {
    qsgo_batch batch = {0, 0, 0, QS_OK, NULL};
    bool more = true;
    if (move == QSGO_RETURN && qs_postings_doc(postings) != target) qs_postings_rewind(postings);
    if (move != QSGO_STEP && (more = (docs[0] = qs_postings_skip_to(postings, target)) != QS_END)) {
        batch.docs = 1;
        batch.rank = qs_postings_rank(postings);
        if (counts) counts[0] = qs_postings_count(postings);
        if (positions) batch.positions = qs_positions_read(qs_postings_positions(postings), positions, room);
        more = capacity > 1 && (!positions || (batch.positions == counts[0] && batch.positions < room));
    }
    size_t first = batch.docs, found = 0;
    if (more && positions) {
        batch.docs += qs_postings_read_positions(postings, docs + first, counts + first, capacity - first,
                                                 positions + batch.positions, room - batch.positions, &found);
        batch.positions += found;
    } else if (more) {
        batch.docs += qs_postings_read(postings, docs + first, counts ? counts + first : NULL, capacity - first);
    }
    /* What was read before a failure is handed over first. */
    if (!batch.docs || (positions && !batch.positions)) batch.status = qs_postings_status(postings, &batch.error);
    return batch;
}

/* A match cursor cannot rewind, so it is kept with what it takes to open it again. */
typedef struct {
    qs_matches *cursor;
    const qs_query *query;
    qs_search_options options;
    float min_score;
} qsgo_matches;

static inline qs_status qsgo_matches_open(qsgo_matches *matches, const qs_query *query, qsgo_settings settings,
                                          const uint8_t *filter, const qs_cancel *cancel,
                                          const qs_statistics *statistics, qs_error **error) {
    *matches = (qsgo_matches){NULL, query, qsgo_search_options(settings, filter, cancel, statistics), 0};
    return qs_matches_open(query, &matches->options, &matches->cursor, error);
}

static inline void qsgo_matches_free(qsgo_matches *matches) {
    qs_matches_free(matches->cursor);
    free(matches);
}

static inline qs_status qsgo_matches_intervals(qsgo_matches *matches, const qs_interval **intervals,
                                               const qs_field **fields, size_t *count, qs_error **error) {
    qs_status status = qs_matches_intervals(matches->cursor, intervals, count, error);
    return status == QS_OK ? qs_matches_interval_fields(matches->cursor, fields, count, error) : status;
}

/* Scores may be null. */
static inline qsgo_batch qsgo_matches_fill(qsgo_matches *matches, int move, uint32_t target, uint32_t *docs,
                                           float *scores, size_t capacity) {
    qsgo_batch batch = {0, 0, 0, QS_OK, NULL};
    bool reopen = move == QSGO_RETURN && qs_matches_doc(matches->cursor) != target;
    if (reopen) {
        qs_matches *fresh;
        batch.status = qs_matches_open(matches->query, &matches->options, &fresh, &batch.error);
        if (batch.status != QS_OK) return batch;
        qs_matches_free(matches->cursor);
        matches->cursor = fresh;
    }
    qs_matches *cursor = matches->cursor;
    docs[0] = move == QSGO_STEP ? qs_matches_next(cursor) : qs_matches_skip_to(cursor, target);
    if (docs[0] == QS_END) {
        batch.status = qs_matches_status(cursor, &batch.error);
        return batch;
    }
    if (scores) scores[0] = qs_matches_score(cursor);
    if (reopen && matches->min_score > 0) qs_matches_set_min_score(cursor, matches->min_score);
    batch.docs = 1;
    if (capacity > 1) batch.docs += qs_matches_read(cursor, docs + 1, scores ? scores + 1 : NULL, capacity - 1);
    return batch;
}

#endif
