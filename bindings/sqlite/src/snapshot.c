/* The index at one moment, as a set of segments that libqsi can search. */
#include "index.h"

void snapshot_release(Snapshot *snapshot) {
    if (!snapshot || --snapshot->references) return;
    Snapshot **link = snapshot->list;
    while (*link != snapshot) link = &(*link)->next;
    *link = snapshot->next;
    qs_segments_free(snapshot->set);
    for (size_t i = 0; i < snapshot->count; i++) segment_release(snapshot->segments[i]);
    free(snapshot);
}

void outdate_snapshot(Index *index) {
    snapshot_release(index->snapshot);
    index->snapshot = NULL;
}

/* Those of the segment that comes next, if they follow all that are there. */
static int add_rising_documents(Table *table, Snapshot *snapshot, Segment *segment) {
    int64_t first_rowid;
    TRY(segment_know_rising(table, segment));
    if (snapshot->count) {
        TRY(segment_rowid(table, segment, 0, &first_rowid));
        if (first_rowid <= snapshot->segments[snapshot->count - 1]->summary.greatest_rowid) return SQLITE_OK;
    }
    snapshot->rising_documents += segment->rising_documents;
    return SQLITE_OK;
}

static int fill_snapshot(Table *table, Snapshot *snapshot, const qs_segments **sets) {
    const Index *index = table->index;
    for (size_t place = 0; place < index->segments.count; place++) {
        Segment *segment = index->segments.items[place];
        /* A search goes on after a rollback, of which the table hears too late to read anything. */
        if (place >= index->first_uncommitted) TRY(segment_load(table, segment));
        if (!segment->set) TRY(segment_make_set(table, segment, LIVE_ROWS, &segment->set));
        sets[place] = segment->set;
        if (snapshot->rising_documents == snapshot->documents) TRY(add_rising_documents(table, snapshot, segment));
        snapshot->documents += segment->summary.documents;
        snapshot->live_documents += segment->summary.documents - segment->summary.deleted;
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
    *snapshot = (Snapshot){.references = 1, .next = index->snapshots, .list = &index->snapshots};
    index->snapshots = snapshot;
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

/* Damage must not keep `rebuild` from mending it. A search that comes to it fails then. */
static int load_from(Table *table, Snapshot *snapshot, size_t place) {
    for (; place < snapshot->count; place++) TRY(despite_damage(table, segment_load(table, snapshot->segments[place])));
    return SQLITE_OK;
}

int load_for_open_searches(Table *table, size_t place) {
    for (Snapshot *snapshot = table->index->snapshots; snapshot; snapshot = snapshot->next) {
        bool is_searched = snapshot->references > (snapshot == table->index->snapshot);
        if (is_searched) TRY(load_from(table, snapshot, place));
    }
    return SQLITE_OK;
}
