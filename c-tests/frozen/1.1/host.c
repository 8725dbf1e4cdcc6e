/* A host as it was built against release 1.1. Never edit this folder: every later 1.x library must keep it passing.
 * It uses what 1.1 added. Each struct that can grow lies on the heap at its exact 1.1 size, so that the sanitizer sees
 * a library that reads or writes more.
 */
#include <assert.h>
#include <stdlib.h>
#include <string.h>

#include "qsi.h"

#define SIZED(type) ((type *)sized(sizeof(type)))
#define RUN(call) assert((call) == QS_OK)

static void *structs[32];
static size_t struct_count;

static void *sized(size_t size) {
    uint32_t *memory = structs[struct_count++] = calloc(1, size);
    *memory = (uint32_t)size;
    return memory;
}

/* Three documents. A bar divides the two values of each. */
static qs_index *build(const char *path, const char *const texts[3]) {
    qs_writer *writer;
    qs_index *index;
    qs_build_options *options = SIZED(qs_build_options);
    options->analyser = QS_ANALYSER_UNICODE | QS_STEM_ENGLISH;
    options->pairs = 2;
    RUN(qs_writer_new(path, options, &writer, NULL));
    for (int i = 0; i < 3; i++) {
        uint32_t length = (uint32_t)strlen(texts[i]), first = (uint32_t)strcspn(texts[i], "|");
        uint32_t lengths[] = {first, length - first};
        RUN(qs_writer_add_values(writer, texts[i], length, lengths, 2, NULL, 0, NULL, NULL));
    }
    RUN(qs_writer_finish(writer, NULL));
    qs_writer_free(writer);
    RUN(qs_open(path, NULL, &index, NULL));

    qs_index_stats *stats = SIZED(qs_index_stats);
    RUN(qs_index_describe(index, stats, NULL));
    assert(stats->analyser == options->analyser && stats->pairs == 2);
    return index;
}

/* The same segment twice. Document 4, which is document 1 of the second, is deleted. */
static qs_segments *join(const qs_index *title, const qs_index *body) {
    const qs_field fields[] = {{"title", 5, title}, {"body", 4, body}};
    const uint8_t live = 0x5;
    qs_segments *first, *second, *both;
    RUN(qs_segments_new(fields, 2, NULL, 0, &first, NULL));
    RUN(qs_segments_new(fields, 2, &live, 1, &second, NULL));
    RUN(qs_segments_join((const qs_segments *[]){first, second}, 2, &both, NULL));
    qs_segments_free(first);
    qs_segments_free(second);

    size_t segment, length;
    uint32_t doc;
    RUN(qs_segments_locate(both, 5, &segment, &doc, NULL));
    assert(segment == 1 && doc == 2);
    assert(memcmp(qs_segments_field(both, body, &length), "body", 4) == 0 && length == 4);
    return both;
}

static uint64_t count_and_free(qs_query *query) {
    uint64_t count;
    RUN(qs_query_count(query, NULL, &count, NULL));
    qs_query_free(query);
    return count;
}

static uint64_t count_text(const qs_segments *segments, const char *text, const qs_query_options *options) {
    qs_query *query;
    RUN(qs_segments_parse(segments, text, strlen(text), options, &query, NULL));
    return count_and_free(query);
}

static int every_word_is_tea(void *context, const char *field, size_t field_length, const char *text, size_t length,
                             bool partial, qs_tokens *tokens) {
    (void)context, (void)field, (void)field_length, (void)text, (void)length, (void)partial;
    static const uint32_t three = 3;
    *tokens = (qs_tokens){"tea", 3, &three, NULL, 1};
    return 0;
}

static bool always(void *context) { return context == NULL; }

