#include "call.h"

#include <stdlib.h>
#include <string.h>

#include "qsi_DocCursor.h"

struct block {
    block *next;
    alignas(max_align_t) char bytes[];
};

void free_blocks(call *c) {
    while (c->blocks) {
        block *next = c->blocks->next;
        free(c->blocks);
        c->blocks = next;
    }
}

/* If a step fails, the exception that it leaves pending serves instead. */
static void throw_exception(call *c, qs_status status, const char *message, size_t offset) {
    JNIEnv *env = c->env;
    jbyteArray bytes = new_bytes(c, message, strlen(message));
    if (c->failed) return;
    c->failed = true;
    jclass type = (*env)->FindClass(env, "qsi/QsiException");
    jmethodID constructor = type ? (*env)->GetMethodID(env, type, "<init>", "(I[B[BI)V") : NULL;
    if (!constructor) return;
    jbyteArray text = offset < JAVA_END ? c->query_text : NULL;
    jobject exception = (*env)->NewObject(env, type, constructor, status, bytes, text, text ? (jint)offset : 0);
    if (!(*env)->ExceptionCheck(env)) (*env)->Throw(env, exception);
}

void throw_error(call *c, qs_status status) {
    throw_exception(c, status, qs_error_message(c->error), qs_error_offset(c->error));
    qs_error_free(c->error);
    c->error = NULL;
}

void fail(call *c, qs_status status, const char *message) { throw_exception(c, status, message, QS_NO_OFFSET); }

void *scratch(call *c, size_t count, size_t size) {
    if (c->failed) return NULL;
    if (count <= SIZE_MAX / 2 / size) {
        size_t bytes = (count * size + alignof(max_align_t) - 1) / alignof(max_align_t) * alignof(max_align_t);
        if (bytes <= sizeof c->stack - c->used) {
            c->used += bytes;
            return c->stack + c->used - bytes;
        }
        block *fresh = malloc(sizeof *fresh + bytes);
        if (fresh) {
            fresh->next = c->blocks;
            c->blocks = fresh;
            return fresh->bytes;
        }
    }
    fail(c, QS_ERROR_MEMORY, "out of memory: no room for a copy of an array");
    return NULL;
}

size_t length_of(call *c, jarray array) {
    return array && !c->failed ? (size_t)(*c->env)->GetArrayLength(c->env, array) : 0;
}

const char *in_byte_range(call *c, jbyteArray array, jint offset, size_t length) {
    jbyte *copy = array ? scratch(c, length, 1) : NULL;
    if (copy) (*c->env)->GetByteArrayRegion(c->env, array, offset, (jsize)length, copy);
    return (const char *)copy;
}

const char *in_bytes(call *c, jbyteArray array) { return in_byte_range(c, array, 0, length_of(c, array)); }

#define DEFINE_IN_ARRAY(name, Type, type, element) \
    const element *name(call *c, type##Array array, size_t count) { \
        type *copy = array ? scratch(c, count, sizeof *copy) : NULL; \
        if (copy) (*c->env)->Get##Type##ArrayRegion(c->env, array, 0, (jsize)count, copy); \
        return (const element *)copy; \
    }

DEFINE_IN_ARRAY(in_ints, Int, jint, uint32_t)
DEFINE_IN_ARRAY(in_longs, Long, jlong, jlong)
DEFINE_IN_ARRAY(in_floats, Float, jfloat, float)

#define DEFINE_NEW_ARRAY(name, Type, type, element) \
    type##Array name(call *c, const element *values, size_t count) { \
        if (count >= JAVA_END) fail(c, QS_ERROR_LIMIT, "the result is too large for a Java array"); \
        type##Array array = c->failed ? NULL : (*c->env)->New##Type##Array(c->env, (jsize)count); \
        c->failed = !array; \
        if (array && count) (*c->env)->Set##Type##ArrayRegion(c->env, array, 0, (jsize)count, (const type *)values); \
        return array; \
    }

DEFINE_NEW_ARRAY(new_bytes, Byte, jbyte, void)
DEFINE_NEW_ARRAY(new_ints, Int, jint, uint32_t)
DEFINE_NEW_ARRAY(new_longs, Long, jlong, jlong)

