/* Running queries: counts, rankings, match cursors, and the statistics that they score with. */
#include <string.h>
#include <time.h>

#include "call.h"
#include "qsi_DocCursor.h"

static struct {
    jfieldID from, to, k1, b, filter, cancel, statistics, timeout_nanos;
    jfieldID after_doc, after_score, count_limit, dot_product;
    jfieldID memory_address, memory_length, handle_address;
} fields;

bool find_search_fields(JNIEnv *env) {
    const struct {
        jfieldID *id;
        const char *owner, *name, *type;
    } wanted[] = {
        {&fields.from, "qsi/SearchOptions$Values", "from", "I"},
        {&fields.to, "qsi/SearchOptions$Values", "to", "I"},
        {&fields.k1, "qsi/SearchOptions$Values", "k1", "F"},
        {&fields.b, "qsi/SearchOptions$Values", "b", "F"},
        {&fields.filter, "qsi/SearchOptions$Values", "filter", "Lqsi/Memory;"},
        {&fields.cancel, "qsi/SearchOptions$Values", "cancel", "Lqsi/Handle;"},
        {&fields.statistics, "qsi/SearchOptions$Values", "statistics", "Lqsi/Handle;"},
        {&fields.timeout_nanos, "qsi/SearchOptions$Values", "timeoutNanos", "J"},
        {&fields.after_doc, "qsi/SearchOptions$Values", "afterDoc", "I"},
        {&fields.after_score, "qsi/SearchOptions$Values", "afterScore", "F"},
        {&fields.count_limit, "qsi/SearchOptions$Values", "countLimit", "J"},
        {&fields.dot_product, "qsi/SearchOptions$Values", "dotProduct", "Z"},
        {&fields.memory_address, "qsi/Memory", "address", "J"},
        {&fields.memory_length, "qsi/Memory", "length", "J"},
        {&fields.handle_address, "qsi/Handle", "address", "J"},
    };
    for (size_t i = 0; i < sizeof wanted / sizeof *wanted; i++) {
        jclass owner = (*env)->FindClass(env, wanted[i].owner);
        if (!owner || !(*wanted[i].id = (*env)->GetFieldID(env, owner, wanted[i].name, wanted[i].type))) return false;
        (*env)->DeleteLocalRef(env, owner);
    }
    return true;
}

static void *handle_in(JNIEnv *env, jobject options, jfieldID field) {
    jobject handle = (*env)->GetObjectField(env, options, field);
    return handle ? pointer((*env)->GetLongField(env, handle, fields.handle_address)) : NULL;
}

static qs_search_options *search_options(call *c, jobject options) {
    JNIEnv *env = c->env;
    qs_search_options *how = options ? scratch(c, 1, sizeof *how) : NULL;
    if (!how) return NULL;
    jobject filter = (*env)->GetObjectField(env, options, fields.filter);
    jint to = (*env)->GetIntField(env, options, fields.to);
    *how = (qs_search_options){
        .size = sizeof *how,
        .flags = QS_SEARCH_LITERAL_END_DOC | QS_SEARCH_LITERAL_K1 | QS_SEARCH_LITERAL_B,
        .first_doc = (*env)->GetIntField(env, options, fields.from),
        .end_doc = to == JAVA_END ? QS_END : (uint32_t)to,
        .k1 = (*env)->GetFloatField(env, options, fields.k1),
        .b = (*env)->GetFloatField(env, options, fields.b),
        .filter = filter ? pointer((*env)->GetLongField(env, filter, fields.memory_address)) : NULL,
        .filter_length = filter ? (*env)->GetLongField(env, filter, fields.memory_length) : 0,
        .cancel = handle_in(env, options, fields.cancel),
        .statistics = handle_in(env, options, fields.statistics),
        .timeout_nanos = (uint64_t)(*env)->GetLongField(env, options, fields.timeout_nanos),
        .count_limit = (uint64_t)(*env)->GetLongField(env, options, fields.count_limit),
    };
    if ((*env)->GetBooleanField(env, options, fields.dot_product)) how->flags |= QS_SEARCH_DOT_PRODUCT;
    jint after = (*env)->GetIntField(env, options, fields.after_doc);
    if (after >= 0) {
        how->flags |= QS_SEARCH_AFTER;
        how->after = (qs_hit){after, (*env)->GetFloatField(env, options, fields.after_score)};
    }
    return how;
}

