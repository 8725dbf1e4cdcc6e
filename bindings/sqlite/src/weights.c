/* The weights of the columns in a ranking. */
#include "query.h"

/* The range that BM25F takes. A weight of 0 becomes the least, so its column still matches and hardly counts. */
static const double LEAST_WEIGHT = 1e-6, GREATEST_WEIGHT = 1e6;

int weights_of_values(Table *table, sqlite3_value **values, int count, float **weights) {
    if (!(*weights = malloc(table->columns.count * sizeof **weights))) return SQLITE_NOMEM;
    for (int i = 0; i < (int)table->columns.count; i++) {
        double weight = i < count ? sqlite3_value_double(values[i]) : 1;
        if (weight < 0 || weight > GREATEST_WEIGHT)
            return fail(table, SQLITE_ERROR, "qsi: a weight of bm25() must be from 0 to a million, not %g", weight);
        (*weights)[i] = (float)(weight < LEAST_WEIGHT ? LEAST_WEIGHT : weight);
    }
    return SQLITE_OK;
}

static int weights_of_row(Table *table, sqlite3_stmt *row, float **weights) {
    VECTOR(sqlite3_value *) values = {0};
    bool has_row;
    TRY(step(table, row, &has_row));
    TRY(RESERVE(values, sqlite3_data_count(row)));
    for (int i = 0; i < sqlite3_data_count(row); i++) values.items[i] = sqlite3_column_value(row, i);
    int code = weights_of_values(table, values.items, sqlite3_data_count(row), weights);
    free(values.items);
    return code;
}

int weights_of_rank(Table *table, const char *rank, float **weights) {
    const char *name = after_spaces(rank), *open = after_spaces(name + bareword_length(name));
    const char *list = after_spaces(open + (*open == '(')), *close = list + strspn(list, "0123456789.,+-eE \t\n\r");
    if (bareword_length(name) != 4 || sqlite3_strnicmp(name, "bm25", 4) || *open != '(' || *close != ')' ||
        *after_spaces(close + 1))
        return fail(table, SQLITE_ERROR, "qsi: the rank %Q is not supported: only bm25(), with numbers as weights",
                    rank);
    if (list == close) return weights_of_values(table, NULL, 0, weights);
    /* SQLite reads the numbers, because strtod depends on the host's locale. */
    sqlite3_stmt *row;
    int code = prepare(table, sqlite3_mprintf("SELECT %.*s", (int)(close - list), list), &row);
    if (code == SQLITE_ERROR) return fail(table, code, "qsi: the weights of the rank %Q are not numbers", rank);
    TRY(code);
    code = weights_of_row(table, row, weights);
    sqlite3_finalize(row);
    return code;
}
