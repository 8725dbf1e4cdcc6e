/* Null handles, null outputs, unknown enums and sized structs. check_abi.py sees that no function is left out. */
#include "fixtures.h"

#define NULL_IS_REFUSED(call) REFUSED(call, "is null")
#define UNKNOWN_IS_REFUSED(call) REFUSED(call, "known")

static const char *name;
static size_t size;
static uint32_t small[4];
static uint64_t large;

TEST(freeing_null_does_nothing_and_calls_without_a_status_see_an_empty_handle) {
    qs_error_free(NULL);
    qs_cancel_free(NULL);
    qs_close(NULL);
    qs_terms_free(NULL);
    qs_postings_free(NULL);
    qs_query_free(NULL);
    qs_segments_free(NULL);
    qs_matches_free(NULL);
    qs_statistics_free(NULL);
    qs_writer_free(NULL);
    qs_term_writer_free(NULL);
    qs_sequence_free(NULL);
    qs_cancel_set(NULL);
    qs_postings_rewind(NULL);
    qs_matches_set_min_score(NULL, 1);

    CHECK(!strcmp(qs_error_message(NULL), "no error"));
    EQUAL(qs_error_status(NULL), QS_OK);
    EQUAL(qs_error_offset(NULL), QS_NO_OFFSET);
    CHECK(!qs_cancel_is_set(NULL) && !qs_index_same(NULL, NULL) && !qs_sequence_length(NULL));
    CHECK(qs_postings_next(NULL) == QS_END && qs_postings_skip_to(NULL, 1) == QS_END);
    CHECK(qs_postings_doc(NULL) == QS_END && qs_postings_rank(NULL) == QS_END);
    CHECK(!qs_postings_count(NULL) && !qs_postings_frequency(NULL) && !qs_postings_occurrency(NULL));
    CHECK(!qs_postings_read(NULL, small, NULL, 1) && !qs_postings_positions(NULL));
    EQUAL(qs_postings_mark(NULL, 0, 1, &large, 1, 0), QS_END);
    size = 1;
    CHECK(!qs_postings_read_positions(NULL, small, small + 1, 1, small + 2, 1, &size) && !size);
    size = 1;
    CHECK(!qs_segments_field(NULL, NULL, &size) && !size);
    CHECK(qs_positions_next(NULL) == QS_END && qs_positions_skip_to(NULL, 1) == QS_END);
    CHECK(!qs_positions_read(NULL, small, 1) && !qs_matches_read(NULL, small, NULL, 1));
    CHECK(qs_matches_next(NULL) == QS_END && qs_matches_skip_to(NULL, 1) == QS_END && qs_matches_doc(NULL) == QS_END);
    CHECK(qs_matches_score(NULL) == 0 && qs_matches_max_score(NULL) == 0 && !qs_matches_cost(NULL));
}

TEST(a_null_index_is_refused) {
    qs_index *index;
    qs_terms *terms;
    qs_postings *postings;
    qs_query *query;
    qs_statistics *statistics;
    NULL_IS_REFUSED(qs_open(NULL, NULL, &index, &error));
    FAILS(qs_open_range(-1, 0, 1, NULL, &index, &error), QS_ERROR_ARGUMENT, "fd");
    NULL_IS_REFUSED(qs_open_memory(NULL, 1, NULL, NULL, NULL, &index, &error));
    NULL_IS_REFUSED(qs_open_reader(1, NULL, NULL, NULL, NULL, &index, &error));
    NULL_IS_REFUSED(qs_index_verify(NULL, &error));
    NULL_IS_REFUSED(qs_index_describe(NULL, WITH(qs_index_stats), &error));
    NULL_IS_REFUSED(qs_index_section(NULL, 0, &name, &size, &large, &error));
    NULL_IS_REFUSED(qs_index_lengths(NULL, small, 1, small + 1, &error));
    NULL_IS_REFUSED(qs_index_name(NULL, 0, &name, &size, &error));
    NULL_IS_REFUSED(qs_index_ordinal(NULL, TEXT("a"), &large, &error));
    NULL_IS_REFUSED(qs_index_list_sizes(NULL, 0, WITH(qs_list_sizes), &error));
    NULL_IS_REFUSED(qs_terms_open(NULL, &terms, &error));
    NULL_IS_REFUSED(qs_postings_open(NULL, TEXT("a"), &postings, &error));
    NULL_IS_REFUSED(qs_postings_open_at(NULL, 0, &postings, &error));
    NULL_IS_REFUSED(qs_query_parse(NULL, TEXT("a"), &query, &error));
    NULL_IS_REFUSED(qs_query_term(NULL, TEXT("a"), &query, &error));
    NULL_IS_REFUSED(qs_query_prefix(NULL, TEXT("a"), &query, &error));
    NULL_IS_REFUSED(qs_query_all(NULL, &query, &error));
    NULL_IS_REFUSED(qs_merge(WITH(qs_merge_input), 1, "out.qsi", NULL, NULL, 0, NULL, &error));
    NULL_IS_REFUSED(qs_merge(NULL, 1, "out.qsi", NULL, NULL, 0, NULL, &error));
    OK(qs_statistics_new(&statistics, &error));
    NULL_IS_REFUSED(qs_statistics_set_collection(statistics, NULL, 1, 1, &error));
    NULL_IS_REFUSED(qs_statistics_set_frequency(statistics, NULL, TEXT("a"), 1, &error));
    qs_statistics_free(statistics);
}

