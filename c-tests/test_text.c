/* The unicode analyser, documents of several values, the syntaxes, and the fields of a query's terms. */
#include "fixtures.h"

#define SAME(actual, expected) same(__LINE__, actual, expected)
#define IN_SYNTAX(...) WITH(qs_query_options, .syntax = __VA_ARGS__)

static void same(int line, const char *actual, const char *expected) {
    if (strcmp(actual, expected)) fail(__FILE__, line, "found \"%s\", not \"%s\"", actual, expected);
}

/* The terms, between spaces; valid until the next call. */
static const char *terms_of(qs_analyser analyser, const char *text) {
    static char joined[256];
    char terms[128], *term = terms, *end = joined;
    qs_token tokens[16];
    size_t length, count;
    OK(qs_analyser_tokens(analyser, text, strlen(text), terms, sizeof terms, &length, tokens, COUNT(tokens), &count,
                          &error));
    *end = '\0';
    for (size_t i = 0; i < count; term += tokens[i++].length)
        end += sprintf(end, i ? " %.*s" : "%.*s", (int)tokens[i].length, term);
    return joined;
}

/* The documents that match, between spaces; valid until the next call. */
static const char *found(const qs_segments *set, const char *text, const qs_query_options *options) {
    static char joined[256];
    char *end = joined;
    qs_query *query;
    qs_matches *matches;
    OK(qs_segments_parse(set, text, strlen(text), options, &query, &error));
    OK(qs_matches_open(query, NULL, &matches, &error));
    *end = '\0';
    for (uint32_t doc; (doc = qs_matches_next(matches)) != QS_END;) end += sprintf(end, *joined ? " %u" : "%u", doc);
    OK(qs_matches_status(matches, &error));
    qs_matches_free(matches);
    qs_query_free(query);
    return joined;
}

/* Closes the index. */
static qs_segments *set_of(const char *name, qs_index *index) {
    qs_segments *set;
    OK(qs_segments_new(&(qs_field){name, strlen(name), index}, 1, NULL, 0, &set, &error));
    qs_close(index);
    return set;
}

TEST(the_unicode_analyser_folds_by_its_settings) {
    SAME(terms_of(QS_ANALYSER_UNICODE, "ＣＡＦÉS Straße 東京🍕"), "cafes strasse 東 京 🍕");
    SAME(terms_of(QS_ANALYSER_UNICODE | QS_KEEP_ACCENTS, "CAFE\xcc\x81S"), "caf\xc3\xa9s");
    SAME(terms_of(QS_ANALYSER_UNICODE | QS_STEM_ENGLISH, "CAFÉS running"), "cafe run");
    SAME(terms_of(QS_ANALYSER_UNICODE | QS_STEM_FRENCH, "chevaux running"), "cheval running");
}

TEST(an_index_applies_its_settings_to_queries) {
    const qs_analyser analyser = QS_ANALYSER_UNICODE | QS_STEM_FRENCH;
    const char *lines = "un cheval\nthé\nthe";
    qs_segments *folded = set_of("", open_lines(lines, WITH(qs_build_options, .analyser = analyser)));
    qs_segments *kept = set_of("", open_lines(lines, WITH(qs_build_options, .analyser = analyser | QS_KEEP_ACCENTS)));
    qs_segments *both;
    SAME(found(folded, "CHEVAUX THÉ", NULL), "0 1 2");
    SAME(found(kept, "CHEVAUX THÉ", NULL), "0 1");
    REFUSED(qs_segments_join((const qs_segments *[]){folded, kept}, 2, &both, &error), "analyser");
    qs_segments_free(folded), qs_segments_free(kept);
}

TEST(every_language_is_accepted_and_read_back) {
    static const qs_analyser stems[] = {
        QS_STEM_ARABIC, QS_STEM_DANISH, QS_STEM_DUTCH, QS_STEM_ENGLISH, QS_STEM_FINNISH,
        QS_STEM_FRENCH, QS_STEM_GERMAN, QS_STEM_GREEK, QS_STEM_HUNGARIAN, QS_STEM_ITALIAN,
        QS_STEM_NORWEGIAN, QS_STEM_PORTUGUESE, QS_STEM_ROMANIAN, QS_STEM_RUSSIAN, QS_STEM_SPANISH,
        QS_STEM_SWEDISH, QS_STEM_TAMIL, QS_STEM_TURKISH, 0,
    };
    for (size_t i = 0; i < 2 * COUNT(stems); i++) {
        qs_analyser analyser = QS_ANALYSER_UNICODE | stems[i / 2] | (i % 2 ? QS_KEEP_ACCENTS : 0);
        qs_index *index = open_lines("42", WITH(qs_build_options, .analyser = analyser));
        EQUAL(describe(index).analyser, analyser);
        EQUAL(analyser & QS_STEM_MASK, stems[i / 2]);
        SAME(terms_of(analyser, "42"), "42");
        qs_close(index);
    }
}

