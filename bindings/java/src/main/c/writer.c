/* The two writers and the merge, with their callbacks into Java. */
#include <errno.h>
#include <stdlib.h>

#include "call.h"

enum { WRITE_CHUNK = 1 << 16 };

/* A writer moves between threads, so each call brings its own environment and its own reference to the callbacks. No
 * global reference is held, which would keep a listener that refers to its writer from ever being collected. */
typedef struct {
    qs_writer *documents;
    qs_term_writer *terms;
    call *call; /* null while the writer is being freed, when nothing may call Java */
    jobject callbacks;
} build;

static build *enter(call *c, jlong address, jobject callbacks) {
    build *b = pointer(address);
    b->call = c;
    b->callbacks = callbacks;
    return b;
}

/* An exception stays pending, silences later callbacks, and comes out of the native method in place of any status. */
static void call_back(build *b, const char *name, const char *signature, const jvalue *arguments) {
    JNIEnv *env = b->call->env;
    if (b->call->failed) return;
    jclass type = (*env)->GetObjectClass(env, b->callbacks);
    jmethodID method = (*env)->GetMethodID(env, type, name, signature);
    (*env)->DeleteLocalRef(env, type);
    if (method) (*env)->CallVoidMethodA(env, b->callbacks, method, arguments);
    b->call->failed = (*env)->ExceptionCheck(env);
}

static int on_write(void *context, const void *bytes, size_t length) {
    build *b = context;
    if (!b->call) return ECANCELED;
    for (size_t done = 0; done < length && !b->call->failed; done += WRITE_CHUNK) {
        size_t size = length - done < WRITE_CHUNK ? length - done : WRITE_CHUNK;
        jbyteArray chunk = new_bytes(b->call, (const char *)bytes + done, size);
        call_back(b, "write", "([B)V", &(jvalue){.l = chunk});
        if (chunk) (*b->call->env)->DeleteLocalRef(b->call->env, chunk);
    }
    return b->call->failed ? ECANCELED : 0;
}

static void on_progress(void *context, qs_phase phase, uint64_t done, uint64_t total) {
    build *b = context;
    if (b->call) call_back(b, "progress", "(IJJ)V", (jvalue[]){{.i = phase}, {.j = done}, {.j = total}});
}

static qs_build_options build_options(call *c, jobject options, bool to_stream, build *b) {
    qs_list_options lists = list_options(c, object_field(c, options, "lists", "Lqsi/ListOptions;"));
    jbyteArray host_data = object_field(c, options, "hostData", "[B");
    bool listens = object_field(c, options, "progress", "Ljava/util/function/Consumer;");
    return (qs_build_options){
        .size = sizeof(qs_build_options),
        .flags = lists.flags,
        .detail = lists.detail,
        .analyser = int_field(c, options, "analyser"),
        .quantum = lists.quantum,
        .bitmap_density = lists.bitmap_density,
        .memory = long_field(c, options, "memory"),
        .temp_dir = in_bytes(c, object_field(c, options, "tempDir", "[B")),
        .host_data = in_bytes(c, host_data),
        .host_data_length = length_of(c, host_data),
        .cancel = handle_field(c, options, "cancel"),
        .write = to_stream ? on_write : NULL,
        .write_context = b,
        .progress = listens ? on_progress : NULL,
        .progress_context = b,
        .pairs = int_field(c, options, "pairs"),
    };
}

static void free_build(build *b) {
    b->call = NULL;
    qs_writer_free(b->documents);
    qs_term_writer_free(b->terms);
    free(b);
}

/* A writer of documents if their number is negative, else a writer of terms. */
static jlong new_build(JNIEnv *env, jbyteArray path, jint documents, jobject options, jobject callbacks) {
    BEGIN_CALL;
    build *b = calloc(1, sizeof *b);
    if (!b) {
        fail(&c, QS_ERROR_MEMORY, "out of memory: no room for a writer");
        return 0;
    }
    enter(&c, address_of(b), callbacks);
    qs_build_options how = build_options(&c, options, !path, b);
    const char *name = in_bytes(&c, path);
    if (documents < 0)
        RUN(&c, qs_writer_new, name, &how, &b->documents);
    else
        RUN(&c, qs_term_writer_new, name, documents, &how, &b->terms);
    if (!c.failed) return address_of(b);
    free_build(b);
    return 0;
}

METHOD(jlong, writerNew, jbyteArray path, jobject options, jobject callbacks) {
    return new_build(env, path, -1, options, callbacks);
}

static jint added_doc(call *c, uint32_t doc) {
    check_fits_java(c, doc, "the index has more documents than Java can number");
    return (jint)doc;
}

METHOD(jint, writerAddText, jlong writer, jobject callbacks, jbyteArray text_in, jbyteArray name_in) {
    BEGIN_CALL;
    build *b = enter(&c, writer, callbacks);
    uint32_t doc = 0;
    size_t length = length_of(&c, text_in), name_length = length_of(&c, name_in);
    const char *text = in_byte_range(&c, text_in, 0, length), *name = in_byte_range(&c, name_in, 0, name_length);
    RUN(&c, qs_writer_add_text, b->documents, text, length, name, name_length, &doc);
    return added_doc(&c, doc);
}

