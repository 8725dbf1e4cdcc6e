/* Opening an index, what it reports, and its dictionary. */
#include <fcntl.h>
#include <unistd.h>

#include "fixtures.h"

static void write_file(const char *path, size_t padding, buffer content) {
    FILE *file = fopen(path, "wb");
    CHECK(file);
    for (size_t i = 0; i < padding; i++) fputc(0xff, file);
    EQUAL(fwrite(content.bytes, 1, content.length, file), content.length);
    for (size_t i = 0; i < padding; i++) fputc(0xff, file);
    CHECK(!fclose(file));
}

static void check_and_close(qs_index *index) {
    qs_postings *postings = postings_of(index, 9);
    check_list(postings, list_of(9));
    OK(qs_index_verify(index, &error));
    qs_postings_free(postings);
    qs_close(index);
}

TEST(a_file_opens_mapped_or_loaded_with_any_hint) {
    buffer bytes = whole_corpus();
    write_file("corpus.qsi", 0, bytes);
    for (uint32_t flags = 0; flags <= (QS_OPEN_LOAD | QS_OPEN_VERIFY | QS_OPEN_PRELOAD); flags++) {
        qs_open_options options = {
            .size = sizeof options, .flags = flags, .access = flags % 3, .instruction_set = flags % 4};
        qs_index *index;
        OK(qs_open("corpus.qsi", &options, &index, &error));
        qs_index_stats stats = describe(index);
        EQUAL(stats.mapped_bytes, flags & QS_OPEN_LOAD ? 0 : bytes.length);
        EQUAL(stats.heap_bytes >= bytes.length, flags & QS_OPEN_LOAD);
        check_and_close(index);
    }
    free(bytes.bytes);
}

TEST(an_index_opens_inside_a_larger_file) {
    enum { OFFSET = 4099 };
    buffer bytes = whole_corpus();
    write_file("compound", OFFSET, bytes);
    for (uint32_t flags = 0; flags <= QS_OPEN_LOAD; flags++) {
        qs_open_options options = {.size = sizeof options, .flags = flags};
        qs_index *index;
        int fd = open("compound", O_RDONLY);
        CHECK(qs_open_range(fd, OFFSET, bytes.length + 2 * OFFSET, &options, &index, NULL) != QS_OK);
        OK(qs_open_range(fd, OFFSET, bytes.length, &options, &index, &error));
        EQUAL(lseek(fd, 0, SEEK_CUR), 0);
        EQUAL(close(fd), 0);
        check_and_close(index);
    }
    free(bytes.bytes);
}

TEST(what_is_not_a_sound_index_is_refused_by_cause) {
    static char text[4096] = "plain text";
    qs_open_options verify = {.size = sizeof verify, .flags = QS_OPEN_VERIFY};
    buffer bytes = whole_corpus();
    qs_index *index;
    FAILS(qs_open("missing.qsi", NULL, &index, &error), QS_ERROR_IO, "missing.qsi");
    FAILS(qs_open_memory(text, sizeof text, NULL, NULL, NULL, &index, &error), QS_ERROR_NOT_AN_INDEX, "index");
    FAILS(qs_open_memory(bytes.bytes, bytes.length - 1, NULL, NULL, NULL, &index, &error), QS_ERROR_DAMAGED, "");
    bytes.bytes[bytes.length / 2] ^= 1;
    FAILS(qs_open_memory(bytes.bytes, bytes.length, NULL, NULL, &verify, &index, &error), QS_ERROR_DAMAGED, "section");
    bytes.bytes[8] = 99; /* the format version */
    FAILS(qs_open_memory(bytes.bytes, bytes.length, NULL, NULL, NULL, &index, &error), QS_ERROR_UNSUPPORTED, "99");
    free(bytes.bytes);
}

