#include <fcntl.h>
#include <unistd.h>

#include <array>
#include <cmath>
#include <fstream>
#include <future>

#include "check.hpp"

using qsi::Occur;
using qsi::Query;

template <class... Owners>
constexpr bool move_only =
    ((std::is_nothrow_move_constructible_v<Owners> && std::is_nothrow_move_assignable_v<Owners> &&
      !std::is_copy_constructible_v<Owners> && !std::is_copy_assignable_v<Owners>) && ...);
static_assert(move_only<qsi::Index, qsi::Terms, qsi::Postings, Query, qsi::Matches, qsi::Statistics, qsi::Cancel,
                        qsi::Writer, qsi::TermWriter, qsi::Sequence, qsi::Segments>);
static_assert(!std::is_constructible_v<qsi::Span<uint32_t>, const Numbers &>);
static_assert(!std::is_constructible_v<qsi::Span<const uint32_t>, std::vector<uint64_t> &>);

TEST(postings_step_skip_and_read) {
    auto index = index_of({"a b a", "b", "a", "b a a a", "a"});
    auto postings = index.postings("a");
    CHECK(postings.frequency() == 4 && postings.occurrency() == 7 && postings.doc() == qsi::END);
    CHECK(postings.skip_to(3) == 3 && postings.rank() == 2 && postings.count() == 3);
    CHECK(all(postings.positions()) == Numbers{1, 2, 3});
    auto positions = postings.positions();
    std::array<uint32_t, 8> docs, counts, places;
    CHECK(positions.skip_to(2) == 2 && positions.read(places) == 1 && places[0] == 3);
    CHECK(all(postings) == Numbers{4} && postings.next() == qsi::END);

    postings.rewind();
    CHECK(postings.read({docs.data(), 1}) == 1 && docs[0] == 0);
    CHECK(postings.read(docs, counts, places) == std::pair<size_t, size_t>(3, 5) && places[3] == 3);
    postings.aim(index, "b");
    CHECK_FAILS(argument, postings.read(docs, {counts.data(), 2}));
    CHECK(postings.read(docs, counts) == 3 && docs[2] == 3 && counts[2] == 1);
    postings.aim_at(index, 0);
    for (qsi::Bound bound : {postings.list_bound(), postings.block_bound(3)})
        CHECK(bound.last_doc >= 3 && bound.impacts[bound.impact_count - 1].count >= 3);
    CHECK(all(index.postings_at(1)) == Numbers{0, 1, 3} && all(index.postings("absent")).empty());
}

TEST(missing_positions_throw) {
    qsi::BuildOptions options;
    options.detail = qsi::Detail::counts;
    auto postings = index_of({"a"}, options).postings("a");
    CHECK(postings.next() == 0);
    CHECK_FAILS(missing_detail, all(postings.positions()));
}

TEST(dictionary) {
    auto index = index_of({"b d d", "f d"});
    std::string seen;
    for (const qsi::Term &term : index.terms("c")) seen += std::string(term.text) + std::to_string(term.occurrency);
    CHECK(seen == "d3f1");
    auto terms = index.terms();
    CHECK(terms.seek("e")->ordinal == 2 && !terms.next() && terms.seek_at(0)->text == "b");
    CHECK(terms.next()->frequency == 2 && all(index.postings({})).empty());
    CHECK(index.ordinal("d") == 1u && !index.ordinal(std::string_view("d\0", 2)));
    CHECK(index.list_sizes(1).position_bits > 0 && !index.sections().at(0).name.empty());
    Numbers lengths(2);
    index.lengths({1, 0}, lengths);
    CHECK(lengths == Numbers{2, 3});
    CHECK_FAILS(argument, index.lengths({1, 0}, {}));
}

TEST(what_a_reader_throws_fails_one_call) {
    auto bytes = std::make_shared<std::string>(encode({"a", "b a"}));
    bool is_down = false;
    {
        auto index = qsi::Index::open_reader(bytes->size(), [bytes, &is_down](uint64_t offset, qsi::Span<char> into) {
            if (is_down) throw std::range_error("down");
            bytes->copy(into.data(), into.size(), offset);
        });
        is_down = true;
        CHECK(thrown<std::range_error>([&] { index.postings("a"); }).what() == std::string("down"));
        is_down = false;
        CHECK(all(index.postings("a")) == Numbers{0, 1});
    }
    CHECK(bytes.use_count() == 1);
    CHECK_FAILS(io, qsi::Index::open(scratch() / "missing"));
}

TEST(ways_to_open) {
    std::string bytes = encode({"a", "a"});
    auto path = scratch() / "index";
    std::ofstream(path) << "odd" << bytes << "tail";
    int fd = open(path.c_str(), O_RDONLY);
    auto inner = qsi::Index::open_range(fd, 3, bytes.size());
    close(fd);
    inner.verify();
    CHECK(inner.stats().documents == 2 && inner.stats().mapped_bytes > 0);
    CHECK_FAILS(not_an_index, qsi::Index::open(path));
    CHECK_FAILS(argument, qsi::Index::open(path.string() + '\0'));

    build(path, {"b"});
    qsi::OpenOptions options;
    options.load = options.verify = true;
    options.instruction_set = qsi::InstructionSet::portable;
    CHECK(qsi::Index::open(path, options).stats().mapped_bytes == 0);
    CHECK(all(inner.postings("a")) == Numbers{0, 1});
    bytes[bytes.size() / 2] ^= 1;
    CHECK_FAILS(damaged, qsi::Index::from_bytes(bytes, {}, options));
}