METHOD(jint, writerAddValues, jlong writer, jobject callbacks, jbyteArray text_in, jintArray lengths_in,
       jbyteArray name_in) {
    BEGIN_CALL;
    build *b = enter(&c, writer, callbacks);
    uint32_t doc = 0;
    size_t length = length_of(&c, text_in), count = length_of(&c, lengths_in), name_length = length_of(&c, name_in);
    const char *text = in_byte_range(&c, text_in, 0, length), *name = in_byte_range(&c, name_in, 0, name_length);
    const uint32_t *lengths = in_ints(&c, lengths_in, count);
    RUN(&c, qs_writer_add_values, b->documents, text, length, lengths, count, name, name_length, &doc);
    return added_doc(&c, doc);
}

METHOD(jint, writerAddTokens, jlong writer, jobject callbacks, jbyteArray terms_in, jintArray lengths_in,
       jintArray positions_in, jbyteArray name_in) {
    BEGIN_CALL;
    build *b = enter(&c, writer, callbacks);
    uint32_t doc = 0;
    size_t length = length_of(&c, terms_in), count = length_of(&c, lengths_in), name_length = length_of(&c, name_in);
    const char *terms = in_byte_range(&c, terms_in, 0, length), *name = in_byte_range(&c, name_in, 0, name_length);
    const uint32_t *lengths = in_ints(&c, lengths_in, count), *positions = in_ints(&c, positions_in, count);
    RUN(&c, qs_writer_add_tokens, b->documents, terms, length, lengths, positions, count, name, name_length, &doc);
    return added_doc(&c, doc);
}

METHOD(jlong, termWriterNew, jbyteArray path, jint documents, jobject options, jobject callbacks) {
    return new_build(env, path, documents, options, callbacks);
}

METHOD(void, termWriterSetLengths, jlong writer, jobject callbacks, jint first_doc, jintArray lengths_in) {
    BEGIN_CALL;
    build *b = enter(&c, writer, callbacks);
    size_t count = length_of(&c, lengths_in);
    const uint32_t *lengths = in_ints(&c, lengths_in, count);
    RUN(&c, qs_term_writer_set_lengths, b->terms, first_doc, lengths, count);
}

METHOD(void, termWriterAddName, jlong writer, jobject callbacks, jbyteArray name_in) {
    BEGIN_CALL;
    build *b = enter(&c, writer, callbacks);
    const char *name = in_bytes(&c, name_in);
    RUN(&c, qs_term_writer_add_name, b->terms, name, length_of(&c, name_in));
}

METHOD(void, termWriterBeginTerm, jlong writer, jobject callbacks, jbyteArray term_in, jint offset, jint length) {
    BEGIN_CALL;
    build *b = enter(&c, writer, callbacks);
    const char *term = in_byte_range(&c, term_in, offset, length);
    RUN(&c, qs_term_writer_begin_term, b->terms, term, length);
}

METHOD(void, termWriterAddPostings, jlong writer, jobject callbacks, jintArray docs_in, jintArray counts_in, jint count,
       jintArray positions_in, jint occurrences) {
    BEGIN_CALL;
    build *b = enter(&c, writer, callbacks);
    const uint32_t *docs = in_ints(&c, docs_in, count), *counts = in_ints(&c, counts_in, count);
    const uint32_t *positions = in_ints(&c, positions_in, occurrences);
    RUN(&c, qs_term_writer_add_postings, b->terms, docs, counts, count, positions, occurrences);
}

METHOD(void, writerFinish, jlong writer, jobject callbacks) {
    BEGIN_CALL;
    build *b = enter(&c, writer, callbacks);
    if (b->documents)
        RUN(&c, qs_writer_finish, b->documents);
    else
        RUN(&c, qs_term_writer_finish, b->terms);
}

METHOD(void, writerFree, jlong writer) { free_build(pointer(writer)); }

METHOD(jintArray, merge, jlongArray indices_in, jobjectArray live_in, jint documents, jbyteArray path, jobject options,
       jobject callbacks) {
    BEGIN_CALL;
    build b = {.call = &c, .callbacks = callbacks};
    size_t count = length_of(&c, indices_in);
    const jlong *indices = in_longs(&c, indices_in, count);
    qs_merge_input *inputs = scratch(&c, count, sizeof *inputs);
    for (size_t i = 0; i < count && !c.failed; i++) {
        inputs[i] = (qs_merge_input){.size = sizeof *inputs, .index = pointer(indices[i])};
        jobject live = (*env)->GetObjectArrayElement(env, live_in, (jsize)i);
        if (!live) continue;
        inputs[i].live = pointer(long_field(&c, live, "address"));
        inputs[i].live_length = long_field(&c, live, "length");
        (*env)->DeleteLocalRef(env, live);
    }
    qs_build_options how = build_options(&c, options, !path, &b);
    const char *name = in_bytes(&c, path);
    uint32_t *map = scratch(&c, documents, sizeof *map);
    if (!RUN(&c, qs_merge, inputs, count, name, &how, map, documents, NULL)) return NULL;
    for (jint i = 0; i < documents; i++) map[i] = saturate(map[i]);
    return new_ints(&c, map, documents);
}
