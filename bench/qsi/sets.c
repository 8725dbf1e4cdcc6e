/* The kinds of query that go through a set of segments. */
#define _POSIX_C_SOURCE 200809L
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "workload.h"

static qs_segments *set;
qs_index *title_index;

/* As in the peer: about one document in ten, with no period that a list could fall in with. */
static bool is_deleted(uint32_t doc) { return (doc * 2654435761u >> 16) % 10 == 0; }

static void append(const qs_field *fields, size_t count, const uint8_t *live, size_t live_length) {
    qs_segments *earlier = set, *segment;
    check(qs_segments_new(fields, count, live, live_length, &segment, &last_error), "a segment");
    const qs_segments *both[] = {earlier, segment};
    check(qs_segments_join(both + !earlier, 2 - !earlier, &set, &last_error), "a set");
    qs_segments_free(earlier);
    qs_segments_free(segment);
}

static qs_index *open_in(const char *folder, const char *name) {
    char path[4096];
    snprintf(path, sizeof path, "%s/%s.qsi", folder, name);
    return access(path, F_OK) ? NULL : open_index(path);
}

static void append_with_deletions(qs_index *index, uint32_t *first_doc) {
    qs_index_stats stats = {.size = sizeof stats};
    check(qs_index_describe(index, &stats, &last_error), "a segment");
    size_t length = stats.documents / 8 + 1;
    uint8_t *live = calloc(length, 1);
    if (!live) fail("a segment", "out of memory");
    for (uint32_t doc = 0; doc < stats.documents; doc++) live[doc / 8] |= !is_deleted((*first_doc)++) << doc % 8;
    append(&(qs_field){"text", 4, index}, 1, live, length);
    free(live);
    qs_close(index);
}

qs_index *open_set(const char *path) {
    qs_index *title = title_index = open_in(path, "title"), *index;
    char name[16] = "00";
    uint32_t documents = 0;
    for (unsigned next = 1; (index = open_in(path, name)); snprintf(name, sizeof name, "%02u", next++))
        append_with_deletions(index, &documents);
    if (set) return NULL;
    index = title ? open_in(path, "text") : open_index(path);
    append((qs_field[]){{"text", 4, index}, {"title", 5, title}}, title ? 2 : 1, NULL, 0);
    return index;
}

void close_set(void) { qs_segments_free(set), qs_close(title_index); }

static uint64_t top(const job *j, const qs_query_options *options) {
    qs_query *query;
    check(qs_segments_parse(set, j->text, strlen(j->text), options, &query, &last_error), j->text);
    return sum_of_best(query, 10);
}

static uint64_t top_of_two_fields(const job *j, qs_combination combination) {
    static const qs_default_field fields[] = {{"title", 5, 2}, {"text", 4, 1}};
    qs_query_options options = {.size = sizeof options, .combination = combination, .tie_breaker = 0.1f,
                                .fields = fields, .field_count = 2};
    return top(j, &options);
}

uint64_t dis_max_top(const qs_index *index, const job *j) {
    return (void)index, top_of_two_fields(j, QS_COMBINE_DIS_MAX);
}

uint64_t bm25f_top(const qs_index *index, const job *j) { return (void)index, top_of_two_fields(j, QS_COMBINE_BM25F); }

uint64_t segments_top(const qs_index *index, const job *j) { return (void)index, top(j, NULL); }
