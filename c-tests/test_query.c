/* Queries, search options, ranking and the match cursor, against brute force over the corpus. */
#include <math.h>

#include "fixtures.h"

static uint32_t count_in(uint32_t doc, char letter) {
    uint32_t count = 0;
    for (uint32_t i = 0; i < corpus(doc)->length; i++) count += corpus(doc)->letters[i] == letter;
    return count;
}

/* Whether some h stands from `least` to `most` places after some c. */
static bool apart(uint32_t doc, int least, int most) {
    const document *text = corpus(doc);
    for (int c = 0; c < (int)text->length; c++)
        for (int h = 0; h < (int)text->length; h++)
            if (text->letters[c] == 'c' && text->letters[h] == 'h' && h - c >= least && h - c <= most) return true;
    return false;
}

static bool both(uint32_t doc) { return count_in(doc, 'c') && count_in(doc, 'h'); }
static bool either(uint32_t doc) { return count_in(doc, 'c') || count_in(doc, 'h'); }
static bool only_c(uint32_t doc) { return count_in(doc, 'c') && !count_in(doc, 'h'); }
static bool in_a_row(uint32_t doc) { return apart(doc, 1, 1); }
static bool with_a_hole(uint32_t doc) { return apart(doc, 2, 2); }
static bool sloppy(uint32_t doc) { return apart(doc, -1, 3); }
static bool near(uint32_t doc) { return apart(doc, -4, 4); }
static bool near_in_order(uint32_t doc) { return apart(doc, 1, 4); }
static bool any(uint32_t doc) { return doc < DOCUMENTS; }

/* Frees the query. */
static void check_matches(qs_query *query, bool (*model)(uint32_t doc)) {
    qs_matches *matches;
    uint64_t count = 0;
    OK(qs_matches_open(query, NULL, &matches, &error));
    for (uint32_t doc = 0; doc < DOCUMENTS; doc++) {
        if (!model(doc)) continue;
        uint32_t found = QS_END;
        if (count % 3 == 0) found = qs_matches_next(matches);
        if (count % 3 == 1) found = qs_matches_skip_to(matches, qs_matches_doc(matches) + 1);
        if (count % 3 == 2) EQUAL(qs_matches_read(matches, &found, NULL, 1), 1);
        EQUAL(found, doc);
        count++;
    }
    CHECK(count > 0 && qs_matches_cost(matches) > 0);
    EQUAL(qs_matches_next(matches), QS_END);
    OK(qs_matches_status(matches, &error));
    qs_matches_free(matches);
    EQUAL(count_once(query, NULL), count);
}

TEST(parsed_queries_match_what_brute_force_does) {
    qs_index *index = open_buffer(whole_corpus());
    check_matches(parse(index, "+c +h"), both);
    check_matches(parse(index, "c OR h*"), either);
    check_matches(parse(index, "c NOT h"), only_c);
    check_matches(parse(index, "\"c h\""), in_a_row);
    check_matches(parse(index, "\"c h\"~2"), sloppy);
    check_matches(parse(index, "WITHIN/5(c h)"), near);
    check_matches(parse(index, "ORDERED/5(c h)"), near_in_order);
    qs_close(index);
}

TEST(constructed_queries_match_what_brute_force_does) {
    qs_index *index = open_buffer(whole_corpus());
    qs_query *c, *h, *query;
    OK(qs_query_term(index, TEXT("c"), &c, &error));
    OK(qs_query_prefix(index, TEXT("h"), &h, &error));
    const qs_query *parts[] = {c, h};
#define MATCHES(construction, model) (OK(construction), check_matches(query, model))
    MATCHES(qs_query_all(index, &query, &error), any);
    MATCHES(qs_query_boolean(parts, (qs_occur[]){QS_OCCUR_MUST, QS_OCCUR_FILTER}, 2, 0, &query, &error), both);
    MATCHES(qs_query_boolean(parts, (qs_occur[]){QS_OCCUR_MUST, QS_OCCUR_MUST_NOT}, 2, 0, &query, &error), only_c);
    MATCHES(qs_query_boolean(parts, (qs_occur[]){QS_OCCUR_SHOULD, QS_OCCUR_SHOULD}, 2, 0, &query, &error), either);
    MATCHES(qs_query_boolean(parts, (qs_occur[]){QS_OCCUR_SHOULD, QS_OCCUR_SHOULD}, 2, 2, &query, &error), both);
    MATCHES(qs_query_phrase(parts, NULL, 2, 0, &query, &error), in_a_row);
    MATCHES(qs_query_phrase(parts, (uint32_t[]){0, 2}, 2, 0, &query, &error), with_a_hole);
    MATCHES(qs_query_phrase(parts, NULL, 2, 2, &query, &error), sloppy);
    MATCHES(qs_query_within(parts, 2, 5, &query, &error), near);
    MATCHES(qs_query_ordered(parts, 2, 5, &query, &error), near_in_order);
    FAILS(qs_query_boost(c, NAN, &query, &error), QS_ERROR_ARGUMENT, "boost");
    qs_query_free(c);
    qs_query_free(h);
    qs_close(index);
}

