/* Sets of segments, queries by field, combinations and pages. */
#include <math.h>

#include "fixtures.h"

#define IN_BODY(...) WITH(qs_pattern, .field = "body", .field_length = 4, __VA_ARGS__)
#define TERMS(literal) .terms = literal, .terms_length = sizeof(literal) - 1
#define TWO(first, second) TERMS(first second), .lengths = (uint32_t[]){sizeof first - 1, sizeof second - 1}, .count = 2
/* Checks "doc:score doc:score ..." under the dot product, whose scores are plain to see. Frees the query. */
#define FINDS(query, expected) finds(__LINE__, query, expected)

static void finds(int line, qs_query *query, const char *expected) {
    char found[256] = "";
    qs_matches *matches;
    OK(qs_matches_open(query, WITH(qs_search_options, .flags = QS_SEARCH_DOT_PRODUCT), &matches, &error));
    qs_query_free(query);
    for (uint32_t doc; (doc = qs_matches_next(matches)) != QS_END;)
        sprintf(found + strlen(found), *found ? " %u:%g" : "%u:%g", doc, qs_matches_score(matches));
    OK(qs_matches_status(matches, &error));
    qs_matches_free(matches);
    if (strcmp(found, expected)) fail(__FILE__, line, "found \"%s\", not \"%s\"", found, expected);
}

/* `titles` and `live` may be null. */
static qs_segments *segment_of(const char *titles, const char *bodies, const uint8_t *live) {
    qs_index *title = titles ? open_lines(titles, NULL) : NULL, *body = open_lines(bodies, NULL);
    qs_field fields[] = {{TEXT("body"), body}, {TEXT("title"), title}};
    qs_segments *segment;
    OK(qs_segments_new(fields, title ? 2 : 1, live, live ? 1 : 0, &segment, &error));
    qs_close(title);
    qs_close(body);
    return segment;
}

/* Frees both. */
static qs_segments *joined(qs_segments *first, qs_segments *second) {
    qs_segments *set;
    OK(qs_segments_join((const qs_segments *[]){first, second}, 2, &set, &error));
    qs_segments_free(first);
    qs_segments_free(second);
    return set;
}

/* Document 1 is deleted, and the second segment, with documents 3 and 4, has no titles. */
static qs_segments *harbour(void) {
    return joined(segment_of("ferry\nferry\nold ferry pier", "boat\npier\nferry ferry boats", &(uint8_t){5}),
                  segment_of(NULL, "coat\nferry at pier", NULL));
}

static qs_query *parsed(const qs_segments *set, const char *text, const qs_query_options *options) {
    qs_query *query;
    OK(qs_segments_parse(set, text, strlen(text), options, &query, &error));
    return query;
}

static qs_query *selected(const qs_segments *set, const qs_pattern *pattern) {
    qs_query *query;
    OK(qs_segments_select(set, pattern, NULL, &query, &error));
    return query;
}

static qs_query *combined(qs_query **two, const float *weights, qs_combination combination, float tie_breaker) {
    qs_query *query;
    OK(qs_query_combine((const qs_query *const *)two, weights, 2, combination, tie_breaker, &query, &error));
    return query;
}

TEST(a_set_numbers_its_documents_through_its_segments) {
    qs_segments *set = harbour();
    size_t segment;
    uint32_t own;
    for (uint32_t doc = 0; doc < 5; doc++) {
        OK(qs_segments_locate(set, doc, &segment, &own, &error));
        CHECK(segment == doc / 3 && own == doc % 3);
    }
    OK(qs_segments_locate(set, 4, NULL, NULL, &error));
    REFUSED(qs_segments_locate(set, 5, &segment, &own, &error), "no document 5");
    FINDS(parsed(set, "title:ferry", NULL), "0:1 2:1");
    FINDS(parsed(set, "body:(ferry pier)", NULL), "2:2 4:2");
    qs_segments_free(set);
}

