/*
 * From the tree of an FTS5 query to a query of libqsi.
 *
 * libqsi has no operator for ^, nor for some NEAR groups. Those become a query that matches more, or under a NOT one
 * that matches less, and `confirm` then looks at each candidate.
 */
#include "query.h"

/* The parts of an operator. Each is freed once the operator is made, which shares them. */
typedef struct {
    VECTOR(qs_query *) queries;
    VECTOR(qs_occur) occurs;
    VECTOR(float) weights;
} Parts;

static int add_part(Parts *parts, qs_query *query, qs_occur occur, float weight) {
    if (PUSH(parts->queries, query) != SQLITE_OK) {
        qs_query_free(query);
        return SQLITE_NOMEM;
    }
    TRY(PUSH(parts->occurs, occur));
    return PUSH(parts->weights, weight);
}

static const qs_query *const *queries_of(const Parts *parts) { return (const qs_query *const *)parts->queries.items; }

/* Frees the parts, and passes `code` on. */
static int finish(Parts *parts, int code) {
    for (size_t i = 0; i < parts->queries.count; i++) qs_query_free(parts->queries.items[i]);
    free(parts->queries.items);
    free(parts->occurs.items);
    free(parts->weights.items);
    return code;
}

static int of_kind(const Target *target, qs_pattern_kind kind, qs_query **query) {
    qs_pattern pattern = {.size = sizeof pattern, .kind = kind};
    return QSI(target->table, qs_segments_select, target->set, &pattern, NULL, query);
}

static int nothing(const Target *target, qs_query **query) { return of_kind(target, QS_PATTERN_NONE, query); }

/* Adds a term or a prefix of one column as an alternative. */
static int add_word(const Target *target, qs_pattern_kind kind, const char *field, const char *term, size_t length,
                    Parts *words) {
    qs_query_options options = {.size = sizeof options, .cancel = target->cancel};
    qs_pattern pattern = {
        .size = sizeof pattern,
        .kind = kind,
        .field = field, .field_length = strlen(field),
        .terms = term, .terms_length = length,
    };
    qs_query *word;
    TRY(QSI(target->table, qs_segments_select, target->set, &pattern, &options, &word));
    return add_part(words, word, QS_OCCUR_SHOULD, 1);
}

/* For one part, no operator is needed. */
static int take_lone(Parts *parts, qs_query **query) {
    *query = parts->queries.items[--parts->queries.count];
    return SQLITE_OK;
}

static int boolean(const Target *target, Parts *parts, qs_query **query) {
    if (parts->queries.count == 1) return take_lone(parts, query);
    return QSI(target->table, qs_query_boolean, queries_of(parts), parts->occurs.items, parts->queries.count, 0, query);
}

static int combine(const Target *target, const Parts *parts, qs_combination combination, qs_query **query) {
    return QSI(target->table, qs_query_combine, queries_of(parts), parts->weights.items, parts->queries.count,
               combination, 0, query);
}

/* The same target, for parts that the operator above them scores. */
static Target unscored(const Target *target) { return (Target){target->table, target->set, target->cancel, NULL}; }

/* The synonyms at one position of a phrase. They start at token `*i`, whose bytes are at `*term`. */
static int slot_of(const Target *target, const Node *phrase, const char *field, size_t *i, const char **term,
                   Parts *synonyms, qs_query **slot) {
    const Tokens *tokens = &phrase->tokens;
    uint32_t position = tokens->positions.items[*i];
    qs_pattern_kind kind = phrase->is_prefix.items[position] ? QS_PATTERN_PREFIX : QS_PATTERN_TERM;
    for (; *i < tokens->lengths.count && tokens->positions.items[*i] == position;
         *term += tokens->lengths.items[(*i)++])
        TRY(add_word(target, kind, field, *term, tokens->lengths.items[*i], synonyms));
    /* By itself a prefix would score a constant, and an OR would count each synonym as a word of its own. */
    bool scores_alone = target->weights && phrase_length(phrase) == 1;
    return scores_alone ? combine(target, synonyms, QS_COMBINE_SYNONYMS, slot) : boolean(target, synonyms, slot);
}

static int phrase_of(const Target *target, const Node *phrase, size_t column, Parts *slots, qs_query **query) {
    const char *field = target->table->columns.items[column].field, *term = phrase->tokens.terms.items;
    for (size_t i = 0; i < phrase->tokens.lengths.count;) {
        Parts synonyms = {0};
        qs_query *slot;
        TRY(finish(&synonyms, slot_of(target, phrase, field, &i, &term, &synonyms, &slot)));
        TRY(add_part(slots, slot, QS_OCCUR_MUST, 1));
    }
    if (!slots->queries.count) return nothing(target, query);
    if (slots->queries.count == 1) return take_lone(slots, query);
    return QSI(target->table, qs_query_phrase, queries_of(slots), NULL, slots->queries.count, 0, query);
}

/* Whether a token of `phrase` stands for one of `other`. */
static bool covers_a_token(const Node *phrase, const Node *other) {
    const char *own = phrase->tokens.terms.items;
    for (size_t i = 0; i < phrase->tokens.lengths.count; own += phrase->tokens.lengths.items[i++]) {
        const char *term = other->tokens.terms.items;
        for (size_t j = 0; j < other->tokens.lengths.count; term += other->tokens.lengths.items[j++])
            if (token_matches(phrase, i, own, term, other->tokens.lengths.items[j])) return true;
    }
    return false;
}

