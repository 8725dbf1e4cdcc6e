/*
 * A table's index: a list of segments, oldest first.
 *
 * It changes in memory alone, so that a query never writes. The changes go to the database at each savepoint and
 * commit. So to roll back is just to drop what is unsaved: SQLite restores the rest.
 */
#ifndef INDEX_H
#define INDEX_H

#include "manifest.h"
#include "replacements.h"

/* The index at one moment. A cursor keeps it while the table goes on changing. */
typedef struct Snapshot {
    int references;
    struct Snapshot *next, **list; /* the snapshots of its index that are in use */
    qs_segments *set;              /* null if nothing can match */
    uint32_t documents, live_documents, rising_documents; /* as in a segment */
    size_t count;
    Segment *segments[];
} Snapshot;

typedef struct Index {
    struct Index *next; /* in the list of sharing.c, which finds it by the two fields that follow */
    const sqlite3 *db;
    Bytes declaration; /* the schema, the table's name and its arguments, each with a NUL */
    int references;
    size_t column_count;
    int nested;    /* what each Table's `nested` points to */
    Table *caller; /* and its `caller` */
    bool has_lost_its_name;  /* its table was dropped or renamed */
    Connection *idle_in;     /* the connection that keeps it while it has no references */
    struct Index *next_idle;

    Manifest manifest;
    VECTOR(Segment *) segments;
    size_t saved_segments; /* so many of the first are in the database */
    size_t first_uncommitted; /* from this place on, a rollback may take segments out of the database */
    Snapshot *snapshot;  /* null unless it is current */
    Snapshot *snapshots; /* that one, and those of open searches */

    /* The last segment is still taking rows while there are writers: one for each indexed column. */
    qs_writer **writers;
    size_t pending_tokens;
    Tokens *row; /* for each column of the row that is being written */

    bool knows_last_rowid;
    int64_t last_rowid;
    Replacements replacements;

    uint64_t marker;         /* the random name of the unsaved changes; 0 if there are none */
    uint64_t saved_marker;   /* that of the changes which were saved last */
    bool is_new;             /* it was created in this transaction */
    bool may_be_rolled_back; /* SQLite may say so in the middle of a change, so it is acted on later */
    int failure;             /* why a change was left half done. Only a rollback mends that. */
} Index;

/* sharing.c */

/* The arguments are those of xConnect. */
int index_open(Table *table, int count, const char *const *arguments);
void index_close(Table *table);
/* Takes a Connection. */
void connection_release(void *connection);

/* transaction.c */

/* Catches up with other connections and with rollbacks. It comes before any other use in each call from SQLite. */
int index_refresh(Table *table);
/* Refreshes, and comes before any change to the index or the content. */
int index_begin_change(Table *table);
/* Begins a change with an empty index, whatever the database has. */
int index_start_afresh(Table *table);
/* Returns `code`. If that is a failure, the change can only be rolled back. */
int index_poison(Table *table, int code);
void index_suspect_rollback(Table *table);
int index_save(Table *table);
/* After a commit or a whole rollback. */
void index_end_transaction(Table *table);
/* Saves, and reads everything afresh. */
int index_reload(Table *table);

/* index.c: the segments in memory. */

/* Makes the segments those of the manifest, and keeps what is in memory of those that were there before. */
int index_follow_manifest(Table *table);
/* The place of the segment with this row, and its document there; that is QS_END if there is no such row. */
int index_find(Table *table, int64_t rowid, size_t *place, uint32_t *doc);
int index_next_rowid(Table *table, int64_t *rowid);
/* Adds the tokens in `row`. */
int index_add(Table *table, int64_t rowid);
/* Does nothing if there is no such row. `was_there` may be null. */
int index_remove(Table *table, int64_t rowid, bool *was_there);
void index_clear(Index *index);
/* Leaves every row in a finished segment, and none that is small beside those after it, or is mostly deleted. */
int index_finish_and_merge(Table *table);
bool index_is_optimal(const Index *index);
int index_optimize(Table *table);
/* About how many bytes it has in memory. */
size_t index_held(const Index *index);
/* Forgets what it has read of some segments, if it holds more than its `cache` setting. */
void index_trim(Table *table);

/* snapshot.c */

int index_snapshot(Table *table, Snapshot **snapshot);
void snapshot_release(Snapshot *snapshot);
void outdate_snapshot(Index *index);
/* Before the segments from `place` on leave the database, reads all that open searches may yet need of them. */
int load_for_open_searches(Table *table, size_t place);
/* Gives the segment that has a document, and changes `doc` to its number there. */
static inline Segment *snapshot_locate(const Snapshot *snapshot, uint32_t *doc) {
    Segment *const *segment = snapshot->segments;
    for (; *doc >= (*segment)->summary.documents; segment++) *doc -= (*segment)->summary.documents;
    return *segment;
}

static inline int snapshot_rowid(Table *table, const Snapshot *snapshot, uint32_t doc, int64_t *rowid) {
    Segment *segment = snapshot_locate(snapshot, &doc);
    return segment_rowid(table, segment, doc, rowid);
}

/* integrity.c */

int check_integrity(Table *table, bool against_content);

/* update.c: the methods of the module that write. */

int table_update(sqlite3_vtab *base, int count, sqlite3_value **arguments, sqlite3_int64 *rowid);
/* Puts the tokens of the current row of `content_open` in the index's `row`. */
int tokenise_content_row(Table *table, sqlite3_stmt *rows);
/* The command `delete`. */
int delete_version(Table *table, int64_t rowid, sqlite3_value **values);

/* commands.c */

/* The values are those of the columns, the command and its argument. */
int run_command(Table *table, sqlite3_value *rowid, sqlite3_value **values);

#endif