TEST(unknown_settings_and_those_of_another_analyser_are_refused) {
    static const qs_analyser unknown[] = {
        QS_KEEP_ACCENTS,
        QS_STEM_FRENCH,
        QS_ANALYSER_VERBATIM | QS_KEEP_ACCENTS,
        QS_ANALYSER_WORDS | QS_STEM_FRENCH,
        QS_ANALYSER_STEMMED | QS_STEM_ENGLISH,
        QS_ANALYSER_UNICODE | (QS_STEM_TURKISH + QS_STEM_ARABIC),
        QS_ANALYSER_UNICODE | QS_STEM_MASK,
        QS_ANALYSER_UNICODE | QS_KEEP_ACCENTS << 1,
        QS_ANALYSER_UNICODE | 1u << 24,
    };
    qs_writer *writer;
    size_t length, count;
    for (size_t i = 0; i < COUNT(unknown); i++) {
        REFUSED(qs_writer_new("new.qsi", WITH(qs_build_options, .analyser = unknown[i]), &writer, &error), "known");
        REFUSED(qs_analyser_tokens(unknown[i], TEXT("a"), NULL, 0, &length, NULL, 0, &count, &error), "known");
    }
    EQUAL(files_here(), 0);
}

TEST(no_phrase_or_window_spans_two_values) {
    buffer bytes = {0};
    qs_build_options options = into(&bytes);
    qs_writer *writer;
    qs_postings *postings;
    uint32_t doc, length;
    const char *name;
    size_t name_length;
    OK(qs_writer_new(NULL, &options, &writer, &error));
    /* Values without tokens add no gap. */
    OK(qs_writer_add_values(writer, TEXT("!c a?b"), (uint32_t[]){1, 3, 0, 1, 1}, 5, TEXT("two"), NULL, &error));
    OK(qs_writer_add_values(writer, NULL, 0, NULL, 0, NULL, 0, NULL, &error));
    OK(qs_writer_add_values(writer, TEXT("ca b"), (uint32_t[]){1, 3}, 2, NULL, 0, &doc, &error));
    EQUAL(doc, 2);
    OK(qs_writer_finish(writer, &error));
    qs_writer_free(writer);

    qs_index *index = open_buffer(bytes);
    OK(qs_index_verify(index, &error));
    OK(qs_index_lengths(index, &(uint32_t){0}, 1, &length, &error));
    OK(qs_index_name(index, 0, &name, &name_length, &error));
    CHECK(length == 3 && name_length == 3 && !memcmp(name, TEXT("two")));
    OK(qs_postings_open(index, TEXT("b"), &postings, &error));
    EQUAL(qs_postings_next(postings), 0);
    EQUAL(qs_positions_next(qs_postings_positions(postings)), 2 + QS_VALUE_GAP);
    qs_postings_free(postings);

    qs_segments *set = set_of("", index);
    SAME(found(set, "a AND b", NULL), "0 2");
    SAME(found(set, "\"a b\"", NULL), "2");
    SAME(found(set, "\"a b\"~1000", NULL), "2");
    SAME(found(set, "WITHIN/4294967295(a c)", NULL), "0");
    SAME(found(set, "ORDERED/1000(c b)", NULL), "");
    qs_segments_free(set);
}

