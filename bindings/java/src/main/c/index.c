/* Opening an index, its figures, and its dictionary. */
#define _POSIX_C_SOURCE 200809L
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "call.h"

#define COUNT(array) (sizeof(array) / sizeof *(array))

static qs_open_options open_options(call *c, jobject options) {
    return (qs_open_options){
        .size = sizeof(qs_open_options),
        .flags = (boolean_field(c, options, "load") ? QS_OPEN_LOAD : 0) |
                 (boolean_field(c, options, "verify") ? QS_OPEN_VERIFY : 0) |
                 (boolean_field(c, options, "preload") ? QS_OPEN_PRELOAD : 0),
        .access = int_field(c, options, "access"),
        .instruction_set = int_field(c, options, "instructionSet"),
        .read_size = int_field(c, options, "readSize"),
    };
}

METHOD(jlong, indexOpen, jbyteArray path, jobject options) {
    BEGIN_CALL;
    qs_index *index = NULL;
    qs_open_options how = open_options(&c, options);
    const char *name = in_bytes(&c, path);
    RUN(&c, qs_open, name, &how, &index);
    return address_of(index);
}

METHOD(jlong, indexOpenRange, jbyteArray path, jlong offset, jlong length, jobject options) {
    BEGIN_CALL;
    qs_index *index = NULL;
    qs_open_options how = open_options(&c, options);
    const char *name = in_bytes(&c, path);
    if (c.failed) return 0;
    /* Without O_NONBLOCK, a named pipe would hang the call before libqsi could refuse it. */
    int fd = open(name, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (fd < 0) {
        char cause[128] = "", message[1024];
        strerror_r(errno, cause, sizeof cause);
        snprintf(message, sizeof message, "cannot open %.800s: %s", name, cause);
        fail(&c, QS_ERROR_IO, message);
        return 0;
    }
    RUN(&c, qs_open_range, fd, offset, length, &how, &index);
    close(fd);
    return address_of(index);
}

METHOD(jlong, indexOpenMemory, jlong address, jlong length, jboolean owned, jobject options) {
    BEGIN_CALL;
    qs_index *index = NULL;
    void *bytes = pointer(address);
    qs_open_options how = open_options(&c, options);
    if (c.failed && owned) free(bytes);
    RUN(&c, qs_open_memory, bytes, length, owned ? free : NULL, bytes, &how, &index);
    return address_of(index);
}

static jmethodID read_method;

bool find_read_method(JNIEnv *env) {
    jclass reads = (*env)->FindClass(env, "qsi/Reads");
    return reads && (read_method = (*env)->GetMethodID(env, reads, "read", "(JI)[B"));
}

static int read_storage(void *reads, uint64_t offset, void *bytes, size_t length) {
    JNIEnv *env = current_env();
    /* Another callback has thrown, so the call is failing anyway. */
    if ((*env)->ExceptionCheck(env)) return ECANCELED;
    jbyteArray array = (*env)->CallObjectMethod(env, reads, read_method, (jlong)offset, (jint)length);
    /* The method catches all but a lack of stack or memory of its own. */
    if ((*env)->ExceptionCheck(env)) return (*env)->ExceptionClear(env), ENOMEM;
    if (!array) return EIO;
    (*env)->GetByteArrayRegion(env, array, 0, (jsize)length, bytes);
    (*env)->DeleteLocalRef(env, array);
    return 0;
}

METHOD(jlong, indexOpenReader, jlong length, jobject reads, jobject options) {
    BEGIN_CALL;
    qs_index *index = NULL;
    qs_open_options how = open_options(&c, options);
    jobject kept = c.failed ? NULL : (*env)->NewGlobalRef(env, reads);
    if (!kept) fail(&c, QS_ERROR_MEMORY, "out of memory: no room to keep the storage");
    RUN(&c, qs_open_reader, length, read_storage, release_global, kept, &how, &index);
    return address_of(index);
}

METHOD(void, indexClose, jlong index) { qs_close(pointer(index)); }

METHOD(void, indexVerify, jlong index) {
    BEGIN_CALL;
    RUN(&c, qs_index_verify, pointer(index));
}

static qs_index_stats describe(call *c, jlong index) {
    qs_index_stats stats = {.size = sizeof stats};
    RUN(c, qs_index_describe, pointer(index), &stats);
    return stats;
}

METHOD(jlongArray, indexDescribe, jlong index) {
    BEGIN_CALL;
    qs_index_stats s = describe(&c, index);
    /* In the order of Index.Fact. */
    jlong facts[] = {s.format_version, s.detail, s.analyser, s.quantum, s.bitmap_density, s.has_names, s.sections,
                     s.documents, s.documents_with_tokens, s.total_length, s.terms, s.postings, s.occurrences,
                     s.mapped_bytes, s.heap_bytes, s.pairs};
    return new_longs(&c, facts, COUNT(facts));
}

METHOD(jbyteArray, indexHostData, jlong index) {
    BEGIN_CALL;
    qs_index_stats stats = describe(&c, index);
    return new_bytes(&c, stats.host_data, stats.host_data_length);
}

METHOD(jbyteArray, indexSection, jlong index, jint section, jlongArray size) {
    BEGIN_CALL;
    const char *name = NULL;
    size_t length = 0;
    uint64_t bytes = 0;
    if (RUN(&c, qs_index_section, pointer(index), section, &name, &length, &bytes))
        (*env)->SetLongArrayRegion(env, size, 0, 1, &(jlong){bytes});
    return new_bytes(&c, name, length);
}

METHOD(jlongArray, indexListSizes, jlong index, jlong ordinal) {
    BEGIN_CALL;
    qs_list_sizes s = {.size = sizeof s};
    RUN(&c, qs_index_list_sizes, pointer(index), ordinal, &s);
    jlong sizes[] = {s.pointer_bits, s.count_bits, s.position_bits, s.bound_bits, s.is_bitmap};
    return new_longs(&c, sizes, COUNT(sizes));
}

METHOD(jintArray, indexLengths, jlong index, jintArray docs) {
    BEGIN_CALL;
    size_t count = length_of(&c, docs);
    const uint32_t *wanted = in_ints(&c, docs, count);
    uint32_t *lengths = scratch(&c, count, sizeof *lengths);
    if (!RUN(&c, qs_index_lengths, pointer(index), wanted, count, lengths)) return NULL;
    for (size_t i = 0; i < count; i++) lengths[i] = saturate(lengths[i]);
    return new_ints(&c, lengths, count);
}

METHOD(jbyteArray, indexName, jlong index, jint doc) {
    BEGIN_CALL;
    const char *name = NULL;
    size_t length = 0;
    RUN(&c, qs_index_name, pointer(index), doc, &name, &length);
    return name ? new_bytes(&c, name, length) : NULL;
}

METHOD(jlong, indexOrdinal, jlong index, jbyteArray term, jint offset, jint length) {
    BEGIN_CALL;
    uint64_t ordinal = QS_NO_ORDINAL;
    const char *bytes = in_byte_range(&c, term, offset, length);
    RUN(&c, qs_index_ordinal, pointer(index), bytes, length, &ordinal);
    return (jlong)ordinal;
}

/* Reads the term that the cursor is on and those after it. The table is the one that Terms describes. */
static jbyteArray read_terms(call *c, qs_terms *terms, const qs_term *first, size_t capacity, jlongArray table) {
    size_t room = capacity > 1 ? QS_MAX_TERM_LENGTH : 0, more = 0;
    char *bytes = scratch(c, first->length + room, 1);
    uint32_t *lengths = scratch(c, capacity, sizeof *lengths);
    uint32_t *frequencies = scratch(c, capacity, sizeof *frequencies);
    uint64_t *occurrencies = scratch(c, capacity, sizeof *occurrencies);
    jlong *numbers = scratch(c, 2 + 3 * capacity, sizeof *numbers);
    if (c->failed) return NULL;
    if (first->length) memcpy(bytes, first->bytes, first->length);
    lengths[0] = (uint32_t)first->length;
    frequencies[0] = first->frequency;
    occurrencies[0] = first->occurrency;
    bool at_end = first->ordinal == QS_NO_ORDINAL;
    if (capacity > 1 && !at_end)
        RUN(c, qs_terms_read, terms, bytes + lengths[0], room, lengths + 1, frequencies + 1, occurrencies + 1,
            capacity - 1, &more);
    size_t count = at_end ? 0 : 1 + more, end = 0;
    numbers[0] = first->ordinal;
    numbers[1] = count;
    for (size_t i = 0; i < count; i++) {
        numbers[2 + 3 * i] = end += lengths[i];
        numbers[3 + 3 * i] = frequencies[i];
        numbers[4 + 3 * i] = occurrencies[i];
    }
    jbyteArray result = new_bytes(c, bytes, end);
    if (result) (*c->env)->SetLongArrayRegion(c->env, table, 0, 2 + 3 * (jsize)count, numbers);
    return result;
}

METHOD(jbyteArray, termsRead, jlong index, jbyteArray target, jint offset, jint length, jlong ordinal, jint capacity,
       jlongArray table) {
    BEGIN_CALL;
    qs_terms *terms = NULL;
    qs_term first = {.size = sizeof first};
    const char *bytes = in_byte_range(&c, target, offset, length);
    RUN(&c, qs_terms_open, pointer(index), &terms);
    if (target)
        RUN(&c, qs_terms_seek, terms, bytes, length, &first);
    else
        RUN(&c, qs_terms_seek_at, terms, ordinal, &first);
    jbyteArray result = read_terms(&c, terms, &first, capacity, table);
    qs_terms_free(terms);
    return result;
}
