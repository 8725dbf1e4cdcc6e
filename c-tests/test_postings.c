/* Postings and positions cursors, in an index and alone, and sequences. */
#include "fixtures.h"

TEST(every_list_equals_the_corpus_in_every_encoding) {
    static const qs_build_options encodings[] = {{0}, {.flags = QS_BUILD_COMPACT, .quantum = 4}};
    for (size_t i = 0; i < COUNT(encodings); i++) {
        qs_index *index = open_buffer(build_corpus(0, DOCUMENTS, encodings[i]));
        qs_postings *postings;
        OK(qs_postings_open_at(index, 1, &postings, &error));
        check_list(postings, list_of(1));
        for (int word = 0; word < WORDS; word++) {
            OK(qs_postings_aim(postings, index, LETTER(word), &error));
            check_list(postings, list_of(word));
        }
        OK(qs_postings_aim_at(postings, index, 7, &error));
        qs_postings_skip_to(postings, 700);
        qs_postings_rewind(postings);
        check_list(postings, list_of(7));
        FAILS(qs_postings_aim_at(postings, index, 99, &error), QS_ERROR_ARGUMENT, "99");
        qs_postings_free(postings);
        qs_close(index);
    }
}

/* `seen` postings are behind the cursor or under it. Returns how many then are, or SIZE_MAX at the end. */
static size_t move_at_random(qs_postings *postings, const list *expected, size_t seen) {
    uint32_t docs[40], counts[40], amount = random_below(40) + 1;
    size_t left = expected->frequency - seen;
    if (random_below(2)) {
        size_t found = qs_postings_read(postings, docs, counts, amount);
        CHECK(found <= amount && found <= left && (found || !left));
        CHECK(!memcmp(docs, expected->docs + seen, found * 4) && !memcmp(counts, expected->counts + seen, found * 4));
        return found ? seen + found : SIZE_MAX;
    }
    size_t rank = seen ? seen - 1 : 0;
    uint32_t target = expected->docs[rank] + amount - 1;
    while (rank < expected->frequency && expected->docs[rank] < target) rank++;
    EQUAL(qs_postings_skip_to(postings, target), rank < expected->frequency ? expected->docs[rank] : QS_END);
    return rank < expected->frequency ? rank + 1 : SIZE_MAX;
}

TEST(skips_and_batches_mix_freely_and_the_end_is_final) {
    qs_index *index = open_buffer(whole_corpus());
    for (int word = 0; word < 18; word++) {
        qs_postings *postings = postings_of(index, word);
        const list *expected = list_of(word);
        CHECK(qs_postings_doc(postings) == QS_END && !qs_postings_count(postings));
        for (size_t seen = 0; seen != SIZE_MAX;) seen = move_at_random(postings, expected, seen);
        CHECK(qs_postings_next(postings) == QS_END && qs_postings_skip_to(postings, 0) == QS_END);
        CHECK(!qs_postings_count(postings) && qs_positions_next(qs_postings_positions(postings)) == QS_END);
        OK(qs_postings_status(postings, &error));
        qs_postings_free(postings);
    }
    qs_close(index);
}

TEST(batches_with_positions_fall_back_on_the_cursor_for_a_long_document) {
    qs_index *index = open_buffer(whole_corpus());
    qs_postings *postings = postings_of(index, 0);
    const list *expected = list_of(0);
    uint32_t docs[8], counts[8], positions[LONGEST];
    size_t seen = 0, occurrences = 0, fallbacks = 0, found, filled;
    while ((found = qs_postings_read_positions(postings, docs, counts, 8, positions, 9, &filled))) {
        if (!filled) {
            CHECK(found == 1 && counts[0] > 9);
            filled = qs_positions_read(qs_postings_positions(postings), positions, LONGEST);
            fallbacks++;
        }
        CHECK(!memcmp(docs, expected->docs + seen, found * 4) && !memcmp(counts, expected->counts + seen, found * 4));
        CHECK(!memcmp(positions, expected->positions + occurrences, filled * 4));
        seen += found;
        occurrences += filled;
    }
    CHECK(seen == expected->frequency && occurrences == expected->occurrency && fallbacks > 0);
    qs_postings_free(postings);
    qs_close(index);
}

TEST(a_range_of_documents_is_marked_in_a_bitmap) {
    qs_index *index = open_buffer(whole_corpus());
    for (int word = 0; word < 16; word += 15) {
        qs_postings *postings = postings_of(index, word);
        uint64_t words[16] = {1}, expected[16] = {1};
        const uint32_t *doc = list_of(word)->docs;
        for (; *doc < 1000; doc++)
            if (*doc >= 100) expected[(*doc - 95) / 64] |= UINT64_C(1) << (*doc - 95) % 64;
        EQUAL(qs_postings_mark(postings, 100, 1000, words, COUNT(words), 5), *doc);
        CHECK(!memcmp(words, expected, sizeof words));
        qs_postings_free(postings);
    }
    qs_close(index);
}

