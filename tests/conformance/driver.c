/* The C driver of the cross-language check (see README.md). */
#define _POSIX_C_SOURCE 200809L
#include "request.h"

#include <errno.h>

#define TRY(call)                           \
    do {                                    \
        qs_status status = (call);          \
        if (status != QS_OK) return status; \
    } while (0)

/* What one request opened. It is freed after the request, however that ends. */
static struct opened {
    qs_terms *terms;
    qs_postings *postings;
    qs_query *query, *parts[MOST];
    qs_matches *matches;
    qs_sequence *sequence;
    qs_index *fields[MOST];
    qs_segments *segment;
    qs_cancel *cancel;
    qs_statistics *sums;
} opened;

static qs_writer *writer;
static qs_term_writer *term_writer;
static qs_index *current, *previous;
static qs_statistics *statistics;
static qs_segments *set, *lone, *shards[MOST];
static size_t shard_count;
static qs_query_options query_options;
static qs_search_options options;
static uint8_t filter[MOST], encoded[MOST_BYTES];

static qs_status add_document(void) {
    piece words[MOST];
    packed all = {0};
    uint32_t doc;
    if (is("add_text")) {
        TRY(qs_writer_add_text(writer, request.text, request.length, NULL, 0, &doc, NULL));
    } else if (is("add_values")) {
        for (size_t i = 0, count = split(request.text, request.length, ';', words); i < count; i++)
            pack(&all, words[i], 0);
        TRY(qs_writer_add_values(writer, all.terms, all.used, all.lengths, all.count, NULL, 0, &doc, NULL));
    } else {
        size_t count = split(request.text, request.length, ' ', words);
        for (size_t i = 0; i < count; i++) pack(&all, words[i], request.numbers[i]);
        TRY(qs_writer_add_tokens(writer, all.terms, all.used, all.lengths, all.positions, count, NULL, 0, &doc, NULL));
    }
    put(doc);
    return QS_OK;
}

static qs_status create(void) {
    qs_build_options with = {
        .size = sizeof with, .analyser = request.numbers[0], .pairs = request.numbers[1], .detail = request.numbers[2]};
    qs_writer_free(writer);
    return qs_writer_new(request.text, is("create_with") ? &with : NULL, &writer, NULL);
}

static qs_status create_terms(void) {
    qs_term_writer_free(term_writer);
    return qs_term_writer_new(request.text, request.numbers[0], NULL, &term_writer, NULL);
}

static qs_status finish(void) {
    return is("finish") ? qs_writer_finish(writer, NULL) : qs_term_writer_finish(term_writer, NULL);
}

static qs_status add_term(void) {
    const uint32_t n = request.numbers[0], *docs = request.numbers + 1;
    TRY(qs_term_writer_begin_term(term_writer, request.text, request.length, NULL));
    return qs_term_writer_add_postings(term_writer, docs, docs + n, n, docs + 2 * n, request.count - 1 - 2 * n, NULL);
}

static int read_file(void *file, uint64_t offset, void *bytes, size_t length) {
    return fseek(file, (long)offset, SEEK_SET) || fread(bytes, length, 1, file) != 1 ? EIO : 0;
}

static void close_file(void *file) { fclose(file); }

static qs_status open_by_reader(qs_index **index) {
    FILE *file = fopen(request.text, "rb");
    if (!file || fseek(file, 0, SEEK_END)) return QS_ERROR_IO;
    qs_open_options how = {.size = sizeof how, .read_size = (uint32_t)request.numbers[0]};
    return qs_open_reader((uint64_t)ftell(file), read_file, close_file, file, &how, index, NULL);
}

static qs_status open_index(void) {
    qs_index *index;
    TRY(request.count ? open_by_reader(&index) : qs_open(request.text, NULL, &index, NULL));
    qs_close(previous);
    previous = current;
    current = index;
    qs_segments_free(set), qs_segments_free(lone);
    set = NULL;
    while (shard_count) qs_segments_free(shards[--shard_count]);
    query_options = (qs_query_options){.size = sizeof query_options};
    options = (qs_search_options){.size = sizeof options};
    return qs_segments_new(&(qs_field){.index = current}, 1, NULL, 0, &lone, NULL);
}