TEST(a_set_reports_its_size_and_the_first_index_of_each_field) {
    qs_index *body = open_lines("a\nb", NULL), *title = open_lines("c", NULL), *later_body = open_lines("d", NULL);
    qs_segments *first, *second;
    OK(qs_segments_new(&(qs_field){TEXT("body"), body}, 1, &(uint8_t){1}, 1, &first, &error));
    OK(qs_segments_new((qs_field[]){{TEXT("title"), title}, {TEXT("body"), later_body}}, 2, NULL, 0, &second, &error));
    qs_segments *set = joined(first, second);
    qs_segments_info info = {.size = sizeof info};
    OK(qs_segments_describe(set, &info, &error));
    CHECK(info.documents == 3 && info.segments == 2 && info.field_count == 2);
    CHECK(is_field(info.fields[0], "body", body) && is_field(info.fields[1], "title", title));
    qs_close(body), qs_close(title), qs_close(later_body);
    EQUAL(describe(info.fields[0].index).documents, 2);
    qs_segments_free(set);
}

TEST(a_term_of_a_lone_index_stands_for_its_field_in_a_set) {
    qs_index *later = open_lines("a a a\na", NULL);
    qs_segments *second;
    OK(qs_segments_new(&(qs_field){TEXT("body"), later}, 1, &(uint8_t){1}, 1, &second, &error));
    qs_segments *set = joined(segment_of(NULL, "a\nb\na a", &(uint8_t){6}), second);
    qs_query *parts[] = {NULL, parsed(set, "b", NULL)};
    OK(qs_query_term(later, TEXT("a"), &parts[0], &error));
    FINDS(combined(parts, NULL, QS_COMBINE_DIS_MAX, 0), "1:1 2:2 3:3");
    FINDS(parts[0], "0:3 1:1");
    qs_query_free(parts[1]);
    qs_segments_free(set);
    qs_close(later);
}

TEST(summed_statistics_rank_a_shard_as_the_whole) {
    qs_segments *shard = segment_of(NULL, "coat\nferry at pier", NULL);
    qs_segments *other = segment_of("pier\npier\npier", "boat\npier\nferry ferry boats", NULL);
    qs_query *query = parsed(shard, "pier", NULL);
    qs_statistics *sums;
    qs_hit hit;
    size_t found;
    OK(qs_statistics_sum(query, (const qs_segments *[]){other}, 1, &sums, &error));
    qs_segments_free(shard), qs_segments_free(other);
    OK(qs_query_top(query, WITH(qs_search_options, .statistics = sums), &hit, 1, &found, &error));
    /* Of 5 bodies with 9 words, 2 have it. The titles do not count. */
    CHECK(found == 1 && fabs(hit.score - log(1 + 3.5 / 2.5) / (1 + 1.2 * (0.25 + 0.75 * 3 / 1.8))) < 1e-6);
    qs_statistics_free(sums);
    qs_query_free(query);
}

TEST(a_set_scores_as_one_index_that_still_has_the_deleted_documents) {
    qs_segments *set = harbour();
    qs_query *query = parsed(set, "body:pier", NULL);
    qs_hit hits[2];
    size_t found;
    OK(qs_query_top(query, NULL, hits, 2, &found, &error));
    /* Of 5 bodies with 9 words, 2 have it. The live one has 3 words. */
    double expected = log(1 + 3.5 / 2.5) / (1 + 1.2 * (0.25 + 0.75 * 3 / 1.8));
    CHECK(found == 1 && hits[0].doc == 4 && fabs(hits[0].score - expected) < 1e-6);
    qs_query_free(query);
    qs_segments_free(set);
}

TEST(the_live_bits_are_copied) {
    uint8_t live = 2;
    qs_segments *set = segment_of(NULL, "a\na", &live);
    live = 1;
    FINDS(parsed(set, "a", NULL), "1:1");
    qs_segments_free(set);
}