/*
 * NEAR limits the tokens between its first and last phrase, and a window the whole span. The two agree if the lengths
 * of those two phrases are known. And NEAR lets two phrases share an occurrence, which a window does not.
 */
static bool is_window(const Node *near) {
    Node *const *phrases = near->children.items;
    if (near->children.count > QS_MAX_OVERLAPPING_PARTS) return false;
    for (size_t i = 0; i < near->children.count; i++) {
        if (near->children.count > 2 && phrase_length(phrases[i]) != phrase_length(phrases[0])) return false;
        for (size_t j = 0; j < near->children.count; j++)
            if (i != j && covers_a_token(phrases[i], phrases[j])) return false;
    }
    return true;
}

bool is_exact(const Node *node) {
    if (!node) return true;
    if (node->kind == PHRASE) return !node->is_initial;
    if (node->kind == NEAR) return is_window(node);
    for (size_t i = 0; i < node->children.count; i++)
        if (!is_exact(node->children.items[i])) return false;
    return true;
}

static int near_of(const Target *target, const Node *near, size_t column, Parts *phrases, qs_query **query) {
    bool as_window = is_window(near);
    Target of_phrases = as_window ? unscored(target) : *target;
    for (size_t i = 0; i < near->children.count; i++) {
        qs_query *phrase;
        TRY(translate_in_column(&of_phrases, near->children.items[i], column, &phrase));
        TRY(add_part(phrases, phrase, QS_OCCUR_MUST, 1));
    }
    if (!as_window) return boolean(target, phrases, query);
    uint32_t width =
        phrase_length(near->children.items[0]) + phrase_length(near->children.items[1]) + (uint32_t)near->distance;
    return QSI(target->table, qs_query_within, queries_of(phrases), phrases->queries.count, width, query);
}

int translate_in_column(const Target *target, const Node *group, size_t column, qs_query **query) {
    Parts parts = {0};
    if (group->kind == PHRASE) return finish(&parts, phrase_of(target, group, column, &parts, query));
    return finish(&parts, near_of(target, group, column, &parts, query));
}

/* A word or a prefix scores by BM25F. For anything else the best column counts. */
static int across_columns(const Target *target, const Node *group, Parts *columns, qs_query **query) {
    bool is_one_token = group->kind == PHRASE && group->tokens.lengths.count == 1;
    Target of_columns = is_one_token ? unscored(target) : *target;
    for (size_t column = 0; column < target->table->columns.count; column++) {
        if (!group->columns[column]) continue;
        qs_query *part;
        TRY(translate_in_column(&of_columns, group, column, &part));
        TRY(add_part(columns, part, QS_OCCUR_SHOULD, target->weights ? target->weights[column] : 1));
    }
    if (!columns->queries.count) return nothing(target, query);
    if (!target->weights) return boolean(target, columns, query);
    bool is_prefix = is_one_token && group->is_prefix.items[0];
    if (columns->queries.count == 1 && columns->weights.items[0] == 1 && !is_prefix) return take_lone(columns, query);
    return combine(target, columns, is_one_token ? QS_COMBINE_BM25F : QS_COMBINE_DIS_MAX, query);
}

/* A node is `excluded` under an odd number of NOTs. */
static int translate_node(const Target *target, const Node *node, bool excluded, qs_query **query);

static int operator_of(const Target *target, const Node *node, bool excluded, Parts *clauses, qs_query **query) {
    for (size_t i = 0; i < node->children.count; i++) {
        qs_occur occur = node->kind == OR         ? QS_OCCUR_SHOULD
                         : node->kind == NOT && i ? QS_OCCUR_MUST_NOT
                                                  : QS_OCCUR_MUST;
        qs_query *clause;
        TRY(translate_node(target, node->children.items[i], excluded != (occur == QS_OCCUR_MUST_NOT), &clause));
        TRY(add_part(clauses, clause, occur, 1));
    }
    return boolean(target, clauses, query);
}

static int translate_node(const Target *target, const Node *node, bool excluded, qs_query **query) {
    Parts parts = {0};
    if (node->kind != PHRASE && node->kind != NEAR)
        return finish(&parts, operator_of(target, node, excluded, &parts, query));
    if (excluded && !is_exact(node)) return nothing(target, query);
    return finish(&parts, across_columns(target, node, &parts, query));
}

int translate(const Target *target, const Node *node, qs_query **query) {
    return node ? translate_node(target, node, false, query) : of_kind(target, QS_PATTERN_ALL, query);
}

static int term_of(const Target *target, const Bytes *term, size_t column, Parts *columns, qs_query **query) {
    const Table *table = target->table;
    for (size_t i = 0; i < table->columns.count; i++)
        if (table->columns.items[i].indexed && (i == column || column >= table->columns.count))
            TRY(add_word(target, QS_PATTERN_TERM, table->columns.items[i].field, term->items, term->count, columns));
    return boolean(target, columns, query);
}

int translate_term(const Target *target, const Bytes *term, size_t column, qs_query **query) {
    Parts columns = {0};
    return finish(&columns, term_of(target, term, column, &columns, query));
}
