/* A host with operators of its own, which steps libqsi's cursors or hands them batches. */
#include <string.h>

#include "workload.h"

enum { SKIPS = 100 };

typedef struct {
    qs_postings *postings;
    int64_t doc;    /* -1 before the first */
    int64_t offset; /* the word's place in the query */
} cursor;

static void open_rarest_first(const qs_index *index, const job *j, cursor *cursors) {
    const char *word = j->text;
    for (size_t i = 0; i < j->words; i++) {
        size_t length = strcspn(word, " "), place = i;
        qs_postings *postings;
        check(qs_postings_open(index, word, length, &postings, &last_error), j->text);
        for (; place && qs_postings_frequency(cursors[place - 1].postings) > qs_postings_frequency(postings); place--)
            cursors[place] = cursors[place - 1];
        cursors[place] = (cursor){postings, -1, (int64_t)i};
        word += length + 1;
    }
}

static void close_all(const job *j, cursor *cursors) {
    for (size_t i = 0; i < j->words; i++) {
        check(qs_postings_status(cursors[i].postings, &last_error), j->text);
        qs_postings_free(cursors[i].postings);
    }
}

/* Adds up `value` over the documents that have every word. */
__attribute__((always_inline)) static inline uint64_t leapfrog(const qs_index *index, const job *j,
                                                               uint64_t (*value)(const cursor *, size_t)) {
    cursor cursors[MAX_WORDS];
    size_t words = j->words;
    uint64_t sum = 0;
    open_rarest_first(index, j, cursors);
    qs_postings *lead = cursors[0].postings;
    for (uint32_t doc = qs_postings_next(lead); doc != QS_END;) {
        cursor *other = cursors + 1;
        for (; other < cursors + words; other++) {
            if (other->doc < doc) other->doc = qs_postings_skip_to(other->postings, doc);
            if (other->doc > doc) break;
        }
        if (other < cursors + words) {
            doc = qs_postings_skip_to(lead, (uint32_t)other->doc);
        } else {
            sum += value(cursors, words);
            doc = qs_postings_next(lead);
        }
    }
    close_all(j, cursors);
    return sum;
}

static uint64_t one(const cursor *cursors, size_t words) { return (void)cursors, (void)words, 1; }

static uint64_t sum_of_counts(const cursor *cursors, size_t words) {
    uint64_t sum = 0;
    for (size_t i = 0; i < words; i++) sum += qs_postings_count(cursors[i].postings);
    return sum;
}

/* Leapfrogs positions too. A word's positions are opened only when the rarer words stand in place. */
static uint64_t in_a_row(const cursor *cursors, size_t words) {
    qs_positions *positions[MAX_WORDS];
    int64_t position[MAX_WORDS], start = 0;
    for (size_t i = 0, opened = 0; i < words;) {
        if (i == opened) {
            positions[opened++] = qs_postings_positions(cursors[i].postings);
            position[i] = -1;
        }
        int64_t wanted = start + cursors[i].offset;
        while (position[i] < wanted)
            if ((position[i] = qs_positions_next(positions[i])) == QS_END) return 0;
        start = position[i] - cursors[i].offset;
        i = position[i] == wanted || i == 0 ? i + 1 : 0;
    }
    return 1;
}

uint64_t walk(const qs_index *index, const job *j) { return leapfrog(index, j, one); }

uint64_t walk_counts(const qs_index *index, const job *j) { return leapfrog(index, j, sum_of_counts); }

uint64_t walk_phrase(const qs_index *index, const job *j) { return leapfrog(index, j, in_a_row); }

static size_t intersect(const job *j, const cursor *word, uint32_t *docs, size_t n, uint32_t *counts) {
    check(qs_postings_intersect(word->postings, docs, n, NULL, counts, &n, NULL, 0, NULL, &last_error), j->text);
    return n;
}

/* The rarest word proposes a batch and each other word thins it. Counts are read for the matches alone: the last word's
 * as it thins, and then the others'. */
uint64_t probe_counts(const qs_index *index, const job *j) {
    cursor cursors[MAX_WORDS];
    uint32_t docs[BATCH], counts[BATCH];
    uint64_t sum = 0;
    open_rarest_first(index, j, cursors);
    for (size_t n; (n = qs_postings_read(cursors[0].postings, docs, NULL, BATCH));) {
        for (size_t i = 1; i + 1 < j->words && n; i++) n = intersect(j, &cursors[i], docs, n, NULL);
        for (size_t i = j->words; i-- && n;) {
            n = intersect(j, &cursors[i], docs, n, counts);
            for (size_t k = 0; k < n; k++) sum += counts[k];
        }
    }
    close_all(j, cursors);
    return sum;
}

uint64_t skip_matches(const qs_index *index, const job *j) {
    qs_index_stats stats = {.size = sizeof stats};
    qs_query *query = parse(index, j);
    qs_matches *matches;
    uint64_t sum = 0;
    check(qs_index_describe(index, &stats, &last_error), j->text);
    check(qs_matches_open(query, NULL, &matches, &last_error), j->text);
    for (uint64_t skip = 0; skip < SKIPS; skip++) {
        uint32_t doc = qs_matches_skip_to(matches, (uint32_t)(skip * stats.documents / SKIPS));
        if (doc == QS_END) break;
        sum += doc;
    }
    check(qs_matches_status(matches, &last_error), j->text);
    qs_matches_free(matches);
    qs_query_free(query);
    return sum;
}
