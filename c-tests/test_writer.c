/* The two writers and the merge. */
#include <errno.h>
#include <signal.h>
#include <sys/resource.h>

#include "fixtures.h"

static void check_name(const qs_index *index, uint32_t doc, const char *expected) {
    const char *name;
    size_t length;
    OK(qs_index_name(index, doc, &name, &length, &error));
    CHECK(expected ? length == strlen(expected) && !memcmp(name, expected, length) : !name && !length);
}

TEST(a_refused_document_leaves_the_writer_as_it_was) {
    static char long_term[QS_MAX_TERM_LENGTH + 1];
    static const uint32_t ones[] = {1, 1}, falling[] = {3, 2}, gap[] = {1, 4};
    uint32_t longest = QS_MAX_TERM_LENGTH, too_long = longest + 1, doc;
    qs_writer *writer;
    qs_index *index;
    OK(qs_writer_new("a.qsi", NULL, &writer, &error));
    FAILS(qs_writer_add_tokens(writer, TEXT("ab"), ones, falling, 2, NULL, 0, &doc, &error), QS_ERROR_ARGUMENT,
          "position");
    FAILS(qs_writer_add_tokens(writer, TEXT("a"), ones, NULL, 2, NULL, 0, &doc, &error), QS_ERROR_ARGUMENT, "add up");
    FAILS(qs_writer_add_tokens(writer, TEXT("abc"), ones, NULL, 2, NULL, 0, &doc, &error), QS_ERROR_ARGUMENT, "add up");
    FAILS(qs_writer_add_tokens(writer, long_term, too_long, &too_long, NULL, 1, NULL, 0, &doc, &error), QS_ERROR_LIMIT,
          "32766");
    FAILS(qs_writer_add_text(writer, TEXT("caf\xe9"), NULL, 0, &doc, &error), QS_ERROR_ARGUMENT, "byte 3");
    OK(qs_writer_add_tokens(writer, long_term, longest, &longest, NULL, 1, NULL, 0, &doc, &error));
    OK(qs_writer_add_tokens(writer, TEXT("ab"), ones, gap, 2, TEXT("second"), &doc, &error));
    EQUAL(doc, 1);
    OK(qs_writer_add_text(writer, TEXT("A b"), TEXT("third"), &doc, &error));
    OK(qs_writer_finish(writer, &error));
    FAILS(qs_writer_add_text(writer, TEXT("a"), NULL, 0, NULL, &error), QS_ERROR_ARGUMENT, "finished");
    FAILS(qs_writer_finish(writer, &error), QS_ERROR_ARGUMENT, "finished");
    qs_writer_free(writer);

    OK(qs_open("a.qsi", NULL, &index, &error));
    CHECK(describe(index).documents == 3 && describe(index).terms == 3 && describe(index).has_names);
    CHECK(count_once(parse(index, "\"a b\""), NULL) == 1 && count_once(parse(index, "\"a b\"~2"), NULL) == 2);
    check_name(index, 0, NULL);
    check_name(index, 1, "second");
    check_name(index, 2, "third");
    qs_close(index);
}

TEST(options_that_contradict_each_other_are_refused) {
    qs_writer *writer;
    qs_build_options options = into(NULL);
    FAILS(qs_writer_new("a.qsi", &options, &writer, &error), QS_ERROR_ARGUMENT, "exclude");
    options.quantum = 3;
    FAILS(qs_writer_new(NULL, &options, &writer, &error), QS_ERROR_ARGUMENT, "quantum");
    options = (qs_build_options){.size = sizeof options, .flags = QS_BUILD_COMPACT, .bitmap_density = 8};
    FAILS(qs_writer_new("a.qsi", &options, &writer, &error), QS_ERROR_ARGUMENT, "exclude");
}

/* Sets the bit of the phase, or bit 0 if more than the total is done. */
static void note_phase(void *context, qs_phase phase, uint64_t done, uint64_t total) {
    *(unsigned *)context |= total && done > total ? 1 : 1u << phase;
}

TEST(the_memory_budget_changes_no_byte_and_progress_is_reported) {
    unsigned phases = 0;
    qs_build_options options = {
        .memory = 1 << 20, .temp_dir = ".", .progress = note_phase, .progress_context = &phases};
    check_same_bytes(build_corpus(0, DOCUMENTS, options), whole_corpus());
    CHECK(phases & 1u << QS_PHASE_WRITING && !(phases & 1));
    EQUAL(files_here(), 0);
}

TEST(the_term_writer_makes_the_same_bytes_from_inverted_data) {
    buffer output = {0};
    qs_build_options options = into(&output);
    qs_term_writer *writer;
    options.analyser = QS_ANALYSER_VERBATIM;
    OK(qs_term_writer_new(NULL, DOCUMENTS, &options, &writer, &error));
    for (int word = WORDS; word--;) {
        const list *term = list_of(word);
        size_t half = term->frequency / 2, early = 0;
        for (size_t i = 0; i < half; i++) early += term->counts[i];
        OK(qs_term_writer_begin_term(writer, LETTER(word), &error));
        OK(qs_term_writer_add_postings(writer, term->docs, term->counts, half, term->positions, early, &error));
        OK(qs_term_writer_add_postings(writer, term->docs + half, term->counts + half, term->frequency - half,
                                       term->positions + early, term->occurrency - early, &error));
    }
    OK(qs_term_writer_finish(writer, &error));
    qs_term_writer_free(writer);
    check_same_bytes(output, whole_corpus());
}