TEST(fields_and_segments_that_do_not_fit_are_refused) {
    qs_index *one = open_lines("a", NULL), *twin = open_lines("a", NULL), *two = open_lines("a\nb", NULL);
    qs_index *stemmed = open_lines("a", WITH(qs_build_options, .analyser = QS_ANALYSER_STEMMED));
    qs_segments *set = harbour(), *other, *out = set;
    REFUSED(qs_segments_new(NULL, 0, NULL, 0, &out, &error), "at least one");
    CHECK(!out);
    REFUSED(qs_segments_new((qs_field[]){{TEXT("a"), one}, {TEXT("b"), two}}, 2, NULL, 0, &out, &error), "disagree");
    REFUSED(qs_segments_new((qs_field[]){{TEXT("a"), one}, {TEXT("a"), twin}}, 2, NULL, 0, &out, &error), "twice");
    REFUSED(qs_segments_new((qs_field[]){{TEXT("a"), one}, {TEXT("b"), one}}, 2, NULL, 0, &out, &error), "already");
    REFUSED(qs_segments_new(&(qs_field){TEXT("\xff"), one}, 1, NULL, 0, &out, &error), "UTF-8");
    REFUSED(qs_segments_new(&(qs_field){TEXT("a"), one}, 1, &(uint8_t){1}, 0, &out, &error), "too few");
    REFUSED(qs_segments_join(NULL, 0, &out, &error), "at least one");
    OK(qs_segments_new(&(qs_field){TEXT("body"), stemmed}, 1, NULL, 0, &other, &error));
    REFUSED(qs_segments_join((const qs_segments *[]){set, other}, 2, &out, &error), "analyser");

    qs_query *parts[] = {parsed(set, "a", NULL), parsed(other, "a", NULL)}, *query;
    REFUSED(qs_query_combine((const qs_query **)parts, NULL, 2, QS_COMBINE_DIS_MAX, 0, &query, &error), "same set");
    qs_query_free(parts[0]), qs_query_free(parts[1]);
    qs_segments_free(set), qs_segments_free(other);
    qs_close(one), qs_close(twin), qs_close(two), qs_close(stemmed);
}

TEST(a_set_and_all_around_it_may_be_freed_in_any_order) {
    enum { HANDLES = 5, ORDERS = 120 };
    buffer bytes = build_corpus(0, 40, (qs_build_options){0});
    for (int order = 0; order < ORDERS; order++) {
        int released = 0, left[HANDLES] = {0, 1, 2, 3, 4};
        qs_index *index;
        qs_segments *segment, *set;
        qs_matches *matches;
        OK(qs_open_memory(bytes.bytes, bytes.length, count_release, &released, NULL, &index, &error));
        OK(qs_segments_new(&(qs_field){NULL, 0, index}, 1, NULL, 0, &segment, &error));
        OK(qs_segments_join((const qs_segments *[]){segment, segment}, 2, &set, &error));
        qs_query *query = parsed(set, "a", NULL);
        OK(qs_matches_open(query, NULL, &matches, &error));
        /* The digits of `order`, in the bases 5, 4, 3, 2 and 1, each pick one of the handles that are left. */
        for (int count = HANDLES, digits = order; count; digits /= count--) {
            EQUAL(released, 0);
            if (set) CHECK(count_once(parsed(set, "*:*", NULL), NULL) == 80);
            if (matches) CHECK(qs_matches_next(matches) != QS_END);
            switch (left[digits % count]) {
            case 0: qs_close(index); break;
            case 1: qs_segments_free(segment); break;
            case 2: qs_segments_free(set), set = NULL; break;
            case 3: qs_query_free(query); break;
            default: qs_matches_free(matches), matches = NULL;
            }
            left[digits % count] = left[count - 1];
        }
        EQUAL(released, 1);
    }
    free(bytes.bytes);
}