static qs_status merge(void) {
    qs_index_stats first = {.size = sizeof first}, second = first;
    qs_merge_input inputs[] = {
        {.size = sizeof *inputs, .index = previous},
        {.size = sizeof *inputs, .index = current, .live = request.bytes, .live_length = request.count},
    };
    uint32_t documents, map[MOST];
    TRY(qs_index_describe(previous, &first, NULL));
    TRY(qs_index_describe(current, &second, NULL));
    TRY(qs_merge(inputs, 2, request.text, NULL, map, first.documents + second.documents, &documents, NULL));
    put(documents);
    for (size_t i = 0; i < first.documents + second.documents; i++) put_doc(map[i]);
    return QS_OK;
}

static qs_status describe(void) {
    qs_index_stats s = {.size = sizeof s};
    TRY(qs_index_describe(current, &s, NULL));
    if (is("stats")) {
        uint64_t totals[] = {s.documents, s.documents_with_tokens, s.total_length, s.terms, s.postings, s.occurrences};
        for (size_t i = 0; i < sizeof totals / sizeof *totals; i++) put(totals[i]);
        return QS_OK;
    }
    for (uint32_t doc = 0, length; doc < s.documents; doc++) {
        TRY(qs_index_lengths(current, &doc, 1, &length, NULL));
        put(length);
    }
    return QS_OK;
}

static qs_status analyse(void) {
    qs_index_stats s = {.size = sizeof s};
    qs_token tokens[MOST];
    char terms[MOST_BYTES], *term = terms;
    size_t length, count;
    TRY(qs_index_describe(current, &s, NULL));
    TRY(qs_analyser_tokens(s.analyser, request.text, request.length, terms, sizeof terms, &length, tokens, MOST, &count,
                           NULL));
    for (size_t i = 0; i < count; term += tokens[i++].length) printf("%.*s ", (int)tokens[i].length, term);
    return QS_OK;
}

static qs_status terms(void) {
    qs_term term = {.size = sizeof term};
    TRY(qs_terms_open(current, &opened.terms, NULL));
    TRY(qs_terms_seek(opened.terms, request.text, request.length, &term, NULL));
    for (uint32_t i = 0; i < request.numbers[0] && term.ordinal != QS_NO_ORDINAL; i++) {
        printf("%.*s %" PRIu32 " %" PRIu64 " ", (int)term.length, term.bytes, term.frequency, term.occurrency);
        TRY(qs_terms_next(opened.terms, &term, NULL));
    }
    return QS_OK;
}

static qs_status walk(void) {
    for (uint32_t doc; (doc = qs_postings_next(opened.postings)) != QS_END;) {
        put(doc);
        put(qs_postings_count(opened.postings));
        qs_positions *positions = qs_postings_positions(opened.postings);
        for (uint32_t position; (position = qs_positions_next(positions)) != QS_END;) put(position);
    }
    return qs_postings_status(opened.postings, NULL);
}

static qs_status postings(void) {
    TRY(qs_postings_open(current, request.text, request.length, &opened.postings, NULL));
    if (is("postings")) return walk();
    for (size_t i = 0; i < request.count; i++) {
        put_doc(qs_postings_skip_to(opened.postings, request.numbers[i]));
        put(qs_postings_count(opened.postings));
        put_doc(qs_postings_next(opened.postings));
    }
    return qs_postings_status(opened.postings, NULL);
}

static qs_status restrict_searches(void) {
    options.flags |= QS_SEARCH_LITERAL_END_DOC;
    options.first_doc = request.numbers[0];
    options.end_doc = request.numbers[1];
    options.filter_length = request.count - 2;
    options.filter = options.filter_length ? memcpy(filter, request.bytes + 2, options.filter_length) : NULL;
    return QS_OK;
}

static qs_status set_statistics(void) {
    qs_statistics_free(statistics);
    TRY(qs_statistics_new(&statistics, NULL));
    options.statistics = statistics;
    TRY(qs_statistics_set_collection(statistics, current, request.wide[0], request.wide[1], NULL));
    return qs_statistics_set_frequency(statistics, current, request.text, request.length, request.wide[2], NULL);
}

static qs_status set_scoring(void) {
    options.flags = (options.flags & ~QS_SEARCH_DOT_PRODUCT) | (request.numbers[0] ? QS_SEARCH_DOT_PRODUCT : 0);
    options.count_limit = request.wide[1];
    return QS_OK;
}

