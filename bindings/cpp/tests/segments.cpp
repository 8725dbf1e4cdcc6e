#include <thread>

#include "check.hpp"

using qsi::Combination;
using qsi::Pattern;
using qsi::Query;
using qsi::Segments;

/// Document 1 is deleted, and the second segment, with documents 3 and 4, has no titles.
static Segments harbour() {
    auto first = Segments::of({{"title", index_of({"ferry", "ferry", "old pier"})},
                               {"body", index_of({"boat", "pier", "ferry ferry boats"})}},
                              std::vector<uint8_t>{0b101});
    return Segments::join({first, Segments::of({{"body", index_of({"coat", "ferry at pier"})}})});
}

static std::vector<float> scores(const Query &query) {
    qsi::SearchOptions options;
    options.dot_product = true;
    std::vector<float> found;
    auto matches = query.matches(options);
    while (matches.next() != qsi::END) found.push_back(matches.score());
    return found;
}

TEST(sets_number_their_documents_through) {
    auto set = harbour();
    CHECK(all(set.parse("ferry").matches()) == Numbers{0, 2, 4});
    CHECK(all(set.parse("title:pier").matches()) == Numbers{2});
    auto [segment, doc] = set.locate(3);
    CHECK(segment == 1 && doc == 0 && Segments::join({set, set}).locate(9).segment == 3);
    auto fields = set.fields();
    CHECK(set.documents() == 5 && set.segment_count() == 2);
    CHECK(fields.size() == 2 && fields[0].name == "title" && fields[1].name == "body");
    CHECK_FAILS(argument, set.locate(5));
    CHECK_FAILS(syntax, set.parse("author:ferry"));
    CHECK_FAILS(argument, Segments::of({}));
    CHECK_FAILS(argument, Segments::join({}));
    CHECK_FAILS(argument, Segments::of({{"a", index_of({"a"})}}, std::vector<uint8_t>{}));
    auto taken = std::move(set);
    CHECK_FAILS(argument, set.parse("ferry"));
}

TEST(patterns) {
    auto set = harbour();
    auto found = [&](const Pattern &pattern) { return all(set.select("body", pattern).matches()); };
    CHECK(found(Pattern::all()) == Numbers{0, 2, 3, 4} && found(Pattern::none()).empty());
    CHECK(found(Pattern::term("boat")) == Numbers{0} && found(Pattern::term("Boat")).empty());
    CHECK(found(Pattern::prefix("boat")) == Numbers{0, 2});
    CHECK(found(Pattern::wildcard("?oat")) == Numbers{0, 3});
    CHECK(found(Pattern::fuzzy("boat", 1)) == Numbers{0, 2, 3});
    CHECK(found(Pattern::range("boat", "coat")) == Numbers{0, 2, 3});
    CHECK(found(Pattern::range("boat", "coat", false)) == Numbers{2, 3});
    CHECK(found(Pattern::range("boat", "coat", true, false)) == Numbers{0, 2});
    CHECK(found(Pattern::range("coat", {})) == Numbers{2, 3, 4} && found(Pattern::range("", "")).empty());
    CHECK(found(Pattern::set({"pier", "boat"})) == Numbers{0, 4} && found(Pattern::set({})).empty());
    auto outlives_its_text = Pattern::set({std::string(40, 'x'), std::string("coat")});
    CHECK(found(outlives_its_text) == Numbers{3});
    CHECK_FAILS(argument, set.select("author", Pattern::term("boat")));
}

