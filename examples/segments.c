/* Searches the titles and bodies of two segments as one index, and prints the first page with its total. */
#include <qsi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { SEGMENTS = 2, DOCUMENTS = 2, PAGE = 2 };

static const char *titles[SEGMENTS][DOCUMENTS] = {{"Fog", "The old pier"}, {"Ferry times", "Herons"}};
static const char *bodies[SEGMENTS][DOCUMENTS] = {
    {"No ferry sails in fog.", "The ferry stops at the pier."},
    {"The last ferry leaves the pier at dusk.", "They wait on the north bank."},
};

static qs_error *error;

static void check(qs_status status) {
    if (status == QS_OK) return;
    fprintf(stderr, "%s\n", qs_error_message(error));
    exit(1);
}

/* Each field of each segment is an index of its own. */
static qs_index *build(const char *field, int segment, const char **texts) {
    char path[32];
    qs_writer *writer;
    qs_index *index;
    snprintf(path, sizeof path, "%s-%d.qsi", field, segment);
    check(qs_writer_new(path, NULL, &writer, &error));
    for (int i = 0; i < DOCUMENTS; i++)
        check(qs_writer_add_text(writer, texts[i], strlen(texts[i]), NULL, 0, NULL, &error));
    check(qs_writer_finish(writer, &error));
    qs_writer_free(writer);
    check(qs_open(path, NULL, &index, &error));
    return index;
}

int main(void) {
    qs_segments *parts[SEGMENTS], *set;
    for (int i = 0; i < SEGMENTS; i++) {
        qs_index *title = build("title", i, titles[i]), *body = build("body", i, bodies[i]);
        qs_field fields[] = {{"title", 5, title}, {"body", 4, body}};
        check(qs_segments_new(fields, 2, NULL, 0, &parts[i], &error));
        qs_close(title);
        qs_close(body);
    }
    check(qs_segments_join((const qs_segments *const *)parts, SEGMENTS, &set, &error));
    for (int i = 0; i < SEGMENTS; i++) qs_segments_free(parts[i]);

    /* A word counts three times as much in a title. */
    qs_default_field defaults[] = {{"title", 5, 3}, {"body", 4, 1}};
    qs_query_options options = {
        .size = sizeof options, .combination = QS_COMBINE_BM25F, .fields = defaults, .field_count = 2};
    const char *text = "ferry body:pier";
    qs_query *query;
    qs_hit hits[PAGE];
    size_t found;
    uint64_t total;
    check(qs_segments_parse(set, text, strlen(text), &options, &query, &error));
    check(qs_query_page(query, NULL, hits, PAGE, &found, &total, &error));
    printf("The best %zu of %llu:\n", found, (unsigned long long)total);
    for (size_t i = 0; i < found; i++) {
        size_t segment;
        uint32_t doc;
        check(qs_segments_locate(set, hits[i].doc, &segment, &doc, &error));
        printf("%.3f %s\n", hits[i].score, titles[segment][doc]);
    }
    qs_query_free(query);
    qs_segments_free(set);
    return 0;
}