TEST(a_null_cursor_or_sequence_is_refused) {
    qs_index *index = open_lines("a", NULL);
    qs_postings *postings;
    qs_sequence *sequence;
    const qs_interval *intervals;
    char bytes[4];
    NULL_IS_REFUSED(qs_terms_next(NULL, WITH(qs_term), &error));
    NULL_IS_REFUSED(qs_terms_seek(NULL, TEXT("a"), WITH(qs_term), &error));
    NULL_IS_REFUSED(qs_terms_seek_at(NULL, 0, WITH(qs_term), &error));
    NULL_IS_REFUSED(qs_terms_read(NULL, bytes, 4, small, NULL, NULL, 1, &size, &error));
    NULL_IS_REFUSED(qs_postings_open_memory(NULL, 1, NULL, NULL, &postings, &error));
    NULL_IS_REFUSED(qs_postings_aim(NULL, index, TEXT("a"), &error));
    NULL_IS_REFUSED(qs_postings_aim_at(NULL, index, 0, &error));
    NULL_IS_REFUSED(qs_postings_block_bound(NULL, 0, WITH(qs_bound), &error));
    NULL_IS_REFUSED(qs_postings_list_bound(NULL, WITH(qs_bound), &error));
    NULL_IS_REFUSED(qs_postings_intersect(NULL, small, 1, NULL, NULL, &size, NULL, 0, NULL, &error));
    NULL_IS_REFUSED(qs_postings_prefetch(NULL, 0, QS_END, QS_DETAIL_COUNTS, &error));
    NULL_IS_REFUSED(qs_matches_read_counts(NULL, small, small + 1, 1, NULL, 1, &size, &error));
    NULL_IS_REFUSED(qs_postings_status(NULL, &error));
    NULL_IS_REFUSED(qs_postings_encode(1, NULL, NULL, NULL, 1, NULL, 0, NULL, NULL, 0, &size, &error));
    NULL_IS_REFUSED(qs_matches_counts(NULL, small, 1, &error));
    NULL_IS_REFUSED(qs_matches_intervals(NULL, &intervals, &size, &error));
    NULL_IS_REFUSED(qs_matches_interval_fields(NULL, &(const qs_field *){NULL}, &size, &error));
    NULL_IS_REFUSED(qs_matches_status(NULL, &error));
    NULL_IS_REFUSED(qs_statistics_set_collection(NULL, index, 1, 1, &error));
    NULL_IS_REFUSED(qs_statistics_set_frequency(NULL, index, TEXT("a"), 1, &error));
    NULL_IS_REFUSED(qs_sequence_encode(NULL, 1, NULL, 0, &size, &error));
    NULL_IS_REFUSED(qs_sequence_open_memory(NULL, 1, NULL, NULL, &sequence, &error));
    NULL_IS_REFUSED(qs_sequence_get(NULL, 0, &large, &error));
    NULL_IS_REFUSED(qs_sequence_skip_to(NULL, 0, &large, NULL, &error));
    NULL_IS_REFUSED(qs_sequence_read(NULL, 0, &large, 1, &size, &error));
    qs_close(index);
}