TEST(default_fields_take_weights_and_a_combination) {
    qs_segments *set = harbour();
    qs_default_field fields[] = {{TEXT("title"), 8}, {TEXT("body"), 1}};
    qs_query_options options = {.size = sizeof options, .fields = fields, .field_count = 2, .tie_breaker = 0.5};
    qs_query *query;
    FINDS(parsed(set, "ferry", NULL), "0:1 2:2 4:1");
    FINDS(parsed(set, "ferry", &options), "0:8 2:9 4:1");
    options.combination = QS_COMBINE_BM25F;
    FINDS(parsed(set, "ferry", &options), "0:8 2:10 4:1");
    options.combination = QS_COMBINE_SYNONYMS;
    REFUSED(qs_segments_parse(set, TEXT("ferry"), &options, &query, &error), "synonyms");
    options.combination = 0;
    fields[1].weight = -1;
    REFUSED(qs_segments_parse(set, TEXT("ferry"), &options, &query, &error), "-1");
    fields[1] = (qs_default_field){TEXT("author"), 1};
    REFUSED(qs_segments_parse(set, TEXT("ferry"), &options, &query, &error), "author");
    FAILS(qs_segments_parse(set, TEXT("author:ferry"), NULL, &query, &error), QS_ERROR_SYNTAX, "author");
    qs_segments_free(set);
}

TEST(each_kind_of_pattern_selects_its_documents) {
    qs_segments *set = harbour();
    FINDS(selected(set, WITH(qs_pattern, .kind = QS_PATTERN_ALL)), "0:1 2:1 3:1 4:1");
    FINDS(selected(set, WITH(qs_pattern, .kind = QS_PATTERN_NONE)), "");
    FINDS(selected(set, IN_BODY(.kind = QS_PATTERN_TERM, TERMS("ferry"))), "2:2 4:1");
    FINDS(selected(set, IN_BODY(.kind = QS_PATTERN_TERM, TERMS("Ferry"))), "");
    FINDS(selected(set, IN_BODY(.kind = QS_PATTERN_PREFIX, TERMS("boat"))), "0:1 2:1");
    FINDS(selected(set, IN_BODY(.kind = QS_PATTERN_WILDCARD, TERMS("?oat"))), "0:1 3:1");
    FINDS(selected(set, IN_BODY(.kind = QS_PATTERN_WILDCARD, TERMS("\\?oat"))), "");
    FINDS(selected(set, IN_BODY(.kind = QS_PATTERN_FUZZY, TERMS("obat"), .edits = 1)), "0:1");
    FINDS(selected(set, IN_BODY(.kind = QS_PATTERN_SET, TWO("pier", "boat"))), "0:1 4:1");
    FINDS(selected(set, IN_BODY(.kind = QS_PATTERN_SET)), "");
    FINDS(selected(set, IN_BODY(.kind = QS_PATTERN_RANGE, TWO("", "boat"))), "0:1 4:1");
    const char *by_flags[] = {"0:1 2:1 3:1", "2:1 3:1", "0:1 2:1", "2:1", "0:1 2:1 3:1 4:1", "2:1 3:1 4:1"};
    for (uint32_t flags = 0; flags < COUNT(by_flags); flags++)
        FINDS(selected(set, IN_BODY(.kind = QS_PATTERN_RANGE, TWO("boat", "coat"), .flags = flags)), by_flags[flags]);
    qs_segments_free(set);
}

