/* The index at one moment, as a set of segments that libqsi can search. */
#include "index.h"

void snapshot_release(Snapshot *snapshot) {
    if (!snapshot || --snapshot->references) return;
    qs_segments_free(snapshot->set);
    for (size_t i = 0; i < snapshot->count; i++) segment_release(snapshot->segments[i]);
    free(snapshot);
}

void outdate_snapshot(Index *index) {
    snapshot_release(index->snapshot);
    index->snapshot = NULL;
}

static int fill_snapshot(Table *table, Snapshot *snapshot, const qs_segments **sets) {
    const Index *index = table->index;
    for (size_t place = 0; place < index->segments.count; place++) {
        Segment *segment = index->segments.items[place];
        TRY(storage_read_fields(table, place, segment));
        if (!segment->set) TRY(segment_make_set(table, segment, LIVE_ROWS, &segment->set));
        sets[place] = segment->set;
        bool follows = !place || snapshot->segments[place - 1]->summary.greatest_rowid < segment_rowid(segment, 0);
        if (follows && snapshot->rising_documents == snapshot->documents)
            snapshot->rising_documents += segment->rising_documents;
        snapshot->documents += segment->summary.documents;
        snapshot->segments[snapshot->count++] = segment;
        segment->references++;
    }
    return sets[0] ? QSI(table, qs_segments_join, sets, snapshot->count, &snapshot->set) : SQLITE_OK;
}

/* It becomes the index's only when it is whole, since a statement that fails may roll back and so outdate that one. */
static int make_snapshot(Table *table) {
    Index *index = table->index;
    if (index->marker) TRY(index_finish_and_merge(table));
    Snapshot *snapshot = calloc(1, sizeof(Snapshot) + index->segments.count * sizeof(Segment *));
    if (!snapshot) return SQLITE_NOMEM;
    snapshot->references = 1;
    /* One more, so that the first is there, and null, even without segments. */
    const qs_segments **sets = calloc(index->segments.count + 1, sizeof *sets);
    int code = sets ? fill_snapshot(table, snapshot, sets) : SQLITE_NOMEM;
    free(sets);
    if (code == SQLITE_OK) index->snapshot = snapshot;
    else snapshot_release(snapshot);
    return code;
}

int index_snapshot(Table *table, Snapshot **snapshot) {
    if (!table->index->snapshot) TRY(make_snapshot(table));
    (*snapshot = table->index->snapshot)->references++;
    return SQLITE_OK;
}

const Segment *snapshot_locate(const Snapshot *snapshot, uint32_t *doc) {
    Segment *const *segment = snapshot->segments;
    for (; *doc >= (*segment)->summary.documents; segment++) *doc -= (*segment)->summary.documents;
    return *segment;
}

int64_t snapshot_rowid(const Snapshot *snapshot, uint32_t doc) {
    const Segment *segment = snapshot_locate(snapshot, &doc);
    return segment_rowid(segment, doc);
}
