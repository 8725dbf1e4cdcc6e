/* Usage: suite [PART-OF-A-NAME] */
#include "harness.h"

#include <dirent.h>
#include <inttypes.h>
#include <pthread.h>
#include <setjmp.h>
#include <stdarg.h>
#include <unistd.h>

__thread qs_error *error;

static struct {
    const char *name;
    void (*run)(void);
} tests[256];
static size_t test_count;
static jmp_buf escape;
static pthread_t runner;
static uint64_t random_state;

void enrol(const char *name, void (*test)(void)) {
    if (test_count == COUNT(tests)) abort();
    tests[test_count].name = name;
    tests[test_count++].run = test;
}

void fail(const char *file, int line, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    fprintf(stderr, "%s:%d: ", file, line);
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
    va_end(arguments);
    if (!pthread_equal(pthread_self(), runner)) exit(1);
    longjmp(escape, 1);
}

void check_equal(const char *file, int line, const char *text, uint64_t actual, uint64_t expected) {
    if (actual != expected) fail(file, line, "%s is %" PRIu64 ", not %" PRIu64, text, actual, expected);
}

void check_status(const char *file, int line, const char *text, qs_status actual, qs_status expected,
                  const char *words) {
    qs_error *cause = error;
    const char *message = qs_error_message(cause);
    error = NULL;
    if (actual != expected || qs_error_status(cause) != expected || (words && !strstr(message, words)))
        fail(file, line, "%s gave %d (%s), not %d (%s)", text, actual, message, expected, words ? words : "");
    qs_error_free(cause);
}

static size_t visit_files(int (*visit)(const char *name)) {
    size_t count = 0;
    DIR *folder = opendir(".");
    if (!folder) abort();
    for (struct dirent *entry; (entry = readdir(folder));) {
        if (!strcmp(entry->d_name, ".") || !strcmp(entry->d_name, "..")) continue;
        if (visit) visit(entry->d_name);
        count++;
    }
    closedir(folder);
    return count;
}

size_t files_here(void) { return visit_files(NULL); }

uint32_t random_below(uint32_t bound) {
    random_state = random_state * 6364136223846793005u + 1442695040888963407u;
    return (uint32_t)((random_state >> 32) * bound >> 32);
}

void reseed(uint64_t seed) { random_state = seed; }

static bool passes(void (*test)(void)) {
    reseed(1);
    if (setjmp(escape)) return false;
    test();
    return true;
}

int main(int argc, char **argv) {
    char folder[4096];
    size_t passed = 0, failed = 0;
    snprintf(folder, sizeof folder, "%s/qsi-suite-XXXXXX", getenv("TMPDIR") ? getenv("TMPDIR") : "/tmp");
    if (!mkdtemp(folder) || chdir(folder)) return perror(folder), 1;
    runner = pthread_self();

    printf("libqsi %s, %s\n", qs_version(), qs_instruction_set_name(qs_instruction_set_in_use()));
    for (size_t i = 0; i < test_count; i++) {
        if (argc > 1 && !strstr(tests[i].name, argv[1])) continue;
        if (passes(tests[i].run)) {
            passed++;
        } else {
            failed++;
            fprintf(stderr, "FAILED %s\n", tests[i].name);
        }
        visit_files(remove);
    }
    rmdir(folder);
    printf("%zu passed, %zu failed\n", passed, failed);
    return failed || !passed;
}