TEST(wrong_patterns_and_options_are_refused) {
    qs_segments *set = harbour();
    qs_query *query;
    const struct {
        const qs_pattern *pattern;
        const char *words;
    } patterns[] = {
        {&(qs_pattern){.kind = QS_PATTERN_ALL}, "sizeof(qs_pattern)"},
        {&(qs_pattern){.size = sizeof(qs_pattern) - 1, .kind = QS_PATTERN_ALL}, "sizeof(qs_pattern)"},
        {IN_BODY(.kind = 0), "known"},
        {IN_BODY(.kind = QS_PATTERN_NONE + 1), "known"},
        {IN_BODY(.kind = QS_PATTERN_ALL, .flags = 2 * QS_RANGE_ENDLESS), "known"},
        {WITH(qs_pattern, .kind = QS_PATTERN_TERM, TERMS("a")), "no field"},
        {IN_BODY(.kind = QS_PATTERN_TERM, .terms_length = 1), "is null"},
        {IN_BODY(.kind = QS_PATTERN_FUZZY, TERMS("a"), .edits = 3), "edits"},
        {IN_BODY(.kind = QS_PATTERN_FUZZY, TERMS("\xff")), "UTF-8"},
        {IN_BODY(.kind = QS_PATTERN_RANGE), "2 terms"},
        {IN_BODY(.kind = QS_PATTERN_SET, TERMS("a"), .count = 1), "is null"},
        {IN_BODY(.kind = QS_PATTERN_SET, TERMS("a"), .lengths = &(uint32_t){2}, .count = 1), "add up"},
    };
    for (size_t i = 0; i < COUNT(patterns); i++)
        REFUSED(qs_segments_select(set, patterns[i].pattern, NULL, &query, &error), patterns[i].words);
    const struct {
        const qs_query_options *options;
        const char *words;
    } options[] = {
        {&(qs_query_options){0}, "sizeof(qs_query_options)"},
        {&(qs_query_options){.size = sizeof(qs_query_options) - 1}, "sizeof(qs_query_options)"},
        {WITH(qs_query_options, .flags = 2), "known"},
        {WITH(qs_query_options, .combination = QS_COMBINE_CONSTANT + 1), "known"},
        {WITH(qs_query_options, .field_count = 1), "is null"},
    };
    for (size_t i = 0; i < COUNT(options); i++) {
        REFUSED(qs_segments_parse(set, TEXT("a"), options[i].options, &query, &error), options[i].words);
        REFUSED(qs_segments_select(set, IN_BODY(.kind = QS_PATTERN_ALL), options[i].options, &query, &error),
                options[i].words);
    }

    char word[QS_MAX_FUZZY_LENGTH + 1];
    qs_pattern *fuzzy = IN_BODY(.kind = QS_PATTERN_FUZZY, .terms = memset(word, 'a', sizeof word), .edits = 2);
    fuzzy->terms_length = QS_MAX_FUZZY_LENGTH;
    FINDS(selected(set, fuzzy), "");
    fuzzy->terms_length++;
    FAILS(qs_segments_select(set, fuzzy, NULL, &query, &error), QS_ERROR_LIMIT, "fuzzy");
    qs_segments_free(set);
}

TEST(each_combination_gives_its_score) {
    qs_segments *set = harbour();
    qs_query *parts[] = {parsed(set, "title:ferry", NULL), parsed(set, "body:ferry", NULL),
                         parsed(set, "body:pier", NULL), parsed(set, "title:p*", NULL),
                         parsed(set, "body:\"at pier\"", NULL)}, *query;
    const qs_query *const *first = (const qs_query *const *)parts;
    const float weights[] = {4, 3};
    FINDS(combined(parts, NULL, QS_COMBINE_DIS_MAX, 0), "0:1 2:2 4:1");
    FINDS(combined(parts, weights, QS_COMBINE_DIS_MAX, 0.5), "0:4 2:8 4:3");
    FINDS(combined(parts, weights, QS_COMBINE_BM25F, 0), "0:4 2:10 4:3");
    FINDS(combined(parts, weights, QS_COMBINE_CONSTANT, 0), "0:4 2:4 4:3");
    FINDS(combined(parts + 1, weights, QS_COMBINE_SYNONYMS, 0), "2:8 4:7");
    FINDS(combined(parts + 2, weights, QS_COMBINE_BM25F, 0), "2:3 4:4");
    REFUSED(qs_query_combine(first, NULL, 2, 0, 0, &query, &error), "known");
    REFUSED(qs_query_combine(first, NULL, 2, QS_COMBINE_CONSTANT + 1, 0, &query, &error), "known");
    REFUSED(qs_query_combine(first, NULL, 0, QS_COMBINE_DIS_MAX, 0, &query, &error), "at least one");
    REFUSED(qs_query_combine(first, NULL, 2, QS_COMBINE_DIS_MAX, NAN, &query, &error), "tie-breaker");
    REFUSED(qs_query_combine(first, (float[]){1, 0}, 2, QS_COMBINE_BM25F, 0, &query, &error), "weight");
    REFUSED(qs_query_combine(first, NULL, 2, QS_COMBINE_SYNONYMS, 0, &query, &error), "one field");
    REFUSED(qs_query_combine(first + 1, NULL, 2, QS_COMBINE_BM25F, 0, &query, &error), "different field");
    REFUSED(qs_query_combine(first + 3, NULL, 2, QS_COMBINE_BM25F, 0, &query, &error), "must be terms");
    for (size_t i = 0; i < COUNT(parts); i++) qs_query_free(parts[i]);
    qs_segments_free(set);
}