TEST(an_index_reports_its_settings_and_totals) {
    qs_build_options options = {.quantum = 64,
                                .bitmap_density = 4,
                                .analyser = QS_ANALYSER_VERBATIM,
                                .host_data = "ours",
                                .host_data_length = 4};
    buffer bytes = build_corpus(0, DOCUMENTS, options);
    qs_index *index = open_buffer(bytes);
    qs_index_stats stats = describe(index), expected = {0};
    for (uint32_t doc = 0, length; doc < DOCUMENTS; doc++) {
        OK(qs_index_lengths(index, &doc, 1, &length, &error));
        EQUAL(length, corpus(doc)->length);
        expected.documents_with_tokens += length > 0;
        expected.total_length += length;
    }
    for (int word = 0; word < WORDS; word++) {
        size_t frequency = list_of(word)->frequency;
        qs_list_sizes sizes = {.size = sizeof sizes};
        if (!frequency) continue;
        OK(qs_index_list_sizes(index, expected.terms++, &sizes, &error));
        EQUAL(sizes.is_bitmap, frequency * 4 >= DOCUMENTS);
        CHECK(sizes.pointer_bits >= frequency && sizes.position_bits > 0);
        expected.postings += frequency;
    }
    CHECK(stats.format_version == 1 && stats.detail == QS_DETAIL_POSITIONS && stats.analyser == QS_ANALYSER_VERBATIM);
    CHECK(stats.quantum == 64 && stats.bitmap_density == 4 && !stats.has_names && stats.documents == DOCUMENTS);
    CHECK(stats.documents_with_tokens == expected.documents_with_tokens && stats.terms == expected.terms);
    CHECK(stats.total_length == expected.total_length && stats.occurrences == expected.total_length);
    CHECK(stats.postings == expected.postings && stats.host_data_length == 4 && !memcmp(stats.host_data, "ours", 4));

    const char *name;
    size_t length;
    uint64_t size, total = 0;
    for (uint32_t section = 0; section < stats.sections; section++, total += size) {
        OK(qs_index_section(index, section, &name, &length, &size, &error));
        CHECK(length > 0 && name[0] >= 'a');
    }
    EQUAL(total, bytes.length);
    FAILS(qs_index_section(index, stats.sections, &name, &length, &size, &error), QS_ERROR_ARGUMENT, "section");
    FAILS(qs_index_lengths(index, &stats.documents, 1, &expected.documents, &error), QS_ERROR_ARGUMENT, "1500");
    qs_close(index);
}

static bool is_term(qs_term term, const char *text, uint64_t ordinal) {
    return term.ordinal == ordinal && term.length == strlen(text) && !memcmp(term.bytes, text, term.length);
}

TEST(the_dictionary_is_walked_and_searched_in_both_directions) {
    qs_index *index = open_lines("pear apple fig fig\nfig", NULL);
    qs_terms *terms;
    qs_term term = {.size = sizeof term};
    uint64_t ordinal;
    OK(qs_terms_open(index, &terms, &error));
    OK(qs_terms_next(terms, &term, &error));
    CHECK(is_term(term, "apple", 0));
    OK(qs_terms_seek(terms, TEXT("q"), &term, &error));
    CHECK(term.ordinal == QS_NO_ORDINAL && !term.bytes && !term.frequency);
    OK(qs_terms_seek(terms, TEXT("b"), &term, &error));
    CHECK(is_term(term, "fig", 1) && term.frequency == 2 && term.occurrency == 3);
    OK(qs_terms_seek_at(terms, 2, &term, &error));
    CHECK(is_term(term, "pear", 2));
    OK(qs_terms_seek_at(terms, 3, &term, &error));
    EQUAL(term.ordinal, QS_NO_ORDINAL);
    OK(qs_index_ordinal(index, TEXT("pear"), &ordinal, &error));
    EQUAL(ordinal, 2);
    OK(qs_index_ordinal(index, TEXT("fig\0"), &ordinal, &error));
    EQUAL(ordinal, QS_NO_ORDINAL);
    OK(qs_index_ordinal(index, NULL, 0, &ordinal, &error));
    EQUAL(ordinal, QS_NO_ORDINAL);
    qs_terms_free(terms);
    qs_close(index);
}

TEST(a_batch_of_terms_stops_before_one_that_does_not_fit) {
    qs_index *index = open_lines("pear apple fig fig\nfig", NULL);
    qs_terms *terms;
    char bytes[16];
    uint32_t lengths[4], frequencies[4];
    uint64_t occurrencies[4];
    size_t found;
    OK(qs_terms_open(index, &terms, &error));
    FAILS(qs_terms_read(terms, bytes, 4, lengths, NULL, NULL, 4, &found, &error), QS_ERROR_BUFFER, "5");
    OK(qs_terms_read(terms, bytes, 11, lengths, frequencies, occurrencies, 4, &found, &error));
    CHECK(found == 2 && !memcmp(bytes, TEXT("applefig")) && lengths[0] == 5 && lengths[1] == 3);
    CHECK(frequencies[1] == 2 && occurrencies[1] == 3);
    OK(qs_terms_read(terms, bytes, 4, lengths, NULL, NULL, 4, &found, &error));
    CHECK(found == 1 && !memcmp(bytes, TEXT("pear")));
    OK(qs_terms_read(terms, bytes, 4, lengths, NULL, NULL, 4, &found, &error));
    EQUAL(found, 0);
    qs_terms_free(terms);
    qs_close(index);
}