TEST(combinations_and_default_fields) {
    using Scores = std::vector<float>;
    auto set = harbour();
    auto ferry = set.parse("body:ferry"), pier = set.parse("title:pier");
    CHECK(scores(Query::combine({ferry, pier}, Combination::dis_max)) == Scores{2, 1});
    CHECK(scores(Query::combine({ferry, pier}, Combination::dis_max, {1, 4}, 0.5f)) == Scores{5, 1});
    CHECK(scores(Query::combine({ferry, pier}, Combination::bm25f, {1, 4})) == Scores{6, 1});
    CHECK(scores(Query::combine({ferry, pier}, Combination::constant, {3, 4})) == Scores{4, 3});
    CHECK(scores(Query::combine({ferry, set.parse("body:pier")}, Combination::synonyms)) == Scores{2, 2});
    CHECK_FAILS(argument, Query::combine({ferry, pier}, Combination::synonyms));
    CHECK_FAILS(argument, Query::combine({ferry, pier}, Combination::dis_max, {1}));

    qsi::QueryOptions options;
    options.fields = {{"title", 8}, {"body"}};
    CHECK(scores(set.parse("ferry", options)) == Scores{8, 2, 1});
    options.combination = Combination::constant;
    CHECK(scores(set.parse("ferry", options)) == Scores{8, 1, 1});
}

TEST(a_lone_index_takes_options_and_patterns) {
    auto index = index_of({"old pier", "pier", "old tier"});
    qsi::QueryOptions typed;
    typed.syntax = qsi::Syntax::lenient;
    typed.all_words = true;
    CHECK(all(Query::parse(index, "(old pier", typed).matches()) == Numbers{0});
    CHECK(all(Query::select(index, Pattern::wildcard("t?er")).matches()) == Numbers{2});
    typed.timeout = std::chrono::seconds(0);
    CHECK_FAILS(cancelled, Query::select(index, Pattern::wildcard("*r"), typed));
}

TEST(summed_statistics_rank_a_shard_as_the_whole) {
    auto query = Query::parse(index_of({"a b", "b"}), "a");
    auto sums = qsi::sum_statistics(query, {Segments::of({{"", index_of({"a a c", "a"})}})});
    qsi::SearchOptions summed, first_two;
    summed.statistics = &sums;
    first_two.end_doc = 2;
    auto whole = Query::parse(index_of({"a b", "b", "a a c", "a"}), "a");
    CHECK(query.top(1, summed).at(0).score == whole.top(1, first_two).at(0).score);
}

/// Those of the first match, as "field:first-last ...".
static std::string intervals(const Query &query) {
    auto matches = query.matches();
    std::string found;
    matches.next();
    for (const qsi::Interval &interval : matches.intervals()) {
        auto [first, last] = interval;
        found += std::string(interval.field.name) + ':' + std::to_string(first) + '-' + std::to_string(last) + ' ';
    }
    return found;
}

TEST(intervals_have_their_fields) {
    qsi::BuildOptions no_positions;
    no_positions.detail = qsi::Detail::counts;
    auto mail = Segments::of({{"subject", index_of({"your invoice"})},
                              {"body", index_of({"the invoice is due friday"})},
                              {"tag", index_of({"invoice"}, no_positions)}});
    CHECK(intervals(mail.parse("subject:invoice body:friday")) == "subject:1-1 body:4-4 ");
    CHECK(intervals(mail.parse("invoice")) == "subject:1-1 body:1-1 ");
    CHECK(intervals(mail.parse("tag:invoice body:\"due friday\"")) == "body:3-4 ");
    CHECK_FAILS(missing_detail, intervals(mail.parse("tag:invoice")));
}

TEST(intervals_tell_unnamed_indices_apart) {
    auto words = index_of({"time flies"}), tags = index_of({"noun verb"});
    auto query = Query::combine({Query::term(words, "flies"), Query::prefix(tags, "n")}, Combination::dis_max);
    auto matches = query.matches();
    matches.next();
    auto found = matches.intervals();
    CHECK(found.size() == 2 && found[0].field.name.empty());
    CHECK(found[0].field.in(tags) && !found[0].field.in(words) && found[1].field.in(words));
}

