#include <qsi.h>
#include <stdio.h>

int main(void) {
    qs_index *index = NULL;
    qs_query *query = NULL;
    qs_error *error = NULL;
    uint64_t count;
    if (qs_open("target/demo.qsi", NULL, &index, &error) ||
        qs_query_parse(index, "\"inverted index\"", 16, &query, &error) ||
        qs_query_count(query, NULL, &count, &error))
        return fprintf(stderr, "%s\n", qs_error_message(error)), 1;
    printf("Lines with the phrase: %llu\n", (unsigned long long)count);
    qs_query_free(query);
    qs_close(index);
}