TEST(the_synonyms_of_one_prefix_rank_it_by_its_occurrences) {
    qs_segments *set = joined(segment_of(NULL, "boat boats boat\npier", NULL), segment_of(NULL, "boats\nfog", NULL));
    qs_query *prefix = parsed(set, "boat*", NULL), *ranked;
    qs_hit hit;
    size_t found;
    OK(qs_query_combine((const qs_query *[]){prefix}, NULL, 1, QS_COMBINE_SYNONYMS, 0, &ranked, &error));
    OK(qs_query_top(ranked, NULL, &hit, 1, &found, &error));
    /* Of 4 documents with 6 words, 1 has the one term and 2 the other. The first has 3 words, which all count. */
    double expected = log(1 + 1.5 / 3.5) * 3 / (3 + 1.2 * (0.25 + 0.75 * 3 / 1.5));
    CHECK(found == 1 && hit.doc == 0 && fabs(hit.score - expected) < 1e-6);
    FINDS(ranked, "0:3 2:1");
    FINDS(prefix, "0:1 2:1");
    qs_segments_free(set);
}

/* A tokeniser that gives the same answer to every call, and notes what it was asked. */
typedef struct {
    qs_tokens tokens;
    int result;
    char calls[64];
} script;

static int scripted(void *context, const char *field, size_t field_length, const char *text, size_t length,
                    bool partial, qs_tokens *tokens) {
    script *own = context;
    if (tokens->count || tokens->terms_length || tokens->positions) abort();
    sprintf(own->calls + strlen(own->calls), "%.*s%c%.*s ", (int)field_length, field, partial ? '*' : ':', (int)length,
            text);
    *tokens = own->tokens;
    return own->result;
}

#define SCRIPTED(own) WITH(qs_query_options, .tokenise = scripted, .tokenise_context = own)

TEST(a_tokeniser_gives_phrases_gaps_and_synonyms) {
    qs_segments *set = harbour();
    script own = {.tokens = {TWO("ferry", "pier")}};
    FINDS(parsed(set, "X\\:y", SCRIPTED(&own)), "2:1");
    own.tokens.positions = (uint32_t[]){3, 5};
    FINDS(parsed(set, "body:\"a b\"", SCRIPTED(&own)), "4:1");
    own.tokens.positions = (uint32_t[]){0, 0};
    FINDS(parsed(set, "body:c", SCRIPTED(&own)), "2:2 4:2");
    FINDS(parsed(set, "body:d*", SCRIPTED(&own)), "2:1 4:1");
    own.tokens = (qs_tokens){0};
    FINDS(parsed(set, "title:ferry", SCRIPTED(&own)), "");
    CHECK(!strcmp(own.calls, "body:X:y title:X:y body:a b body:c body*d title:ferry "));
    qs_segments_free(set);
}

