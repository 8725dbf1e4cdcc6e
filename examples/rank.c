/* Ranks by a formula of its own: the share of a document's words that are words of the query. */
#include <qsi.h>
#include <stdio.h>
#include <string.h>

enum { BATCH = 512, MOST_TERMS = 16 };

int main(int argc, char **argv) {
    if (argc != 3) return fputs("usage: rank INDEX QUERY\n", stderr), 2;
    qs_index *index = NULL;
    qs_query *query = NULL;
    qs_matches *matches = NULL;
    qs_error *error = NULL;
    qs_leaf leaves[MOST_TERMS];
    size_t terms, found;
    if (qs_open(argv[1], NULL, &index, &error) || qs_query_parse(index, argv[2], strlen(argv[2]), &query, &error) ||
        qs_query_leaves(query, leaves, MOST_TERMS, &terms, &error) || qs_matches_open(query, NULL, &matches, &error))
        return fprintf(stderr, "%s\n", qs_error_message(error)), 1;

    uint32_t docs[BATCH], lengths[BATCH], counts[MOST_TERMS][BATCH];
    qs_hit best = {QS_END, 0};
    do {
        if (qs_matches_read_counts(matches, docs, counts[0], terms, lengths, BATCH, &found, &error))
            return fprintf(stderr, "%s\n", qs_error_message(error)), 1;
        for (size_t i = 0; i < found; i++) {
            float score = 0;
            for (size_t term = 0; term < terms; term++) score += (float)counts[term][i] / (float)lengths[i];
            if (score > best.score) best = (qs_hit){docs[i], score};
        }
    } while (found);

    if (best.doc != QS_END) printf("Document %u scores %.2f\n", (unsigned)best.doc, best.score);
    qs_matches_free(matches);
    qs_query_free(query);
    qs_close(index);
    return 0;
}
