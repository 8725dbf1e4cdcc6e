#include "fts5.h"

/* The first release of SQLite with fts5_locale(). Before it, asking would put an error in the host's log. */
enum { FIRST_WITH_LOCALES = 3047000 };

static void find_locale_header(sqlite3 *db, Fts5 *fts5) {
    sqlite3_stmt *statement;
    if (sqlite3_prepare_v2(db, "SELECT fts5_locale('x', '')", -1, &statement, NULL) != SQLITE_OK) return;
    if (sqlite3_step(statement) == SQLITE_ROW) {
        const char *value = sqlite3_column_blob(statement, 0);
        /* The header is followed by the locale, a NUL and the text. */
        size_t size = (size_t)sqlite3_column_bytes(statement, 0) - sizeof "x";
        if (value && size <= sizeof fts5->locale_header)
            memcpy(fts5->locale_header, value, fts5->locale_header_size = size);
    }
    sqlite3_finalize(statement);
}

int fts5_find(sqlite3 *db, Fts5 *fts5) {
    if (fts5->api) return SQLITE_OK;
    if (sqlite3_libversion_number() >= FIRST_WITH_LOCALES) find_locale_header(db, fts5);
    sqlite3_stmt *statement;
    TRY(sqlite3_prepare_v2(db, "SELECT fts5(?)", -1, &statement, NULL));
    sqlite3_bind_pointer(statement, 1, &fts5->api, "fts5_api_ptr", NULL);
    sqlite3_step(statement);
    TRY(sqlite3_finalize(statement));
    return fts5->api ? SQLITE_OK : SQLITE_ERROR;
}

bool is_locale_value(const Fts5 *fts5, sqlite3_value *value) {
    if (!fts5->locale_header_size || sqlite3_value_type(value) != SQLITE_BLOB) return false;
    const void *bytes = sqlite3_value_blob(value);
    return bytes && (size_t)sqlite3_value_bytes(value) > fts5->locale_header_size &&
           memcmp(bytes, fts5->locale_header, fts5->locale_header_size) == 0;
}
