/* The functions on a table's rows. highlight() and snippet() give the text that those of FTS5 would. */
#include "cursor.h"

/* How FTS5 values a fragment: for each phrase in it, for each repeat, and for starting a sentence or the column. */
enum { PHRASE_WORTH = 1000, REPEAT_WORTH = 1, SENTENCE_WORTH = 100, OPENING_WORTH = 120 };

/* An instance of a phrase, at the positions from `start` to before `end`. */
typedef struct {
    int64_t start, end;
    size_t phrase;
} Instance;

/* A column of the current row. */
typedef struct {
    const char *text; /* null for NULL */
    int size;
    const Span *spans;
    int64_t length; /* in tokens */
    VECTOR(Instance) instances;
    VECTOR(bool) has_phrase; /* scratch space */
} Passage;

typedef struct {
    size_t column;
    int64_t start;
    int64_t worth;
} Fragment;

static int compare_instances(const void *first, const void *second) {
    const Instance *a = first, *b = second;
    return a->start != b->start ? (a->start > b->start ? 1 : -1) : (a->phrase > b->phrase) - (a->phrase < b->phrase);
}

static int know_instances(Cursor *cursor) {
    Table *table = cursor->search.table;
    if (cursor->knows_instances) return SQLITE_OK;
    if (!cursor->tokens && !(cursor->tokens = calloc(table->columns.count, sizeof(Tokens)))) return SQLITE_NOMEM;
    for (size_t column = 0; column < table->columns.count; column++) {
        sqlite3_value *value;
        TRY(cursor_value(cursor, column, &value));
        tokens_clear(&cursor->tokens[column]);
        if (value && table->columns.items[column].indexed) TRY(content_tokens(table, value, &cursor->tokens[column]));
    }
    TRY(find_instances(table, &cursor->search.expression, cursor->tokens));
    cursor->knows_instances = true;
    return SQLITE_OK;
}

/* `copy` holds the text, because reading a BLOB as text would change the column. */
static int read_passage(Cursor *cursor, size_t column, sqlite3_value **copy, Passage *passage) {
    const Expression *expression = &cursor->search.expression;
    sqlite3_value *value;
    TRY(know_instances(cursor));
    TRY(cursor_value(cursor, column, &value));
    sqlite3_value_free(*copy);
    if (!(*copy = sqlite3_value_dup(value)) && value) return SQLITE_NOMEM;
    passage->text = value ? (const char *)sqlite3_value_text(*copy) : NULL;
    passage->size = value ? sqlite3_value_bytes(*copy) : 0;
    passage->spans = cursor->tokens[column].spans.items;
    passage->length = (int64_t)cursor->tokens[column].spans.count;
    passage->instances.count = 0;
    for (size_t n = 0; n < expression->nodes.count; n++) {
        const Node *node = expression->nodes.items[n];
        for (size_t i = 0; node->kind == PHRASE && i < node->starts.count; i++) {
            int64_t start = node->starts.items[i] - location_of(column, 0);
            if (start >= 0 && start < passage->length)
                TRY(PUSH(passage->instances, (Instance){start, start + phrase_length(node), n}));
        }
    }
    if (passage->instances.count)
        qsort(passage->instances.items, passage->instances.count, sizeof(Instance), compare_instances);
    while (passage->has_phrase.count < expression->nodes.count) TRY(PUSH(passage->has_phrase, false));
    return SQLITE_OK;
}

/* Writes the text from `*written` to `end`. A tokenizer's offsets are not trusted to rise or to lie within it. */
static void write_until(sqlite3_str *out, const Passage *passage, int *written, int end) {
    if (end > passage->size) end = passage->size;
    if (*written < 0 || end <= *written) return;
    sqlite3_str_append(out, passage->text + *written, end - *written);
    *written = end;
}

