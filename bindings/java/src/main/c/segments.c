/* Sets of segments, and the queries that are made from them, with the callback into a Java tokeniser. */
#include "call.h"

/* Reads the qsi.Packed in a field of an object. */
#define PACKED_FIELD(c, object, name) in_packed((c), object_field((c), (object), (name), "Lqsi/Packed;"))

static qs_tokens in_packed(call *c, jobject packed) {
    jbyteArray bytes = object_field(c, packed, "bytes", "[B");
    jintArray lengths = object_field(c, packed, "lengths", "[I");
    size_t count = length_of(c, lengths);
    return (qs_tokens){
        .terms = in_bytes(c, bytes),
        .terms_length = length_of(c, bytes),
        .lengths = in_ints(c, lengths, count),
        .positions = in_ints(c, object_field(c, packed, "positions", "[I"), count),
        .count = count,
    };
}

METHOD(jlong, segmentsNew, jobject names_in, jlongArray indices_in, jbyteArray live_in) {
    BEGIN_CALL;
    qs_segments *segments = NULL;
    qs_tokens names = in_packed(&c, names_in);
    const jlong *indices = in_longs(&c, indices_in, names.count);
    qs_field *fields = scratch(&c, names.count, sizeof *fields);
    for (size_t i = 0; fields && i < names.count; i++) {
        fields[i] = (qs_field){names.terms, names.lengths[i], pointer(indices[i])};
        names.terms += names.lengths[i];
    }
    const uint8_t *live = (const uint8_t *)in_bytes(&c, live_in);
    RUN(&c, qs_segments_new, fields, names.count, live, length_of(&c, live_in), &segments);
    return address_of(segments);
}

METHOD(jlong, segmentsJoin, jlongArray sets_in) {
    BEGIN_CALL;
    qs_segments *segments = NULL;
    size_t count = length_of(&c, sets_in);
    const qs_segments **sets = in_handles(&c, sets_in, count);
    RUN(&c, qs_segments_join, sets, count, &segments);
    return address_of(segments);
}

static qs_segments_info describe(call *c, jlong segments) {
    qs_segments_info info = {.size = sizeof info};
    RUN(c, qs_segments_describe, pointer(segments), &info);
    return info;
}

METHOD(jlongArray, segmentsDescribe, jlong segments) {
    BEGIN_CALL;
    qs_segments_info info = describe(&c, segments);
    return new_longs(&c, (jlong[]){info.documents, info.segments, info.field_count}, 3);
}

METHOD(jbyteArray, segmentsFields, jlong segments, jlongArray indices, jintArray table) {
    BEGIN_CALL;
    qs_segments_info info = describe(&c, segments);
    return put_fields(&c, info.fields, info.field_count, indices, table);
}

METHOD(jlong, segmentsLocate, jlong segments, jint doc) {
    BEGIN_CALL;
    size_t segment = 0;
    uint32_t doc_in_segment = 0;
    RUN(&c, qs_segments_locate, pointer(segments), doc, &segment, &doc_in_segment);
    return (jlong)((uint64_t)segment << 32 | doc_in_segment);
}

METHOD(void, segmentsTermFields, jlong segments, jlong query, jobjectArray names) {
    BEGIN_CALL;
    size_t count = length_of(&c, names);
    qs_leaf *leaves = scratch(&c, count, sizeof *leaves);
    RUN(&c, qs_query_leaves, pointer(query), leaves, count, &count);
    for (size_t i = 0; i < count && !c.failed; i++) {
        size_t length = 0;
        const char *bytes = qs_segments_field(pointer(segments), leaves[i].index, &length);
        jbyteArray name = bytes ? new_bytes(&c, bytes, length) : NULL;
        if (!name) continue;
        (*env)->SetObjectArrayElement(env, names, (jsize)i, name);
        (*env)->DeleteLocalRef(env, name);
    }
}