TEST(a_null_query_is_refused) {
    const qs_query *none[] = {NULL};
    qs_query *query;
    qs_matches *matches;
    NULL_IS_REFUSED(qs_query_boost(NULL, 2, &query, &error));
    for (const qs_query *const *parts = none;; parts = NULL) {
        NULL_IS_REFUSED(qs_query_boolean(parts, &(qs_occur){QS_OCCUR_MUST}, 1, 0, &query, &error));
        NULL_IS_REFUSED(qs_query_phrase(parts, NULL, 1, 0, &query, &error));
        NULL_IS_REFUSED(qs_query_within(parts, 1, 2, &query, &error));
        NULL_IS_REFUSED(qs_query_ordered(parts, 1, 2, &query, &error));
        NULL_IS_REFUSED(qs_query_combine(parts, NULL, 1, QS_COMBINE_DIS_MAX, 0, &query, &error));
        if (!parts) break;
    }
    NULL_IS_REFUSED(qs_query_leaves(NULL, NULL, 0, &size, &error));
    NULL_IS_REFUSED(qs_query_format(NULL, NULL, 0, &size, &error));
    NULL_IS_REFUSED(qs_query_count(NULL, NULL, &large, &error));
    NULL_IS_REFUSED(qs_query_top(NULL, NULL, &(qs_hit){0}, 1, &size, &error));
    NULL_IS_REFUSED(qs_query_page(NULL, NULL, &(qs_hit){0}, 1, &size, &large, &error));
    NULL_IS_REFUSED(qs_matches_open(NULL, NULL, &matches, &error));
    NULL_IS_REFUSED(qs_statistics_sum(NULL, NULL, 0, &(qs_statistics *){NULL}, &error));
}

TEST(a_null_set_field_or_pattern_is_refused) {
    qs_index *index = open_lines("a", NULL);
    qs_field field = {TEXT("a"), index};
    qs_segments *set;
    qs_query *query;
    NULL_IS_REFUSED(qs_segments_new(NULL, 1, NULL, 0, &set, &error));
    NULL_IS_REFUSED(qs_segments_new(&(qs_field){TEXT("a"), NULL}, 1, NULL, 0, &set, &error));
    NULL_IS_REFUSED(qs_segments_new(&(qs_field){NULL, 1, index}, 1, NULL, 0, &set, &error));
    NULL_IS_REFUSED(qs_segments_new(&field, 1, NULL, 1, &set, &error));
    NULL_IS_REFUSED(qs_segments_new(&field, 1, NULL, 0, NULL, &error));
    NULL_IS_REFUSED(qs_segments_join(NULL, 1, &set, &error));
    NULL_IS_REFUSED(qs_segments_join((const qs_segments *[]){NULL}, 1, &set, &error));
    NULL_IS_REFUSED(qs_segments_locate(NULL, 0, &size, small, &error));
    NULL_IS_REFUSED(qs_segments_describe(NULL, WITH(qs_segments_info), &error));
    NULL_IS_REFUSED(qs_segments_parse(NULL, TEXT("a"), NULL, &query, &error));
    NULL_IS_REFUSED(qs_segments_select(NULL, WITH(qs_pattern, .kind = QS_PATTERN_ALL), NULL, &query, &error));
    OK(qs_segments_new(&field, 1, NULL, 0, &set, &error));
    NULL_IS_REFUSED(qs_segments_parse(set, NULL, 1, NULL, &query, &error));
    NULL_IS_REFUSED(qs_segments_select(set, NULL, NULL, &query, &error));
    NULL_IS_REFUSED(qs_segments_describe(set, NULL, &error));
    REFUSED(qs_segments_describe(set, &(qs_segments_info){0}, &error), "sizeof(qs_segments_info)");
    qs_statistics *sums;
    query = parse(index, "a");
    NULL_IS_REFUSED(qs_statistics_sum(query, NULL, 1, &sums, &error));
    NULL_IS_REFUSED(qs_statistics_sum(query, (const qs_segments *[]){set, NULL}, 2, &sums, &error));
    NULL_IS_REFUSED(qs_statistics_sum(query, NULL, 0, NULL, &error));
    qs_query_free(query);
    qs_segments_free(set);
    qs_close(index);
}

