/* Loading, and the calls that belong to no index. */
#include <stdlib.h>

#include "call.h"

static JavaVM *java;
static jmethodID get_as_boolean;

JNIEnv *current_env(void) {
    JNIEnv *env;
    return (*java)->GetEnv(java, (void **)&env, JNI_VERSION_1_8) == JNI_OK ? env : NULL;
}

JNIEXPORT jint JNICALL JNI_OnLoad(JavaVM *vm, UNUSED void *reserved) {
    java = vm;
    JNIEnv *env = current_env();
    jclass supplier = env ? (*env)->FindClass(env, "java/util/function/BooleanSupplier") : NULL;
    get_as_boolean = supplier ? (*env)->GetMethodID(env, supplier, "getAsBoolean", "()Z") : NULL;
    return get_as_boolean && find_search_fields(env) && find_read_method(env) ? JNI_VERSION_1_8 : JNI_ERR;
}

METHOD(jstring, version) { return (*env)->NewStringUTF(env, qs_version()); }

METHOD(jint, instructionSet) { return (jint)qs_instruction_set_in_use(); }

METHOD(jboolean, instructionSetAvailable, jint code) { return qs_instruction_set_available(code); }

METHOD(jlong, address, jobject direct) { return address_of((*env)->GetDirectBufferAddress(env, direct)); }

METHOD(jlong, allocate, jlong length) {
    BEGIN_CALL;
    void *bytes = (uint64_t)length < SIZE_MAX ? malloc((size_t)length + 1) : NULL;
    if (!bytes) fail(&c, QS_ERROR_MEMORY, "out of memory: no room to load the index");
    return address_of(bytes);
}

METHOD(void, store, jlong address, jbyteArray bytes, jint length) {
    (*env)->GetByteArrayRegion(env, bytes, 0, length, pointer(address));
}

METHOD(void, free, jlong address) { free(pointer(address)); }

METHOD(jbyteArray, analyse, jint analyser, jbyteArray text, jobjectArray spans_out) {
    BEGIN_CALL;
    const char *bytes = in_bytes(&c, text);
    size_t length = length_of(&c, text), terms_length = 0, count = 0;
    RUN(&c, qs_analyser_tokens, analyser, bytes, length, NULL, 0, &terms_length, NULL, 0, &count);
    char *terms = scratch(&c, terms_length, 1);
    qs_token *tokens = scratch(&c, count, sizeof *tokens);
    uint32_t *spans = scratch(&c, count, 3 * sizeof *spans);
    if (!RUN(&c, qs_analyser_tokens, analyser, bytes, length, terms, terms_length, &terms_length, tokens, count,
             &count))
        return NULL;
    for (size_t i = 0; i < count; i++) {
        spans[3 * i] = (uint32_t)tokens[i].length;
        spans[3 * i + 1] = (uint32_t)tokens[i].start;
        spans[3 * i + 2] = (uint32_t)tokens[i].end;
    }
    jintArray array = new_ints(&c, spans, 3 * count);
    if (array) (*env)->SetObjectArrayElement(env, spans_out, 0, array);
    return new_bytes(&c, terms, terms_length);
}

METHOD(jlong, cancelNew) {
    BEGIN_CALL;
    qs_cancel *cancel = NULL;
    RUN(&c, qs_cancel_new, &cancel);
    return address_of(cancel);
}

static bool poll_supplier(void *supplier) {
    JNIEnv *env = current_env();
    /* Another callback has thrown, so the call is failing anyway. */
    if ((*env)->ExceptionCheck(env)) return false;
    bool should_stop = (*env)->CallBooleanMethod(env, supplier, get_as_boolean);
    if (!(*env)->ExceptionCheck(env)) return should_stop;
    (*env)->ExceptionClear(env);
    return true;
}

void release_global(void *reference) {
    JNIEnv *env = current_env();
    (*env)->DeleteGlobalRef(env, reference);
}

METHOD(jlong, cancelNewPolled, jobject should_stop) {
    BEGIN_CALL;
    qs_cancel *cancel = NULL;
    jobject supplier = (*env)->NewGlobalRef(env, should_stop);
    if (!supplier) fail(&c, QS_ERROR_MEMORY, "out of memory: no room to keep the function");
    RUN(&c, qs_cancel_new_polled, poll_supplier, release_global, supplier, &cancel);
    return address_of(cancel);
}

METHOD(void, cancelSet, jlong cancel) { qs_cancel_set(pointer(cancel)); }

METHOD(jboolean, cancelIsSet, jlong cancel) { return qs_cancel_is_set(pointer(cancel)); }

METHOD(void, cancelFree, jlong cancel) { qs_cancel_free(pointer(cancel)); }