TEST(a_filter_and_a_range_narrow_the_matches) {
    qs_index *index = open_buffer(whole_corpus());
    uint8_t filter[150];
    qs_search_options options = {.size = sizeof options, .first_doc = 100, .filter = filter, .filter_length = 150};
    for (size_t i = 0; i < sizeof filter; i++) filter[i] = (uint8_t)random_below(256);
    for (options.end_doc = 700; options.end_doc <= 1400; options.end_doc += 700) {
        uint64_t expected = 0;
        for (uint32_t doc = 100; doc < options.end_doc && doc < 1200; doc++)
            expected += near(doc) && filter[doc / 8] >> doc % 8 & 1;
        EQUAL(count_once(parse(index, "WITHIN/5(c h)"), &options), expected);
    }
    options.filter_length = 0;
    EQUAL(count_once(parse(index, "c"), &options), 0);
    options = (qs_search_options){.size = sizeof options};
    EQUAL(count_once(parse(index, "c"), &options), list_of(2)->frequency);
    options.flags = QS_SEARCH_LITERAL_END_DOC;
    EQUAL(count_once(parse(index, "c"), &options), 0);
    qs_close(index);
}

/* BM25 of "c h^2". The corpus's lengths are short enough to be stored exactly. */
static void score_all(double k1, double b, double *scores) {
    double with_tokens = 0, total = 0;
    for (uint32_t doc = 0; doc < DOCUMENTS; doc++) {
        with_tokens += corpus(doc)->length > 0;
        total += corpus(doc)->length;
        scores[doc] = 0;
    }
    for (int boost = 1; boost <= 2; boost++) {
        const list *term = list_of(boost == 1 ? 2 : 7);
        double idf = log(1 + (with_tokens - term->frequency + 0.5) / (term->frequency + 0.5));
        for (size_t i = 0; i < term->frequency; i++) {
            double norm = k1 * (1 - b + b * corpus(term->docs[i])->length * with_tokens / total);
            scores[term->docs[i]] += boost * idf * term->counts[i] / (term->counts[i] + norm);
        }
    }
}

static bool close_to(double actual, double expected) { return fabs(actual - expected) <= 1e-5 * expected; }

TEST(the_best_hits_are_those_of_bm25_for_any_k1_and_b) {
    static const struct {
        qs_search_options options;
        double k1, b;
    } cases[] = {
        {{0}, 1.2, 0.75},
        {{.k1 = 2, .b = 0.25f}, 2, 0.25},
        {{.flags = QS_SEARCH_LITERAL_K1}, 0, 0.75},
        {{.flags = QS_SEARCH_LITERAL_B}, 1.2, 0},
    };
    qs_index *index = open_buffer(whole_corpus());
    qs_query *query = parse(index, "c h^2");
    double scores[DOCUMENTS];
    qs_hit hits[10];
    size_t found;
    for (size_t i = 0; i < COUNT(cases); i++) {
        qs_search_options options = cases[i].options;
        options.size = sizeof options;
        score_all(cases[i].k1, cases[i].b, scores);
        OK(qs_query_top(query, &options, hits, 10, &found, &error));
        EQUAL(found, 10);
        for (qs_hit *hit = hits; hit < hits + 10; hit++) {
            CHECK(close_to(hit->score, scores[hit->doc]));
            CHECK(hit == hits || hit[-1].score > hit->score || (hit[-1].score == hit->score && hit[-1].doc < hit->doc));
            scores[hit->doc] = 0;
        }
        for (uint32_t doc = 0; doc < DOCUMENTS; doc++) CHECK(scores[doc] <= hits[9].score * (1 + 1e-5));
    }
    OK(qs_query_top(query, NULL, NULL, 0, &found, &error));
    EQUAL(found, 0);
    qs_search_options bad = {.size = sizeof bad, .b = 2};
    FAILS(qs_query_top(query, &bad, hits, 10, &found, &error), QS_ERROR_ARGUMENT, "b");
    qs_query_free(query);
    qs_close(index);
}