TEST(pages_follow_one_another) {
    auto query = harbour().select("", Pattern::all());
    qsi::SearchOptions options;
    auto first = query.page(3, options);
    CHECK(first.total == 4 && first.hits.size() == 3 && first.hits[2].doc == 3);
    options.after = first.hits.back();
    auto second = query.page(3, options);
    CHECK(second.total == 4 && second.hits.size() == 1 && second.hits[0].doc == 4);
    CHECK(query.page(0).total == 4 && query.top(3, options).size() == 1);
}

TEST(the_count_limit_cuts_the_total_but_not_the_hits) {
    auto query = harbour().parse("ferry");
    qsi::SearchOptions options;
    options.count_limit = 2;
    auto page = query.page(SIZE_MAX, options);
    CHECK(page.total == 2 && page.hits.size() == 3);
    CHECK(query.count(options) == 2 && query.top(SIZE_MAX, options).size() == 3);
}

/// Such a k takes two searches. Each polls once here, and so would fit the timeout alone.
TEST(one_timeout_covers_a_search_for_all_matches) {
    auto query = Query::parse(index_of({"a b"}), "a b");
    auto slow = qsi::Cancel::polled([] { return std::this_thread::sleep_for(std::chrono::milliseconds(60)), false; });
    qsi::SearchOptions options;
    options.cancel = &slow;
    options.timeout = std::chrono::milliseconds(100);
    CHECK_FAILS(cancelled, query.top(SIZE_MAX, options));
}

TEST(a_tokeniser_replaces_the_analysers) {
    std::string calls;
    qsi::QueryOptions options;
    options.tokeniser = [&](std::string_view field, std::string_view text, bool partial, qsi::Tokens &tokens) {
        calls += std::string(field) + (partial ? '*' : ':') + std::string(text) + ' ';
        if (text == "gap") tokens.add("ferry", 0), tokens.add("pier", 2);
        if (partial) tokens.add(std::string("co"), 0);
    };
    CHECK(all(harbour().parse("gap body:X* title:dropped", options).matches()) == Numbers{3, 4});
    CHECK(calls == "title:gap body:gap body*X title:dropped ");
}

TEST(what_a_tokeniser_throws_comes_out_of_the_parse) {
    auto set = harbour();
    int calls = 0;
    qsi::QueryOptions options;
    options.tokeniser = [&](auto, auto, bool, qsi::Tokens &) { throw ++calls; };
    CHECK(thrown<int>([&] { set.parse("a b", options); }) == 1 && calls == 1);
    options.tokeniser = [&](auto, auto, bool, qsi::Tokens &) { set.parse("("); };
    CHECK_FAILS(syntax, set.parse("a", options));
    options.tokeniser = [](auto, auto, bool, qsi::Tokens &tokens) { tokens.add("a", 1), tokens.add("b", 0); };
    CHECK_FAILS(argument, set.parse("a", options));
}

TEST(a_polled_flag_asks_the_host) {
    auto set = harbour();
    bool stop = false;
    auto asking = qsi::Cancel::polled([&] { return stop; });
    auto throwing = qsi::Cancel::polled([]() -> bool { throw 1; });
    qsi::QueryOptions options;
    options.cancel = &asking;
    CHECK(set.parse("ferry", options).count() == 3);
    stop = true;
    CHECK_FAILS(cancelled, set.parse("ferry", options));
    options.cancel = &throwing;
    CHECK_FAILS(cancelled, set.parse("ferry", options));
}

TEST(making_a_query_can_be_stopped) {
    auto set = harbour();
    qsi::Cancel cancel;
    qsi::QueryOptions options;
    options.cancel = &cancel;
    options.timeout = std::chrono::seconds(0);
    CHECK_FAILS(cancelled, set.parse("ferry", options));
    options.timeout = std::chrono::hours(1);
    CHECK(set.parse("ferry", options).count() == 3);
    cancel.set();
    CHECK_FAILS(cancelled, set.select("body", Pattern::wildcard("*t"), options));
}
