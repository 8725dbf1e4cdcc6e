/* The C suite's runner and checks. A failed check ends its test, and the others still run. */
#ifndef HARNESS_H
#define HARNESS_H

#include <qsi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))
/* A string literal as a pointer and a length. */
#define TEXT(literal) literal, sizeof(literal) - 1
/* A pointer to a sized struct. */
#define WITH(type, ...) (&(type){.size = sizeof(type), __VA_ARGS__})

#define TEST(name)                                                                         \
    static void name(void);                                                                \
    __attribute__((constructor)) static void register_##name(void) { enrol(#name, name); } \
    static void name(void)

#define CHECK(condition) ((condition) ? (void)0 : fail(__FILE__, __LINE__, "%s", #condition))
#define EQUAL(actual, expected) check_equal(__FILE__, __LINE__, #actual, (uint64_t)(actual), (uint64_t)(expected))
/* These take a call whose last argument is &error. FAILS also wants `words` in the message. */
#define OK(call) check_status(__FILE__, __LINE__, #call, (call), QS_OK, NULL)
#define FAILS(call, status, words) check_status(__FILE__, __LINE__, #call, (call), status, words)

extern __thread qs_error *error;

void enrol(const char *name, void (*test)(void));
__attribute__((noreturn, format(printf, 3, 4))) void fail(const char *file, int line, const char *format, ...);
void check_equal(const char *file, int line, const char *text, uint64_t actual, uint64_t expected);
void check_status(const char *file, int line, const char *text, qs_status actual, qs_status expected,
                  const char *words);

/* Each test runs in an empty folder of its own. This counts what is in it. */
size_t files_here(void);
/* A number below `bound`, from a sequence that starts afresh in each test. */
uint32_t random_below(uint32_t bound);
void reseed(uint64_t seed);

#endif