TEST(the_keeper_goes_with_the_last_user) {
    auto bytes = std::make_shared<std::string>(encode({"a b", "b a"}));
    std::weak_ptr<std::string> watcher = bytes;
    {
        auto matches = Query::parse(qsi::Index::from_bytes(*bytes, bytes), "\"b a\"").matches();
        CHECK_FAILS(not_an_index, qsi::Index::from_bytes({}, bytes));
        bytes.reset();
        CHECK(!watcher.expired() && all(matches) == Numbers{1});
    }
    CHECK(watcher.expired());
}

TEST(what_was_moved_from_does_not_crash) {
    auto index = index_of({"a"});
    auto postings = index.postings("a");
    auto taken = std::pair(std::move(index), std::move(postings));
    CHECK_FAILS(argument, index.postings("a"));
    CHECK_FAILS(argument, postings.next());
    CHECK(taken.second.next() == 0);
}

TEST(errors_carry_status_message_and_offset) {
    auto syntax = thrown<qsi::Error>([] { Query::parse(index_of({"a"}), "a b)"); });
    CHECK(syntax.status() == qsi::Status::syntax && syntax.offset() == 3u);
    auto missing = thrown<qsi::Error>([] { qsi::Index::open(scratch() / "no-such-file"); });
    CHECK(missing.status() == qsi::Status::io && !missing.offset());
    CHECK(std::string(missing.what()).find("no-such-file") != std::string::npos);
}

TEST(query_constructors) {
    auto index = index_of({"a b c", "b a", "a x b", "cat", ""});
    auto a = Query::term(index, "a"), b = Query::term(index, "b"), c = Query::term(index, "c");
    CHECK(Query::all(index).count() == 5 && all(Query::prefix(index, "c").matches()) == Numbers{0, 3});
    CHECK(all(Query::phrase({a, Query::term(index, "x")}).matches()) == Numbers{2});
    CHECK(all(Query::phrase({a, b}, {0, 2}).matches()) == Numbers{2});
    CHECK(all(Query::phrase({a, b}, {}, 1).matches()) == Numbers{0, 2});
    CHECK(all(Query::within({a, b}, 2).matches()) == Numbers{0, 1});
    CHECK(all(Query::ordered({a, b}, 3).matches()) == Numbers{0, 2});
    CHECK(Query::boolean({{Occur::filter, a}, {Occur::must, b}, {Occur::must_not, c}}).count() == 2);
    CHECK(Query::boolean({{Occur::should, a}, {Occur::should, c}}, 2).count() == 1);
    CHECK(Query::boost(c, 4).top(1).at(0).score == 4 * c.top(1).at(0).score);
    CHECK(a.top(SIZE_MAX).size() == 3 && a.top(0).empty());
    CHECK(Query::phrase({a, b}).to_string() == "\"a b\"");
    CHECK_FAILS(argument, Query::phrase({a, b}, {0}));
}

TEST(matches_over_two_indices) {
    auto title = index_of({"a", "a"}), body = index_of({"c c", "c"});
    auto query = Query::boolean({{Occur::must, Query::term(title, "a")}, {Occur::must, Query::term(body, "c")}});
    auto leaves = query.leaves();
    CHECK(leaves.size() == 2 && leaves[1].term == "c" && leaves[1].in(body) && !leaves[1].in(title));
    auto matches = query.matches();
    matches.set_min_score(0.001f);
    Numbers counts(2), docs(4);
    std::vector<float> scores(4);
    CHECK(matches.cost() > 0 && matches.next() == 0 && matches.doc() == 0 && matches.score() <= matches.max_score());
    matches.term_counts(counts);
    CHECK(counts == Numbers{1, 2});
    CHECK(matches.read(docs, scores) == 1 && docs[0] == 1 && scores[0] > 0);
}

TEST(search_options) {
    auto index = index_of({"a", "a a b", "a"});
    auto query = Query::term(index, "a");
    qsi::SearchOptions options;
    std::vector<uint8_t> none;
    options.filter = none;
    CHECK(query.count(options) == 0);

    // With k1 = 0 a score is the term's idf alone.
    qsi::Statistics statistics;
    statistics.set_collection(index, 100, 1000);
    statistics.set_frequency(index, "a", 20);
    qsi::Cancel cancel;
    options = {{}, 1, 2, 0, 0, &cancel, &statistics};
    auto hits = query.top(5, options);
    CHECK(hits.size() == 1 && hits[0].doc == 1 && std::abs(hits[0].score - std::log(1 + 80.5 / 20.5)) < 1e-5);

    options.timeout = std::chrono::seconds(0);
    CHECK_FAILS(cancelled, query.count(options));
    options.timeout = std::chrono::hours(1);
    CHECK(query.count(options) == 1);

    auto matches = query.matches(options);
    std::async(std::launch::async, [&] { cancel.set(); }).get();
    CHECK(cancel.is_set());
    CHECK_FAILS(cancelled, query.count(options));
    CHECK_FAILS(cancelled, all(matches));
}

TEST(library_and_analyser) {
    CHECK(qsi::version().substr(0, 2) == std::to_string(QS_VERSION_MAJOR) + '.');
    CHECK(qsi::available(qsi::instruction_set_in_use()) && qsi::name(qsi::InstructionSet::avx2) == "avx2");
    auto words = qsi::split(qsi::Analyser::stemmed, "Ferries, sailing");
    CHECK(words.size() == 2 && words[1].term == "sail" && words[1].start == 9 && words[1].end == 16);
    CHECK(qsi::split(qsi::Analyser::words, {}).empty());
}
