#define _POSIX_C_SOURCE 200809L
#include "workload.h"

#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

_Thread_local qs_error *last_error;

void fail(const char *what, const char *why) {
    fprintf(stderr, "%s: %s\n", what, why);
    exit(1);
}

void check(qs_status status, const char *what) {
    if (status != QS_OK) fail(what, qs_error_message(last_error));
}

uint64_t now(void) {
    struct timespec t;
    clock_gettime(CLOCK_MONOTONIC, &t);
    return (uint64_t)t.tv_sec * 1000000000u + (uint64_t)t.tv_nsec;
}

uint64_t deadline(double default_seconds) {
    const char *seconds = getenv("BENCH_SECONDS");
    return now() + (uint64_t)(1e9 * (seconds ? fmax(atof(seconds), 0) : default_seconds));
}

qs_index *open_index(const char *path) {
    qs_index *index;
    qs_open_options options = {.size = sizeof options, .access = getenv("BENCH_RANDOM_ACCESS") ? QS_ACCESS_RANDOM : 0};
    check(qs_open(path, &options, &index, &last_error), path);
    return index;
}

/* The sum of a word's documents, or of its counts. */
static uint64_t sum_of_list(const qs_index *index, const char *term, bool of_counts) {
    qs_postings *postings;
    uint32_t docs[BATCH], counts[BATCH];
    const uint32_t *summed = of_counts ? counts : docs;
    uint64_t sum = 0;
    check(qs_postings_open(index, term, strlen(term), &postings, &last_error), term);
    for (size_t n; (n = qs_postings_read(postings, docs, of_counts ? counts : NULL, BATCH));)
        for (size_t i = 0; i < n; i++) sum += summed[i];
    qs_postings_free(postings);
    return sum;
}

static uint64_t scan(const qs_index *index, const job *j) { return sum_of_list(index, j->text, false); }

static uint64_t scan_counts(const qs_index *index, const job *j) { return sum_of_list(index, j->text, true); }

qs_query *parse(const qs_index *index, const job *j) {
    if (!j->words) return build_tree(index, j->text);
    qs_query *query;
    check(qs_query_parse(index, j->text, strlen(j->text), &query, &last_error), j->text);
    return query;
}

static uint64_t count(const qs_index *index, const job *j) {
    qs_query *query = parse(index, j);
    uint64_t matches;
    check(qs_query_count(query, NULL, &matches, &last_error), j->text);
    qs_query_free(query);
    return matches;
}

static uint64_t match_counts(const qs_index *index, const job *j) {
    qs_query *query = parse(index, j);
    qs_matches *matches;
    uint32_t docs[BATCH], counts[MAX_WORDS * BATCH];
    uint64_t sum = 0;
    size_t n;
    check(qs_matches_open(query, NULL, &matches, &last_error), j->text);
    do {
        check(qs_matches_read_counts(matches, docs, counts, j->words, NULL, BATCH, &n, &last_error), j->text);
        for (size_t word = 0; word < j->words; word++)
            for (size_t i = 0; i < n; i++) sum += counts[word * BATCH + i];
    } while (n);
    qs_matches_free(matches);
    qs_query_free(query);
    return sum;
}

enum { MOST_HITS = 1000, FILTER_BYTES = 1 << 20 };
static qs_search_options ranking = {.size = sizeof ranking};
static size_t k_of_all;

static double setting(const char *name) { return getenv(name) ? atof(getenv(name)) : 0; }

void read_ranking_settings(void) {
    static uint8_t filter[FILTER_BYTES];
    ranking.k1 = (float)setting("BENCH_K1"), ranking.b = (float)setting("BENCH_B");
    k_of_all = (size_t)fmin(setting("BENCH_TOP"), MOST_HITS);
    uint32_t one_in = (uint32_t)setting("BENCH_FILTER");
    if (!one_in) return;
    for (uint32_t doc = 0; doc < 8 * FILTER_BYTES; doc++)
        filter[doc / 8] |= ((doc * 2246822519u >> 16) % one_in == 0) << doc % 8;
    ranking.filter = filter, ranking.filter_length = FILTER_BYTES;
}

static size_t find_best(qs_query *query, qs_hit *hits, size_t k) {
    size_t found;
    check(qs_query_top(query, &ranking, hits, k_of_all ? k_of_all : k, &found, &last_error), "the best hits");
    qs_query_free(query);
    return found;
}

uint64_t sum_of_best(qs_query *query, size_t k) {
    qs_hit hits[MOST_HITS];
    double sum = 0;
    for (size_t i = 0, found = find_best(query, hits, k); i < found; i++) sum += hits[i].score;
    return (uint64_t)llround(sum * 1e6);
}