TEST(positions_skip_read_and_restart) {
    qs_index *index = open_lines("a x a x x a a x a", NULL);
    qs_postings *postings = postings_of(index, 0);
    uint32_t rest[4];
    qs_postings_next(postings);
    qs_positions *positions = qs_postings_positions(postings);
    EQUAL(qs_positions_skip_to(positions, 3), 5);
    EQUAL(qs_positions_skip_to(positions, 1), 5);
    CHECK(qs_positions_read(positions, rest, 4) == 2 && rest[0] == 6 && rest[1] == 8);
    EQUAL(qs_positions_next(positions), QS_END);
    EQUAL(qs_positions_next(qs_postings_positions(postings)), 0);
    qs_postings_free(postings);
    qs_close(index);
}

TEST(missing_positions_show_in_the_status) {
    qs_build_options options = {.size = sizeof options, .detail = QS_DETAIL_COUNTS};
    qs_index *index = open_lines("a b a", &options);
    qs_postings *postings = postings_of(index, 0);
    qs_query *query;
    CHECK(qs_postings_next(postings) == 0 && qs_postings_count(postings) == 2);
    EQUAL(qs_positions_next(qs_postings_positions(postings)), QS_END);
    FAILS(qs_postings_status(postings, &error), QS_ERROR_MISSING_DETAIL, "positions");
    FAILS(qs_query_parse(index, TEXT("\"a b\""), &query, &error), QS_ERROR_MISSING_DETAIL, "positions");
    qs_postings_free(postings);
    qs_close(index);
}

static bool covers(const qs_bound *bound, uint32_t count, uint32_t length) {
    for (const qs_impact *impact = bound->impacts; impact < bound->impacts + bound->impact_count; impact++)
        if (impact->count >= count && impact->length <= length) return true;
    return false;
}

TEST(bounds_cover_every_posting) {
    qs_index *index = open_buffer(whole_corpus());
    qs_postings *postings = postings_of(index, 1);
    qs_bound whole = {.size = sizeof whole}, block = whole;
    OK(qs_postings_list_bound(postings, &whole, &error));
    CHECK(!covers(&whole, LONGEST + 1, LONGEST));
    for (uint32_t doc; (doc = qs_postings_next(postings)) != QS_END;) {
        if (!block.impact_count || doc > block.last_doc) OK(qs_postings_block_bound(postings, doc, &block, &error));
        CHECK(doc <= block.last_doc && covers(&block, qs_postings_count(postings), corpus(doc)->length));
        CHECK(covers(&whole, qs_postings_count(postings), corpus(doc)->length));
    }
    qs_postings_free(postings);
    qs_close(index);
}

TEST(a_list_is_encoded_alone_and_bad_ones_are_refused) {
    static const uint32_t rising[] = {1, 2}, falling[] = {2, 1};
    qs_list_options documents_only = {.size = sizeof documents_only, .detail = QS_DETAIL_DOCUMENTS};
    qs_postings *postings;
    char bytes[256];
    size_t needed, length;
    FAILS(qs_postings_encode(3, rising, NULL, NULL, 2, NULL, 0, &documents_only, bytes, 1, &needed, &error),
          QS_ERROR_BUFFER, "buffer");
    OK(qs_postings_encode(3, rising, NULL, NULL, 2, NULL, 0, &documents_only, bytes, needed, &length, &error));
    OK(qs_postings_open_memory(bytes, length, NULL, NULL, &postings, &error));
    CHECK(length == needed && qs_postings_skip_to(postings, 2) == 2 && qs_postings_count(postings) == 1);
    qs_postings_free(postings);
    FAILS(qs_postings_encode(3, falling, NULL, NULL, 2, NULL, 0, &documents_only, NULL, 0, &length, &error),
          QS_ERROR_ARGUMENT, "");
    /* Three positions promised and two given. */
    FAILS(qs_postings_encode(3, rising, rising, NULL, 2, rising, 2, NULL, NULL, 0, &length, &error), QS_ERROR_ARGUMENT,
          "positions");
}

TEST(the_sequence_of_the_paper) {
    static const uint64_t values[] = {5, 8, 8, 15, 32}, falling[] = {2, 1};
    uint64_t rank, value, decoded[8];
    qs_sequence *sequence;
    char bytes[256];
    size_t length, found;
    FAILS(qs_sequence_encode(falling, 2, NULL, 0, &length, &error), QS_ERROR_ARGUMENT, "");
    FAILS(qs_sequence_encode(values, 5, bytes, 1, &length, &error), QS_ERROR_BUFFER, "buffer");
    OK(qs_sequence_encode(values, 5, bytes, length, &length, &error));
    OK(qs_sequence_open_memory(bytes, length, NULL, NULL, &sequence, &error));
    EQUAL(qs_sequence_length(sequence), 5);
    OK(qs_sequence_get(sequence, 3, &value, &error));
    EQUAL(value, 15);
    FAILS(qs_sequence_get(sequence, 5, &value, &error), QS_ERROR_ARGUMENT, "5");
    OK(qs_sequence_skip_to(sequence, 22, &rank, &value, &error));
    CHECK(rank == 4 && value == 32);
    OK(qs_sequence_skip_to(sequence, 33, &rank, NULL, &error));
    EQUAL(rank, 5);
    OK(qs_sequence_read(sequence, 1, decoded, 8, &found, &error));
    CHECK(found == 4 && !memcmp(decoded, values + 1, 4 * sizeof *values));
    qs_sequence_free(sequence);
}
