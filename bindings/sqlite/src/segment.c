#include "segment.h"

#include <errno.h>

int segment_new(const Table *table, Segment **segment) {
    if (!(*segment = calloc(1, sizeof(Segment) + table->columns.count * sizeof(Field)))) return SQLITE_NOMEM;
    (*segment)->summary = (Summary){.name = random_name(), .least_rowid = INT64_MAX, .greatest_rowid = INT64_MIN};
    (*segment)->references = 1;
    (*segment)->field_count = table->columns.count;
    return SQLITE_OK;
}

void segment_release(Segment *segment) {
    if (!segment || --segment->references) return;
    for (Field *field = segment->fields; field < segment->fields + segment->field_count; field++) {
        if (field->index) qs_close(field->index);
        else free(field->bytes.items);
    }
    qs_segments_free(segment->set);
    free(segment->rowids.items);
    free(segment->live.items);
    free(segment->unsaved_deletions.items);
    free(segment->buckets);
    free(segment);
}

/* The bucket of the last document with this rowid, or the empty one where it would go. */
static uint32_t *bucket_of(const Segment *segment, int64_t rowid) {
    for (size_t at = mix(segment->summary.name, (uint64_t)rowid);; at++) {
        uint32_t *bucket = &segment->buckets[at & (segment->bucket_count - 1)];
        if (!*bucket || segment_rowid(segment, *bucket - 1) == rowid) return bucket;
    }
}

void segment_count_rising(Segment *segment) {
    uint32_t doc = segment->rising_documents;
    while (doc < segment->summary.documents && (!doc || segment_rowid(segment, doc - 1) < segment_rowid(segment, doc)))
        doc++;
    segment->rising_documents = doc;
}

int segment_add(Segment *segment, int64_t rowid) {
    Summary *summary = &segment->summary;
    if (summary->documents % 8 == 0) TRY(PUSH(segment->live, 0xFF));
    TRY(APPEND(segment->rowids, &rowid, sizeof rowid));
    summary->documents++;
    segment_count_rising(segment);
    if (rowid < summary->least_rowid) summary->least_rowid = rowid;
    if (rowid > summary->greatest_rowid) summary->greatest_rowid = rowid;
    summary->size += sizeof rowid;
    if (summary->documents <= segment->bucket_count / 2) {
        *bucket_of(segment, rowid) = summary->documents;
    } else if (segment->buckets) {
        free(segment->buckets);
        segment->buckets = NULL;
        segment->bucket_count = 0;
    }
    return SQLITE_OK;
}

int segment_find(Segment *segment, int64_t rowid, uint32_t *doc) {
    if (!segment->buckets) {
        size_t count = 2;
        while (count / 2 < segment->summary.documents) count *= 2;
        if (!(segment->buckets = calloc(count, sizeof *segment->buckets))) return SQLITE_NOMEM;
        segment->bucket_count = count;
        for (uint32_t own = 0; own < segment->summary.documents; own++)
            *bucket_of(segment, segment_rowid(segment, own)) = own + 1;
    }
    uint32_t bucket = *bucket_of(segment, rowid);
    *doc = bucket && has_bit(segment->live.items, bucket - 1) ? bucket - 1 : QS_END;
    return SQLITE_OK;
}

static void outdate_set(Segment *segment) {
    qs_segments_free(segment->set);
    segment->set = NULL;
}

int segment_delete(Segment *segment, uint32_t doc) {
    TRY(PUSH(segment->unsaved_deletions, doc));
    flip_bit(segment->live.items, doc);
    segment->summary.deleted++;
    segment->summary.revision = random_name();
    outdate_set(segment);
    return SQLITE_OK;
}

void segment_forget_deletions(Segment *segment) {
    segment->live.count = segment->unsaved_deletions.count = 0;
    outdate_set(segment);
}

static int take_bytes(void *context, const void *bytes, size_t length) {
    Field *field = context;
    return APPEND(field->bytes, bytes, length) == SQLITE_OK ? 0 : ENOMEM;
}

qs_build_options field_build_options(Field *field, const qs_cancel *cancel) {
    /* With no bound on memory, libqsi makes no temporary file. The index bounds its pending rows itself. */
    return (qs_build_options){
        .size = sizeof(qs_build_options),
        .memory = SIZE_MAX,
        .cancel = cancel,
        .write = take_bytes,
        .write_context = field,
    };
}

int field_open(Table *table, Field *field, uint32_t documents) {
    Bytes bytes = field->bytes;
    char *fitted = realloc(bytes.items, bytes.count + 1);
    if (fitted) bytes.items = fitted;
    /* From here on libqsi frees the bytes: now if it fails, and otherwise after the last query that uses them. */
    field->bytes = (Bytes){0};
    qs_index *index;
    TRY(QSI(table, qs_open_memory, bytes.items, bytes.count, free, bytes.items, NULL, &index));
    qs_index_stats stats = {.size = sizeof stats};
    if (qs_index_describe(index, &stats, NULL) != QS_OK || stats.documents != documents) {
        qs_close(index);
        return corrupt(table, "an index has the wrong number of rows");
    }
    *field = (Field){bytes, index};
    return SQLITE_OK;
}

int segment_make_set(Table *table, const Segment *segment, RowsOfSet rows, qs_segments **set) {
    VECTOR(qs_field) fields = {0};
    TRY(RESERVE(fields, table->columns.count));
    for (size_t i = 0; i < table->columns.count; i++) {
        const Column *column = &table->columns.items[i];
        if (column->indexed)
            fields.items[fields.count++] = (qs_field){column->field, strlen(column->field), segment->fields[i].index};
    }
    const uint8_t *live = rows == LIVE_ROWS && segment->summary.deleted ? segment->live.items : NULL;
    int code = SQLITE_OK;
    if (fields.count)
        code = QSI(table, qs_segments_new, fields.items, fields.count, live, live ? segment->live.count : 0, set);
    free(fields.items);
    return code;
}

static int merge_into(Table *table, Segment *const *segments, qs_merge_input *inputs, size_t count,
                      const qs_cancel *cancel, Segment *merged) {
    for (size_t i = 0; i < count; i++)
        for (uint32_t doc = 0; doc < segments[i]->summary.documents; doc++)
            if (has_bit(segments[i]->live.items, doc)) TRY(segment_add(merged, segment_rowid(segments[i], doc)));
    for (size_t column = 0; column < table->columns.count; column++) {
        if (!table->columns.items[column].indexed) continue;
        for (size_t i = 0; i < count; i++) {
            const Segment *input = segments[i];
            const uint8_t *live = input->summary.deleted ? input->live.items : NULL;
            inputs[i] =
                (qs_merge_input){sizeof *inputs, 0, input->fields[column].index, live, live ? input->live.count : 0};
        }
        Field *field = &merged->fields[column];
        qs_build_options options = field_build_options(field, cancel);
        TRY(QSI(table, qs_merge, inputs, count, NULL, &options, NULL, 0, NULL));
        TRY(field_open(table, field, merged->summary.documents));
        merged->summary.size += field->bytes.count;
    }
    return SQLITE_OK;
}

int segment_merge(Table *table, Segment *const *segments, size_t count, Segment **merged) {
    TRY(segment_new(table, merged));
    qs_cancel *cancel = NULL;
    qs_merge_input *inputs = malloc(count * sizeof *inputs);
    int code = inputs ? interruption(table, &cancel) : SQLITE_NOMEM;
    if (code == SQLITE_OK) code = merge_into(table, segments, inputs, count, cancel, *merged);
    if (code != SQLITE_OK) segment_release(*merged);
    qs_cancel_free(cancel);
    free(inputs);
    return code;
}
