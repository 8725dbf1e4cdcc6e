#include "check.hpp"

using qsi::Language;
using qsi::Query;
using qsi::Segments;
using qsi::Syntax;

static std::string terms(qsi::Analyser analyser, std::string_view text) {
    std::string joined;
    for (const qsi::Word &word : qsi::split(analyser, text)) joined += word.term + ' ';
    return joined;
}

TEST(the_unicode_analyser_has_settings) {
    CHECK(terms(qsi::Analyser::unicode, "ＣＡＦÉS 東京") == "cafes 東 京 ");
    CHECK(terms(qsi::unicode(Language::none, true), "CAFÉS") == "cafés ");
    CHECK(terms(qsi::unicode(Language::english), "CAFÉS") == "cafe ");
    CHECK_FAILS(argument, qsi::split(qsi::unicode(Language(QS_STEM_MASK)), "a"));
}

TEST(an_index_records_the_settings_and_applies_them_to_queries) {
    qsi::BuildOptions options;
    options.analyser = qsi::unicode(Language::french, true);
    auto index = index_of({"un cheval", "thé", "the"}, options);
    CHECK(index.analyser() == options.analyser);
    CHECK(qsi::language(index.analyser()) == Language::french && qsi::keeps_accents(index.analyser()));
    CHECK(qsi::language(qsi::Analyser::unicode) == Language::none && !qsi::keeps_accents(qsi::Analyser::unicode));
    CHECK(all(Query::parse(index, "CHEVAUX THÉ").matches()) == Numbers{0, 1});
}

TEST(no_phrase_or_window_spans_two_values) {
    std::string bytes;
    qsi::Writer writer(into(bytes));
    CHECK(writer.add_values({"old north", "", "pier"}, "two") == 0);
    CHECK_FAILS(argument, writer.add_values({"caf\xc3", "\xa9"}));
    CHECK(writer.add_values({}) == 1 && writer.add_values({"north pier"}) == 2);
    writer.finish();
    auto index = qsi::Index::from_bytes(bytes);
    auto pier = index.postings("pier");
    CHECK(pier.next() == 0 && all(pier.positions()) == Numbers{2 + qsi::VALUE_GAP});
    CHECK(index.length(0) == 3 && index.name(0) == "two");
    for (auto text : {"\"north pier\"", "WITHIN/1000(north pier)"})
        CHECK(all(Query::parse(index, text).matches()) == Numbers{2});
}

TEST(syntaxes) {
    auto set = Segments::of({{"", index_of({"ferry", "pier", "ferry pier"})}});
    qsi::QueryOptions options;
    auto found = [&](std::string_view text) { return all(set.parse(text, options).matches()); };
    CHECK_FAILS(syntax, found("(ferry -pier"));
    options.syntax = Syntax::lenient;
    CHECK(found("(ferry -pier") == Numbers{0});
    options.syntax = Syntax::words;
    CHECK(found("(ferry -pier") == Numbers{0, 1, 2});
    options.all_words = true;
    CHECK(found("(ferry -pier \xff") == Numbers{2});
}

TEST(a_set_names_the_field_of_a_leaf) {
    auto body = index_of({"a"});
    auto set = Segments::join({Segments::of({{"body", body}}), Segments::of({{"title", index_of({"a"})}})});
    auto query = set.parse("title:a body:a"), foreign = Query::term(index_of({"a"}), "a");
    auto leaves = query.leaves();
    CHECK(set.field(leaves.at(0)) == "title" && set.field(leaves.at(1)) == "body");
    CHECK(!set.field(foreign.leaves().at(0)));
    CHECK(Segments::of({{"", body}}).field(leaves.at(1)) == "");
}
