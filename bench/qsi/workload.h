/* The workload's queries, answered through libqsi's C ABI. Any failure ends the program. */
#ifndef WORKLOAD_H
#define WORKLOAD_H

#include <qsi.h>

enum { BATCH = 512, MAX_WORDS = 16 };

typedef struct job {
    /* Null for a kind of query that the driver does not know. */
    uint64_t (*answer)(const qs_index *index, const struct job *job);
    size_t words; /* 0 if the text is a tree */
    char *text;
} job;

typedef struct workload {
    job *jobs;
    size_t count;
} workload;

workload read_workload(const char *path);
void free_workload(workload all);
/* With random access if BENCH_RANDOM_ACCESS is set. */
qs_index *open_index(const char *path);
qs_query *parse(const qs_index *index, const job *j);
/* The sum of the k best scores, in millionths. It frees the query. */
uint64_t sum_of_best(qs_query *query, size_t k);
/* Makes every ranking follow BENCH_K1, BENCH_B, BENCH_TOP, and BENCH_FILTER, which keeps one document in so many. */
void read_ranking_settings(void);
qs_query *build_tree(const qs_index *index, const char *text);

/* The answers of cursors.c. */
uint64_t walk(const qs_index *index, const job *j);
uint64_t walk_counts(const qs_index *index, const job *j);
uint64_t walk_phrase(const qs_index *index, const job *j);
uint64_t probe_counts(const qs_index *index, const job *j);
uint64_t skip_matches(const qs_index *index, const job *j);

/* sets.c. The path is an index, a folder with text.qsi and title.qsi, or a folder of segments from 00.qsi on, of which
   a tenth is then deleted. It returns the index of the text, if that is one. */
qs_index *open_set(const char *path);
void close_set(void);
extern qs_index *title_index;
uint64_t dis_max_top(const qs_index *index, const job *j);
uint64_t bm25f_top(const qs_index *index, const job *j);
uint64_t segments_top(const qs_index *index, const job *j);

/* Where the calls that `check` looks at put their error. */
extern _Thread_local qs_error *last_error;
void check(qs_status status, const char *what);
void fail(const char *what, const char *why);

uint64_t now(void);
/* When to stop starting passes: BENCH_SECONDS from now, or else the default. */
uint64_t deadline(double default_seconds);

#endif
