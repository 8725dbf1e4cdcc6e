/* The arguments of CREATE VIRTUAL TABLE: columns, and options of the form `name = value`. */
#include "table.h"

/* 0x1A is the substitute character, which FTS5 too allows in a word. */
size_t bareword_length(const char *text) {
    const unsigned char *at = (const unsigned char *)text;
    while (*at >= 0x80 || *at == '_' || *at == 0x1A || (*at >= '0' && *at <= '9') ||
           ((*at | 0x20) >= 'a' && (*at | 0x20) <= 'z'))
        at++;
    return (size_t)((const char *)at - text);
}

/* The character that closes a string that opens with this one; NUL if it is no quote. */
static char closing_quote(char open) {
    return open == '[' ? ']' : open == '"' || open == '\'' || open == '`' ? open : 0;
}

/* A doubled quote stands for one. */
size_t quoted_length(const char *text) {
    char quote = closing_quote(*text);
    for (size_t at = 1; text[at]; at++)
        if (text[at] == quote && text[++at] != quote) return at;
    return 0;
}

char *unquoted(const char *text, size_t length) {
    char quote = closing_quote(*text), *plain = sqlite3_malloc64(length + 1), *end = plain;
    if (!plain) return NULL;
    for (size_t at = quote ? 1 : 0; at < length - (quote ? 1 : 0); at += text[at] == quote ? 2 : 1) *end++ = text[at];
    *end = 0;
    return plain;
}

typedef VECTOR(char *) Words;

/* Adds the bare or quoted word at `*text`, and moves past it and the spaces after it. */
static int take_word(Table *table, const char **text, Words *words) {
    size_t length = closing_quote(**text) ? quoted_length(*text) : bareword_length(*text);
    if (!length) return fail(table, SQLITE_ERROR, "qsi: expected a word or a quoted string at \"%s\"", *text);
    TRY(PUSH(*words, unquoted(*text, length)));
    *text = after_spaces(*text + length);
    return words->items[words->count - 1] ? SQLITE_OK : SQLITE_NOMEM;
}

static int take_words(Table *table, const char *text, Words *words) {
    for (text = after_spaces(text); *text;) TRY(take_word(table, &text, words));
    return SQLITE_OK;
}

static void words_free(Words *words) {
    for (size_t i = 0; i < words->count; i++) sqlite3_free(words->items[i]);
    free(words->items);
}

static int make_tokenizer(Table *table, const Words *words) {
    fts5_api *api = table->connection->fts5.api;
    const char *name = words->count ? words->items[0] : "unicode61";
    const char **arguments = words->count ? (const char **)words->items + 1 : NULL;
    void *context;
    if (api->xFindTokenizer(api, name, &context, &table->tokenizer) != SQLITE_OK)
        return fail(table, SQLITE_ERROR, "qsi: no such tokenizer: %s", name);
    int count = arguments ? (int)words->count - 1 : 0;
    int code = table->tokenizer.xCreate(context, arguments, count, &table->tokenizer_state);
    if (code == SQLITE_OK) return code;
    table->tokenizer_state = NULL;
    return fail(table, code, "qsi: the tokenizer %s refused its arguments", name);
}

static int refuse_option(Table *table, const char *name, const char *value) {
    return fail(table, SQLITE_ERROR, "qsi: the option %s=%Q is not supported", name, value);
}

static int set_switch(Table *table, const char *name, const char *value, bool *is_on) {
    *is_on = is(value, "1");
    return *is_on || is(value, "0") ? SQLITE_OK : fail(table, SQLITE_ERROR, "qsi: the option %s is 0 or 1", name);
}

/* As in FTS5, the start of a name will do. */
static int set_detail(Table *table, const char *value) {
    const char *const names[] = {[FULL_DETAIL] = "full", [COLUMN_DETAIL] = "columns", [NO_DETAIL] = "none"};
    for (table->detail = FULL_DETAIL; *value && table->detail <= NO_DETAIL; table->detail++)
        if (!sqlite3_strnicmp(names[table->detail], value, (int)strlen(value))) return SQLITE_OK;
    return fail(table, SQLITE_ERROR, "qsi: the option detail is full, column or none, not %Q", value);
}

/* Prefix queries need no index of their own here, so the lengths are only checked. */
static int check_prefix_lengths(Table *table, const char *value) {
    const char *at = after_spaces(value);
    do {
        size_t digits = strspn(at, "0123456789");
        if (!digits || digits > 3 || !atoi(at))
            return fail(table, SQLITE_ERROR, "qsi: the option prefix takes lengths from 1 to 999, not %Q", value);
        at = after_spaces(at + digits);
        if (*at == ',' && at[1]) at = after_spaces(at + 1);
    } while (*at);
    return SQLITE_OK;
}