static jlong count(call *c, const qs_query *query, const qs_search_options *how) {
    uint64_t matches = 0;
    RUN(c, qs_query_count, query, how, &matches);
    return (jlong)matches;
}

static jlongArray top(call *c, const qs_query *query, const qs_search_options *how, jint k, jlongArray total_out) {
    size_t found = 0;
    uint64_t total = 0;
    qs_hit *hits = scratch(c, k, sizeof *hits);
    if (!total_out)
        RUN(c, qs_query_top, query, how, hits, k, &found);
    else if (RUN(c, qs_query_page, query, how, hits, k, &found, &total))
        (*c->env)->SetLongArrayRegion(c->env, total_out, 0, 1, &(jlong){(jlong)total});
    jlong *pairs = scratch(c, found, sizeof *pairs);
    for (size_t i = 0; pairs && i < found; i++) {
        uint32_t score;
        memcpy(&score, &hits[i].score, sizeof score);
        pairs[i] = (jlong)((uint64_t)hits[i].doc << 32 | score);
    }
    return new_longs(c, pairs, found);
}

static uint64_t now_nanos(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * 1000000000 + (uint64_t)now.tv_nsec;
}

/* Parses under the search's flag and timeout, and leaves the search the rest of the time. */
static qs_query *parse(call *c, jlong set, jbyteArray text, jint length, qs_search_options *how) {
    qs_query *query = NULL;
    const char *bytes = in_byte_range(c, text, 0, length);
    c->query_text = text;
    qs_query_options stop = {.size = sizeof stop};
    if (how) stop.cancel = how->cancel, stop.timeout_nanos = how->timeout_nanos;
    uint64_t start = stop.timeout_nanos ? now_nanos() : 0;
    RUN(c, qs_segments_parse, pointer(set), bytes, length, &stop, &query);
    if (stop.timeout_nanos) {
        uint64_t spent = now_nanos() - start;
        how->timeout_nanos = spent < stop.timeout_nanos ? stop.timeout_nanos - spent : 1;
    }
    return query;
}

METHOD(jlong, queryCount, jlong query, jobject options) {
    BEGIN_CALL;
    return count(&c, pointer(query), search_options(&c, options));
}

METHOD(jlongArray, queryTop, jlong query, jobject options, jint k, jlongArray total) {
    BEGIN_CALL;
    return top(&c, pointer(query), search_options(&c, options), k, total);
}

METHOD(jlong, textCount, jlong set, jbyteArray text, jint length, jobject options) {
    BEGIN_CALL;
    qs_search_options *how = search_options(&c, options);
    qs_query *query = parse(&c, set, text, length, how);
    jlong matches = count(&c, query, how);
    qs_query_free(query);
    return matches;
}

METHOD(jlongArray, textTop, jlong set, jbyteArray text, jint length, jobject options, jint k) {
    BEGIN_CALL;
    qs_search_options *how = search_options(&c, options);
    qs_query *query = parse(&c, set, text, length, how);
    jlongArray hits = top(&c, query, how, k, NULL);
    qs_query_free(query);
    return hits;
}

METHOD(jlong, matchesOpen, jlong query, jobject options) {
    BEGIN_CALL;
    qs_matches *matches = NULL;
    const qs_search_options *how = search_options(&c, options);
    RUN(&c, qs_matches_open, pointer(query), how, &matches);
    return address_of(matches);
}

METHOD(jlong, matchesCost, jlong matches) { return (jlong)qs_matches_cost(pointer(matches)); }

METHOD(jfloat, matchesMaxScore, jlong matches) { return qs_matches_max_score(pointer(matches)); }

METHOD(jint, matchesRead, jlong cursor, jint target, jint capacity, jfloat min_score, jintArray docs_out,
       jfloatArray scores_out) {
    BEGIN_CALL;
    qs_matches *matches = pointer(cursor);
    uint32_t *docs = scratch(&c, capacity + qsi_DocCursor_PADDING, sizeof *docs);
    float *scores = scores_out ? scratch(&c, capacity, sizeof *scores) : NULL;
    if (c.failed) return 0;
    if (min_score > 0) qs_matches_set_min_score(matches, min_score);
    docs[0] = qs_matches_skip_to(matches, target);
    size_t found = docs[0] != QS_END, wanted = capacity, more;
    if (found && scores) scores[0] = qs_matches_score(matches);
    while (found < wanted &&
           (more = qs_matches_read(matches, docs + found, scores ? scores + found : NULL, wanted - found)))
        found += more;
    RUN(&c, qs_matches_status, matches);
    put_docs(&c, docs_out, docs, found);
    if (scores && !c.failed) (*env)->SetFloatArrayRegion(env, scores_out, 0, (jsize)found, scores);
    return (jint)found;
}

