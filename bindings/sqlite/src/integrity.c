/* The command integrity-check. The index and the content each give a sum of hashes of their rows and tokens. */
#include "index.h"

static uint64_t row_hash(int64_t rowid) { return mix(mix(1, (uint64_t)rowid), 0); }

static uint64_t token_hash(uint64_t term_hash, int64_t rowid, uint32_t position) {
    return mix(mix(mix(term_hash, (uint64_t)rowid), position), 0);
}

static int add_postings(Table *table, const Segment *segment, size_t column, qs_terms *terms, qs_postings *postings,
                        uint64_t *sum) {
    for (qs_term term = {.size = sizeof term};;) {
        TRY(QSI(table, qs_terms_next, terms, &term));
        if (term.ordinal == QS_NO_ORDINAL) return SQLITE_OK;
        TRY(QSI(table, qs_postings_aim_at, postings, segment->fields[column].index, term.ordinal));
        uint64_t term_hash = checksum(column, term.bytes, term.length);
        for (uint32_t doc; (doc = qs_postings_next(postings)) != QS_END;) {
            if (!has_bit(segment->live.items, doc)) continue;
            int64_t rowid = loaded_rowid(segment, doc);
            if (table->detail != FULL_DETAIL) {
                *sum += qs_postings_count(postings) * token_hash(term_hash, rowid, 0);
                continue;
            }
            qs_positions *positions = qs_postings_positions(postings);
            for (uint32_t position; (position = qs_positions_next(positions)) != QS_END;)
                *sum += token_hash(term_hash, rowid, position);
        }
        TRY(QSI(table, qs_postings_status, postings));
    }
}

static int add_rowids(Table *table, Segment *segment, uint64_t *sum) {
    TRY(segment_read_live(table, segment));
    for (uint32_t doc = 0; doc < segment->summary.documents; doc++) {
        int64_t rowid;
        uint32_t found;
        TRY(segment_rowid(table, segment, doc, &rowid));
        TRY(segment_find(table, segment, rowid, &found));
        bool is_live = has_bit(segment->live.items, doc);
        if (rowid != loaded_rowid(segment, doc) || found == QS_END || (is_live && found != doc))
            return corrupt(table, "a row is not found by its rowid");
        if (is_live) *sum += row_hash(rowid);
    }
    return SQLITE_OK;
}

static int add_segment(Table *table, size_t place, uint64_t *sum) {
    Segment *segment = table->index->segments.items[place];
    TRY(segment_load(table, segment));
    TRY(add_rowids(table, segment, sum));
    for (size_t column = 0; column < table->columns.count; column++) {
        const qs_index *index = segment->fields[column].index;
        if (!index) continue;
        qs_terms *terms = NULL;
        qs_postings *postings = NULL;
        int code = QSI(table, qs_terms_open, index, &terms);
        if (code == SQLITE_OK) code = QSI(table, qs_postings_open, index, "", 0, &postings);
        if (code == SQLITE_OK) code = add_postings(table, segment, column, terms, postings, sum);
        qs_terms_free(terms);
        qs_postings_free(postings);
        TRY(code);
    }
    return SQLITE_OK;
}

static int add_content(Table *table, sqlite3_stmt *rows, uint64_t *sum) {
    for (;;) {
        bool has_row;
        TRY(content_next(table, rows, &has_row));
        if (!has_row) return SQLITE_OK;
        TRY(tokenise_content_row(table, rows));
        int64_t rowid = sqlite3_column_int64(rows, 0);
        *sum += row_hash(rowid);
        for (size_t column = 0; column < table->columns.count; column++) {
            const Tokens *tokens = &table->index->row[column];
            const char *term = tokens->terms.items;
            for (size_t i = 0; i < tokens->lengths.count; term += tokens->lengths.items[i++]) {
                uint32_t position = table->detail == FULL_DETAIL ? tokens->positions.items[i] : 0;
                *sum += token_hash(checksum(column, term, tokens->lengths.items[i]), rowid, position);
            }
        }
    }
}

int check_integrity(Table *table, bool against_content) {
    uint64_t of_index = 0, of_content = 0;
    TRY(index_reload(table));
    for (size_t place = 0; place < table->index->segments.count; place++) {
        TRY(add_segment(table, place, &of_index));
        index_trim(table);
    }
    if (!against_content) return SQLITE_OK;
    sqlite3_stmt *rows;
    TRY(content_open(table, INT64_MIN, INT64_MAX, false, &rows));
    int code = add_content(table, rows, &of_content);
    content_close(table, rows);
    return code == SQLITE_OK && of_index != of_content ? corrupt(table, "its index differs from its content") : code;
}