TEST(a_null_writer_is_refused) {
    qs_writer *writer;
    qs_term_writer *term_writer;
    NULL_IS_REFUSED(qs_writer_new(NULL, NULL, &writer, &error));
    NULL_IS_REFUSED(qs_writer_add_text(NULL, TEXT("a"), NULL, 0, NULL, &error));
    NULL_IS_REFUSED(qs_writer_add_values(NULL, NULL, 0, NULL, 0, NULL, 0, NULL, &error));
    NULL_IS_REFUSED(qs_writer_add_tokens(NULL, NULL, 0, NULL, NULL, 0, NULL, 0, NULL, &error));
    NULL_IS_REFUSED(qs_writer_finish(NULL, &error));
    NULL_IS_REFUSED(qs_term_writer_new(NULL, 1, NULL, &term_writer, &error));
    NULL_IS_REFUSED(qs_term_writer_set_lengths(NULL, 0, small, 1, &error));
    NULL_IS_REFUSED(qs_term_writer_add_name(NULL, TEXT("a"), &error));
    NULL_IS_REFUSED(qs_term_writer_begin_term(NULL, TEXT("a"), &error));
    NULL_IS_REFUSED(qs_term_writer_add_postings(NULL, small, small, 1, small, 1, &error));
    NULL_IS_REFUSED(qs_term_writer_finish(NULL, &error));
}

TEST(null_outputs_and_impossible_arrays_are_refused) {
    qs_index *index = open_lines("a", NULL);
    qs_query *query = parse(index, "a"), *other;
    NULL_IS_REFUSED(qs_cancel_new(NULL, &error));
    NULL_IS_REFUSED(qs_cancel_new_polled(NULL, NULL, NULL, &(qs_cancel *){NULL}, &error));
    NULL_IS_REFUSED(qs_statistics_new(NULL, &error));
    NULL_IS_REFUSED(qs_open("lines.qsi", NULL, NULL, &error));
    NULL_IS_REFUSED(qs_writer_new("new.qsi", NULL, NULL, &error));
    NULL_IS_REFUSED(qs_index_describe(index, NULL, &error));
    NULL_IS_REFUSED(qs_index_ordinal(index, TEXT("a"), NULL, &error));
    NULL_IS_REFUSED(qs_query_term(index, NULL, 1, &other, &error));
    NULL_IS_REFUSED(qs_query_count(query, NULL, NULL, &error));
    NULL_IS_REFUSED(qs_query_count(query, WITH(qs_search_options, .filter_length = 1), &large, &error));
    NULL_IS_REFUSED(qs_query_top(query, NULL, NULL, 1, &size, &error));
    NULL_IS_REFUSED(qs_analyser_tokens(QS_ANALYSER_WORDS, TEXT("a"), NULL, 0, NULL, NULL, 0, NULL, &error));
    FAILS(qs_query_term(index, "a", SIZE_MAX, &other, &error), QS_ERROR_ARGUMENT, "more than memory");
    FAILS(qs_index_lengths(index, (void *)((char *)small + 1), 1, small + 2, &error), QS_ERROR_ARGUMENT, "misaligned");
    EQUAL(files_here(), 1);
    qs_query_free(query);
    qs_close(index);
}

TEST(a_null_buffer_ends_a_cursor_and_its_status_says_why) {
    qs_index *index = open_lines("a\na", NULL);
    qs_postings *postings = postings_of(index, 0);
    EQUAL(qs_postings_read(postings, NULL, NULL, 1), 0);
    EQUAL(qs_postings_next(postings), QS_END);
    FAILS(qs_postings_status(postings, &error), QS_ERROR_ARGUMENT, "docs");
    NULL_IS_REFUSED(qs_postings_aim(postings, NULL, TEXT("a"), &error));
    OK(qs_postings_aim(postings, index, TEXT("a"), &error));
    EQUAL(qs_postings_next(postings), 0);
    OK(qs_postings_status(postings, &error));
    qs_postings_free(postings);
    qs_close(index);
}

