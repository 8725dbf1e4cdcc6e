/* Measurements other than the time of each query.
 *
 *     probe kernels                    the instruction set in use
 *     probe open INDEX                 its terms, and the best time in nanoseconds to open and close it
 *     probe threads N INDEX QUERIES    queries a second from N threads that share the index
 *     probe cold INDEX QUERIES         for each query on the file dropped from memory: bytes read, waits, nanoseconds
 *     probe cost COMMAND...            the nanoseconds that a command takes, and its peak resident KiB
 */
#define _POSIX_C_SOURCE 200809L
#include <fcntl.h>
#include <inttypes.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "workload.h"

enum { OPENINGS = 2000, MAX_THREADS = 256 };

static void time_opening(const char *path) {
    uint64_t best = UINT64_MAX;
    for (int i = 0; i < OPENINGS; i++) {
        uint64_t start = now();
        qs_close(open_index(path));
        uint64_t nanos = now() - start;
        if (nanos < best) best = nanos;
    }
    qs_index *index = open_index(path);
    qs_index_stats stats = {.size = sizeof stats};
    if (qs_index_describe(index, &stats, NULL) != QS_OK) fail(path, "cannot be described");
    printf("%" PRIu64 "\t%" PRIu64 "\n", stats.terms, best);
    qs_close(index);
}

typedef struct {
    const qs_index *index;
    workload all;
    uint64_t checksum, end;
    double queries_a_second;
    pthread_t thread;
} worker;

static uint64_t checksum_of_pass(const worker *w) {
    uint64_t checksum = 0;
    for (const job *j = w->all.jobs; j < w->all.jobs + w->all.count; j++) {
        if (!j->answer) fail("threads", "unknown kind of query");
        checksum = 31 * checksum + j->answer(w->index, j);
    }
    return checksum;
}

static void *work(void *argument) {
    worker *w = argument;
    uint64_t start = now(), queries = 0;
    do {
        if (checksum_of_pass(w) != w->checksum) fail("threads", "the answers changed");
        queries += w->all.count;
    } while (now() < w->end);
    w->queries_a_second = 1e9 * (double)queries / (double)(now() - start);
    return NULL;
}

static void time_threads(int count, const char *path, const char *queries) {
    if (count < 1 || count > MAX_THREADS) fail("threads", "the number is out of range");
    qs_index *index = open_index(path);
    worker model = {.index = index, .all = read_workload(queries)}, workers[MAX_THREADS];
    model.checksum = checksum_of_pass(&model);
    model.end = deadline(2);
    for (worker *w = workers; w < workers + count; w++) {
        *w = model;
        if (pthread_create(&w->thread, NULL, work, w)) fail("threads", "cannot start a thread");
    }
    double queries_a_second = 0;
    for (worker *w = workers; w < workers + count; w++) {
        pthread_join(w->thread, NULL);
        queries_a_second += w->queries_a_second;
    }
    printf("%f\n", queries_a_second);
    free_workload(model.all);
    qs_close(index);
}

static void measure_cold(const char *path, const char *queries) {
    workload all = read_workload(queries);
    int file = open(path, O_RDONLY);
    for (const job *j = all.jobs; j < all.jobs + all.count; j++) {
        struct rusage before, after;
        if (!j->answer) fail("cold", "unknown kind of query");
        if (posix_fadvise(file, 0, 0, POSIX_FADV_DONTNEED)) fail(path, "cannot be dropped from memory");
        getrusage(RUSAGE_SELF, &before);
        uint64_t start = now();
        qs_index *index = open_index(path);
        j->answer(index, j);
        uint64_t nanos = now() - start;
        getrusage(RUSAGE_SELF, &after);
        printf("%ld\t%ld\t%" PRIu64 "\n", 512 * (after.ru_inblock - before.ru_inblock),
               after.ru_nvcsw - before.ru_nvcsw, nanos);
        qs_close(index);
        /* Pages that are still being read cannot be dropped. */
        nanosleep(&(struct timespec){.tv_nsec = (long)(nanos < 100000000 ? nanos : 100000000)}, NULL);
    }
    close(file);
    free_workload(all);
}

static void measure_cost(char **command) {
    uint64_t start = now();
    pid_t child = fork();
    if (child == 0) {
        execvp(command[0], command);
        fail(command[0], "cannot be run");
    }
    int status;
    struct rusage usage;
    if (child < 0 || waitpid(child, &status, 0) < 0 || status != 0 || getrusage(RUSAGE_CHILDREN, &usage))
        fail(command[0], "failed");
    else printf("%" PRIu64 "\t%ld\n", now() - start, usage.ru_maxrss);
}

int main(int argc, char **argv) {
    if (argc == 2 && !strcmp(argv[1], "kernels")) puts(qs_instruction_set_name(qs_instruction_set_in_use()));
    else if (argc == 3 && !strcmp(argv[1], "open")) time_opening(argv[2]);
    else if (argc == 5 && !strcmp(argv[1], "threads")) time_threads(atoi(argv[2]), argv[3], argv[4]);
    else if (argc == 4 && !strcmp(argv[1], "cold")) measure_cold(argv[2], argv[3]);
    else if (argc > 2 && !strcmp(argv[1], "cost")) measure_cost(argv + 2);
    else return fputs("usage: probe kernels | open | threads | cold | cost; probe.c has their arguments\n", stderr), 2;
    return 0;
}
