#include <qsi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static qs_error *error;

static void check(qs_status status) {
    if (status == QS_OK) return;
    fprintf(stderr, "%s\n", qs_error_message(error));
    exit(1);
}

int main(void) {
    const char *texts[] = {"The quick brown fox", "A brown dog, a quick fox", "Quick brown bread"};
    const char *phrase = "\"quick brown\"";

    qs_writer *writer;
    check(qs_writer_new("example.qsi", NULL, &writer, &error));
    for (int i = 0; i < 3; i++) check(qs_writer_add_text(writer, texts[i], strlen(texts[i]), NULL, 0, NULL, &error));
    check(qs_writer_finish(writer, &error));
    qs_writer_free(writer);

    qs_index *index;
    qs_query *query;
    qs_hit hits[10];
    size_t found;
    check(qs_open("example.qsi", NULL, &index, &error));
    check(qs_query_parse(index, phrase, strlen(phrase), &query, &error));
    check(qs_query_top(query, NULL, hits, 10, &found, &error));
    for (size_t i = 0; i < found; i++) printf("%.3f %s\n", hits[i].score, texts[hits[i].doc]);
    qs_query_free(query);
    qs_close(index);
    return 0;
}
