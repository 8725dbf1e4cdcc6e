/* How the C driver reads a request, and prints the items of its answer. */
#ifndef REQUEST_H
#define REQUEST_H

#include <inttypes.h>
#include <qsi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST = 1024, MOST_BYTES = 65536 };

static struct {
    const char *op, *text;
    size_t length, count;
    uint64_t wide[MOST];
    uint32_t numbers[MOST];
    uint8_t bytes[MOST];
} request;

typedef struct {
    const char *start;
    size_t length;
} piece;

/* Terms end to end, as the library takes them. */
typedef struct {
    char terms[MOST_BYTES];
    uint32_t lengths[MOST], positions[MOST];
    size_t used, count;
} packed;

static int is(const char *op) { return strcmp(request.op, op) == 0; }
static void put(uint64_t number) { printf("%" PRIu64 " ", number); }
static void put_doc(uint32_t doc) { doc == QS_END ? (void)printf("end ") : put(doc); }
static void put_hit(uint32_t doc, float score) { printf("%" PRIu32 " %.7f ", doc, score); }
static void put_field(qs_field field) { printf("%.*s: ", (int)field.name_length, field.name_length ? field.name : ""); }
static float hundredths(size_t place) { return (float)request.numbers[place] / 100; }
static int equals(piece word, const char *text) {
    return word.length == strlen(text) && memcmp(word.start, text, word.length) == 0;
}

static size_t split(const char *text, size_t length, char separator, piece *pieces) {
    size_t count = 0;
    for (size_t start = 0, end = 0; start < length; start = ++end) {
        while (end < length && text[end] != separator) end++;
        if (end > start) pieces[count++] = (piece){text + start, end - start};
    }
    return count;
}

static void pack(packed *into, piece term, size_t position) {
    memcpy(into->terms + into->used, term.start, term.length);
    into->used += term.length;
    into->lengths[into->count] = (uint32_t)term.length;
    into->positions[into->count++] = (uint32_t)position;
}

static void read_request(char *line) {
    char *text = strchr(line, '\t'), *numbers = strrchr(line, '\t');
    if (text == numbers) fprintf(stderr, "a request needs two tabs: %s", line), exit(2);
    *text++ = *numbers++ = '\0';
    request.op = line, request.text = text, request.length = strlen(text);
    for (request.count = 0; *numbers && *numbers != '\n' && request.count < MOST; request.count++) {
        uint64_t number = request.wide[request.count] = strtoull(numbers, &numbers, 10);
        request.numbers[request.count] = (uint32_t)number;
        request.bytes[request.count] = (uint8_t)number;
    }
}

#endif
