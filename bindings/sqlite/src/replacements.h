/*
 * The rows of external content that an INSERT has replaced, and whose old version no `delete` has named yet.
 *
 * An update may come as an INSERT of the new version and then a `delete` of the old. That `delete` must spare the row.
 */
#ifndef REPLACEMENTS_H
#define REPLACEMENTS_H

#include "base.h"

typedef struct {
    int64_t rowid;
    uint64_t fingerprint; /* of the tokens of the new version */
    uint64_t marker;      /* the index's, when the row was replaced */
    bool is_used;         /* whether this bucket has a rowid */
    bool awaits_delete;
} Replacement;

/* A hash table by rowid. All zeros is empty. */
typedef struct {
    Replacement *buckets;
    size_t bucket_count, used;
    uint64_t seed;
} Replacements;

int replacements_add(Replacements *replacements, int64_t rowid, uint64_t fingerprint, uint64_t marker);
/* Null unless the row awaits a `delete`. */
const Replacement *replacements_find(const Replacements *replacements, int64_t rowid);
void replacements_remove(Replacements *replacements, int64_t rowid);
void replacements_clear(Replacements *replacements);

#endif
