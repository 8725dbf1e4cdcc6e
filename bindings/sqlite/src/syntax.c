/*
 * The query syntax of FTS5, by recursive descent:
 *
 *     or       = and {OR and}
 *     and      = not {AND not}
 *     not      = operand {NOT operand}
 *     operand  = [columns] ( or )  |  [columns] group {[columns] group}
 *     columns  = [-] string :  |  [-] { string {string} } :
 *     group    = [^] phrase  |  NEAR ( phrase {phrase} [, number] )
 *     phrase   = string [*] {+ string [*]}
 */
#include "query.h"

/* Each level of parentheses takes about half a kilobyte of stack. */
enum { MOST_PARENTHESES = 100, DEFAULT_DISTANCE = 10 };

/* A punctuation mark is a kind of token too. */
enum { END, STRING = 256, OPERATOR, INVALID };

typedef struct {
    Table *table;
    Expression *expression;
    const char *token;
    size_t length;
    int kind, depth;
} Parser;

static const char *const OPERATORS[] = {[AND] = "AND", [OR] = "OR", [NOT] = "NOT"};

static bool is_word(const Parser *parser, const char *word) {
    return parser->length == strlen(word) && memcmp(parser->token, word, parser->length) == 0;
}

static void advance(Parser *parser) {
    parser->token = after_spaces(parser->token + parser->length);
    char first = *parser->token;
    parser->length = first == '"' ? quoted_length(parser->token) : bareword_length(parser->token);
    if (parser->length) {
        parser->kind = is_word(parser, "AND") || is_word(parser, "OR") || is_word(parser, "NOT") ? OPERATOR : STRING;
    } else if (first) {
        parser->kind = strchr("(){}:,+*-^", first) ? first : INVALID;
        parser->length = 1;
    } else {
        parser->kind = END;
    }
}

static int next_kind(Parser parser) {
    advance(&parser);
    return parser.kind;
}

static bool accept(Parser *parser, int kind) {
    if (parser->kind != kind) return false;
    advance(parser);
    return true;
}

static int unexpected(const Parser *parser) {
    if (parser->kind == INVALID && *parser->token == '"')
        return fail(parser->table, SQLITE_ERROR, "qsi: unterminated string");
    return fail(parser->table, SQLITE_ERROR, "qsi: syntax error near \"%.*s\"", (int)parser->length, parser->token);
}

static int expect(Parser *parser, int kind) { return accept(parser, kind) ? SQLITE_OK : unexpected(parser); }

/* The caller frees it with sqlite3_free. */
static int take_string(Parser *parser, char **string) {
    if (parser->kind != STRING) return unexpected(parser);
    *string = unquoted(parser->token, parser->length);
    advance(parser);
    return *string ? SQLITE_OK : SQLITE_NOMEM;
}

static int new_node(Parser *parser, NodeKind kind, const bool *columns, Node **node) {
    TRY(RESERVE(parser->expression->nodes, 1));
    if (!(*node = calloc(1, sizeof(Node)))) return SQLITE_NOMEM;
    (*node)->kind = kind;
    (*node)->columns = columns;
    return PUSH(parser->expression->nodes, *node);
}

static int new_column_set(Parser *parser, bool **columns) {
    TRY(PUSH(parser->expression->column_sets, *columns = calloc(parser->table->columns.count, sizeof(bool))));
    return *columns ? SQLITE_OK : SQLITE_NOMEM;
}

static int parse_column(Parser *parser, bool *named) {
    Table *table = parser->table;
    char *name = NULL;
    TRY(take_string(parser, &name));
    size_t column = 0;
    while (column < table->columns.count && !is(name, table->columns.items[column].name)) column++;
    int code = SQLITE_OK;
    if (column < table->columns.count) named[column] = true;
    else code = fail(table, SQLITE_ERROR, "no such column: %s", name);
    sqlite3_free(name);
    return code;
}

/* Narrows `*columns`, if a filter stands here. */
static int parse_columns(Parser *parser, const bool **columns) {
    if (parser->kind != '-' && parser->kind != '{' && !(parser->kind == STRING && next_kind(*parser) == ':'))
        return SQLITE_OK;
    bool *named, excludes = accept(parser, '-'), is_list = accept(parser, '{');
    TRY(new_column_set(parser, &named));
    do TRY(parse_column(parser, named));
    while (is_list && !accept(parser, '}'));
    for (size_t i = 0; i < parser->table->columns.count; i++) named[i] = (*columns)[i] && named[i] != excludes;
    *columns = named;
    return expect(parser, ':');
}

static int parse_phrase(Parser *parser, const bool *columns, Node **node) {
    TRY(new_node(parser, PHRASE, columns, node));
    Node *phrase = *node;
    do {
        char *text = NULL;
        TRY(take_string(parser, &text));
        bool is_prefix = accept(parser, '*');
        int purpose = FTS5_TOKENIZE_QUERY | (is_prefix ? FTS5_TOKENIZE_PREFIX : 0);
        int code = tokenise(parser->table, purpose, text, (int)strlen(text), &phrase->tokens);
        sqlite3_free(text);
        TRY(code);
        while (phrase->is_prefix.count < phrase_length(phrase)) TRY(PUSH(phrase->is_prefix, false));
        if (phrase->is_prefix.count) phrase->is_prefix.items[phrase->is_prefix.count - 1] = is_prefix;
    } while (accept(parser, '+'));
    return SQLITE_OK;
}

