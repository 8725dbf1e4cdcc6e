/* Making queries, and looking into them. */
#include "call.h"

typedef qs_status (*leaf_fn)(const qs_index *, const char *, size_t, qs_query **, qs_error **);

static jlong from_bytes(call *c, leaf_fn make, jlong index, jbyteArray array, jint offset, jint length) {
    qs_query *query = NULL;
    const char *bytes = in_byte_range(c, array, offset, length);
    RUN(c, make, pointer(index), bytes, length, &query);
    return address_of(query);
}

METHOD(jlong, queryParse, jlong index, jbyteArray text, jint length) {
    BEGIN_CALL;
    c.query_text = text;
    return from_bytes(&c, qs_query_parse, index, text, 0, length);
}

METHOD(jlong, queryTerm, jlong index, jbyteArray term, jint offset, jint length, jboolean prefix) {
    BEGIN_CALL;
    return from_bytes(&c, prefix ? qs_query_prefix : qs_query_term, index, term, offset, length);
}

METHOD(jlong, queryAll, jlong index) {
    BEGIN_CALL;
    qs_query *query = NULL;
    RUN(&c, qs_query_all, pointer(index), &query);
    return address_of(query);
}

METHOD(jlong, queryBoost, jlong part, jfloat boost) {
    BEGIN_CALL;
    qs_query *query = NULL;
    RUN(&c, qs_query_boost, pointer(part), boost, &query);
    return address_of(query);
}

typedef qs_status (*compound_fn)(const qs_query *const *, const uint32_t *, size_t, uint32_t, qs_query **, qs_error **);

/* A Boolean query and a phrase both take a number for each part and one for the whole. */
static jlong compound(JNIEnv *env, compound_fn make, jlongArray parts_in, jintArray numbers_in, jint number) {
    BEGIN_CALL;
    qs_query *query = NULL;
    size_t count = length_of(&c, parts_in);
    const qs_query **parts = in_handles(&c, parts_in, count);
    const uint32_t *numbers = in_ints(&c, numbers_in, count);
    RUN(&c, make, parts, numbers, count, number, &query);
    return address_of(query);
}

METHOD(jlong, queryBoolean, jlongArray parts, jintArray occurs, jint minimum) {
    return compound(env, qs_query_boolean, parts, occurs, minimum);
}

METHOD(jlong, queryPhrase, jlongArray parts, jintArray offsets, jint slop) {
    return compound(env, qs_query_phrase, parts, offsets, slop);
}

METHOD(jlong, queryCombine, jlongArray parts_in, jfloatArray weights_in, jint combination, jfloat tie_breaker) {
    BEGIN_CALL;
    qs_query *query = NULL;
    size_t count = length_of(&c, parts_in);
    const qs_query **parts = in_handles(&c, parts_in, count);
    const float *weights = in_floats(&c, weights_in, count);
    RUN(&c, qs_query_combine, parts, weights, count, combination, tie_breaker, &query);
    return address_of(query);
}

METHOD(jlong, queryWindow, jlongArray parts_in, jint width, jboolean ordered) {
    BEGIN_CALL;
    qs_query *query = NULL;
    size_t count = length_of(&c, parts_in);
    const qs_query **parts = in_handles(&c, parts_in, count);
    RUN(&c, (ordered ? qs_query_ordered : qs_query_within), parts, count, width, &query);
    return address_of(query);
}

METHOD(jint, queryTermCount, jlong query) {
    BEGIN_CALL;
    size_t count = 0;
    RUN(&c, qs_query_leaves, pointer(query), NULL, 0, &count);
    return (jint)count;
}

METHOD(jintArray, queryTerms, jlong query, jlongArray indices_in, jobjectArray terms) {
    BEGIN_CALL;
    size_t count = length_of(&c, terms), index_count = length_of(&c, indices_in);
    const qs_index **indices = in_handles(&c, indices_in, index_count);
    qs_leaf *leaves = scratch(&c, count, sizeof *leaves);
    uint32_t *owners = scratch(&c, count, sizeof *owners);
    RUN(&c, qs_query_leaves, pointer(query), leaves, count, &count);
    for (size_t i = 0; i < count; i++) {
        jbyteArray term = c.failed ? NULL : new_bytes(&c, leaves[i].term, leaves[i].length);
        if (!term) break;
        (*env)->SetObjectArrayElement(env, terms, (jsize)i, term);
        (*env)->DeleteLocalRef(env, term);
        owners[i] = place_of(leaves[i].index, indices, index_count);
    }
    return new_ints(&c, owners, count);
}

METHOD(jbyteArray, queryFormat, jlong query) {
    BEGIN_CALL;
    size_t length = 0;
    RUN(&c, qs_query_format, pointer(query), NULL, 0, &length);
    char *text = scratch(&c, length, 1);
    RUN(&c, qs_query_format, pointer(query), text, length, &length);
    return new_bytes(&c, text, length);
}

METHOD(void, queryFree, jlong query) { qs_query_free(pointer(query)); }
