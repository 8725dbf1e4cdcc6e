/* Who keeps what alive, and threads. */
#include <errno.h>
#include <pthread.h>

#include "fixtures.h"

typedef struct {
    int released; /* first, for count_release */
    int calls, failing_call;
    buffer bytes;
} store;

static int read_store(void *context, uint64_t offset, void *bytes, size_t length) {
    store *own = context;
    CHECK(!own->released && offset + length <= own->bytes.length);
    if (++own->calls == own->failing_call) return ETIMEDOUT;
    memcpy(bytes, own->bytes.bytes + offset, length);
    return 0;
}

TEST(a_reader_fails_one_call_at_a_time_and_is_released_once) {
    buffer bytes = whole_corpus();
    qs_open_options options = {.size = sizeof options, .read_size = 4096};
    for (int failing_call = 1, has_failed = true; has_failed; failing_call++) {
        store own = {.failing_call = failing_call, .bytes = bytes};
        qs_index *index = NULL;
        qs_status status = qs_open_reader(bytes.length, read_store, count_release, &own, &options, &index, NULL);
        if (status == QS_OK) {
            status = qs_index_verify(index, NULL);
            qs_postings *postings = postings_of(index, 9);
            qs_close(index);
            check_list(postings, list_of(9));
            qs_postings_free(postings);
        }
        has_failed = own.calls >= failing_call;
        EQUAL(status, has_failed ? QS_ERROR_IO : QS_OK);
        EQUAL(own.released, 1);
        CHECK(has_failed || failing_call > 4);
    }
    store own = {.failing_call = 1, .bytes = bytes};
    qs_index *index;
    FAILS(qs_open_reader(bytes.length, read_store, NULL, &own, NULL, &index, &error), QS_ERROR_IO, "timed out");
    FAILS(qs_open_reader(bytes.length, NULL, count_release, &own, NULL, &index, &error), QS_ERROR_ARGUMENT, "read");
    EQUAL(own.released, 1);
    free(bytes.bytes);
}

TEST(handles_are_freed_in_any_order_and_the_last_releases_the_bytes) {
    enum { INDEX, TERMS, POSTINGS, QUERY, MATCHES, HANDLES };
    buffer bytes = whole_corpus();
    for (int first = 0; first < HANDLES; first++) {
        int released = 0;
        qs_index *index;
        qs_terms *terms;
        qs_matches *matches;
        qs_term term = {.size = sizeof term};
        OK(qs_open_memory(bytes.bytes, bytes.length, count_release, &released, NULL, &index, &error));
        OK(qs_terms_open(index, &terms, &error));
        qs_postings *postings = postings_of(index, 9);
        qs_query *query = parse(index, "j");
        OK(qs_matches_open(query, NULL, &matches, &error));
        for (int turn = 0; turn < HANDLES; turn++) {
            EQUAL(released, 0);
            switch ((first + turn) % HANDLES) {
            case INDEX:
                qs_close(index);
                break;
            case TERMS:
                OK(qs_terms_seek(terms, TEXT("j"), &term, &error));
                EQUAL(term.frequency, list_of(9)->frequency);
                qs_terms_free(terms);
                break;
            case POSTINGS:
                check_list(postings, list_of(9));
                qs_postings_free(postings);
                break;
            case QUERY:
                EQUAL(count_once(query, NULL), list_of(9)->frequency);
                break;
            case MATCHES:
                EQUAL(qs_matches_next(matches), list_of(9)->docs[0]);
                qs_matches_free(matches);
            }
        }
        EQUAL(released, 1);
    }
    free(bytes.bytes);
}

TEST(a_failed_open_releases_once) {
    static const char junk[64];
    int released = 0;
    qs_index *index;
    qs_postings *postings;
    qs_sequence *sequence;
    CHECK(qs_open_memory(junk, sizeof junk, count_release, &released, NULL, &index, NULL) != QS_OK);
    CHECK(qs_open_memory(junk, sizeof junk, count_release, &released, &(qs_open_options){0}, &index, NULL) != QS_OK);
    CHECK(qs_open_memory(NULL, 1, count_release, &released, NULL, NULL, NULL) != QS_OK);
    CHECK(qs_postings_open_memory(junk, sizeof junk, count_release, &released, &postings, NULL) != QS_OK);
    CHECK(qs_sequence_open_memory(junk, sizeof junk, count_release, &released, &sequence, NULL) != QS_OK);
    EQUAL(released, 5);
}

