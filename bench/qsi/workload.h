/* The workload's queries, answered through libqsi's C ABI. Any failure ends the program. */
#ifndef WORKLOAD_H
#define WORKLOAD_H

#include <qsi.h>

enum { MAX_LINE = 512, MAX_WORDS = 16 };

typedef struct job {
    /* Null for a kind of query that the driver does not know. */
    uint64_t (*answer)(const qs_index *index, const struct job *job);
    size_t words;
    char text[2 * MAX_LINE];
} job;

typedef struct workload {
    job *jobs;
    size_t count;
} workload;

workload read_workload(const char *path);
qs_index *open_index(const char *path);

void fail(const char *what, const char *why);
uint64_t now(void);
/* When to stop starting passes: BENCH_SECONDS from now, or else the default. */
uint64_t deadline(double default_seconds);

#endif