static qs_status add_segment(void) {
    piece words[MOST];
    qs_field fields[MOST];
    size_t count = split(request.text, request.length, ' ', words) / 2;
    for (size_t i = 0; i < count; i++) {
        char path[MOST];
        snprintf(path, sizeof path, "%.*s", (int)words[2 * i + 1].length, words[2 * i + 1].start);
        bool is_current = equals(words[2 * i + 1], ".");
        if (!is_current) TRY(qs_open(path, NULL, &opened.fields[i], NULL));
        fields[i] = (qs_field){words[2 * i].start, words[2 * i].length, is_current ? current : opened.fields[i]};
    }
    TRY(qs_segments_new(fields, count, request.count ? request.bytes : NULL, request.count, &opened.segment, NULL));
    const qs_segments *both[] = {set, opened.segment};
    qs_segments *joined;
    TRY(qs_segments_join(set ? both : both + 1, set ? 2 : 1, &joined, NULL));
    qs_segments_free(set);
    set = joined;
    return QS_OK;
}

static qs_status end_shard(void) {
    shards[shard_count++] = set;
    set = NULL;
    return QS_OK;
}

static qs_status describe_set(void) {
    qs_segments_info info = {.size = sizeof info};
    TRY(qs_segments_describe(set, &info, NULL));
    put(info.documents), put(info.segments);
    for (size_t i = 0; i < info.field_count; i++) put_field(info.fields[i]);
    return QS_OK;
}

static qs_status locate(void) {
    size_t segment;
    uint32_t doc;
    TRY(qs_segments_locate(set, request.numbers[0], &segment, &doc, NULL));
    put(segment), put(doc);
    return QS_OK;
}

static qs_status set_defaults(void) {
    static char names[MOST_BYTES];
    static qs_default_field fields[MOST];
    piece words[MOST];
    query_options.combination = request.numbers[0];
    query_options.tie_breaker = hundredths(1);
    query_options.fields = fields;
    query_options.field_count = split(strcpy(names, request.text), request.length, ' ', words);
    for (size_t i = 0; i < query_options.field_count; i++)
        fields[i] = (qs_default_field){words[i].start, words[i].length, hundredths(2 + i)};
    return QS_OK;
}

static int tokenise(void *context, const char *field, size_t field_length, const char *text, size_t length,
                    bool partial, qs_tokens *tokens) {
    (void)field, (void)field_length;
    packed *all = context;
    piece words[MOST];
    all->used = all->count = 0;
    for (size_t i = 0, count = split(text, length, ' ', words); i < count; i++) {
        if (equals(words[i], "fail")) return 1;
        if (partial || !equals(words[i], "the")) pack(all, words[i], i);
        if (!partial && equals(words[i], "boat")) pack(all, (piece){"ferry", 5}, i);
    }
    *tokens = (qs_tokens){all->terms, all->used, all->lengths, all->positions, all->count};
    return 0;
}

static qs_status set_tokeniser(void) {
    static packed tokens;
    query_options.tokenise = tokenise;
    query_options.tokenise_context = &tokens;
    return QS_OK;
}

static qs_status set_syntax(void) {
    query_options.syntax = request.numbers[0];
    query_options.flags = request.numbers[1] ? QS_QUERY_ALL_WORDS : 0;
    return QS_OK;
}

static qs_status parse_into(piece text, qs_query **out) {
    if (text.length && *text.start == '=') return qs_query_term(current, text.start + 1, text.length - 1, out, NULL);
    return qs_segments_parse(set ? set : lone, text.start, text.length, &query_options, out, NULL);
}

static qs_status parse(void) { return parse_into((piece){request.text, request.length}, &opened.query); }

static qs_status leaf_fields(void) {
    qs_leaf leaves[MOST];
    size_t count, length;
    TRY(parse());
    TRY(qs_query_leaves(opened.query, leaves, MOST, &count, NULL));
    for (size_t i = 0; i < count; i++) {
        const char *name = qs_segments_field(set, leaves[i].index, &length);
        printf("%.*s ", (int)length, name);
    }
    return QS_OK;
}

static qs_status cancelled(void) {
    qs_query_options stopped = query_options;
    TRY(qs_cancel_new(&opened.cancel, NULL));
    qs_cancel_set(stopped.cancel = opened.cancel);
    return qs_segments_parse(set ? set : lone, request.text, request.length, &stopped, &opened.query, NULL);
}