METHOD(jint, matchesReadCounts, jlong cursor, jfloat min_score, jintArray docs_out, jobjectArray counts_out,
       jintArray lengths_out) {
    BEGIN_CALL;
    size_t capacity = length_of(&c, docs_out), terms = length_of(&c, counts_out), found = 0;
    if (capacity > qsi_DocCursor_MAX_BATCH) capacity = qsi_DocCursor_MAX_BATCH;
    uint32_t *docs = scratch(&c, capacity, sizeof *docs), *counts = scratch(&c, terms * capacity, sizeof *counts);
    uint32_t *lengths = lengths_out ? scratch(&c, capacity, sizeof *lengths) : NULL;
    if (min_score > 0) qs_matches_set_min_score(pointer(cursor), min_score);
    RUN(&c, qs_matches_read_counts, pointer(cursor), docs, counts, terms, lengths, capacity, &found);
    put_ints(&c, docs_out, docs, found);
    for (size_t i = 0; lengths && i < found; i++) lengths[i] = saturate(lengths[i]);
    put_ints(&c, lengths_out, lengths, found);
    for (size_t term = 0; term < terms && !c.failed; term++) {
        jintArray row = (*env)->GetObjectArrayElement(env, counts_out, (jsize)term);
        put_ints(&c, row, counts + term * capacity, found);
        (*env)->DeleteLocalRef(env, row);
    }
    return (jint)found;
}

METHOD(jintArray, matchesCounts, jlong matches, jint terms) {
    BEGIN_CALL;
    uint32_t *counts = scratch(&c, terms, sizeof *counts);
    RUN(&c, qs_matches_counts, pointer(matches), counts, terms);
    return new_ints(&c, counts, terms);
}

METHOD(jintArray, matchesIntervals, jlong matches) {
    BEGIN_CALL;
    const qs_interval *intervals = NULL;
    size_t found = 0;
    RUN(&c, qs_matches_intervals, pointer(matches), &intervals, &found);
    uint32_t *ends = scratch(&c, found, 2 * sizeof *ends);
    for (size_t i = 0; ends && i < found; i++) {
        check_fits_java(&c, intervals[i].last, "a position is too large for a Java int");
        ends[2 * i] = intervals[i].first;
        ends[2 * i + 1] = intervals[i].last;
    }
    return new_ints(&c, ends, 2 * found);
}

METHOD(jbyteArray, matchesIntervalFields, jlong matches, jlongArray indices, jintArray table) {
    BEGIN_CALL;
    const qs_field *fields = NULL;
    size_t found = 0;
    RUN(&c, qs_matches_interval_fields, pointer(matches), &fields, &found);
    return put_fields(&c, fields, found, indices, table);
}

METHOD(void, matchesFree, jlong matches) { qs_matches_free(pointer(matches)); }

METHOD(jlong, statisticsNew) {
    BEGIN_CALL;
    qs_statistics *statistics = NULL;
    RUN(&c, qs_statistics_new, &statistics);
    return address_of(statistics);
}

METHOD(jlong, statisticsSum, jlong query, jlongArray shards_in) {
    BEGIN_CALL;
    qs_statistics *statistics = NULL;
    size_t shard_count = length_of(&c, shards_in);
    const qs_segments **shards = in_handles(&c, shards_in, shard_count);
    RUN(&c, qs_statistics_sum, pointer(query), shards, shard_count, &statistics);
    return address_of(statistics);
}

METHOD(void, statisticsSetCollection, jlong statistics, jlong index, jlong documents, jlong total_length) {
    BEGIN_CALL;
    RUN(&c, qs_statistics_set_collection, pointer(statistics), pointer(index), documents, total_length);
}

METHOD(void, statisticsSetFrequency, jlong statistics, jlong index, jbyteArray term, jint offset, jint length,
       jlong frequency) {
    BEGIN_CALL;
    const char *bytes = in_byte_range(&c, term, offset, length);
    RUN(&c, qs_statistics_set_frequency, pointer(statistics), pointer(index), bytes, length, frequency);
}

METHOD(void, statisticsFree, jlong statistics) { qs_statistics_free(pointer(statistics)); }