static int set_option(Table *table, const char *name, const char *value, char **tokenize) {
    if (is(name, "detail")) return set_detail(table, value);
    if (is(name, "prefix")) return check_prefix_lengths(table, value);
    if (is(name, "contentless_delete")) return set_switch(table, name, value, &table->contentless_delete);
    /* Lengths are always kept, since they are part of a segment. */
    if (is(name, "columnsize")) return set_switch(table, name, value, &(bool){0});
    if (is(name, "locale") || is(name, "tokendata") || is(name, "contentless_unindexed"))
        return is(value, "0") ? SQLITE_OK : refuse_option(table, name, value);
    char **setting = is(name, "tokenize")        ? tokenize
                     : is(name, "content")       ? &table->content
                     : is(name, "content_rowid") ? &table->content_rowid
                                                 : NULL;
    if (!setting) return refuse_option(table, name, value);
    if (*setting) return fail(table, SQLITE_ERROR, "qsi: the option %s is given twice", name);
    return (*setting = sqlite3_mprintf("%s", value)) ? SQLITE_OK : SQLITE_NOMEM;
}

static int add_column(Table *table, const Words *words) {
    const char *name = words->items[0];
    if (is(name, "rank") || is(name, "rowid")) return fail(table, SQLITE_ERROR, "qsi: reserved column name: %s", name);
    for (size_t i = 1; i < words->count; i++)
        if (i > 1 || !is(words->items[i], "unindexed"))
            return fail(table, SQLITE_ERROR, "qsi: the column option %s is not supported", words->items[i]);
    TRY(RESERVE(table->columns, 1));
    Column column = {.name = sqlite3_mprintf("%s", name), .indexed = words->count == 1};
    sqlite3_snprintf(sizeof column.field, column.field, "%d", (int)table->columns.count);
    return column.name ? PUSH(table->columns, column) : SQLITE_NOMEM;
}

static int read_argument(Table *table, const char *text, Words *words, char **tokenize) {
    TRY(take_word(table, &text, words));
    bool is_option = *text == '=';
    TRY(take_words(table, text + is_option, words));
    if (!is_option) return add_column(table, words);
    if (words->count > 2) return fail(table, SQLITE_ERROR, "qsi: the value of %s needs quotes", words->items[0]);
    return set_option(table, words->items[0], words->count == 2 ? words->items[1] : "", tokenize);
}

static int declare_columns(Table *table) {
    sqlite3_str *sql = sqlite3_str_new(table->db);
    sqlite3_str_appendall(sql, "CREATE TABLE x(");
    for (size_t i = 0; i < table->columns.count; i++)
        sqlite3_str_appendf(sql, "\"%w\", ", table->columns.items[i].name);
    sqlite3_str_appendf(sql, "\"%w\" HIDDEN, rank HIDDEN)", table->name);
    char *text = sqlite3_str_finish(sql);
    int code = text ? sqlite3_declare_vtab(table->db, text) : SQLITE_NOMEM;
    sqlite3_free(text);
    return code == SQLITE_ERROR ? fail(table, code, "qsi: %s", sqlite3_errmsg(table->db)) : code;
}

static int check_whole(Table *table) {
    if (!table->columns.count) return fail(table, SQLITE_ERROR, "qsi: a table needs a column");
    if (table->contentless_delete && !is_contentless(table))
        return fail(table, SQLITE_ERROR, "qsi: contentless_delete=1 needs content=''");
    for (size_t i = 0; i < table->columns.count; i++)
        if (table->columns.items[i].indexed || !is_contentless(table)) return SQLITE_OK;
    return fail(table, SQLITE_ERROR, "qsi: a table without content needs a column that is indexed");
}

int declare_table(Table *table, int count, const char *const *arguments) {
    char *tokenize = NULL;
    int code = SQLITE_OK;
    for (int i = 0; i < count && code == SQLITE_OK; i++) {
        Words words = {0};
        code = read_argument(table, arguments[i], &words, &tokenize);
        words_free(&words);
    }
    if (code == SQLITE_OK) code = check_whole(table);
    Words words = {0};
    if (code == SQLITE_OK) code = take_words(table, tokenize ? tokenize : "", &words);
    if (code == SQLITE_OK) code = make_tokenizer(table, &words);
    words_free(&words);
    sqlite3_free(tokenize);
    return code == SQLITE_OK ? declare_columns(table) : code;
}