static uint64_t top(const qs_index *index, const job *j) { return sum_of_best(parse(index, j), 10); }

static uint64_t top1000(const qs_index *index, const job *j) { return sum_of_best(parse(index, j), 1000); }

static uint64_t best(const qs_index *index, const job *j) {
    qs_hit hits[MOST_HITS];
    return find_best(parse(index, j), hits, 10);
}

static uint64_t page(const qs_index *index, const job *j) {
    qs_query *query = parse(index, j);
    size_t found;
    uint64_t total;
    check(qs_query_page(query, NULL, (qs_hit[10]){{0}}, 10, &found, &total, &last_error), j->text);
    qs_query_free(query);
    return total + found;
}

/* A kind with no `open` has a tree. */
static const struct kind {
    const char *name, *open, *between, *close;
    uint64_t (*answer)(const qs_index *, const job *);
} KINDS[] = {
    {"scan", "", " ", "", scan},
    {"scan-counts", "", " ", "", scan_counts},
    {"and", "+", " +", "", count},
    {"and-counts", "+", " +", "", match_counts},
    {"probe-counts", "", " ", "", probe_counts},
    {"and-top10", "+", " +", "", top},
    {"or", "", " ", "", count},
    {"or-top10", "", " ", "", top},
    {"phrase", "\"", " ", "\"", count},
    {"phrase-top10", "\"", " ", "\"", top},
    {"slop3", "\"", " ", "\"~3", count},
    {"near16", "WITHIN/16(", " ", ")", count},
    {"ordered16", "ORDERED/16(", " ", ")", count},
    {"walk", "", " ", "", walk},
    {"walk-counts", "", " ", "", walk_counts},
    {"walk-phrase", "", " ", "", walk_phrase},
    {"and-skips", "+", " +", "", skip_matches},
    {"or-skips", "", " ", "", skip_matches},
    {"phrase-skips", "\"", " ", "\"", skip_matches},
    {"dismax-top10", "", " ", "", dis_max_top},
    {"bm25f-top10", "", " ", "", bm25f_top},
    {"segments-top10", "", " ", "", segments_top},
    {"or-page10", "", " ", "", page},
    {"wildcard", "", " ", "", count},
    {"fuzzy1", "", " ", "~1", count},
    {"fuzzy2", "", " ", "~2", count},
    {"fuzzy1-best10", "", " ", "~1", best},
    {"fuzzy2-best10", "", " ", "~2", best},
    {"typo-best10", "", " ", "~2", best},
    {"term-top10", .answer = top},
    {"prefix", .answer = count},
    {"synonyms", .answer = count},
    {"question", .answer = count},
    {"question-top10", .answer = top},
    {"question-top1000", .answer = top1000},
    {"passage-top10", .answer = top},
    {"optional-top10", .answer = top},
    {"not", .answer = count},
    {"groups-top10", .answer = top},
    {"titles-top10", .answer = top},
    {"texts-top10", .answer = top},
    {"fields-top10", .answer = top},
    {"tree", .answer = count},
    {"tree-top10", .answer = top},
    {"tree-best10", .answer = best},
};

static void prepare(job *j, char *line) {
    const char *name = strtok(line, "\t");
    *j = (job){0};
    for (const struct kind *kind = KINDS; name && kind < KINDS + sizeof KINDS / sizeof *KINDS; kind++) {
        if (strcmp(name, kind->name)) continue;
        j->answer = kind->answer;
        if (!kind->open) {
            if (!(j->text = strdup(strtok(NULL, "\n")))) fail(name, strerror(errno));
            return;
        }
        size_t length;
        FILE *text = open_memstream(&j->text, &length);
        if (!text) fail(name, strerror(errno));
        for (const char *word; (word = strtok(NULL, " \n")); j->words++)
            fprintf(text, "%s%s", j->words ? kind->between : kind->open, word);
        fputs(kind->close, text);
        if (fclose(text)) fail(name, strerror(errno));
        if (j->words > MAX_WORDS) fail(j->text, "too many words");
    }
}

workload read_workload(const char *path) {
    workload all = {0};
    char *line = NULL;
    size_t room = 0;
    FILE *file = fopen(path, "r");
    if (!file) fail(path, strerror(errno));
    while (getline(&line, &room, file) > 0) {
        all.jobs = realloc(all.jobs, (all.count + 1) * sizeof *all.jobs);
        if (!all.jobs) fail(path, strerror(errno));
        prepare(&all.jobs[all.count++], line);
    }
    free(line);
    fclose(file);
    return all;
}

void free_workload(workload all) {
    for (size_t i = 0; i < all.count; i++) free(all.jobs[i].text);
    free(all.jobs);
}