/* A phrase without tokens is left out where no operator joins it to its neighbours. */
static int add_unless_empty(Node *parent, Node *child) {
    return child->kind == PHRASE && !phrase_length(child) ? SQLITE_OK : PUSH(parent->children, child);
}

/* A parent of one child gives way to it, and one of none to the empty phrase that was parsed last. */
static Node *unwrapped(Node *parent, Node *last_parsed) {
    return parent->children.count > 1 ? parent : parent->children.count ? parent->children.items[0] : last_parsed;
}

static int parse_distance(Parser *parser, int *distance) {
    if (parser->kind != STRING) return unexpected(parser);
    if (strspn(parser->token, "0123456789") < parser->length)
        return fail(parser->table, SQLITE_ERROR, "qsi: expected integer, got \"%.*s\"", (int)parser->length,
                    parser->token);
    long long number = strtoll(parser->token, NULL, 10);
    *distance = number < INT32_MAX ? (int)number : INT32_MAX;
    advance(parser);
    return SQLITE_OK;
}

/* The messages are those of FTS5. */
static int check_detail(const Parser *parser, const Node *group) {
    bool is_word = group->kind == PHRASE && phrase_length(group) <= (group->is_initial ? 0 : 1);
    if (is_word || parser->table->detail == FULL_DETAIL) return SQLITE_OK;
    return fail(parser->table, SQLITE_ERROR, "qsi: %s queries are not supported (detail!=full)",
                group->kind == NEAR ? "NEAR" : "phrase");
}

static int parse_group(Parser *parser, const bool *columns, Node **node) {
    if (!is_word(parser, "NEAR") || next_kind(*parser) != '(') {
        bool is_initial = accept(parser, '^');
        TRY(parse_phrase(parser, columns, node));
        (*node)->is_initial = is_initial;
        return SQLITE_OK;
    }
    Node *near;
    TRY(new_node(parser, NEAR, columns, &near));
    near->distance = DEFAULT_DISTANCE;
    advance(parser);
    advance(parser);
    do {
        TRY(parse_phrase(parser, columns, node));
        TRY(add_unless_empty(near, *node));
    } while (parser->kind == STRING);
    if (accept(parser, ',')) TRY(parse_distance(parser, &near->distance));
    *node = unwrapped(near, *node);
    return expect(parser, ')');
}

static int parse_operator(Parser *parser, NodeKind kind, const bool *columns, Node **node);

static int parse_operand(Parser *parser, const bool *outer_columns, Node **node) {
    const bool *columns = outer_columns;
    TRY(parse_columns(parser, &columns));
    if (accept(parser, '(')) {
        if (++parser->depth > MOST_PARENTHESES)
            return fail(parser->table, SQLITE_ERROR, "qsi: more than %d parentheses are open at once",
                        MOST_PARENTHESES);
        TRY(parse_operator(parser, OR, columns, node));
        parser->depth--;
        return expect(parser, ')');
    }
    Node *all;
    TRY(new_node(parser, AND, NULL, &all));
    for (;;) {
        TRY(parse_group(parser, columns, node));
        TRY(check_detail(parser, *node));
        TRY(add_unless_empty(all, *node));
        if (parser->kind != STRING && parser->kind != '^' && parser->kind != '-' && parser->kind != '{') break;
        columns = outer_columns;
        TRY(parse_columns(parser, &columns));
    }
    *node = unwrapped(all, *node);
    return SQLITE_OK;
}

/* The rule `or`, `and` or `not` of the grammar. */
static int parse_operator(Parser *parser, NodeKind kind, const bool *columns, Node **node) {
    for (Node *parent = NULL;; advance(parser)) {
        if (kind == NOT) TRY(parse_operand(parser, columns, node));
        else TRY(parse_operator(parser, kind == OR ? AND : NOT, columns, node));
        bool goes_on = is_word(parser, OPERATORS[kind]);
        if (!parent && !goes_on) return SQLITE_OK;
        if (!parent) TRY(new_node(parser, kind, NULL, &parent));
        TRY(PUSH(parent->children, *node));
        *node = parent;
        if (!goes_on) return SQLITE_OK;
    }
}

int expression_add(Table *table, Expression *expression, const char *text, size_t column) {
    Parser parser = {.table = table, .expression = expression, .token = text};
    bool *columns;
    TRY(new_column_set(&parser, &columns));
    for (size_t i = 0; i < table->columns.count; i++)
        columns[i] = table->columns.items[i].indexed && (i == column || column >= table->columns.count);
    advance(&parser);
    Node *earlier = expression->root, *node;
    TRY(parse_operator(&parser, OR, columns, &node));
    TRY(expect(&parser, END));
    expression->root = node;
    if (!earlier) return SQLITE_OK;
    TRY(new_node(&parser, AND, NULL, &expression->root));
    TRY(PUSH(expression->root->children, earlier));
    return PUSH(expression->root->children, node);
}

void expression_free(Expression *expression) {
    for (size_t i = 0; i < expression->nodes.count; i++) {
        Node *node = expression->nodes.items[i];
        tokens_free(&node->tokens);
        free(node->children.items);
        free(node->is_prefix.items);
        free(node->starts.items);
        free(node);
    }
    for (size_t i = 0; i < expression->column_sets.count; i++) free(expression->column_sets.items[i]);
    free(expression->nodes.items);
    free(expression->column_sets.items);
}
