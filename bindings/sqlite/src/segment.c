#include "segment.h"

#include <errno.h>

int segment_new(const Table *table, size_t place, const Summary *summary, Segment **segment) {
    if (!(*segment = calloc(1, sizeof(Segment) + table->columns.count * sizeof(Field)))) return SQLITE_NOMEM;
    **segment = (Segment){
        .summary = summary ? *summary
                           : (Summary){.name = random_name(), .least_rowid = INT64_MAX, .greatest_rowid = INT64_MIN},
        .references = 1,
        .place = place,
        .caller = table->caller,
        .is_stored = summary,
        .is_loaded = !summary,
        .rising_documents = summary ? summary->rising_documents : 0,
        .knows_listed = !summary,
        .field_count = table->columns.count,
    };
    return SQLITE_OK;
}

void segment_release(Segment *segment) {
    if (!segment || --segment->references) return;
    for (Field *field = segment->fields; field < segment->fields + segment->field_count; field++) {
        if (field->index) qs_close(field->index);
        else free(field->bytes.items);
    }
    qs_segments_free(segment->set);
    array_free(&segment->rowids);
    array_free(&segment->buckets);
    free(segment->live.items);
    free(segment->has_stretch);
    free(segment->listed.items);
    free(segment);
}

static int take_bytes(void *context, const void *bytes, size_t length) {
    Field *field = context;
    return APPEND(field->bytes, bytes, length) == SQLITE_OK ? 0 : ENOMEM;
}

qs_build_options field_build_options(const Table *table, Field *field, const qs_cancel *cancel) {
    /* With no bound on memory, libqsi makes no temporary file. The index bounds its pending rows itself. */
    return (qs_build_options){
        .size = sizeof(qs_build_options),
        .detail = table->detail == FULL_DETAIL ? QS_DETAIL_POSITIONS : QS_DETAIL_COUNTS,
        .memory = SIZE_MAX,
        .cancel = cancel,
        .write = take_bytes,
        .write_context = field,
    };
}

int field_open_built(Table *table, Segment *segment, size_t column) {
    Field *field = &segment->fields[column];
    Bytes bytes = field->bytes;
    char *fitted = realloc(bytes.items, bytes.count + 1);
    if (fitted) bytes.items = fitted;
    /* From here on libqsi frees the bytes: now if it fails, and otherwise after the last query that uses them. */
    field->bytes = (Bytes){0};
    TRY(QSI(table, qs_open_memory, bytes.items, bytes.count, free, bytes.items, NULL, &field->index));
    field->bytes = bytes;
    segment->summary.size += bytes.count;
    segment->held += bytes.count;
    return SQLITE_OK;
}

/* libqsi knows only that the read failed, so the table keeps the cause for `from_qsi`. */
static int read_field(void *context, uint64_t offset, void *bytes, size_t length) {
    Field *field = context;
    Table *table = *field->segment->caller;
    int code = read_from_part(table, &field->stored, offset, bytes, length);
    if (code != SQLITE_OK) return table->read_failure = code, EIO;
    field->segment->held += length;
    return 0;
}

static int field_open_stored(Table *table, Segment *segment, size_t column) {
    Field *field = &segment->fields[column];
    field->segment = segment;
    TRY(locate_part(table, segment->summary.name, id_of(segment->place, FIRST_COLUMN + column, 0), &field->stored));
    qs_open_options options = {.size = sizeof options, .read_size = 1u << block_shift_of(&field->stored)};
    TRY(QSI(table, qs_open_reader, field->stored.size, read_field, NULL, field, &options, &field->index));
    qs_index_stats stats = {.size = sizeof stats};
    if (qs_index_describe(field->index, &stats, NULL) == QS_OK && stats.documents == segment->summary.documents)
        return SQLITE_OK;
    qs_close(field->index);
    field->index = NULL;
    return corrupt(table, "an index has the wrong number of rows");
}