static qs_status make_selection(void) {
    piece words[MOST];
    packed all = {0};
    for (size_t i = 1, count = split(request.text, request.length, ' ', words); i < count; i++) pack(&all, words[i], 0);
    qs_pattern pattern = {
        .size = sizeof pattern, .kind = request.numbers[0], .flags = request.numbers[1], .edits = request.numbers[2],
        .field = words[0].start, .field_length = set ? words[0].length : 0,
        .terms = all.terms, .terms_length = all.used, .lengths = all.lengths, .count = all.count,
    };
    return qs_segments_select(set ? set : lone, &pattern, NULL, &opened.query, NULL);
}

static qs_status make_combination(void) {
    piece texts[MOST];
    float weights[MOST];
    size_t count = split(request.text, request.length, ';', texts);
    for (size_t i = 0; i < count; i++) {
        TRY(parse_into(texts[i], &opened.parts[i]));
        weights[i] = hundredths(2 + i);
    }
    return qs_query_combine((const qs_query *const *)opened.parts, weights, count, request.numbers[0], hundredths(1),
                            &opened.query, NULL);
}

static qs_status make_phrase(void) {
    const char *word = request.text;
    for (size_t i = 0, length; i + 1 < request.count; i++, word += length + 1)
        TRY(qs_query_term(current, word, length = strcspn(word, " "), &opened.parts[i], NULL));
    return qs_query_phrase((const qs_query *const *)opened.parts, request.numbers + 1, request.count - 1,
                           request.numbers[0], &opened.query, NULL);
}

static qs_status count(void) {
    uint64_t found;
    TRY(is("phrase") ? make_phrase() : parse());
    TRY(qs_query_count(opened.query, &options, &found, NULL));
    put(found);
    return QS_OK;
}

static qs_status top(void) {
    qs_hit hits[MOST];
    size_t found;
    TRY(parse());
    TRY(qs_query_top(opened.query, &options, hits, request.numbers[0], &found, NULL));
    for (size_t i = 0; i < found; i++) put_hit(hits[i].doc, hits[i].score);
    return QS_OK;
}

static qs_status pages(void) {
    qs_search_options paged = options;
    qs_hit hits[MOST];
    size_t found;
    uint64_t total;
    TRY(parse());
    for (int page = 0; page < 2; page++) {
        TRY(qs_query_page(opened.query, &paged, hits, request.numbers[0], &found, &total, NULL));
        put(total);
        if (!found) break;
        for (size_t i = 0; i < found; i++) put_hit(hits[i].doc, hits[i].score);
        paged.flags |= QS_SEARCH_AFTER;
        paged.after = hits[found - 1];
    }
    return QS_OK;
}

static qs_status matches(void) {
    size_t found;
    TRY(is("select") ? make_selection() : is("combine") ? make_combination() : parse());
    qs_search_options across_shards = options;
    if (shard_count) {
        TRY(qs_statistics_sum(opened.query, (const qs_segments *const *)shards, shard_count, &opened.sums, NULL));
        across_shards.statistics = opened.sums;
    }
    TRY(qs_matches_open(opened.query, &across_shards, &opened.matches, NULL));
    if (is("intervals") || is("term_counts")) qs_matches_skip_to(opened.matches, request.numbers[0]);
    if (is("intervals")) {
        const qs_interval *intervals;
        const qs_field *fields;
        TRY(qs_matches_intervals(opened.matches, &intervals, &found, NULL));
        TRY(qs_matches_interval_fields(opened.matches, &fields, &found, NULL));
        for (size_t i = 0; i < found; i++) put_field(fields[i]), put(intervals[i].first), put(intervals[i].last);
    } else if (is("read_counts")) {
        uint32_t docs[MOST], counts[MOST], lengths[MOST], capacity = request.numbers[0];
        size_t leaves;
        TRY(qs_query_leaves(opened.query, NULL, 0, &leaves, NULL));
        do {
            TRY(qs_matches_read_counts(opened.matches, docs, counts, leaves, lengths, capacity, &found, NULL));
            for (size_t i = 0; i < found; i++) {
                put(docs[i]), put(lengths[i]);
                for (size_t leaf = 0; leaf < leaves; leaf++) put(counts[leaf * capacity + i]);
            }
        } while (found);
    } else if (is("term_counts")) {
        uint32_t counts[MOST];
        TRY(qs_query_leaves(opened.query, NULL, 0, &found, NULL));
        TRY(qs_matches_counts(opened.matches, counts, found, NULL));
        for (size_t i = 0; i < found; i++) put(counts[i]);
    } else {
        for (uint32_t doc; (doc = qs_matches_next(opened.matches)) != QS_END;)
            put_hit(doc, qs_matches_score(opened.matches));
    }
    return qs_matches_status(opened.matches, NULL);
}

