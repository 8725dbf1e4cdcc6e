#include "check.hpp"

using namespace std::string_view_literals;

TEST(build_options_and_names) {
    qsi::BuildOptions options;
    options.analyser = qsi::Analyser::stemmed;
    options.quantum = 64;
    options.compact = true;
    options.pairs = 7;
    options.memory = 16 << 20;
    options.temp_dir = scratch();
    options.host_data = "mine";
    qsi::Phase last{};
    options.progress = [&](const qsi::Progress &progress) { last = progress.phase; };
    std::string bytes;
    qsi::Writer writer(into(bytes), options);
    options = {};
    CHECK(writer.add_text("Running dogs", "first") == 0);
    CHECK_FAILS(argument, writer.add_tokens({{"b", 5}, {"a", 4}}));
    CHECK(writer.add_tokens({{"run", 4}, {"\0\xff"sv, 4}}, "second") == 1);
    writer.finish();
    CHECK(last == qsi::Phase::writing);

    auto index = qsi::Index::from_bytes(bytes);
    auto stats = index.stats();
    CHECK(stats.quantum == 64 && stats.bitmap_density == 0 && stats.host_data_length == 4 && stats.pairs == 7);
    CHECK(index.name(1) == "second" && !index_of({"a"}).name(0));
    CHECK(qsi::Query::parse(index, "runs").count() == 2 && all(index.postings("\0\xff"sv)) == Numbers{1});
}

TEST(a_writer_keeps_its_callbacks_through_moves) {
    std::string bytes;
    qsi::Writer first(into(bytes)), second(scratch() / "abandoned");
    first.add_text("a");
    second = std::move(first);
    second.finish();
    CHECK(bytes == encode({"a"}) && std::filesystem::is_empty(scratch()));
    CHECK_FAILS(argument, first.finish());
    CHECK_FAILS(argument, second.add_text("b"));
}

TEST(an_exception_from_a_callback_reaches_the_caller) {
    CHECK(thrown<int>([] { build([](std::string_view) { throw 1; }, {"a"}); }) == 1);
    CHECK(thrown<int>([] { qsi::merge({{index_of({"a"})}}, [](std::string_view) { throw 2; }); }) == 2);
    qsi::BuildOptions options;
    options.progress = [](const qsi::Progress &) { throw 3; };
    CHECK(thrown<int>([&] { build(scratch() / "index", {"a"}, options); }) == 3);
    CHECK(std::filesystem::is_empty(scratch()));
}

TEST(a_failed_build_leaves_the_old_index) {
    auto path = scratch() / "index";
    build(path, {"old"});
    qsi::Cancel cancel;
    qsi::BuildOptions options;
    options.cancel = &cancel;
    options.progress = [&](const qsi::Progress &) { cancel.set(); };
    CHECK_FAILS(cancelled, build(path, {"new"}, options));
    CHECK_FAILS(io, build(scratch() / "missing" / "index", {"new"}));
    CHECK(qsi::Index::open(path).ordinal("old"));
}

TEST(term_writer) {
    std::string bytes;
    qsi::TermWriter writer(into(bytes), 2);
    writer.set_lengths(0, {30, 40});
    writer.add_name("x");
    writer.add_name("y");
    writer.begin_term("a");
    CHECK_FAILS(argument, writer.add_postings({0, 1}, {1}, {0}));
    writer.add_postings({0, 1}, {1, 2}, {0, 7, 9});
    writer.finish();
    auto index = qsi::Index::from_bytes(bytes);
    auto postings = index.postings("a");
    CHECK(index.length(1) == 40 && index.name(1) == "y");
    CHECK(postings.skip_to(1) == 1 && all(postings.positions()) == Numbers{7, 9});
}

TEST(a_merge_equals_building_the_live_documents) {
    std::string bytes;
    std::vector<uint8_t> none, second{2};
    auto merged = qsi::merge({{index_of({"a", "b"})}, {index_of({"c"}), none}, {index_of({"d", "a e"}), second}},
                             into(bytes));
    CHECK(merged.documents == 3 && merged.new_ids == Numbers{0, 1, qsi::END, qsi::END, 2});
    CHECK(bytes == encode({"a", "b", "a e"}));
}

TEST(lists_and_sequences_alone) {
    qsi::ListOptions options;
    options.detail = qsi::Detail::documents;
    std::string list = qsi::encode_list(100, {{0, 63}}, options);
    CHECK(all(qsi::Postings::from_bytes(list)) == Numbers{0, 63});
    CHECK_FAILS(argument, qsi::encode_list(100, {{0, 63}, {1}, {0}}));

    std::string bytes = qsi::Sequence::encode({5, 8, 8, 15, 32});
    auto sequence = qsi::Sequence::from_bytes(bytes);
    CHECK(sequence.skip_to(22)->rank == 4 && !sequence.skip_to(33) && sequence.at(3) == 15);
    CHECK_FAILS(argument, sequence.at(5));
}
