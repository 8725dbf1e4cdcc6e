/*
 * Where a query matches within one row, by the rules of FTS5.
 *
 * Highlighting finds each phrase among the tokens of the text, which it needs anyway. Confirming a candidate takes them
 * from the index, which is quicker than tokenising.
 */
#include "query.h"

static bool has_location_between(const Locations *sorted, Location least, Location greatest) {
    size_t low = 0, high = sorted->count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (sorted->items[middle] < least) low = middle + 1;
        else high = middle;
    }
    return low < sorted->count && sorted->items[low] <= greatest;
}

static int compare_locations(const void *a, const void *b) {
    return (*(const Location *)a > *(const Location *)b) - (*(const Location *)a < *(const Location *)b);
}

/* How far after the start of one of its phrases the last phrase of a NEAR may start. */
static int64_t reach(const Node *near, const Node *phrase) { return (int64_t)phrase_length(phrase) + near->distance; }

/* A clump is an instance of each phrase, all near enough to the one that starts last. */
static bool ends_a_clump(const Node *near, Location start) {
    for (size_t i = 0; i < near->children.count; i++) {
        const Node *phrase = near->children.items[i];
        if (!has_location_between(&phrase->starts, start - reach(near, phrase), start)) return false;
    }
    return true;
}

/* Keeps the instances that lie in a clump of all the phrases. `last_starts` gets where each clump's last one starts. */
static int keep_clumps(const Node *near, Locations *last_starts) {
    for (size_t i = 0; i < near->children.count; i++) {
        const Locations *starts = &near->children.items[i]->starts;
        for (size_t j = 0; j < starts->count; j++)
            if (ends_a_clump(near, starts->items[j])) TRY(PUSH(*last_starts, starts->items[j]));
    }
    if (last_starts->count) qsort(last_starts->items, last_starts->count, sizeof(Location), compare_locations);
    for (size_t i = 0; i < near->children.count; i++) {
        Node *phrase = near->children.items[i];
        size_t kept = 0;
        for (size_t j = 0; j < phrase->starts.count; j++) {
            Location start = phrase->starts.items[j];
            if (has_location_between(last_starts, start, start + reach(near, phrase)))
                phrase->starts.items[kept++] = start;
        }
        phrase->starts.count = kept;
    }
    return SQLITE_OK;
}

static void drop_instances(Node *node) {
    node->starts.count = 0;
    for (size_t i = 0; i < node->children.count; i++) drop_instances(node->children.items[i]);
}

/* Given the instances of all its phrases, decides whether a node matches, and drops those that play no part. */
static int evaluate(Node *node, bool *matches) {
    if (node->kind == NEAR) {
        node->starts.count = 0;
        TRY(keep_clumps(node, &node->starts));
    }
    if (node->kind == PHRASE || node->kind == NEAR) {
        *matches = node->starts.count > 0;
        return SQLITE_OK;
    }
    *matches = node->kind != OR;
    for (size_t i = 0; i < node->children.count; i++) {
        bool child_matches, is_excluded = node->kind == NOT && i > 0;
        TRY(evaluate(node->children.items[i], &child_matches));
        if (node->kind == OR) *matches |= child_matches;
        else *matches &= child_matches != is_excluded;
    }
    if (!*matches) drop_instances(node);
    return SQLITE_OK;
}

static int add_instance(Node *phrase, size_t column, uint32_t position) {
    return phrase->is_initial && position ? SQLITE_OK : PUSH(phrase->starts, location_of(column, position));
}

