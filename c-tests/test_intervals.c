/* The intervals of a match, and their fields. */
#include "fixtures.h"

/* Checks "field:first-last ..." in the first match of query text. */
#define MARKS(set, text, expected) marks(__LINE__, set, text, expected)

/* Frees the query. */
static qs_matches *on_first_match(qs_query *query) {
    qs_matches *matches;
    OK(qs_matches_open(query, NULL, &matches, &error));
    qs_query_free(query);
    CHECK(qs_matches_next(matches) != QS_END);
    return matches;
}

static void marks(int line, const qs_segments *set, const char *text, const char *expected) {
    char found[256] = "";
    qs_query *query;
    const qs_interval *intervals;
    const qs_field *fields;
    size_t count, field_count;
    OK(qs_segments_parse(set, text, strlen(text), NULL, &query, &error));
    qs_matches *matches = on_first_match(query);
    OK(qs_matches_intervals(matches, &intervals, &count, &error));
    OK(qs_matches_interval_fields(matches, &fields, &field_count, &error));
    EQUAL(field_count, count);
    for (size_t i = 0; i < count; i++)
        sprintf(found + strlen(found), "%s%.*s:%u-%u", i ? " " : "", (int)fields[i].name_length, fields[i].name,
                intervals[i].first, intervals[i].last);
    qs_matches_free(matches);
    if (strcmp(found, expected)) fail(__FILE__, line, "found \"%s\", not \"%s\"", found, expected);
}

/* One mail, whose tag has no positions. */
static qs_segments *mail(void) {
    qs_index *subject = open_lines("your invoice", NULL), *body = open_lines("the invoice is due friday", NULL);
    qs_index *tag = open_lines("invoice", WITH(qs_build_options, .detail = QS_DETAIL_COUNTS));
    qs_field fields[] = {{TEXT("subject"), subject}, {TEXT("body"), body}, {TEXT("tag"), tag}};
    qs_segments *set;
    OK(qs_segments_new(fields, COUNT(fields), NULL, 0, &set, &error));
    qs_close(subject), qs_close(body), qs_close(tag);
    return set;
}

TEST(the_intervals_of_a_match_are_the_minimal_ones) {
    qs_index *index = open_lines("x\na b a c a b c", NULL);
    qs_query *query = parse(index, "ORDERED/9(a b c)");
    qs_matches *matches;
    const qs_interval *intervals;
    size_t count;
    OK(qs_matches_open(query, NULL, &matches, &error));
    EQUAL(qs_matches_next(matches), 1);
    OK(qs_matches_intervals(matches, &intervals, &count, &error));
    CHECK(count == 2 && !memcmp(intervals, (qs_interval[]){{0, 3}, {4, 6}}, 2 * sizeof *intervals));
    FAILS(qs_matches_counts(matches, (uint32_t[2]){0}, 2, &error), QS_ERROR_ARGUMENT, "3");
    qs_matches_free(matches);
    qs_query_free(query);
    qs_close(index);
}

TEST(each_interval_has_its_field) {
    qs_segments *set = mail();
    MARKS(set, "subject:invoice body:friday", "subject:1-1 body:4-4");
    MARKS(set, "subject:invoice body:invoice", "subject:1-1 body:1-1");
    MARKS(set, "subject:inv* body:(the \"invoice is\")", "body:0-0 subject:1-1 body:1-2");
    qs_segments_free(set);
}

TEST(a_field_without_positions_has_no_intervals_and_fails_only_alone) {
    qs_segments *set = mail();
    qs_query *query;
    size_t count;
    MARKS(set, "tag:invoice body:friday", "body:4-4");
    MARKS(set, "tag:invoice body:monday", "");
    OK(qs_segments_parse(set, TEXT("tag:invoice -body:monday"), NULL, &query, &error));
    qs_matches *matches = on_first_match(query);
    FAILS(qs_matches_intervals(matches, &(const qs_interval *){NULL}, &count, &error), QS_ERROR_MISSING_DETAIL, NULL);
    FAILS(qs_matches_interval_fields(matches, &(const qs_field *){NULL}, &count, &error), QS_ERROR_MISSING_DETAIL,
          NULL);
    qs_matches_free(matches);
    qs_segments_free(set);
}

TEST(intervals_tell_unnamed_indices_apart_and_may_be_asked_for_after_their_fields) {
    qs_index *words = open_lines("time flies", NULL), *tags = open_lines("noun verb", NULL);
    qs_query *parts[] = {parse(words, "flies"), parse(tags, "n*")}, *query;
    const qs_interval *intervals;
    const qs_field *fields;
    size_t count;
    OK(qs_query_combine((const qs_query *const *)parts, NULL, 2, QS_COMBINE_DIS_MAX, 0, &query, &error));
    qs_query_free(parts[0]), qs_query_free(parts[1]);
    qs_matches *matches = on_first_match(query);
    OK(qs_matches_interval_fields(matches, &fields, &count, &error));
    OK(qs_matches_intervals(matches, &intervals, &count, &error));
    CHECK(count == 2 && intervals[0].first == 0 && intervals[1].first == 1);
    CHECK(is_field(fields[0], "", tags) && is_field(fields[1], "", words));
    qs_matches_free(matches);
    qs_close(words), qs_close(tags);
}