TEST(malformed_values_are_refused_and_leave_the_writer_as_it_was) {
    qs_writer *writer;
    uint32_t doc;
    const uint32_t wrong[][2] = {{1, 1}, {2, 2}, {UINT32_MAX, 4}};
    OK(qs_writer_new("new.qsi", NULL, &writer, &error));
    for (size_t i = 0; i < COUNT(wrong); i++)
        REFUSED(qs_writer_add_values(writer, TEXT("a b"), wrong[i], 2, NULL, 0, &doc, &error), "lengths");
    REFUSED(qs_writer_add_values(writer, TEXT("a"), NULL, 0, NULL, 0, &doc, &error), "lengths");
    REFUSED(qs_writer_add_values(writer, TEXT("a"), NULL, 1, NULL, 0, &doc, &error), "is null");
    REFUSED(qs_writer_add_values(writer, NULL, 2, wrong[0], 2, NULL, 0, &doc, &error), "is null");
    /* The whole is UTF-8, but its halves are not. */
    REFUSED(qs_writer_add_values(writer, TEXT("\xc3\xa9"), wrong[0], 2, NULL, 0, &doc, &error), "UTF-8");
    OK(qs_writer_add_values(writer, TEXT("ab"), wrong[0], 2, NULL, 0, &doc, &error));
    EQUAL(doc, 0);
    OK(qs_writer_finish(writer, &error));
    REFUSED(qs_writer_add_values(writer, TEXT("ab"), wrong[0], 2, NULL, 0, &doc, &error), "finished");
    qs_writer_free(writer);
}

TEST(each_syntax_reads_text_in_its_own_way) {
    /* A null answer is QS_ERROR_SYNTAX. */
    static const struct {
        const char *text, *strict, *lenient, *words;
    } cases[] = {
        {"a -b", "0", "0", "0 1 2 3"},
        {"\"a b\"", "2", "2", "0 1 2 3"},
        {"“a b”", "2", "2", "2"},
        {"(a -b", NULL, "0", "0 1 2 3"},
        {"\"a b", NULL, "0 1 2 3", "0 1 2 3"},
        {"", NULL, "", ""},
        {"a \xff", NULL, "0 2 3", "0 2 3"},
        {"b\xc3", NULL, "1 2 3", "1 2 3"},
    };
    qs_segments *set = set_of("", open_lines("a\nb\na b\nb a", NULL));
    qs_query *query;
    for (size_t i = 0; i < COUNT(cases); i++) {
        const char *text = cases[i].text;
        const char *answers[] = {cases[i].strict, cases[i].strict, cases[i].lenient, cases[i].words};
        const qs_syntax syntaxes[] = {0, QS_SYNTAX_STRICT, QS_SYNTAX_LENIENT, QS_SYNTAX_WORDS};
        for (size_t k = 0; k < COUNT(syntaxes); k++) {
            const qs_query_options *options = IN_SYNTAX(syntaxes[k]);
            if (answers[k]) SAME(found(set, text, options), answers[k]);
            else FAILS(qs_segments_parse(set, text, strlen(text), options, &query, &error), QS_ERROR_SYNTAX, NULL);
        }
    }
    for (qs_syntax syntax = QS_SYNTAX_STRICT; syntax <= QS_SYNTAX_WORDS; syntax++)
        SAME(found(set, "a b", IN_SYNTAX(syntax, .flags = QS_QUERY_ALL_WORDS)), "2 3");
    SAME(found(set, "a OR b", IN_SYNTAX(QS_SYNTAX_STRICT, .flags = QS_QUERY_ALL_WORDS)), "0 1 2 3");
    REFUSED(qs_segments_parse(set, TEXT("a"), IN_SYNTAX(QS_SYNTAX_WORDS + 1), &query, &error), "known");
    qs_segments_free(set);
}

TEST(a_set_names_the_field_of_a_leaf_even_if_its_first_segment_lacks_it) {
    const char *names[] = {"body", "title", "tag"};
    qs_segments *parts[3], *set;
    qs_index *stranger = open_lines("a", NULL);
    qs_query *query;
    qs_leaf leaves[3];
    size_t count, length;
    for (size_t i = 0; i < 3; i++) parts[i] = set_of(names[i], open_lines("a", NULL));
    OK(qs_segments_join((const qs_segments *const *)parts, 3, &set, &error));
    for (size_t i = 0; i < 3; i++) qs_segments_free(parts[i]);
    OK(qs_segments_parse(set, TEXT("body:a title:a tag:a"), NULL, &query, &error));
    OK(qs_query_leaves(query, leaves, 3, &count, &error));
    EQUAL(count, 3);
    for (size_t i = 0; i < 3; i++) {
        const char *name = qs_segments_field(set, leaves[i].index, &length);
        CHECK(length == strlen(names[i]) && !memcmp(name, names[i], length));
        CHECK(qs_segments_field(set, leaves[i].index, NULL) == name);
    }
    CHECK(!qs_segments_field(set, stranger, &length) && !length);
    CHECK(!qs_segments_field(set, NULL, &length) && !qs_segments_field(NULL, stranger, &length));
    qs_query_free(query);
    qs_segments_free(set);
    qs_close(stranger);
}
