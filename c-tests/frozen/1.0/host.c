/* A host as it was built against release 1.0. Never edit this folder: every later 1.x library must keep it passing.
 * Each struct lies on the heap at its exact 1.0 size, so that the sanitizer sees a library that reads or writes more.
 */
#include <assert.h>
#include <stdlib.h>
#include <string.h>

#include "qsi.h"

#define SIZED(type) ((type *)sized(sizeof(type)))
#define RUN(call) assert((call) == QS_OK)

static void *structs[16];
static size_t struct_count;

static void *sized(size_t size) {
    uint32_t *memory = structs[struct_count++] = calloc(1, size);
    *memory = (uint32_t)size;
    return memory;
}

static qs_index *build(const char *path) {
    static const char *const texts[] = {"To be or not to be", "Not to worry", "Be quick"};
    qs_writer *writer;
    qs_index *part, *index;
    qs_build_options *options = SIZED(qs_build_options);
    options->analyser = QS_ANALYSER_STEMMED;
    RUN(qs_writer_new(path, options, &writer, NULL));
    for (int i = 0; i < 3; i++) RUN(qs_writer_add_text(writer, texts[i], strlen(texts[i]), NULL, 0, NULL, NULL));
    RUN(qs_writer_finish(writer, NULL));
    qs_writer_free(writer);

    qs_merge_input *input = SIZED(qs_merge_input);
    RUN(qs_open(path, SIZED(qs_open_options), &part, NULL));
    input->index = part;
    RUN(qs_merge(input, 1, path, options, NULL, 0, NULL, NULL));
    qs_close(part);
    RUN(qs_open(path, NULL, &index, NULL));
    return index;
}

static void read_lists(const qs_index *index) {
    qs_index_stats *stats = SIZED(qs_index_stats);
    RUN(qs_index_describe(index, stats, NULL));
    assert(stats->documents == 3 && stats->terms == 6 && stats->total_length == 11 && stats->quantum == 256);

    qs_terms *terms;
    qs_term *term = SIZED(qs_term);
    RUN(qs_terms_open(index, &terms, NULL));
    RUN(qs_terms_seek(terms, "t", 1, term, NULL));
    assert(term->ordinal == 4 && term->frequency == 2 && term->occurrency == 3 && term->length == 2);
    qs_terms_free(terms);

    qs_list_sizes *sizes = SIZED(qs_list_sizes);
    RUN(qs_index_list_sizes(index, 4, sizes, NULL));
    assert(sizes->position_bits > 0);

    qs_postings *postings;
    qs_bound *bound = SIZED(qs_bound);
    RUN(qs_postings_open(index, "to", 2, &postings, NULL));
    RUN(qs_postings_list_bound(postings, bound, NULL));
    assert(bound->impacts[bound->impact_count - 1].count >= 2);
    assert(qs_postings_skip_to(postings, 1) == 1 && qs_positions_next(qs_postings_positions(postings)) == 1);
    assert(qs_postings_next(postings) == QS_END);
    qs_postings_free(postings);

    size_t length;
    uint32_t zero = 0, one = 1;
    RUN(qs_postings_encode(1, &zero, &one, NULL, 1, &zero, 1, SIZED(qs_list_options), NULL, 0, &length, NULL));
    assert(length > 0);
}

static void search(const qs_index *index) {
    qs_query *query;
    qs_error *error;
    qs_hit hits[3];
    size_t found;
    qs_search_options *options = SIZED(qs_search_options);
    options->flags = QS_SEARCH_LITERAL_B;
    RUN(qs_query_parse(index, "\"not to\"", 8, &query, NULL));
    RUN(qs_query_top(query, options, hits, 3, &found, NULL));
    /* 2 ln(1.6) / 2.2, and a tie. */
    assert(found == 2 && hits[0].doc == 0 && hits[1].doc == 1 && hits[1].score > 0.4272 && hits[1].score < 0.4273);
    qs_query_free(query);
    assert(qs_query_parse(index, "be )", 4, &query, &error) == QS_ERROR_SYNTAX && qs_error_offset(error) == 3);
    qs_error_free(error);
}

int main(int argc, char **argv) {
    assert(argc == 2 && qs_version_number() >= QS_VERSION_NUMBER && qs_version_number() < 2000000);
    qs_index *index = build(argv[1]);
    read_lists(index);
    search(index);
    qs_close(index);
    while (struct_count) free(structs[--struct_count]);
    return 0;
}