static void make_queries(const qs_segments *segments) {
    assert(count_text(segments, "title:cafe", NULL) == 2);
    assert(count_text(segments, "body:\"red wine\"", NULL) == 2);
    assert(count_text(segments, "body:w?n* body:tae~1", NULL) == 5);

    const qs_default_field title = {"title", 5, 2};
    qs_query_options *options = SIZED(qs_query_options);
    options->flags = QS_QUERY_ALL_WORDS;
    options->syntax = QS_SYNTAX_WORDS;
    options->fields = &title;
    options->field_count = 1;
    assert(count_text(segments, "(red -wines", options) == 1);
    options->tokenise = every_word_is_tea;
    assert(count_text(segments, "anything", options) == 2);

    qs_query *query;
    qs_pattern *range = SIZED(qs_pattern);
    *range = (qs_pattern){range->size, QS_RANGE_EXCLUDE_LAST, QS_PATTERN_RANGE, 0, "body", 4, "teawine", 7,
                          (const uint32_t[]){3, 4}, 2};
    RUN(qs_segments_select(segments, range, NULL, &query, NULL));
    assert(count_and_free(query) == 4); /* "tea" and "white", in each segment. */

    qs_cancel *cancel;
    RUN(qs_cancel_new_polled(always, NULL, NULL, &cancel, NULL));
    options->cancel = cancel;
    assert(qs_segments_parse(segments, "red", 3, options, &query, NULL) == QS_ERROR_CANCELLED);
    qs_cancel_free(cancel);
}

static void turn_pages(const qs_segments *segments) {
    qs_query *title, *body, *best;
    RUN(qs_segments_parse(segments, "title:wine", 10, NULL, &title, NULL));
    RUN(qs_segments_parse(segments, "body:wine", 9, NULL, &body, NULL));
    RUN(qs_query_combine((const qs_query *[]){title, body}, (const float[]){4, 1}, 2, QS_COMBINE_DIS_MAX, 0.5f, &best,
                         NULL));
    qs_hit hits[2];
    size_t found;
    uint64_t total;
    qs_search_options *options = SIZED(qs_search_options);
    options->flags = QS_SEARCH_DOT_PRODUCT;
    options->timeout_nanos = 3600 * UINT64_C(1000000000);
    RUN(qs_query_page(best, options, hits, 2, &found, &total, NULL));
    /* Document 1 has the word once in each field, and documents 0 and 3 have it twice in the body. */
    assert(total == 3 && found == 2 && hits[0].doc == 1 && hits[0].score == 4.5f && hits[1].doc == 0);

    options->flags |= QS_SEARCH_AFTER;
    options->after = hits[1];
    options->count_limit = 2;
    RUN(qs_query_page(best, options, hits, 2, &found, &total, NULL));
    assert(total == 2 && found == 1 && hits[0].doc == 3 && hits[0].score == 2);
    qs_query_free(title);
    qs_query_free(body);
    qs_query_free(best);
}

static void read_batches(const qs_index *body) {
    qs_postings *postings;
    uint32_t docs[] = {0, 1, 2}, places[3], counts[3], lengths[3], positions[3];
    size_t found, positions_found;
    RUN(qs_postings_open(body, "wine", 4, &postings, NULL));
    RUN(qs_postings_prefetch(postings, 0, QS_END, QS_DETAIL_POSITIONS, NULL));
    RUN(qs_postings_intersect(postings, docs, 3, places, counts, &found, positions, 3, &positions_found, NULL));
    assert(found == 2 && places[1] == 1 && counts[0] == 2 && positions_found == 3 && positions[2] == 1 + QS_VALUE_GAP);
    qs_postings_free(postings);

    qs_query *query;
    qs_matches *matches;
    RUN(qs_query_term(body, "wine", 4, &query, NULL));
    RUN(qs_matches_open(query, NULL, &matches, NULL));
    RUN(qs_matches_read_counts(matches, docs, counts, 1, lengths, 3, &found, NULL));
    assert(found == 2 && counts[0] == 2 && counts[1] == 1 && lengths[0] == 4 && lengths[1] == 2);
    qs_matches_free(matches);
    qs_query_free(query);
}

int main(int argc, char **argv) {
    assert(argc == 2 && qs_version_number() >= QS_VERSION_NUMBER && qs_version_number() < 2000000);
    qs_index *title = build(argv[1], (const char *[]){"Caf\xc3\xa9s|", "Red wines|", "Tea|"});
    qs_index *body = build(argv[1], (const char *[]){"Red wine|white wine", "Red|wine", "Green tea|"});
    qs_segments *segments = join(title, body);
    make_queries(segments);
    turn_pages(segments);
    read_batches(body);
    qs_segments_free(segments);
    qs_close(title);
    qs_close(body);
    while (struct_count) free(structs[--struct_count]);
    return 0;
}