TEST(a_match_cursor_scores_and_keeps_all_above_the_minimum) {
    qs_index *index = open_buffer(whole_corpus());
    qs_query *query = parse(index, "c h^2");
    qs_matches *matches;
    double expected[DOCUMENTS];
    uint32_t docs[64], counts[2];
    float scores[64];
    score_all(1.2, 0.75, expected);
    OK(qs_matches_open(query, NULL, &matches, &error));
    float ceiling = qs_matches_max_score(matches);
    qs_matches_set_min_score(matches, 1.5f);
    for (size_t found; (found = qs_matches_read(matches, docs, scores, 64));) {
        uint32_t last = docs[found - 1];
        CHECK(qs_matches_score(matches) == scores[found - 1]);
        OK(qs_matches_counts(matches, counts, 2, &error));
        CHECK(counts[0] == count_in(last, 'c') && counts[1] == count_in(last, 'h'));
        for (size_t i = 0; i < found; i++) {
            CHECK(close_to(scores[i], expected[docs[i]]) && scores[i] <= ceiling);
            expected[docs[i]] = 0;
        }
    }
    CHECK(ceiling > 1.5f);
    for (uint32_t doc = 0; doc < DOCUMENTS; doc++) CHECK(expected[doc] < 1.5001);
    qs_matches_free(matches);
    qs_query_free(query);
    qs_close(index);
}

TEST(a_shard_with_shared_statistics_scores_as_the_whole) {
    qs_index *whole = open_buffer(whole_corpus()), *shard = open_buffer(build_corpus(0, 400, (qs_build_options){0}));
    qs_query *query = parse(shard, "c h^2");
    qs_statistics *statistics;
    qs_matches *matches;
    qs_leaf leaves[2];
    size_t count;
    double expected[DOCUMENTS];
    qs_index_stats totals = describe(whole);
    OK(qs_statistics_new(&statistics, &error));
    OK(qs_statistics_set_collection(statistics, shard, totals.documents_with_tokens, totals.total_length, &error));
    OK(qs_query_leaves(query, leaves, 2, &count, &error));
    for (qs_leaf *leaf = leaves; leaf < leaves + count; leaf++) {
        uint64_t frequency = list_of(leaf->term[0] - 'a')->frequency;
        OK(qs_statistics_set_frequency(statistics, leaf->index, leaf->term, leaf->length, frequency, &error));
    }
    OK(qs_matches_open(query, &(qs_search_options){.size = sizeof(qs_search_options), .statistics = statistics},
                       &matches, &error));
    /* The cursor keeps the figures that it began with. */
    OK(qs_statistics_set_frequency(statistics, shard, TEXT("c"), 1, &error));
    qs_statistics_free(statistics);
    score_all(1.2, 0.75, expected);
    for (uint32_t doc = 0; doc < 400; doc++)
        if (expected[doc] > 0)
            CHECK(qs_matches_next(matches) == doc && close_to(qs_matches_score(matches), expected[doc]));
    qs_matches_free(matches);
    qs_query_free(query);
    qs_close(shard);
    qs_close(whole);
}

TEST(a_phrase_takes_its_parts_from_parallel_indices) {
    qs_index *words = open_lines("time flies\nfruit flies", NULL), *tags = open_lines("noun verb\nnoun noun", NULL);
    qs_query *parts[] = {parse(tags, "noun"), parse(words, "flies")}, *query;
    qs_leaf leaves[2];
    size_t count;
    OK(qs_query_phrase((const qs_query *const *)parts, (uint32_t[]){0, 0}, 2, 0, &query, &error));
    qs_query_free(parts[0]);
    qs_query_free(parts[1]);
    FAILS(qs_query_leaves(query, leaves, 1, &count, &error), QS_ERROR_BUFFER, "leaves");
    OK(qs_query_leaves(query, leaves, count, &count, &error));
    CHECK(count == 2 && qs_index_same(leaves[0].index, tags) && !qs_index_same(leaves[1].index, tags));
    qs_close(words);
    qs_close(tags);
    CHECK(describe(leaves[1].index).terms == 3 && leaves[1].length == 5 && !memcmp(leaves[1].term, TEXT("flies")));
    EQUAL(count_once(query, NULL), 1);
}

