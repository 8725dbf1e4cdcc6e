/* One run of a query over a snapshot of the index: its rows in the order asked for, and their scores. */
#ifndef SEARCH_H
#define SEARCH_H

#include "query.h"

typedef enum { BY_ROWID, BY_FALLING_ROWID, BY_RANK } Order;

typedef struct {
    int64_t rowid;
    qs_hit hit; /* it has a score only in the order of rank */
} Row;

typedef VECTOR(qs_hit) Hits;

/* The caller sets the first group of fields before `search_begin`, and zeroes the rest. */
typedef struct {
    Table *table;
    Expression expression;
    Order order;
    int64_t least_rowid, greatest_rowid;
    float *rank_weights;

    Snapshot *snapshot;
    qs_cancel *cancel;
    qs_search_options options;
    uint8_t *confirmed;  /* the filter of a query that is not exact */
    qs_query *query;     /* null once there is nothing more to fetch */
    qs_matches *matches; /* unless it is ranked */
    VECTOR(Row) rows;    /* those last fetched */
    size_t taken, page_size;

    float *scored_weights; /* those of the first score that was asked for outside the ranking */
    Hits scored;           /* every match, by them, in order of document */
} Search;

int search_begin(Search *search);
/* Gives null after the last. */
int search_next(Search *search, const Row **row);
int search_score(Search *search, const Row *row, const float *weights, float *score);
void search_free(Search *search);

#endif
