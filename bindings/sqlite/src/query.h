/* A query in the syntax of FTS5: its tree, its translation for libqsi, and its matches within one row. */
#ifndef QUERY_H
#define QUERY_H

#include "index.h"

/* A column and a position in it, as one number. Columns lie further apart than any NEAR can reach. */
typedef int64_t Location;
typedef VECTOR(Location) Locations;
enum { POSITION_BITS = 40 };
static inline Location location_of(size_t column, uint32_t position) {
    return (Location)column << POSITION_BITS | position;
}

typedef VECTOR(qs_hit) Hits;

/* A NOT matches where its first child does and none of the others. The children of a NEAR are phrases. */
typedef enum { PHRASE, NEAR, AND, OR, NOT } NodeKind;

typedef struct Node {
    NodeKind kind;
    VECTOR(struct Node *) children;
    const bool *columns; /* where a phrase or a NEAR may match */
    int distance;        /* of a NEAR: how many tokens may lie between its phrases */

    /* A phrase. One without tokens matches nothing. */
    Tokens tokens;
    VECTOR(bool) is_prefix; /* for each position */
    bool is_initial;        /* it must start its column */
    Locations starts;       /* its instances in the current row, in order. A NEAR has one for each clump. */
} Node;

typedef struct {
    Node *root;
    VECTOR(Node *) nodes; /* all of them, phrases in the order of the text */
    VECTOR(bool *) column_sets;
} Expression;

static inline uint32_t phrase_length(const Node *phrase) { return (uint32_t)phrase->tokens.spans.count; }

/* Whether token `i` of a phrase, whose bytes are `own`, stands for a term. */
static inline bool token_matches(const Node *phrase, size_t i, const char *own, const char *term, size_t length) {
    size_t own_length = phrase->tokens.lengths.items[i];
    bool is_prefix = phrase->is_prefix.items[phrase->tokens.positions.items[i]];
    return (is_prefix ? length >= own_length : length == own_length) && memcmp(own, term, own_length) == 0;
}

/* syntax.c */

/* Adds a query that rows must match as well. A `column` that the table lacks stands for all. */
int expression_add(Table *table, Expression *expression, const char *text, size_t column);
void expression_free(Expression *expression);

/* translation.c */

/* What a query is translated for. */
typedef struct {
    Table *table;
    const qs_segments *set;
    const qs_cancel *cancel;
    const float *weights; /* for each column; null if nothing will be scored */
} Target;

/* Unless the node is exact, more may match than should. A null node matches every row. */
int translate(const Target *target, const Node *node, qs_query **query);
/* A group is a phrase or a NEAR. */
int translate_in_column(const Target *target, const Node *group, size_t column, qs_query **query);
/* One term, as it is in the index. A `column` that the table lacks stands for all. */
int translate_term(const Target *target, const Bytes *term, size_t column, qs_query **query);
/* Whether its translation matches just the rows that it should. */
bool is_exact(const Node *node);

/* matches.c */

/* What a match scores: nothing, its rank, or how often it has the query's terms or its phrase. */
typedef enum { NO_SCORE, BM25_SCORE, OCCURRENCES } Score;
/* Replaces `hits` with the matches of a query from `first` to before `end`, in order. */
int find_matches(const Target *target, const qs_query *query, Score score, uint32_t first, uint32_t end, Hits *hits);
/* Of hits that were found with their occurrences. */
uint64_t total_occurrences(const Hits *hits);
/* Null if the document is not among them. */
const qs_hit *hit_of(const Hits *hits, uint32_t doc);

/* weights.c. Each gives the caller one weight for each column, to free. */

int weights_of_values(Table *table, sqlite3_value **values, int count, float **weights);
/* From a setting such as 'bm25(10, 1)'. */
int weights_of_rank(Table *table, const char *rank, float **weights);

/* instances.c */

/* Leaves in each phrase the instances that take part in a match of a row, which has these tokens in each column. */
int find_instances(Table *table, const Expression *expression, const Tokens *tokens);
/* Keeps those of some rising candidates that do match the expression. */
int confirm(const Target *target, const Expression *expression, Hits *candidates);

#endif
