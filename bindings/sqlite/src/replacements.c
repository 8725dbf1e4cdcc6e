#include "replacements.h"

/* The bucket with this rowid, or the empty one where it would go. */
static Replacement *bucket_for(const Replacements *replacements, int64_t rowid) {
    for (size_t at = mix(replacements->seed, (uint64_t)rowid);; at++) {
        Replacement *bucket = &replacements->buckets[at & (replacements->bucket_count - 1)];
        if (!bucket->is_used || bucket->rowid == rowid) return bucket;
    }
}

static void put(Replacements *replacements, Replacement replacement) {
    Replacement *bucket = bucket_for(replacements, replacement.rowid);
    replacements->used += !bucket->is_used;
    *bucket = replacement;
}

/* Makes a table with room to spare of the rows that still await a `delete`. */
static int rehash(Replacements *replacements) {
    size_t awaiting = 0;
    for (size_t i = 0; i < replacements->bucket_count; i++) awaiting += replacements->buckets[i].awaits_delete;
    Replacements fresh = {.bucket_count = 16, .seed = random_name()};
    while (fresh.bucket_count < 4 * awaiting) fresh.bucket_count *= 2;
    if (!(fresh.buckets = calloc(fresh.bucket_count, sizeof *fresh.buckets))) return SQLITE_NOMEM;
    for (size_t i = 0; i < replacements->bucket_count; i++)
        if (replacements->buckets[i].awaits_delete) put(&fresh, replacements->buckets[i]);
    free(replacements->buckets);
    *replacements = fresh;
    return SQLITE_OK;
}

int replacements_add(Replacements *replacements, int64_t rowid, uint64_t fingerprint, uint64_t marker) {
    if (replacements->used >= replacements->bucket_count / 2) TRY(rehash(replacements));
    put(replacements, (Replacement){rowid, fingerprint, marker, .is_used = true, .awaits_delete = true});
    return SQLITE_OK;
}

const Replacement *replacements_find(const Replacements *replacements, int64_t rowid) {
    const Replacement *bucket = replacements->used ? bucket_for(replacements, rowid) : NULL;
    return bucket && bucket->awaits_delete ? bucket : NULL;
}

void replacements_remove(Replacements *replacements, int64_t rowid) {
    if (replacements->used) bucket_for(replacements, rowid)->awaits_delete = false;
}

void replacements_clear(Replacements *replacements) {
    free(replacements->buckets);
    *replacements = (Replacements){0};
}