TEST(the_term_writer_takes_lengths_and_names) {
    static const uint32_t docs[] = {0, 1}, lengths[] = {70, 9};
    buffer output = {0};
    qs_build_options options = into(&output);
    qs_term_writer *writer;
    uint32_t stored[2];
    options.detail = QS_DETAIL_DOCUMENTS;
    OK(qs_term_writer_new(NULL, 2, &options, &writer, &error));
    FAILS(qs_term_writer_add_postings(writer, docs, NULL, 2, NULL, 0, &error), QS_ERROR_ARGUMENT, "term");
    FAILS(qs_term_writer_set_lengths(writer, 1, lengths, 2, &error), QS_ERROR_ARGUMENT, "document");
    OK(qs_term_writer_set_lengths(writer, 0, lengths, 2, &error));
    OK(qs_term_writer_add_name(writer, TEXT("first"), &error));
    OK(qs_term_writer_add_name(writer, NULL, 0, &error));
    OK(qs_term_writer_begin_term(writer, NULL, 0, &error));
    OK(qs_term_writer_add_postings(writer, docs, NULL, 2, NULL, 0, &error));
    OK(qs_term_writer_finish(writer, &error));
    qs_term_writer_free(writer);

    qs_index *index = open_buffer(output);
    OK(qs_index_lengths(index, docs, 2, stored, &error));
    CHECK(!memcmp(stored, lengths, sizeof stored) && describe(index).detail == QS_DETAIL_DOCUMENTS);
    check_name(index, 0, "first");
    check_name(index, 1, NULL);
    qs_close(index);
}

TEST(a_merge_drops_dead_documents_and_maps_the_rest) {
    /* The first part is the corpus up to 800, with all but 0..599 dead; the second is the corpus from 600 on. */
    qs_index *first = open_buffer(build_corpus(0, 800, (qs_build_options){0}));
    qs_index *second = open_buffer(build_corpus(600, DOCUMENTS, (qs_build_options){0}));
    uint8_t live[75];
    uint32_t map[DOCUMENTS + 200], documents;
    buffer output = {0};
    qs_build_options options = into(&output);
    qs_merge_input inputs[] = {{sizeof *inputs, 0, first, live, sizeof live}, {sizeof *inputs, 0, second, NULL, 0}};
    memset(live, 0xff, sizeof live);
    FAILS(qs_merge(inputs, 2, NULL, &options, map, DOCUMENTS, &documents, &error), QS_ERROR_ARGUMENT, "map");
    OK(qs_merge(inputs, 2, NULL, &options, map, COUNT(map), &documents, &error));
    EQUAL(documents, DOCUMENTS);
    for (uint32_t old = 0; old < COUNT(map); old++) EQUAL(map[old], old < 600 ? old : old < 800 ? QS_END : old - 200);
    check_same_bytes(output, whole_corpus());
    qs_close(first);
    qs_close(second);
}

static qs_status try_to_build(const char *path, const qs_build_options *options, qs_cancel *to_set) {
    qs_writer *writer;
    qs_status status = qs_writer_new(path, options, &writer, &error);
    if (status != QS_OK) return status;
    add_documents(writer, 0, DOCUMENTS);
    qs_cancel_set(to_set);
    status = qs_writer_finish(writer, &error);
    qs_writer_free(writer);
    return status;
}

static int refuse(void *context, const void *bytes, size_t length) {
    (void)bytes, (void)length;
    return *(int *)context;
}

TEST(a_write_callback_that_fails_ends_the_build) {
    int code = ENOSPC;
    qs_build_options options = {.size = sizeof options, .write = refuse, .write_context = &code};
    FAILS(try_to_build(NULL, &options, NULL), QS_ERROR_IO, "No space left");
    code = EINTR;
    FAILS(try_to_build(NULL, &options, NULL), QS_ERROR_IO, "Interrupted");
}

TEST(a_build_that_fails_or_stops_leaves_the_old_index_whole) {
    qs_open_options verify = {.size = sizeof verify, .flags = QS_OPEN_VERIFY};
    qs_writer *writer;
    qs_cancel *cancel;
    qs_index *index;
    build_lines("a.qsi", "old", NULL);

    FAILS(try_to_build("missing/a.qsi", NULL, NULL), QS_ERROR_IO, "missing");

    /* A cap on the size of files stands in for a full disk. */
    struct rlimit usual, capped;
    CHECK(!getrlimit(RLIMIT_FSIZE, &usual));
    capped = (struct rlimit){4096, usual.rlim_max};
    signal(SIGXFSZ, SIG_IGN);
    CHECK(!setrlimit(RLIMIT_FSIZE, &capped));
    qs_status status = try_to_build("a.qsi", NULL, NULL);
    CHECK(!setrlimit(RLIMIT_FSIZE, &usual));
    FAILS(status, QS_ERROR_IO, "too large");

    OK(qs_cancel_new(&cancel, &error));
    qs_build_options options = {.size = sizeof options, .cancel = cancel};
    FAILS(try_to_build("a.qsi", &options, cancel), QS_ERROR_CANCELLED, "cancelled");
    qs_cancel_free(cancel);

    OK(qs_writer_new("a.qsi", NULL, &writer, &error));
    add_documents(writer, 0, 10);
    qs_writer_free(writer);

    EQUAL(files_here(), 1);
    OK(qs_open("a.qsi", &verify, &index, &error));
    EQUAL(count_once(parse(index, "old"), NULL), 1);
    qs_close(index);
}