/* Writes the tokens from `start` to before `end`. Instances that overlap or touch share one pair of marks. */
static void write_marked(sqlite3_str *out, const Passage *passage, int64_t start, int64_t end,
                         const char *const marks[2]) {
    int written = start ? passage->spans[start].start : 0;
    int64_t unmarked_end = start;
    bool is_open = false;
    for (size_t i = 0; i < passage->instances.count; i++) {
        Instance instance = passage->instances.items[i];
        /* An instance that the start cuts is not marked, nor are those that overlap it. */
        if (instance.start < unmarked_end && instance.end > unmarked_end) unmarked_end = instance.end;
        if (instance.start < unmarked_end || instance.start >= end) continue;
        int first_byte = passage->spans[instance.start].start;
        if (!is_open || first_byte > written) {
            if (is_open) sqlite3_str_appendall(out, marks[1]);
            write_until(out, passage, &written, first_byte);
            sqlite3_str_appendall(out, marks[0]);
            is_open = true;
        }
        write_until(out, passage, &written, passage->spans[(instance.end < end ? instance.end : end) - 1].end);
    }
    if (is_open) sqlite3_str_appendall(out, marks[1]);
    write_until(out, passage, &written, end < passage->length ? passage->spans[end - 1].end : passage->size);
}

/* The worth of the instances from `first` on that start before `end`. `last_end` gets where the last of them ends. */
static int64_t worth_of(Passage *passage, size_t first, int64_t end, int64_t *last_end) {
    const Instance *instances = passage->instances.items;
    int64_t worth = 0;
    size_t at = first;
    for (; at < passage->instances.count && instances[at].start < end; at++) {
        worth += passage->has_phrase.items[instances[at].phrase] ? REPEAT_WORTH : PHRASE_WORTH;
        passage->has_phrase.items[instances[at].phrase] = true;
        *last_end = instances[at].end;
    }
    while (at-- > first) passage->has_phrase.items[instances[at].phrase] = false;
    return worth;
}

/* A sentence starts after a full stop or a colon, and white space. */
static bool starts_sentence(const Passage *passage, int64_t position) {
    int start = passage->spans[position].start, at = start;
    if (start > passage->size) return false;
    while (at > 0 && passage->text[at - 1] && strchr(" \t\n\r", passage->text[at - 1])) at--;
    return at > 0 && at < start && (passage->text[at - 1] == '.' || passage->text[at - 1] == ':');
}

/* Each instance proposes two fragments: one centred on those that follow it, and one from the start of its sentence. */
static void propose_fragments(Passage *passage, size_t column, int64_t width, Fragment *best) {
    const Instance *instances = passage->instances.items;
    int64_t sentence = 0, examined = 0;
    for (size_t i = 0, first_in_sentence = 0; i < passage->instances.count; i++) {
        int64_t start = instances[i].start, last_end = 0;
        if (i && start == instances[i - 1].start) continue;
        int64_t worth = worth_of(passage, i, start + width, &last_end);
        int64_t centred = start - (width - (last_end - start)) / 2;
        if (centred > passage->length - width) centred = passage->length - width;
        if (worth > best->worth) *best = (Fragment){column, centred < 0 ? 0 : centred, worth};

        while (examined < start)
            if (starts_sentence(passage, ++examined)) sentence = examined, first_in_sentence = i;
        if (passage->length <= width || sentence == start) continue;
        worth = worth_of(passage, first_in_sentence, sentence + width, &last_end) +
                (sentence ? SENTENCE_WORTH : OPENING_WORTH);
        if (worth > best->worth) *best = (Fragment){column, sentence, worth};
    }
}

static const char *text_of(sqlite3_value *value) {
    const char *text = (const char *)sqlite3_value_text(value);
    return text ? text : "";
}

