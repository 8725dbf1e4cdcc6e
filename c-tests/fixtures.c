#include "fixtures.h"

static document documents[DOCUMENTS];

__attribute__((constructor)) static void make_corpus(void) {
    for (document *doc = documents; doc < documents + DOCUMENTS; doc++) {
        doc->length = random_below(LONGEST + 1);
        for (uint32_t i = 0; i < doc->length; i++)
            doc->letters[i] = (char)('a' + random_below(1 + random_below(1 + random_below(WORDS))));
    }
}

const document *corpus(uint32_t doc) { return &documents[doc]; }

const list *list_of(int word) {
    static list found;
    found.frequency = found.occurrency = 0;
    for (uint32_t doc = 0; doc < DOCUMENTS; doc++) {
        size_t before = found.occurrency;
        for (uint32_t i = 0; i < documents[doc].length; i++)
            if (documents[doc].letters[i] == 'a' + word) found.positions[found.occurrency++] = i;
        if (found.occurrency == before) continue;
        found.docs[found.frequency] = doc;
        found.counts[found.frequency++] = (uint32_t)(found.occurrency - before);
    }
    return &found;
}

void check_list(qs_postings *postings, const list *expected) {
    const uint32_t *position = expected->positions;
    EQUAL(qs_postings_frequency(postings), expected->frequency);
    EQUAL(qs_postings_occurrency(postings), expected->occurrency);
    for (size_t i = 0; i < expected->frequency; i++) {
        EQUAL(qs_postings_next(postings), expected->docs[i]);
        EQUAL(qs_postings_doc(postings), expected->docs[i]);
        EQUAL(qs_postings_rank(postings), i);
        EQUAL(qs_postings_count(postings), expected->counts[i]);
        qs_positions *positions = qs_postings_positions(postings);
        for (uint32_t k = 0; k < expected->counts[i]; k++) EQUAL(qs_positions_next(positions), *position++);
        EQUAL(qs_positions_next(positions), QS_END);
    }
    EQUAL(qs_postings_next(postings), QS_END);
    OK(qs_postings_status(postings, &error));
}

int append(void *context, const void *bytes, size_t length) {
    buffer *output = context;
    if (!length) return 0;
    if (!(output->bytes = realloc(output->bytes, output->length + length))) abort();
    memcpy(output->bytes + output->length, bytes, length);
    output->length += length;
    return 0;
}

qs_build_options into(buffer *output) {
    return (qs_build_options){.size = sizeof(qs_build_options), .write = append, .write_context = output};
}

void check_same_bytes(buffer actual, buffer expected) {
    EQUAL(actual.length, expected.length);
    CHECK(!memcmp(actual.bytes, expected.bytes, actual.length));
    free(actual.bytes);
    free(expected.bytes);
}

void add_documents(qs_writer *writer, uint32_t first, uint32_t end) {
    uint32_t ones[LONGEST];
    for (size_t i = 0; i < LONGEST; i++) ones[i] = 1;
    for (const document *doc = documents + first; doc < documents + end; doc++)
        OK(qs_writer_add_tokens(writer, doc->letters, doc->length, ones, NULL, doc->length, NULL, 0, NULL, &error));
}

buffer build_corpus(uint32_t first, uint32_t end, qs_build_options options) {
    buffer output = {0};
    qs_writer *writer;
    options.size = sizeof options;
    options.write = append;
    options.write_context = &output;
    OK(qs_writer_new(NULL, &options, &writer, &error));
    add_documents(writer, first, end);
    OK(qs_writer_finish(writer, &error));
    qs_writer_free(writer);
    return output;
}

buffer whole_corpus(void) { return build_corpus(0, DOCUMENTS, (qs_build_options){0}); }

buffer encode_list(const list *source, const qs_list_options *options) {
    buffer encoded = {0};
    /* The first round is the size query. */
    for (int round = 0; round < 2; round++) {
        if (round) encoded.bytes = malloc(encoded.length);
        OK(qs_postings_encode(DOCUMENTS, source->docs, source->counts, NULL, source->frequency, source->positions,
                              source->occurrency, options, encoded.bytes, encoded.length, &encoded.length, &error));
    }
    return encoded;
}

qs_index *open_buffer(buffer bytes) {
    qs_index *index;
    OK(qs_open_memory(bytes.bytes, bytes.length, free, bytes.bytes, NULL, &index, &error));
    return index;
}

void build_lines(const char *path, const char *lines, const qs_build_options *options) {
    qs_writer *writer;
    OK(qs_writer_new(path, options, &writer, &error));
    for (size_t length; *lines; lines += length + (lines[length] == '\n')) {
        length = strcspn(lines, "\n");
        OK(qs_writer_add_text(writer, lines, length, NULL, 0, NULL, &error));
    }
    OK(qs_writer_finish(writer, &error));
    qs_writer_free(writer);
}

qs_index *open_lines(const char *lines, const qs_build_options *options) {
    qs_index *index;
    build_lines("lines.qsi", lines, options);
    OK(qs_open("lines.qsi", NULL, &index, &error));
    return index;
}

qs_index_stats describe(const qs_index *index) {
    qs_index_stats stats = {.size = sizeof stats};
    OK(qs_index_describe(index, &stats, &error));
    return stats;
}

bool is_field(qs_field field, const char *name, const qs_index *index) {
    return field.name_length == strlen(name) && (!*name || !memcmp(field.name, name, field.name_length)) &&
           qs_index_same(field.index, index);
}

qs_postings *postings_of(const qs_index *index, int word) {
    qs_postings *postings;
    OK(qs_postings_open(index, LETTER(word), &postings, &error));
    return postings;
}

qs_query *parse(const qs_index *index, const char *text) {
    qs_query *query;
    OK(qs_query_parse(index, text, strlen(text), &query, &error));
    return query;
}

uint64_t count_once(qs_query *query, const qs_search_options *options) {
    uint64_t count;
    OK(qs_query_count(query, options, &count, &error));
    qs_query_free(query);
    return count;
}

void count_release(void *context) { ++*(int *)context; }
