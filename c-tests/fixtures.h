/* A seeded corpus that the tests can answer from by brute force, and ways to make indices. */
#ifndef FIXTURES_H
#define FIXTURES_H

#include "harness.h"

#define REFUSED(call, words) FAILS(call, QS_ERROR_ARGUMENT, words)

/* Word w is the letter 'a' + w. Low words are dense enough for bitmaps, and high ones are rare. */
enum { DOCUMENTS = 1500, WORDS = 26, LONGEST = 24 };
#define LETTER(word) (&"abcdefghijklmnopqrstuvwxyz"[word]), 1

typedef struct {
    uint32_t length;
    char letters[LONGEST];
} document;
const document *corpus(uint32_t doc);

typedef struct {
    size_t frequency, occurrency;
    uint32_t docs[DOCUMENTS], counts[DOCUMENTS], positions[DOCUMENTS * LONGEST];
} list;
/* A word's list by brute force; valid until the next call. */
const list *list_of(int word);
/* Walks a fresh cursor to its end, and checks documents, counts and positions against the list. */
void check_list(qs_postings *postings, const list *expected);

typedef struct {
    char *bytes;
    size_t length;
} buffer;
/* A qs_write_fn whose context is a buffer. */
int append(void *context, const void *bytes, size_t length);
/* Options that write to `output`. */
qs_build_options into(buffer *output);
/* Frees both. */
void check_same_bytes(buffer actual, buffer expected);

void add_documents(qs_writer *writer, uint32_t first, uint32_t end);
/* An index of the corpus's documents from `first` to before `end`. The caller frees the bytes. */
buffer build_corpus(uint32_t first, uint32_t end, qs_build_options options);
buffer whole_corpus(void);
buffer encode_list(const list *source, const qs_list_options *options);
/* The index takes over the bytes. */
qs_index *open_buffer(buffer bytes);
/* Builds at `path` an index with one document for each line. */
void build_lines(const char *path, const char *lines, const qs_build_options *options);
qs_index *open_lines(const char *lines, const qs_build_options *options);

qs_index_stats describe(const qs_index *index);
bool is_field(qs_field field, const char *name, const qs_index *index);
qs_postings *postings_of(const qs_index *index, int word);
qs_query *parse(const qs_index *index, const char *text);
/* Frees the query. */
uint64_t count_once(qs_query *query, const qs_search_options *options);
/* A qs_release_fn that adds 1 to the int at `context`. */
void count_release(void *context);

#endif
