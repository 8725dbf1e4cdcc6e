/* Versions, instruction sets, errors and the analyser. */
#include "fixtures.h"

TEST(the_library_has_the_version_of_the_header) {
    char version[32];
    snprintf(version, sizeof version, "%d.%d.%d", QS_VERSION_MAJOR, QS_VERSION_MINOR, QS_VERSION_PATCH);
    CHECK(!strcmp(qs_version(), version));
    EQUAL(qs_version_number(), QS_VERSION_NUMBER);
}

TEST(the_instruction_set_is_the_best_that_the_cap_allows) {
    const char *cap = getenv("QSI_SIMD");
    const qs_instruction_set rising[] = {QS_INSTRUCTION_SET_PORTABLE, QS_INSTRUCTION_SET_NEON, QS_INSTRUCTION_SET_AVX2,
                                         QS_INSTRUCTION_SET_AVX512};
    qs_instruction_set best = 0;
    for (size_t i = 0; i < COUNT(rising); i++) {
        if (qs_instruction_set_available(rising[i])) best = rising[i];
        if (cap && !strcmp(cap, qs_instruction_set_name(rising[i]))) break;
    }
#ifdef __aarch64__
    EQUAL(best, cap && !strcmp(cap, "portable") ? QS_INSTRUCTION_SET_PORTABLE : QS_INSTRUCTION_SET_NEON);
    CHECK(!qs_instruction_set_available(QS_INSTRUCTION_SET_AVX2));
#else
    CHECK(!qs_instruction_set_available(QS_INSTRUCTION_SET_NEON));
#endif
    EQUAL(qs_instruction_set_in_use(), best);
}

TEST(a_malformed_query_points_at_the_byte) {
    qs_index *index = open_lines("a b", NULL);
    qs_query *query = (qs_query *)index;
    qs_status status = qs_query_parse(index, TEXT("a b )"), &query, &error);
    CHECK(!query);
    EQUAL(qs_error_offset(error), 4);
    FAILS(status, QS_ERROR_SYNTAX, "parenthesis");
    status = qs_query_parse(index, TEXT("ab\xff"), &query, &error);
    EQUAL(qs_error_offset(error), 2);
    FAILS(status, QS_ERROR_SYNTAX, "UTF-8");
    qs_close(index);
}

TEST(the_error_is_optional_and_is_left_alone_on_success) {
    qs_index *index;
    qs_cancel *cancel;
    qs_error *untouched = (qs_error *)&index;
    EQUAL(qs_open("missing.qsi", NULL, &index, NULL), QS_ERROR_IO);
    EQUAL(qs_cancel_new(&cancel, &untouched), QS_OK);
    CHECK(untouched == (qs_error *)&index);
    qs_cancel_free(cancel);
}

TEST(the_analyser_gives_terms_and_their_places) {
    static const char text[] = "Running, \xc3\x89TUDES 42";
    char terms[32];
    qs_token tokens[3];
    size_t length, count;
    OK(qs_analyser_tokens(QS_ANALYSER_WORDS, TEXT(text), NULL, 0, &length, NULL, 0, &count, &error));
    CHECK(length == 16 && count == 3);
    FAILS(qs_analyser_tokens(QS_ANALYSER_WORDS, TEXT(text), terms, 15, &length, tokens, 3, &count, &error),
          QS_ERROR_BUFFER, "terms");
    FAILS(qs_analyser_tokens(QS_ANALYSER_WORDS, TEXT(text), terms, 16, &length, tokens, 2, &count, &error),
          QS_ERROR_BUFFER, "tokens");
    OK(qs_analyser_tokens(QS_ANALYSER_WORDS, TEXT(text), terms, 16, &length, tokens, 3, &count, &error));
    CHECK(!memcmp(terms, TEXT("running\xc3\xa9tudes42")));
    CHECK(tokens[1].length == 7 && tokens[1].start == 9 && tokens[1].end == 16);
    OK(qs_analyser_tokens(QS_ANALYSER_STEMMED, TEXT("Running"), terms, 16, &length, tokens, 3, &count, &error));
    CHECK(length == 3 && !memcmp(terms, TEXT("run")));
}
