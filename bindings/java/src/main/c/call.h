/* What every native method needs: scratch memory, copies of Java arrays, and statuses turned into exceptions.
 *
 * Arrays are copied and never pinned, so a slow disk cannot hold up the garbage collector. Once a call has failed, an
 * exception is pending and every helper does nothing, so a method needs no early return. */
#ifndef QSI_JNI_CALL_H
#define QSI_JNI_CALL_H

#include <jni.h>
#include <qsi.h>
#include <stdalign.h>
#include <stddef.h>

#include "qsi_Native.h"

/* The head of a native method of qsi.Native. javac's header checks its signature. */
#define METHOD(type, name, ...) \
    JNIEXPORT type JNICALL Java_qsi_Native_##name(UNUSED JNIEnv *env, UNUSED jclass native, ##__VA_ARGS__)
#define UNUSED __attribute__((unused))

/* Declares `c`, whose scratch memory is freed when the method returns. */
#define BEGIN_CALL \
    call c __attribute__((cleanup(end_call))); \
    begin_call(&c, env)

/* Runs a libqsi function that ends in an error argument, unless the call has failed. True if it succeeded. */
#define RUN(c, function, ...) check((c), (c)->failed ? QS_OK : function(__VA_ARGS__, &(c)->error))

#define JAVA_END INT32_MAX

typedef struct block block;

typedef struct {
    JNIEnv *env;
    bool failed;
    qs_error *error;
    jbyteArray query_text; /* what an error's offset points into, or null */
    block *blocks;
    size_t used;
    alignas(max_align_t) char stack[16384];
} call;

void free_blocks(call *c);
void throw_error(call *c, qs_status status);

/* Throws a QsiException of the glue's own. */
void fail(call *c, qs_status status, const char *message);

/* Room for `count` elements until the method returns; null if the call has failed. */
void *scratch(call *c, size_t count, size_t size);

/* Copies of Java arrays. A null array has length 0 and gives null; an empty one does not. */
size_t length_of(call *c, jarray array);
const char *in_byte_range(call *c, jbyteArray array, jint offset, size_t length);
const char *in_bytes(call *c, jbyteArray array);
const uint32_t *in_ints(call *c, jintArray array, size_t count);
const jlong *in_longs(call *c, jlongArray array, size_t count);
const float *in_floats(call *c, jfloatArray array, size_t count);

/* New Java arrays; null if the call has failed. */
jbyteArray new_bytes(call *c, const void *bytes, size_t length);
jintArray new_ints(call *c, const uint32_t *values, size_t count);
jlongArray new_longs(call *c, const jlong *values, size_t count);

/* Copies `count` values to the start of a Java array, unless that is null. */
void put_ints(call *c, jintArray array, const uint32_t *values, size_t count);

/* Fields by name, for calls that are not hot. `type` is the JNI signature. */
jint int_field(call *c, jobject object, const char *name);
jlong long_field(call *c, jobject object, const char *name);
float float_field(call *c, jobject object, const char *name);
bool boolean_field(call *c, jobject object, const char *name);
jobject object_field(call *c, jobject object, const char *name, const char *type);

/* The native object of the qsi.Handle in a field, or null if the field is null. */
void *handle_field(call *c, jobject object, const char *name);

/* Fails unless a document or a position is one that Java can tell from its end. */
void check_fits_java(call *c, uint32_t value, const char *message);

/* Hands a batch of documents to a DocCursor. `docs` has room for the padding. */
void put_docs(call *c, jintArray array, uint32_t *docs, size_t count);

/* An array of pointers to the native objects whose `count` addresses are in a Java array. */
void *in_handles(call *c, jlongArray array, size_t count);

/* Where an index that the library has lent stands among `count` others, or `count` if it is not there. */
uint32_t place_of(const qs_index *index, const qs_index **indices, size_t count);

/* Returns the names of fields end to end, and fills the table that qsi.Sources.fields reads. */
jbyteArray put_fields(call *c, const qs_field *fields, size_t count, jlongArray indices, jintArray table);

/* Reads a qsi.ListOptions. */
qs_list_options list_options(call *c, jobject options);

/* Look up the fields that searches read, and the method of qsi.Reads. False if an exception is pending. */
bool find_search_fields(JNIEnv *env);
bool find_read_method(JNIEnv *env);

/* For a callback. Every call into the library comes from Java, so the thread is attached. */
JNIEnv *current_env(void);
/* A qs_release_fn for a global reference. */
void release_global(void *reference);

static inline void begin_call(call *c, JNIEnv *env) {
    c->env = env;
    c->failed = false;
    c->error = NULL;
    c->query_text = NULL;
    c->blocks = NULL;
    c->used = 0;
}

static inline void end_call(call *c) {
    if (c->blocks) free_blocks(c);
}

static inline bool check(call *c, qs_status status) {
    if (status != QS_OK) throw_error(c, status);
    return !c->failed;
}

static inline void *pointer(jlong address) { return (void *)(uintptr_t)address; }
static inline jlong address_of(const void *object) { return (jlong)(uintptr_t)object; }

/* QS_END becomes Java's END, and a bound or a length too large for Java becomes the largest it has. */
static inline uint32_t saturate(uint32_t value) { return value < JAVA_END ? value : JAVA_END; }

#endif
