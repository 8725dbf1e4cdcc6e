/* Data and buffers flush against unreadable pages: a load or a store that passes an end kills the suite. */
#include <sys/mman.h>
#include <unistd.h>

#include "fixtures.h"

typedef struct {
    char *map, *bytes;
    size_t map_length, length;
} fenced;

typedef enum { AT_START, AT_END } side;

static fenced fence(size_t length, side flush) {
    size_t page = (size_t)sysconf(_SC_PAGESIZE), inside = (length / page + 1) * page;
    char *map = mmap(NULL, inside + 2 * page, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    CHECK(map != MAP_FAILED && !mprotect(map + page, inside, PROT_READ | PROT_WRITE));
    return (fenced){map, map + page + (flush == AT_END ? inside - length : 0), inside + 2 * page, length};
}

static fenced fenced_copy(buffer source, side flush) {
    fenced copy = fence(source.length, flush);
    memcpy(copy.bytes, source.bytes, source.length);
    return copy;
}

static void unfence(fenced area) { CHECK(!munmap(area.map, area.map_length)); }

/* Every way of reading a list to its end. Damaged lists go through it too, so it checks ids alone. */
static size_t exhaust(qs_postings *postings) {
    enum { BATCH = 37 };
    fenced areas[] = {fence(BATCH * 4, AT_END), fence(BATCH * 4, AT_END), fence(BATCH * 4, AT_END)};
    uint32_t *docs = (void *)areas[0].bytes, *counts = (void *)areas[1].bytes, *positions = (void *)areas[2].bytes;
    qs_bound bound = {.size = sizeof bound};
    size_t total = 0;
    qs_postings_rewind(postings);
    for (size_t found; (found = qs_postings_read(postings, docs, counts, BATCH)); total += found)
        for (size_t i = 0; i < found; i++) CHECK(docs[i] < DOCUMENTS);
    qs_postings_rewind(postings);
    while (qs_postings_read_positions(postings, docs, counts, BATCH, positions, BATCH, NULL))
        CHECK(docs[0] < DOCUMENTS);
    qs_postings_rewind(postings);
    for (uint32_t doc = 0; (doc = qs_postings_skip_to(postings, doc + 63)) != QS_END;) {
        CHECK(doc < DOCUMENTS);
        qs_positions_read(qs_postings_positions(postings), positions, BATCH);
        qs_postings_block_bound(postings, doc, &bound, NULL);
    }
    for (size_t i = 0; i < COUNT(areas); i++) unfence(areas[i]);
    return total;
}

static uint64_t search_everything(const qs_index *index, const qs_search_options *options) {
    static const char *const queries[] = {"+a +b",   "+a +r +s",  "t u v w x y z",
                                          "\"a b\"", "\"a t\"~3", "WITHIN/16(a s c)"};
    uint64_t total = 0;
    for (size_t i = 0; i < COUNT(queries); i++) {
        qs_query *query;
        qs_hit hits[3];
        uint64_t count = 0;
        size_t found = 0;
        if (qs_query_parse(index, queries[i], strlen(queries[i]), &query, NULL) != QS_OK) continue;
        qs_query_count(query, options, &count, NULL);
        qs_query_top(query, options, hits, COUNT(hits), &found, NULL);
        for (size_t k = 0; k < found; k++) CHECK(hits[k].doc < DOCUMENTS);
        total += count + found;
        qs_query_free(query);
    }
    return total;
}

TEST(nothing_outside_an_index_or_a_filter_is_read) {
    /* Host data of each length shifts the end of the file against the sections' alignment. */
    for (size_t shift = 0; shift < 4; shift++) {
        qs_build_options options = {
            .flags = shift % 2 * QS_BUILD_COMPACT, .host_data = "abc", .host_data_length = shift};
        buffer bytes = build_corpus(0, DOCUMENTS, options);
        fenced copy = fenced_copy(bytes, shift ? AT_END : AT_START), filter = fence((DOCUMENTS + 7) / 8, AT_END);
        qs_search_options all = {.size = sizeof all, .filter = (uint8_t *)filter.bytes, .filter_length = filter.length};
        qs_index *index, *plain = open_buffer(bytes);
        memset(filter.bytes, 0xff, filter.length);
        OK(qs_open_memory(copy.bytes, copy.length, NULL, NULL, NULL, &index, &error));
        OK(qs_index_verify(index, &error));
        for (int word = 0; word < WORDS; word++) {
            qs_postings *postings = postings_of(index, word);
            EQUAL(exhaust(postings), list_of(word)->frequency);
            qs_postings_free(postings);
        }
        EQUAL(search_everything(index, &all), search_everything(plain, NULL));
        qs_close(index);
        qs_close(plain);
        unfence(copy);
        unfence(filter);
    }
}

TEST(nothing_outside_a_list_is_read) {
    for (int word = 0; word < WORDS; word++) {
        for (qs_detail detail = QS_DETAIL_DOCUMENTS; detail <= QS_DETAIL_POSITIONS; detail++) {
            qs_list_options options = {.size = sizeof options, .detail = detail};
            const list *source = list_of(word);
            buffer bytes = encode_list(source, &options);
            fenced copy = fenced_copy(bytes, word % 5 ? AT_END : AT_START);
            qs_postings *postings;
            OK(qs_postings_open_memory(copy.bytes, copy.length, NULL, NULL, &postings, &error));
            if (detail == QS_DETAIL_POSITIONS) check_list(postings, source);
            EQUAL(exhaust(postings), source->frequency);
            qs_postings_free(postings);
            unfence(copy);
            free(bytes.bytes);
        }
    }
}

TEST(nothing_outside_a_sequence_is_read) {
    for (size_t count = 0; count < 600; count += 1 + count / 8) {
        uint64_t values[600], rank, value;
        size_t length, found;
        qs_sequence *sequence;
        for (size_t i = 0; i < count; i++)
            values[i] = (i ? values[i - 1] : 0) + ((uint64_t)random_below(99) << count % 45);
        OK(qs_sequence_encode(values, count, NULL, 0, &length, &error));
        fenced bytes = fence(length, count % 5 ? AT_END : AT_START), decoded = fence(count * 8, AT_END);
        OK(qs_sequence_encode(values, count, bytes.bytes, length, &length, &error));
        OK(qs_sequence_open_memory(bytes.bytes, length, NULL, NULL, &sequence, &error));
        OK(qs_sequence_read(sequence, 0, (void *)decoded.bytes, count, &found, &error));
        CHECK(found == count && !memcmp(decoded.bytes, values, count * 8));
        for (size_t i = 0; i < count; i++) {
            OK(qs_sequence_skip_to(sequence, values[i], &rank, &value, &error));
            CHECK(value == values[i] && rank <= i);
        }
        OK(qs_sequence_skip_to(sequence, UINT64_MAX, &rank, NULL, &error));
        EQUAL(rank, count);
        qs_sequence_free(sequence);
        unfence(bytes);
        unfence(decoded);
    }
}

TEST(nothing_outside_a_damaged_index_is_read_and_verification_finds_the_damage) {
    buffer bytes = whole_corpus();
    size_t opened = 0;
    for (int round = 0; round < 60; round++) {
        fenced copy = fenced_copy(bytes, AT_END);
        qs_index *index;
        size_t start = random_below((uint32_t)bytes.length);
        for (size_t i = start; i < start + 24 && i < bytes.length; i++) copy.bytes[i] ^= (char)(1 + random_below(255));
        if (qs_open_memory(copy.bytes, copy.length, NULL, NULL, NULL, &index, NULL) == QS_OK) {
            opened++;
            for (int word = round % 3; word < WORDS; word += 3) {
                qs_postings *postings;
                qs_postings_open(index, LETTER(word), &postings, NULL);
                exhaust(postings);
                CHECK(qs_postings_status(postings, NULL) != QS_ERROR_INTERNAL);
                qs_postings_free(postings);
            }
            search_everything(index, NULL);
            FAILS(qs_index_verify(index, &error), QS_ERROR_DAMAGED, "");
            qs_close(index);
        }
        unfence(copy);
    }
    CHECK(opened > 30);
    free(bytes.bytes);
}