/* The arguments are a column and two marks, and for a snippet an ellipsis and a number of tokens. */
static int mark_up(Cursor *cursor, sqlite3_context *context, bool is_snippet, sqlite3_value **arguments,
                   sqlite3_value **copy, Passage *passage) {
    Table *table = cursor->search.table;
    int64_t column = sqlite3_value_int64(arguments[0]),
            width = is_snippet ? sqlite3_value_int(arguments[4]) : INT32_MAX;
    if (column >= (int64_t)table->columns.count || (column < 0 && !is_snippet))
        return fail(table, SQLITE_RANGE, "qsi: %s has no column %lld", table->name, (long long)column);
    if (width < 1) return fail(table, SQLITE_ERROR, "qsi: a snippet needs at least one token");
    Fragment best = {.column = column < 0 ? 0 : (size_t)column};
    for (size_t i = 0; is_snippet && i < table->columns.count; i++) {
        if (column >= 0 && i != (size_t)column) continue;
        TRY(read_passage(cursor, i, copy, passage));
        propose_fragments(passage, i, width, &best);
    }
    TRY(read_passage(cursor, best.column, copy, passage));
    if (!passage->text) return SQLITE_OK;

    const char *marks[] = {text_of(arguments[1]), text_of(arguments[2])};
    sqlite3_str *out = sqlite3_str_new(table->db);
    if (best.start > 0) sqlite3_str_appendall(out, text_of(arguments[3]));
    write_marked(out, passage, best.start, best.start + width, marks);
    if (best.start + width < passage->length) sqlite3_str_appendall(out, text_of(arguments[3]));
    int code = sqlite3_str_errcode(out), size = sqlite3_str_length(out);
    char *text = sqlite3_str_finish(out);
    sqlite3_result_text(context, text ? text : "", size, text ? sqlite3_free : SQLITE_STATIC);
    return code;
}

static int mark_up_column(Cursor *cursor, sqlite3_context *context, bool is_snippet, sqlite3_value **arguments) {
    Passage passage = {0};
    sqlite3_value *copy = NULL;
    int code = mark_up(cursor, context, is_snippet, arguments, &copy, &passage);
    sqlite3_value_free(copy);
    free(passage.instances.items);
    free(passage.has_phrase.items);
    return code;
}

/* Negative, so that the best row comes first in ORDER BY. */
static int bm25(Cursor *cursor, sqlite3_context *context, int count, sqlite3_value **arguments) {
    float *weights, score = 0;
    int code = weights_of_values(cursor->search.table, arguments, count, &weights);
    if (code == SQLITE_OK && cursor->search.expression.root)
        code = search_score(&cursor->search, cursor->row, weights, &score);
    free(weights);
    sqlite3_result_double(context, -score);
    return code;
}

static const char BM25[] = "bm25", HIGHLIGHT[] = "highlight", SNIPPET[] = "snippet", MATCHINFO[] = "matchinfo";

static void call_function(sqlite3_context *context, int count, sqlite3_value **arguments) {
    const char *name = sqlite3_user_data(context);
    Cursor *cursor = sqlite3_value_pointer(arguments[0], CURSOR_POINTER);
    char *message;
    int code = SQLITE_ERROR;
    if (!cursor || !cursor->has_row) {
        message = sqlite3_mprintf("qsi: %s() needs the table's own name as its first argument, on a current row", name);
    } else if (name == MATCHINFO ? count > 2 : name != BM25 && count != (name == SNIPPET ? 6 : 4)) {
        message = sqlite3_mprintf("wrong number of arguments to function %s()", name);
    } else {
        if (name == BM25) code = bm25(cursor, context, count - 1, arguments + 1);
        else if (name == MATCHINFO) code = match_info(cursor, context, count > 1 ? text_of(arguments[1]) : "pcx");
        else code = mark_up_column(cursor, context, name == SNIPPET, arguments + 1);
        message = cursor->search.table->base.zErrMsg;
        cursor->search.table->base.zErrMsg = NULL;
    }
    if (code != SQLITE_OK) {
        sqlite3_result_error(context, message ? message : sqlite3_errstr(code), -1);
        sqlite3_result_error_code(context, code);
    }
    sqlite3_free(message);
}

int table_find_function(sqlite3_vtab *base, int count, const char *name,
                        void (**function)(sqlite3_context *, int, sqlite3_value **), void **context) {
    (void)base, (void)count;
    const char *const names[] = {BM25, HIGHLIGHT, SNIPPET, MATCHINFO};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        if (!is(name, names[i])) continue;
        *function = call_function;
        *context = (void *)names[i];
        return true;
    }
    return false;
}