TEST(unknown_enums_and_flags_are_refused) {
    static const uint32_t unknown[] = {32, 256, UINT32_MAX};
    qs_index *index = open_lines("a", NULL), *other;
    qs_query *query = parse(index, "a"), *combined;
    qs_writer *writer;
    size_t count;
    for (const uint32_t *value = unknown; value < unknown + COUNT(unknown); value++) {
        const qs_open_options *opens[] = {WITH(qs_open_options, .flags = *value),
                                          WITH(qs_open_options, .access = *value),
                                          WITH(qs_open_options, .instruction_set = *value)};
        const qs_build_options *builds[] = {WITH(qs_build_options, .flags = *value),
                                            WITH(qs_build_options, .detail = *value),
                                            WITH(qs_build_options, .analyser = *value)};
        const qs_list_options *lists[] = {WITH(qs_list_options, .flags = *value),
                                          WITH(qs_list_options, .detail = *value)};
        for (size_t i = 0; i < 3; i++) {
            UNKNOWN_IS_REFUSED(qs_open("lines.qsi", opens[i], &other, &error));
            UNKNOWN_IS_REFUSED(qs_writer_new("new.qsi", builds[i], &writer, &error));
            UNKNOWN_IS_REFUSED(
                qs_postings_encode(1, NULL, NULL, NULL, 0, NULL, 0, lists[i % 2], NULL, 0, &size, &error));
        }
        UNKNOWN_IS_REFUSED(qs_query_count(query, WITH(qs_search_options, .flags = *value), &large, &error));
        UNKNOWN_IS_REFUSED(qs_query_boolean((const qs_query *[]){query}, value, 1, 0, &combined, &error));
        UNKNOWN_IS_REFUSED(qs_analyser_tokens(*value, TEXT("a"), NULL, 0, &size, NULL, 0, &count, &error));
        const qs_merge_input *input = WITH(qs_merge_input, .flags = *value, .index = index);
        UNKNOWN_IS_REFUSED(qs_merge(input, 1, "new.qsi", NULL, NULL, 0, NULL, &error));
        CHECK(!qs_instruction_set_available(*value) && !qs_instruction_set_name(*value));
    }
    qs_query_free(query);
    qs_close(index);
}

TEST(structs_of_the_first_header_leave_the_later_fields_alone) {
    /* What lies past each size would be refused, or overwritten, if it were taken for a field. */
    qs_build_options build = {.size = offsetof(qs_build_options, pairs), .pairs = UINT32_MAX};
    qs_index_stats stats = {.size = offsetof(qs_index_stats, pairs), .pairs = 7};
    qs_search_options search = {.size = offsetof(qs_search_options, timeout_nanos), .timeout_nanos = 1};
    qs_index *index;
    qs_query *query;
    uint64_t count;
    build_lines("a.qsi", "a\nb a", &build);
    OK(qs_open("a.qsi", NULL, &index, &error));
    OK(qs_index_describe(index, &stats, &error));
    CHECK(stats.documents == 2 && stats.pairs == 7);
    OK(qs_query_term(index, "a", 1, &query, &error));
    OK(qs_query_count(query, &search, &count, &error));
    EQUAL(count, 2);
    qs_query_free(query);
    qs_close(index);
}

TEST(structs_of_a_later_header_work_while_their_new_fields_are_zero) {
    struct {
        qs_open_options known;
        uint64_t later;
    } options = {{.size = sizeof options}, 0};
    struct {
        qs_index_stats known;
        uint64_t later;
    } stats = {{.size = sizeof stats}, 7};
    struct {
        qs_merge_input known;
        uint64_t later;
    } inputs[2] = {{{.size = sizeof *inputs}, 0}, {{.size = sizeof *inputs}, 0}};
    qs_index *index, *other;
    build_lines("a.qsi", "a\nb", NULL);
    OK(qs_open("a.qsi", &options.known, &index, &error));
    OK(qs_index_describe(index, &stats.known, &error));
    CHECK(stats.known.size == sizeof stats && stats.known.documents == 2 && stats.later == 0);
    inputs[0].known.index = inputs[1].known.index = index;
    OK(qs_merge(&inputs[0].known, 2, "b.qsi", NULL, NULL, 0, small, &error));
    EQUAL(small[0], 4);

    options.later = 1;
    FAILS(qs_open("a.qsi", &options.known, &other, &error), QS_ERROR_UNSUPPORTED, "later release");
    FAILS(qs_open("a.qsi", &(qs_open_options){0}, &other, &error), QS_ERROR_ARGUMENT, "sizeof(qs_open_options)");
    FAILS(qs_index_describe(index, &(qs_index_stats){.size = UINT32_MAX}, &error), QS_ERROR_ARGUMENT, "sizeof");
    qs_close(index);
}
