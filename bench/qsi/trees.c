/* Queries from trees, as ../trees.py writes them, through the constructors. */
#include <stdlib.h>
#include <string.h>

#include "workload.h"

static qs_query *read_tree(const qs_index *index, const char **text);

static qs_status combine(const char *name, const qs_query *const *parts, size_t count, uint32_t tenths,
                         qs_query **out) {
    qs_combination how = *name == 'd'   ? QS_COMBINE_DIS_MAX
                         : *name == 'b' ? QS_COMBINE_BM25F
                         : *name == 's' ? QS_COMBINE_SYNONYMS
                                        : QS_COMBINE_CONSTANT;
    return qs_query_combine(parts, NULL, count, how, (float)tenths / 10, out, &last_error);
}

static qs_query *read_operator(const qs_index *index, const char **text) {
    const char *name = *text + 1;
    uint32_t number = (uint32_t)strtoul(strchr(name, ':') + 1, (char **)text, 10);
    qs_query **parts = NULL, *query;
    qs_occur *occurs = NULL;
    size_t count = 0;
    for (size_t room = 0; *++*text != ')'; count++) {
        if (count == room) {
            room = 4 * room + 16;
            parts = realloc(parts, room * sizeof *parts), occurs = realloc(occurs, room * sizeof *occurs);
            if (!parts || !occurs) fail(name, "out of memory");
        }
        char role = **text;
        occurs[count] = role == '+' ? QS_OCCUR_MUST : role == '-' ? QS_OCCUR_MUST_NOT : role == '#' ? QS_OCCUR_FILTER
                                                                                                    : QS_OCCUR_SHOULD;
        *text += occurs[count] != QS_OCCUR_SHOULD;
        parts[count] = read_tree(index, text);
    }
    ++*text;
    const qs_query *const *given = (const qs_query *const *)parts;
    check(!strncmp(name, "bool", 4)    ? qs_query_boolean(given, occurs, count, number, &query, &last_error)
          : !strncmp(name, "boost", 5) ? qs_query_boost(parts[0], (float)number, &query, &last_error)
          : *name == 'p'               ? qs_query_phrase(given, NULL, count, number, &query, &last_error)
          : *name == 'w'               ? qs_query_within(given, count, number, &query, &last_error)
          : *name == 'o'               ? qs_query_ordered(given, count, number, &query, &last_error)
                                       : combine(name, given, count, number, &query),
          name);
    while (count) qs_query_free(parts[--count]);
    free(parts);
    free(occurs);
    return query;
}

static qs_query *read_tree(const qs_index *index, const char **text) {
    if (**text == '(') return read_operator(index, text);
    if (!strncmp(*text, "title:", 6)) index = title_index, *text += 6;
    const char *word = *text;
    size_t length = strcspn(word, " ");
    qs_query *query;
    *text += length;
    check(word[length - 1] != '*' ? qs_query_term(index, word, length, &query, &last_error)
          : length > 1            ? qs_query_prefix(index, word, length - 1, &query, &last_error)
                                  : qs_query_all(index, &query, &last_error),
          word);
    return query;
}

qs_query *build_tree(const qs_index *index, const char *text) { return read_tree(index, &text); }