/* Whether the phrase starts at token `first` of a text, whose bytes are at `term`. Either may have synonyms. */
static bool starts_at(const Node *phrase, const Tokens *text, size_t first, const char *term) {
    const Tokens *own = &phrase->tokens;
    const char *own_term = own->terms.items;
    /* So many positions of the phrase have matched. The loop ends on passing one that has not. */
    uint32_t matched = 0, start = text->positions.items[first];
    for (size_t i = 0; i < own->lengths.count && own->positions.items[i] <= matched;
         own_term += own->lengths.items[i++]) {
        uint32_t position = start + own->positions.items[i];
        while (first < text->lengths.count && text->positions.items[first] < position)
            term += text->lengths.items[first++];
        const char *synonym = term;
        for (size_t j = first; j < text->lengths.count && text->positions.items[j] == position; j++) {
            if (token_matches(phrase, i, own_term, synonym, text->lengths.items[j]))
                matched = own->positions.items[i] + 1;
            synonym += text->lengths.items[j];
        }
    }
    return matched == phrase_length(phrase);
}

static bool is_phrase(const Node *node) { return node->kind == PHRASE && phrase_length(node); }

int find_instances(Table *table, const Expression *expression, const Tokens *tokens) {
    for (size_t n = 0; n < expression->nodes.count; n++) {
        Node *node = expression->nodes.items[n];
        node->starts.count = 0;
        for (size_t column = 0; is_phrase(node) && column < table->columns.count; column++) {
            const Tokens *text = &tokens[column];
            const char *term = text->terms.items;
            for (size_t i = 0; node->columns[column] && i < text->lengths.count; term += text->lengths.items[i++]) {
                bool is_synonym = i && text->positions.items[i - 1] == text->positions.items[i];
                if (!is_synonym && starts_at(node, text, i, term))
                    TRY(add_instance(node, column, text->positions.items[i]));
            }
        }
    }
    bool matches;
    return expression->root ? evaluate(expression->root, &matches) : SQLITE_OK;
}

/* The matches of one phrase in one column. */
typedef struct {
    Node *phrase;
    size_t column;
    qs_matches *matches;
} Source;
typedef VECTOR(Source) Sources;

static int open_sources(const Target *target, const Expression *expression, const Hits *candidates, Sources *sources) {
    qs_search_options options = {.size = sizeof options, .cancel = target->cancel};
    options.first_doc = candidates->items[0].doc;
    options.end_doc = candidates->items[candidates->count - 1].doc + 1;
    for (size_t n = 0; n < expression->nodes.count; n++) {
        Node *node = expression->nodes.items[n];
        for (size_t column = 0; is_phrase(node) && column < target->table->columns.count; column++) {
            if (!node->columns[column]) continue;
            qs_query *query;
            TRY(PUSH(*sources, (Source){node, column, NULL}));
            TRY(translate_in_column(target, node, column, &query));
            int code =
                QSI(target->table, qs_matches_open, query, &options, &sources->items[sources->count - 1].matches);
            qs_query_free(query);
            TRY(code);
        }
    }
    return SQLITE_OK;
}

static int confirm_each(Table *table, Node *root, const Sources *sources, Hits *candidates) {
    size_t kept = 0;
    for (size_t at = 0; at < candidates->count; at++) {
        uint32_t doc = candidates->items[at].doc;
        drop_instances(root);
        for (const Source *source = sources->items; source < sources->items + sources->count; source++) {
            const qs_interval *intervals;
            size_t count = 0;
            if (qs_matches_skip_to(source->matches, doc) == doc)
                TRY(QSI(table, qs_matches_intervals, source->matches, &intervals, &count));
            else TRY(QSI(table, qs_matches_status, source->matches));
            for (size_t i = 0; i < count; i++) TRY(add_instance(source->phrase, source->column, intervals[i].first));
        }
        bool matches;
        TRY(evaluate(root, &matches));
        if (matches) candidates->items[kept++] = candidates->items[at];
    }
    candidates->count = kept;
    return SQLITE_OK;
}

int confirm(const Target *target, const Expression *expression, Hits *candidates) {
    if (!candidates->count) return SQLITE_OK;
    Sources sources = {0};
    int code = open_sources(target, expression, candidates, &sources);
    if (code == SQLITE_OK) code = confirm_each(target->table, expression->root, &sources, candidates);
    for (size_t i = 0; i < sources.count; i++) qs_matches_free(sources.items[i].matches);
    free(sources.items);
    return code;
}