TEST(aiming_a_cursor_elsewhere_releases_its_list) {
    buffer bytes = encode_list(list_of(5), NULL);
    qs_index *index = open_buffer(whole_corpus());
    qs_postings *postings;
    int released = 0;
    OK(qs_postings_open_memory(bytes.bytes, bytes.length, count_release, &released, &postings, &error));
    EQUAL(released, 0);
    OK(qs_postings_aim(postings, index, LETTER(6), &error));
    EQUAL(released, 1);
    free(bytes.bytes);
    qs_close(index);
    check_list(postings, list_of(6));
    qs_postings_free(postings);
}

TEST(a_reader_keeps_the_old_data_when_its_path_is_rebuilt) {
    qs_index *before = open_lines("old\nold", NULL), *after = open_lines("new", NULL);
    CHECK(count_once(parse(before, "old"), NULL) == 2 && count_once(parse(before, "new"), NULL) == 0);
    EQUAL(count_once(parse(after, "new"), NULL), 1);
    OK(qs_index_verify(before, &error));
    qs_close(before);
    qs_close(after);
}

typedef struct {
    const qs_query *query;
    uint64_t expected;
    char path[16];
} job;

static void *search_and_fail(void *argument) {
    job *work = argument;
    for (int round = 0; round < 50; round++) {
        uint64_t count;
        qs_index *index;
        OK(qs_query_count(work->query, NULL, &count, &error));
        EQUAL(count, work->expected);
        FAILS(qs_open(work->path, NULL, &index, &error), QS_ERROR_IO, work->path);
    }
    return NULL;
}

TEST(threads_share_a_query_while_its_index_is_closed_and_each_gets_its_own_errors) {
    qs_index *index = open_buffer(whole_corpus());
    qs_query *query = parse(index, "\"b g\"");
    uint64_t expected = count_once(parse(index, "\"b g\""), NULL);
    pthread_t threads[4];
    job jobs[4];
    for (int i = 0; i < 4; i++) {
        jobs[i] = (job){query, expected, {'m', 'i', 's', 's', (char)('0' + i)}};
        CHECK(!pthread_create(&threads[i], NULL, search_and_fail, &jobs[i]));
    }
    qs_close(index);
    for (int i = 0; i < 4; i++) CHECK(!pthread_join(threads[i], NULL));
    qs_query_free(query);
}

/* Nests each operator as deeply as allowed, runs the query, and goes one level further. */
static void *run_deepest_queries(void *index) {
    for (int windows = 0; windows < 2; windows++) {
        qs_query *query = parse(index, "a"), *leaf = parse(index, "b"), *deeper;
        for (int depth = 1; depth <= QS_MAX_QUERY_DEPTH; depth++) {
            const qs_query *parts[] = {query, leaf};
            qs_occur occurs[] = {depth % 2 ? QS_OCCUR_MUST : QS_OCCUR_SHOULD, QS_OCCUR_SHOULD};
            qs_status status = windows ? qs_query_within(parts, 2, 9, &deeper, &error)
                                       : qs_query_boolean(parts, occurs, 2, 0, &deeper, &error);
            if (depth == QS_MAX_QUERY_DEPTH) {
                FAILS(status, QS_ERROR_LIMIT, "deep");
                break;
            }
            OK(status);
            qs_query_free(query);
            query = deeper;
        }
        size_t found;
        OK(qs_query_top(query, NULL, &(qs_hit){0}, 1, &found, &error));
        EQUAL(found, 1);
        EQUAL(count_once(query, NULL), 1);
        qs_query_free(leaf);
    }
    return NULL;
}

TEST(the_deepest_query_runs_on_a_small_stack) {
    qs_index *index = open_lines("a b\nc", NULL);
    pthread_attr_t attributes;
    pthread_t thread;
    CHECK(!pthread_attr_init(&attributes) && !pthread_attr_setstacksize(&attributes, 256 << 10));
    CHECK(!pthread_create(&thread, &attributes, run_deepest_queries, index) && !pthread_join(thread, NULL));
    pthread_attr_destroy(&attributes);
    qs_close(index);
}
