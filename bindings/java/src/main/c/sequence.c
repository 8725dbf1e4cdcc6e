/* Sequences that stand alone. */
#include "call.h"

METHOD(jbyteArray, sequenceEncode, jlongArray values_in) {
    BEGIN_CALL;
    size_t count = length_of(&c, values_in), size = 0;
    const uint64_t *values = (const uint64_t *)in_longs(&c, values_in, count);
    RUN(&c, qs_sequence_encode, values, count, NULL, 0, &size);
    void *bytes = scratch(&c, size, 1);
    RUN(&c, qs_sequence_encode, values, count, bytes, size, &size);
    return new_bytes(&c, bytes, size);
}

METHOD(jlong, sequenceOpen, jlong address, jlong length) {
    BEGIN_CALL;
    qs_sequence *sequence = NULL;
    RUN(&c, qs_sequence_open_memory, pointer(address), length, NULL, NULL, &sequence);
    return address_of(sequence);
}

METHOD(jlong, sequenceLength, jlong sequence) { return (jlong)qs_sequence_length(pointer(sequence)); }

METHOD(jlong, sequenceGet, jlong sequence, jlong index) {
    BEGIN_CALL;
    uint64_t value = 0;
    RUN(&c, qs_sequence_get, pointer(sequence), index, &value);
    return (jlong)value;
}

METHOD(jlong, sequenceSkipTo, jlong sequence, jlong target) {
    BEGIN_CALL;
    uint64_t index = 0;
    RUN(&c, qs_sequence_skip_to, pointer(sequence), target, &index, NULL);
    return (jlong)index;
}

METHOD(jint, sequenceRead, jlong sequence, jlong first, jlongArray values_out, jint capacity) {
    BEGIN_CALL;
    size_t found = 0;
    uint64_t *values = scratch(&c, capacity, sizeof *values);
    if (RUN(&c, qs_sequence_read, pointer(sequence), first, values, capacity, &found))
        (*env)->SetLongArrayRegion(env, values_out, 0, (jsize)found, (const jlong *)values);
    return (jint)found;
}

METHOD(void, sequenceFree, jlong sequence) { qs_sequence_free(pointer(sequence)); }
