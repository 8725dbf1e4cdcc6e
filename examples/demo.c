/* Indexes a UTF-8 text, one document a line, and looks for two words in three ways. `make demo` runs it. */
#define _POSIX_C_SOURCE 200809L
#include <inttypes.h>
#include <qsi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static qs_error *error;

static void check(qs_status status, const char *doing) {
    if (status != QS_OK) fprintf(stderr, "%s: %s\n", doing, qs_error_message(error)), exit(1);
}

/* Each line is also its document's name, so that a hit can be shown from the index alone. */
static void build(const char *path) {
    qs_writer *writer;
    char *line = NULL, place[32];
    size_t room = 0, number = 0;
    check(qs_writer_new(path, NULL, &writer, &error), path);
    for (ssize_t length; (length = getline(&line, &room, stdin)) >= 0;) {
        size_t shown = strcspn(line, "\r\n");
        if (shown > 110) shown = 110;
        while (shown && (line[shown] & 0xc0) == 0x80) shown--;
        snprintf(place, sizeof place, "line %zu", ++number);
        check(qs_writer_add_text(writer, line, (size_t)length, line, shown, NULL, &error), place);
    }
    check(qs_writer_finish(writer, &error), path);
    qs_writer_free(writer);
    free(line);
}

static void search(const qs_index *index, const char *shape, const char *first, const char *second) {
    char text[512];
    qs_query *query;
    qs_hit hits[3];
    uint64_t count;
    size_t found;
    snprintf(text, sizeof text, shape, first, second);
    check(qs_query_parse(index, text, strlen(text), &query, &error), text);
    check(qs_query_count(query, NULL, &count, &error), text);
    check(qs_query_top(query, NULL, hits, 3, &found, &error), text);
    printf("\n%s    matches: %" PRIu64 "\n", text, count);
    for (qs_hit *hit = hits; hit < hits + found; hit++) {
        const char *line;
        size_t length;
        check(qs_index_name(index, hit->doc, &line, &length, &error), text);
        printf("  %6.2f  %.*s\n", hit->score, (int)length, line ? line : "");
    }
    qs_query_free(query);
}

int main(int argc, char **argv) {
    qs_index *index;
    qs_index_stats stats = {.size = sizeof stats};
    if (argc != 4) return fputs("usage: demo INDEX WORD WORD < TEXT\n", stderr), 2;
    build(argv[1]);
    check(qs_open(argv[1], NULL, &index, &error), argv[1]);
    check(qs_index_describe(index, &stats, &error), argv[1]);
    printf("%s: %" PRIu32 " lines, %" PRIu64 " terms, %" PRIu64 " bytes; kernels: %s\n", argv[1], stats.documents,
           stats.terms, stats.mapped_bytes, qs_instruction_set_name(qs_instruction_set_in_use()));
    search(index, "%s AND %s", argv[2], argv[3]);
    search(index, "\"%s %s\"", argv[2], argv[3]);
    search(index, "WITHIN/16(%s %s)", argv[2], argv[3]);
    qs_close(index);
    return 0;
}