TEST(a_tokeniser_that_fails_or_is_inconsistent_ends_the_parse) {
    qs_segments *set = harbour();
    qs_query *query;
    struct {
        script own;
        const char *words;
    } cases[] = {
        {{.result = -7}, "failed with -7"},
        {{.tokens = {TWO("a", "b"), .positions = (uint32_t[]){1, 0}}}, "fall"},
        {{.tokens = {TERMS("ab"), .lengths = &(uint32_t){1}, .count = 1}}, "add up"},
        {{.tokens = {TERMS("ab"), .lengths = &(uint32_t){UINT32_MAX}, .count = 1}}, "add up"},
        {{.tokens = {TERMS("ab"), .count = 1}}, "is null"},
        {{.tokens = {.terms_length = 1, .lengths = &(uint32_t){1}, .count = 1}}, "is null"},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        REFUSED(qs_segments_parse(set, TEXT("a b"), SCRIPTED(&cases[i].own), &query, &error), cases[i].words);
        CHECK(!query && !strcmp(cases[i].own.calls, "body:a "));
    }
    qs_segments_free(set);
}

TEST(making_a_query_stops_when_cancelled_or_out_of_time) {
    qs_segments *set = harbour();
    qs_cancel *cancel;
    qs_query *query;
    OK(qs_cancel_new(&cancel, &error));
    FINDS(parsed(set, "coat", WITH(qs_query_options, .cancel = cancel, .timeout_nanos = UINT64_MAX)), "3:1");
    qs_cancel_set(cancel);
    const qs_pattern *pattern = IN_BODY(.kind = QS_PATTERN_WILDCARD, TERMS("*t"));
    const qs_query_options *stops[] = {WITH(qs_query_options, .cancel = cancel),
                                       WITH(qs_query_options, .timeout_nanos = 1)};
    for (size_t i = 0; i < COUNT(stops); i++) {
        FAILS(qs_segments_parse(set, TEXT("coat"), stops[i], &query, &error), QS_ERROR_CANCELLED, NULL);
        FAILS(qs_segments_select(set, pattern, stops[i], &query, &error), QS_ERROR_CANCELLED, NULL);
    }
    qs_cancel_free(cancel);
    qs_segments_free(set);
}

TEST(pages_cover_every_match_once_and_each_has_the_total) {
    qs_segments *set = harbour();
    qs_query *query = parsed(set, "body:(ferry c* b*)", NULL);
    qs_search_options options = {.size = sizeof options, .flags = QS_SEARCH_DOT_PRODUCT};
    qs_hit hits[8];
    size_t found;
    uint64_t total;
    /* The last three tie, across the two segments. */
    const uint32_t ranked[] = {2, 0, 3, 4};
    for (size_t page = 0; page <= COUNT(ranked); page++) {
        OK(qs_query_page(query, &options, hits, 1, &found, &total, &error));
        CHECK(total == 4 && (page < COUNT(ranked) ? found == 1 && hits[0].doc == ranked[page] : found == 0));
        options.flags |= QS_SEARCH_AFTER;
        options.after = hits[0];
    }
    OK(qs_query_page(query, NULL, NULL, 0, &found, &total, &error));
    CHECK(found == 0 && total == 4);
    /* Without its flag, `after` means nothing. */
    options.flags = 0;
    options.count_limit = 3;
    OK(qs_query_page(query, &options, hits, COUNT(hits), &found, &total, &error));
    CHECK(found == 4 && total == 3);
    REFUSED(qs_query_page(query, &options, hits, 1, &found, NULL, &error), "total");
    EQUAL(count_once(query, &options), 3);
    qs_segments_free(set);
}

TEST(search_options_of_an_earlier_header_are_not_read_past_their_size) {
    qs_segments *set = harbour();
    const size_t sizes[] = {offsetof(qs_search_options, timeout_nanos), offsetof(qs_search_options, after)};
    for (size_t i = 0; i < COUNT(sizes); i++) {
        qs_search_options options = {.size = (uint32_t)sizes[i], .first_doc = 1, .count_limit = 1};
        EQUAL(count_once(parsed(set, "ferry", NULL), &options), 2);
        /* Valgrind sees any read past this copy. */
        void *exact = memcpy(malloc(sizes[i]), &options, sizes[i]);
        EQUAL(count_once(parsed(set, "ferry", NULL), exact), 2);
        free(exact);
    }
    qs_segments_free(set);
}
