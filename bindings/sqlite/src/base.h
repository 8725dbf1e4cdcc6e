/* What every file of the extension uses: SQLite, libqsi, and arrays that grow. */
#ifndef BASE_H
#define BASE_H

#include <qsi.h>
#include <sqlite3ext.h>
#include <stddef.h>
#include <stdlib.h>
#include <string.h>

SQLITE_EXTENSION_INIT3

/* A function that can fail returns one of SQLite's result codes, unless it says otherwise. */
#define TRY(call)                                   \
    do {                                            \
        int tried = (call);                         \
        if (tried != SQLITE_OK) return tried;       \
    } while (0)

/*
 * All zeros is empty. RESERVE, PUSH and APPEND can fail, and evaluate their arguments more than once. After a RESERVE,
 * even of nothing, `items` is not null.
 */
#define VECTOR(type) struct { type *items; size_t count, capacity; }
#define RESERVE(vector, more) \
    ((vector).capacity - (vector).count > (size_t)(more) ? SQLITE_OK \
        : grow(&(vector).items, &(vector).capacity, (vector).count + (more), sizeof *(vector).items))
#define PUSH(vector, ...) \
    (RESERVE(vector, 1) ? SQLITE_NOMEM : ((vector).items[(vector).count++] = (__VA_ARGS__), SQLITE_OK))
#define APPEND(vector, source, more) \
    (RESERVE(vector, more) ? SQLITE_NOMEM \
        : (copy_bytes((vector).items + (vector).count, source, (more) * sizeof *(vector).items), \
           (vector).count += (more), SQLITE_OK))

typedef VECTOR(char) Bytes;

/* `items` is the address of a pointer of any type. */
static inline int grow(void *items, size_t *capacity, size_t count, size_t item_size) {
    void *memory;
    size_t wanted = count < 2 * *capacity ? 2 * *capacity : count + 8;
    memcpy(&memory, items, sizeof memory);
    if (wanted > SIZE_MAX / 2 / item_size || !(memory = realloc(memory, wanted * item_size))) return SQLITE_NOMEM;
    memcpy(items, &memory, sizeof memory);
    *capacity = wanted;
    return SQLITE_OK;
}

/* Unlike memcpy, it takes a null source of no bytes, which is how SQLite gives an empty BLOB. */
static inline void copy_bytes(void *target, const void *source, size_t size) {
    if (size) memcpy(target, source, size);
}

static inline size_t smaller(size_t a, size_t b) { return a < b ? a : b; }
static inline bool is_null(sqlite3_value *value) { return sqlite3_value_type(value) == SQLITE_NULL; }
static inline const char *after_spaces(const char *text) { return text + strspn(text, " \t\n\r"); }
static inline bool is(const char *word, const char *in_any_case) { return sqlite3_stricmp(word, in_any_case) == 0; }

/* Bitmaps are laid out as libqsi takes them. */
static inline bool has_bit(const uint8_t *bits, uint32_t bit) { return bits[bit / 8] >> bit % 8 & 1; }
static inline void flip_bit(uint8_t *bits, uint32_t bit) { bits[bit / 8] ^= (uint8_t)(1 << bit % 8); }

/* For a given seed it is one-to-one, and each bit of the word reaches both halves of the result. */
static inline uint64_t mix(uint64_t seed, uint64_t word) {
    uint64_t product = (seed ^ word) * 0x9E3779B97F4A7C15u;
    return product ^ product >> 32;
}

/* Never 0, which stands for no name. */
static inline uint64_t random_name(void) {
    uint64_t name = 0;
    while (!name) sqlite3_randomness(sizeof name, &name);
    return name;
}

/* Finds accidents, not forgeries. It is part of what the database stores, and cannot change. */
static inline uint64_t checksum(uint64_t seed, const char *bytes, size_t size) {
    uint64_t sum = mix(seed, size), word;
    for (; size >= 8; bytes += 8, size -= 8) {
        memcpy(&word, bytes, 8);
        sum = mix(sum, word);
    }
    word = 0;
    copy_bytes(&word, bytes, size);
    return mix(sum, word);
}

#endif
