/* One run of a query over a snapshot of the index: its rows in the order asked for, and their scores. */
#ifndef SEARCH_H
#define SEARCH_H

#include "query.h"

typedef enum { BY_ROWID, BY_FALLING_ROWID, BY_RANK } Order;

typedef struct {
    int64_t rowid;
    qs_hit hit; /* it has a score only in the order of rank */
} Row;

/* Rows in the order of the search. */
typedef struct {
    Row *items;
    size_t count, capacity, taken;
} Queue;

/* Every match, in order of document, scored by some weights. */
typedef struct {
    float *weights;
    Hits hits;
} Scoring;

/* The matches, deleted or not, of a segment that has taken rows from the snapshot since the search began. */
typedef struct {
    uint64_t segment_name;
    Hits hits;
} LaterMatches;

/* The caller sets the first group of fields before `search_begin`, and zeroes the rest. */
typedef struct {
    Table *table;
    Expression expression; /* without a root, every row matches */
    Order order;
    int64_t least_rowid, greatest_rowid;
    float *rank_weights;

    Snapshot *snapshot;
    qs_cancel *cancel;
    qs_search_options options;
    uint8_t *confirmed; /* the filter by which a query that is not exact is ranked */
    qs_query *query;    /* null once there is nothing more to fetch */
    Hits hits;          /* scratch space */
    Queue fetched;
    size_t fetch_size; /* in hits for a ranking, and otherwise in documents */

    /* In the order of rowids: the documents still to be fetched, whose rowids rise, and the rows of all the others. */
    uint32_t first_unfetched, end_unfetched;
    Queue stragglers;

    VECTOR(Scoring) scorings;
    VECTOR(LaterMatches) later_matches; /* by the place of their segment */
} Search;

int search_begin(Search *search);
/* Gives null after the last. */
int search_next(Search *search, const Row **row);
int search_score(Search *search, const Row *row, const float *weights, float *score);
void search_free(Search *search);

#endif