static qs_status intersect(void) {
    uint32_t *docs = request.numbers, places[MOST], counts[MOST], positions[MOST], *position = positions;
    size_t found;
    TRY(qs_postings_open(current, request.text, request.length, &opened.postings, NULL));
    TRY(qs_postings_prefetch(opened.postings, 0, QS_END, QS_DETAIL_POSITIONS, NULL));
    TRY(qs_postings_intersect(opened.postings, docs, request.count, places, counts, &found, positions, MOST, NULL,
                              NULL));
    for (size_t i = 0; i < found; i++) {
        put(docs[i]), put(places[i]), put(counts[i]);
        while (counts[i]--) put(*position++);
    }
    return QS_OK;
}

static qs_status list(void) {
    const uint32_t n = request.numbers[1], *docs = request.numbers + 2;
    size_t length;
    TRY(qs_postings_encode(request.numbers[0], docs, docs + n, NULL, n, docs + 2 * n, request.count - 2 - 2 * n, NULL,
                           encoded, sizeof encoded, &length, NULL));
    TRY(qs_postings_open_memory(encoded, length, NULL, NULL, &opened.postings, NULL));
    return walk();
}

static qs_status sequence(void) {
    size_t length, found;
    uint64_t middle, rank, value, values[MOST];
    TRY(qs_sequence_encode(request.wide + 1, request.count - 1, encoded, sizeof encoded, &length, NULL));
    TRY(qs_sequence_open_memory(encoded, length, NULL, NULL, &opened.sequence, NULL));
    uint64_t n = qs_sequence_length(opened.sequence);
    TRY(qs_sequence_get(opened.sequence, n / 2, &middle, NULL));
    TRY(qs_sequence_skip_to(opened.sequence, request.wide[0], &rank, &value, NULL));
    TRY(qs_sequence_read(opened.sequence, 0, values, MOST, &found, NULL));
    put(n), put(middle);
    rank < n ? put(rank), put(value) : put_doc(QS_END);
    for (size_t i = 0; i < found; i++) put(values[i]);
    return QS_OK;
}

static const struct {
    const char *op;
    qs_status (*run)(void);
} OPS[] = {
    {"create", create},       {"add_text", add_document},      {"add_tokens", add_document},
    {"finish", finish},       {"create_terms", create_terms},  {"add_term", add_term},
    {"finish_terms", finish}, {"open", open_index},            {"merge", merge},
    {"stats", describe},      {"lengths", describe},           {"terms", terms},
    {"postings", postings},   {"restrict", restrict_searches}, {"skip", postings},
    {"count", count},         {"statistics", set_statistics},  {"phrase", count},
    {"top", top},             {"matches", matches},            {"intervals", matches},
    {"list", list},           {"term_counts", matches},        {"sequence", sequence},
    {"intersect", intersect}, {"read_counts", matches},        {"segment", add_segment},
    {"locate", locate},       {"defaults", set_defaults},      {"tokeniser", set_tokeniser},
    {"pages", pages},         {"scoring", set_scoring},        {"select", matches},
    {"combine", matches},     {"cancelled", cancelled},        {"create_with", create},
    {"analyse", analyse},     {"add_values", add_document},    {"syntax", set_syntax},
    {"fields", leaf_fields},  {"describe", describe_set},      {"shard", end_shard},
};

static void close_opened(void) {
    qs_terms_free(opened.terms);
    qs_postings_free(opened.postings);
    qs_query_free(opened.query);
    for (size_t i = 0; i < MOST; i++) qs_query_free(opened.parts[i]), qs_close(opened.fields[i]);
    qs_matches_free(opened.matches);
    qs_sequence_free(opened.sequence);
    qs_segments_free(opened.segment);
    qs_cancel_free(opened.cancel);
    qs_statistics_free(opened.sums);
    opened = (struct opened){0};
}

int main(void) {
    static char line[MOST_BYTES];
    while (fgets(line, sizeof line, stdin)) {
        read_request(line);
        size_t i = 0;
        while (!is(OPS[i].op))
            if (++i == sizeof OPS / sizeof *OPS) return fprintf(stderr, "unknown request %s\n", request.op), 2;
        qs_status status = OPS[i].run();
        if (status != QS_OK) printf("error %" PRId32, status);
        putchar('\n');
        close_opened();
    }
    return 0;
}