int segment_open_fields(Table *table, Segment *segment) {
    for (size_t column = 0; column < table->columns.count; column++)
        if (table->columns.items[column].indexed && !segment->fields[column].index)
            TRY(field_open_stored(table, segment, column));
    return SQLITE_OK;
}

int segment_load(Table *table, Segment *segment) {
    if (segment->is_loaded) return SQLITE_OK;
    TRY(segment_load_rowids(table, segment));
    TRY(segment_open_fields(table, segment));
    for (size_t column = 0; column < table->columns.count; column++)
        if (segment->fields[column].index) TRY(QSI(table, qs_index_verify, segment->fields[column].index));
    segment->is_loaded = true;
    return SQLITE_OK;
}

int segment_make_set(Table *table, Segment *segment, RowsOfSet rows, qs_segments **set) {
    bool has_deletions = rows == LIVE_ROWS && segment->summary.deleted;
    if (has_deletions) TRY(segment_read_live(table, segment));
    TRY(segment_open_fields(table, segment));
    VECTOR(qs_field) fields = {0};
    TRY(RESERVE(fields, table->columns.count));
    for (size_t i = 0; i < table->columns.count; i++) {
        const Column *column = &table->columns.items[i];
        if (column->indexed)
            fields.items[fields.count++] = (qs_field){column->field, strlen(column->field), segment->fields[i].index};
    }
    const uint8_t *live = has_deletions ? segment->live.items : NULL;
    int code = SQLITE_OK;
    if (fields.count)
        code = QSI(table, qs_segments_new, fields.items, fields.count, live, live ? segment->live.count : 0, set);
    free(fields.items);
    return code;
}

static int add_live_rowids(Table *table, Segment *input, Segment *merged) {
    TRY(segment_load_rowids(table, input));
    TRY(segment_read_live(table, input));
    for (uint32_t doc = 0; doc < input->summary.documents; doc++)
        if (has_bit(input->live.items, doc)) TRY(segment_add(merged, loaded_rowid(input, doc)));
    return SQLITE_OK;
}

static int merge_into(Table *table, Segment *const *segments, qs_merge_input *inputs, size_t count,
                      const qs_cancel *cancel, Segment *merged) {
    for (size_t i = 0; i < count; i++) {
        TRY(add_live_rowids(table, segments[i], merged));
        TRY(segment_open_fields(table, segments[i]));
    }
    for (size_t column = 0; column < table->columns.count; column++) {
        if (!table->columns.items[column].indexed) continue;
        for (size_t i = 0; i < count; i++) {
            const Segment *input = segments[i];
            const uint8_t *live = input->summary.deleted ? input->live.items : NULL;
            inputs[i] =
                (qs_merge_input){sizeof *inputs, 0, input->fields[column].index, live, live ? input->live.count : 0};
        }
        qs_build_options options = field_build_options(table, &merged->fields[column], cancel);
        TRY(QSI(table, qs_merge, inputs, count, NULL, &options, NULL, 0, NULL));
        TRY(field_open_built(table, merged, column));
    }
    /* A merge reads every page of its inputs. */
    for (size_t i = 0; i < count; i++) segments[i]->is_loaded = true;
    return SQLITE_OK;
}

int segment_merge(Table *table, Segment *const *segments, size_t count, Segment **merged) {
    TRY(segment_new(table, segments[0]->place, NULL, merged));
    qs_cancel *cancel = NULL;
    qs_merge_input *inputs = malloc(count * sizeof *inputs);
    int code = inputs ? interruption(table, &cancel) : SQLITE_NOMEM;
    if (code == SQLITE_OK) code = merge_into(table, segments, inputs, count, cancel, *merged);
    if (code != SQLITE_OK) segment_release(*merged);
    qs_cancel_free(cancel);
    free(inputs);
    return code;
}

int segment_write(Table *table, Segment *segment) {
    TRY(segment_write_rowids(table, segment));
    for (size_t column = 0; column < table->columns.count; column++)
        TRY(write_part(table, segment->summary.name, id_of(segment->place, FIRST_COLUMN + column, 0),
                       &segment->fields[column].bytes));
    return SQLITE_OK;
}