TEST(a_formatted_query_means_the_same) {
    qs_index *index = open_buffer(whole_corpus());
    qs_query *query = parse(index, "c AND NOT h");
    char text[64] = {0};
    size_t length;
    OK(qs_query_format(query, NULL, 0, &length, &error));
    CHECK(length < sizeof text);
    OK(qs_query_format(query, text, length, &length, &error));
    check_matches(parse(index, text), only_c);
    qs_query_free(query);
    qs_close(index);
}

typedef struct {
    int polls_left, releases;
} polled_host;

static bool count_down(void *host) { return --((polled_host *)host)->polls_left < 0; }
static void note_release(void *host) { ((polled_host *)host)->releases++; }

TEST(a_polled_flag_follows_the_hosts_own_and_is_released_last) {
    qs_index *index = open_buffer(whole_corpus());
    qs_query *query = parse(index, "\"a b\"");
    polled_host host = {1000000, 0};
    qs_cancel *cancel;
    qs_matches *matches;
    OK(qs_cancel_new_polled(count_down, note_release, &host, &cancel, &error));
    qs_search_options options = {.size = sizeof options, .cancel = cancel};
    OK(qs_matches_open(query, &options, &matches, &error));
    host.polls_left = 0;
    CHECK(!qs_cancel_is_set(cancel));
    FAILS(qs_query_count(query, &options, &(uint64_t){0}, &error), QS_ERROR_CANCELLED, "cancelled");
    CHECK(qs_cancel_is_set(cancel));
    qs_cancel_free(cancel);
    EQUAL(host.releases, 0);
    qs_matches_free(matches);
    EQUAL(host.releases, 1);
    FAILS(qs_cancel_new_polled(NULL, note_release, &host, &cancel, &error), QS_ERROR_ARGUMENT, "poll");
    EQUAL(host.releases, 2);
    qs_query_free(query);
    qs_close(index);
}

TEST(a_cancelled_search_says_so) {
    qs_index *index = open_buffer(whole_corpus());
    qs_query *query = parse(index, "\"a b\"");
    qs_cancel *cancel;
    qs_matches *matches;
    OK(qs_cancel_new(&cancel, &error));
    qs_search_options options = {.size = sizeof options, .cancel = cancel};
    OK(qs_matches_open(query, &options, &matches, &error));
    CHECK(!qs_cancel_is_set(cancel));
    qs_cancel_set(cancel);
    CHECK(qs_cancel_is_set(cancel));
    FAILS(qs_query_count(query, &options, &(uint64_t){0}, &error), QS_ERROR_CANCELLED, "cancelled");
    FAILS(qs_query_top(query, &options, &(qs_hit){0}, 1, &(size_t){0}, &error), QS_ERROR_CANCELLED, "cancelled");
    qs_cancel_free(cancel);
    EQUAL(qs_matches_next(matches), QS_END);
    FAILS(qs_matches_status(matches, &error), QS_ERROR_CANCELLED, "cancelled");
    qs_matches_free(matches);
    qs_query_free(query);
    qs_close(index);
}

TEST(a_search_ends_at_its_timeout) {
    qs_index *index = open_buffer(whole_corpus());
    qs_query *query = parse(index, "\"a b\"");
    uint64_t count, count_in_time;
    qs_search_options options = {.size = sizeof options, .timeout_nanos = 1};
    FAILS(qs_query_count(query, &options, &count, &error), QS_ERROR_CANCELLED, "deadline");
    FAILS(qs_query_top(query, &options, &(qs_hit){0}, 1, &(size_t){0}, &error), QS_ERROR_CANCELLED, "deadline");
    /* A host that was built before the field existed does not have it read. */
    options.size = offsetof(qs_search_options, timeout_nanos);
    OK(qs_query_count(query, &options, &count, &error));
    options = (qs_search_options){.size = sizeof options, .timeout_nanos = UINT64_MAX};
    OK(qs_query_count(query, &options, &count_in_time, &error));
    CHECK(count > 0 && count_in_time == count);
    qs_query_free(query);
    qs_close(index);
}