static jfieldID find_field(call *c, jobject object, const char *name, const char *type) {
    if (c->failed) return NULL;
    jclass owner = (*c->env)->GetObjectClass(c->env, object);
    jfieldID field = (*c->env)->GetFieldID(c->env, owner, name, type);
    (*c->env)->DeleteLocalRef(c->env, owner);
    c->failed = !field;
    return field;
}

jint int_field(call *c, jobject object, const char *name) {
    jfieldID field = find_field(c, object, name, "I");
    return field ? (*c->env)->GetIntField(c->env, object, field) : 0;
}

jlong long_field(call *c, jobject object, const char *name) {
    jfieldID field = find_field(c, object, name, "J");
    return field ? (*c->env)->GetLongField(c->env, object, field) : 0;
}

float float_field(call *c, jobject object, const char *name) {
    jfieldID field = find_field(c, object, name, "F");
    return field ? (*c->env)->GetFloatField(c->env, object, field) : 0;
}

bool boolean_field(call *c, jobject object, const char *name) {
    jfieldID field = find_field(c, object, name, "Z");
    return field && (*c->env)->GetBooleanField(c->env, object, field);
}

jobject object_field(call *c, jobject object, const char *name, const char *type) {
    jfieldID field = find_field(c, object, name, type);
    return field ? (*c->env)->GetObjectField(c->env, object, field) : NULL;
}

void *handle_field(call *c, jobject object, const char *name) {
    jobject handle = object_field(c, object, name, "Lqsi/Handle;");
    return handle ? pointer(long_field(c, handle, "address")) : NULL;
}

void check_fits_java(call *c, uint32_t value, const char *message) {
    if (value >= JAVA_END) fail(c, QS_ERROR_LIMIT, message);
}

void put_docs(call *c, jintArray array, uint32_t *docs, size_t count) {
    if (count) check_fits_java(c, docs[count - 1], "a document is too large for a Java int");
    if (c->failed || !count) return;
    for (size_t i = 0; i < qsi_DocCursor_PADDING; i++) docs[count + i] = JAVA_END;
    (*c->env)->SetIntArrayRegion(c->env, array, 0, (jsize)count + qsi_DocCursor_PADDING, (const jint *)docs);
}

void *in_handles(call *c, jlongArray array, size_t count) {
    const jlong *addresses = in_longs(c, array, count);
    void **objects = scratch(c, count, sizeof *objects);
    for (size_t i = 0; objects && i < count; i++) objects[i] = pointer(addresses[i]);
    return objects;
}

uint32_t place_of(const qs_index *index, const qs_index **indices, size_t count) {
    uint32_t place = 0;
    while (place < count && !qs_index_same(indices[place], index)) place++;
    return place;
}

jbyteArray put_fields(call *c, const qs_field *fields, size_t count, jlongArray indices_in, jintArray table_out) {
    size_t index_count = length_of(c, indices_in), length = 0;
    const qs_index **indices = in_handles(c, indices_in, index_count);
    uint32_t *table = scratch(c, count, 2 * sizeof *table);
    for (size_t i = 0; table && i < count; i++) {
        table[2 * i] = (uint32_t)fields[i].name_length;
        table[2 * i + 1] = place_of(fields[i].index, indices, index_count);
        length += fields[i].name_length;
    }
    put_ints(c, table_out, table, 2 * count);
    char *names = scratch(c, length, 1);
    for (size_t i = 0, at = 0; names && i < count; at += fields[i++].name_length)
        if (fields[i].name_length) memcpy(names + at, fields[i].name, fields[i].name_length);
    return new_bytes(c, names, length);
}

qs_list_options list_options(call *c, jobject options) {
    return (qs_list_options){
        .size = sizeof(qs_list_options),
        .flags = boolean_field(c, options, "compact") ? QS_BUILD_COMPACT : 0,
        .detail = int_field(c, options, "detail"),
        .quantum = int_field(c, options, "quantum"),
        .bitmap_density = int_field(c, options, "bitmapDensity"),
    };
}

void put_ints(call *c, jintArray array, const uint32_t *values, size_t count) {
    if (array && !c->failed) (*c->env)->SetIntArrayRegion(c->env, array, 0, (jsize)count, (const jint *)values);
}