METHOD(void, segmentsFree, jlong segments) { qs_segments_free(pointer(segments)); }

typedef struct {
    call *call;
    jobject tokenising;
} host;

/* An Error stays pending, and comes out of the native method in place of any status. */
static int on_tokenise(void *context, const char *field, size_t field_length, const char *text, size_t length,
                       bool partial, qs_tokens *tokens) {
    const host *h = context;
    call *c = h->call;
    JNIEnv *env = c->env;
    /* A long text makes thousands of these calls, whose references must not pile up. */
    c->failed = c->failed || (*env)->PushLocalFrame(env, 16) != JNI_OK;
    if (c->failed) return 1;
    jvalue arguments[] = {{.l = new_bytes(c, field, field_length)}, {.l = new_bytes(c, text, length)}, {.z = partial}};
    jclass type = c->failed ? NULL : (*env)->GetObjectClass(env, h->tokenising);
    jmethodID method = type ? (*env)->GetMethodID(env, type, "tokens", "([B[BZ)Lqsi/Packed;") : NULL;
    jobject packed = method ? (*env)->CallObjectMethodA(env, h->tokenising, method, arguments) : NULL;
    c->failed = (*env)->ExceptionCheck(env);
    if (packed) *tokens = in_packed(c, packed);
    (*env)->PopLocalFrame(env, NULL);
    return !packed || c->failed;
}

static qs_query_options cancel_and_timeout(call *c, jobject options) {
    return (qs_query_options){
        .size = sizeof(qs_query_options),
        .cancel = handle_field(c, options, "cancel"),
        .timeout_nanos = long_field(c, options, "timeoutNanos"),
    };
}

METHOD(jlong, segmentsParse, jlong segments, jbyteArray text, jobject options, jobject tokenising) {
    BEGIN_CALL;
    qs_query *query = NULL;
    qs_tokens names = PACKED_FIELD(&c, options, "fields");
    const float *weights = in_floats(&c, object_field(&c, options, "weights", "[F"), names.count);
    qs_default_field *fields = scratch(&c, names.count, sizeof *fields);
    for (size_t i = 0; fields && i < names.count; i++) {
        fields[i] = (qs_default_field){names.terms, names.lengths[i], weights[i]};
        names.terms += names.lengths[i];
    }
    qs_query_options how = cancel_and_timeout(&c, options);
    how.flags = boolean_field(&c, options, "allWords") ? QS_QUERY_ALL_WORDS : 0;
    how.syntax = int_field(&c, options, "syntax");
    how.combination = int_field(&c, options, "combination");
    how.tie_breaker = float_field(&c, options, "tieBreaker");
    how.fields = fields;
    how.field_count = names.count;
    how.tokenise = tokenising ? on_tokenise : NULL;
    how.tokenise_context = &(host){&c, tokenising};
    const char *bytes = in_bytes(&c, text);
    c.query_text = text;
    RUN(&c, qs_segments_parse, pointer(segments), bytes, length_of(&c, text), &how, &query);
    return address_of(query);
}

METHOD(jlong, segmentsSelect, jlong segments, jbyteArray field, jobject pattern, jobject options) {
    BEGIN_CALL;
    qs_query *query = NULL;
    qs_tokens terms = PACKED_FIELD(&c, pattern, "terms");
    qs_pattern what = {
        .size = sizeof what,
        .flags = int_field(&c, pattern, "flags"),
        .kind = int_field(&c, pattern, "kind"),
        .edits = int_field(&c, pattern, "edits"),
        .field = in_bytes(&c, field),
        .field_length = length_of(&c, field),
        .terms = terms.terms,
        .terms_length = terms.terms_length,
        .lengths = terms.lengths,
        .count = terms.count,
    };
    qs_query_options how = cancel_and_timeout(&c, options);
    RUN(&c, qs_segments_select, pointer(segments), &what, &how, &query);
    return address_of(query);
}
