/* The declarations of release 1.1, without their comments. Never edit. */
#ifndef QSI_H
#define QSI_H
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#define QS_NO_OFFSET SIZE_MAX
#define QS_VERSION_MAJOR 1
#define QS_VERSION_MINOR 1
#define QS_VERSION_PATCH 0
#define QS_VERSION_NUMBER (((QS_VERSION_MAJOR * 1000000) + (QS_VERSION_MINOR * 1000)) + QS_VERSION_PATCH)
#define QS_END UINT32_MAX
#define QS_NO_ORDINAL UINT64_MAX
#define QS_MAX_TERM_LENGTH 32766
#define QS_MAX_QUERY_LENGTH 1048576
#define QS_MAX_QUERY_DEPTH 100
#define QS_MAX_QUERY_CLAUSES 16384
#define QS_MAX_SEGMENT_CLAUSES 4194304
#define QS_MAX_PREFIX_TERMS 1048576
#define QS_MAX_FUZZY_LENGTH 64
#define QS_MAX_OVERLAPPING_PARTS 32
#define QS_MAX_PAIR_WORDS 256
#define QS_MAX_BOOST 1e20
#define QS_OPEN_LOAD 1
#define QS_OPEN_VERIFY 2
#define QS_OPEN_PRELOAD 4
#define QS_MAX_IMPACTS 4
#define QS_QUERY_ALL_WORDS 1
#define QS_RANGE_EXCLUDE_FIRST 1
#define QS_RANGE_EXCLUDE_LAST 2
#define QS_RANGE_ENDLESS 4
#define QS_SEARCH_LITERAL_END_DOC 1
#define QS_SEARCH_LITERAL_K1 2
#define QS_SEARCH_LITERAL_B 4
#define QS_SEARCH_AFTER 8
#define QS_SEARCH_DOT_PRODUCT 16
#define QS_VALUE_GAP 100
#define QS_BUILD_COMPACT 1
typedef struct qs_cancel qs_cancel;
typedef struct qs_error qs_error;
typedef struct qs_index qs_index;
typedef struct qs_matches qs_matches;
typedef struct qs_positions qs_positions;
typedef struct qs_postings qs_postings;
typedef struct qs_query qs_query;
typedef struct qs_segments qs_segments;
typedef struct qs_sequence qs_sequence;
typedef struct qs_statistics qs_statistics;
typedef struct qs_term_writer qs_term_writer;
typedef struct qs_terms qs_terms;
typedef struct qs_writer qs_writer;
typedef uint32_t qs_instruction_set;
typedef int32_t qs_status;
typedef uint32_t qs_analyser;
typedef struct qs_token { size_t length; size_t start; size_t end; } qs_token;
typedef bool (*qs_poll_fn)(void *context);
typedef void (*qs_release_fn)(void *context);
typedef uint32_t qs_access;
typedef struct qs_open_options { uint32_t size; uint32_t flags; qs_access access; qs_instruction_set instruction_set; }
    qs_open_options;
typedef uint32_t qs_detail;
typedef struct qs_index_stats { uint32_t size; uint32_t format_version; qs_detail detail; qs_analyser analyser; uint32_t
    quantum; uint32_t bitmap_density; uint32_t has_names; uint32_t sections; uint32_t documents; uint32_t
    documents_with_tokens; uint64_t total_length; uint64_t terms; uint64_t postings; uint64_t occurrences; uint64_t
    mapped_bytes; uint64_t heap_bytes; const void *host_data; size_t host_data_length; size_t pairs; } qs_index_stats;
typedef struct qs_list_sizes { uint32_t size; uint32_t is_bitmap; uint64_t pointer_bits; uint64_t count_bits; uint64_t
    position_bits; uint64_t bound_bits; } qs_list_sizes;
typedef struct qs_term { uint32_t size; uint32_t frequency; uint64_t occurrency; uint64_t ordinal; const char *bytes;
    size_t length; } qs_term;
typedef struct qs_impact { uint32_t count; uint32_t length; } qs_impact;
typedef struct qs_bound { uint32_t size; uint32_t last_doc; uint32_t impact_count; qs_impact impacts[QS_MAX_IMPACTS]; }
    qs_bound;
typedef uint32_t qs_occur;
typedef uint32_t qs_combination;
typedef struct qs_leaf { const qs_index *index; const char *term; size_t length; } qs_leaf;
typedef struct qs_field { const char *name; size_t name_length; const qs_index *index; } qs_field;
typedef uint32_t qs_syntax;
typedef struct qs_default_field { const char *name; size_t name_length; float weight; } qs_default_field;
typedef struct qs_tokens { const char *terms; size_t terms_length; const uint32_t *lengths; const uint32_t *positions;
    size_t count; } qs_tokens;
typedef int (*qs_tokenise_fn)(void *context, const char *field, size_t field_length, const char *text, size_t length,
    bool partial, qs_tokens *tokens);
typedef struct qs_query_options { uint32_t size; uint32_t flags; qs_syntax syntax; qs_combination combination; float
    tie_breaker; const qs_default_field *fields; size_t field_count; qs_tokenise_fn tokenise; void *tokenise_context;
    const qs_cancel *cancel; uint64_t timeout_nanos; } qs_query_options;
typedef uint32_t qs_pattern_kind;
typedef struct qs_pattern { uint32_t size; uint32_t flags; qs_pattern_kind kind; uint32_t edits; const char *field;
    size_t field_length; const char *terms; size_t terms_length; const uint32_t *lengths; size_t count; } qs_pattern;
typedef struct qs_hit { uint32_t doc; float score; } qs_hit;
typedef struct qs_search_options { uint32_t size; uint32_t flags; uint32_t first_doc; uint32_t end_doc; float k1; float
    b; const uint8_t *filter; size_t filter_length; const qs_cancel *cancel; const qs_statistics *statistics; uint64_t
    timeout_nanos; qs_hit after; uint64_t count_limit; } qs_search_options;
typedef struct qs_interval { uint32_t first; uint32_t last; } qs_interval;
typedef int (*qs_write_fn)(void *context, const void *bytes, size_t length);
typedef uint32_t qs_phase;
typedef void (*qs_progress_fn)(void *context, qs_phase phase, uint64_t done, uint64_t total);
typedef struct qs_build_options { uint32_t size; uint32_t flags; qs_detail detail; qs_analyser analyser; uint32_t
    quantum; uint32_t bitmap_density; size_t memory; const char *temp_dir; const void *host_data; size_t
    host_data_length; const qs_cancel *cancel; qs_write_fn write; void *write_context; qs_progress_fn progress; void
    *progress_context; size_t pairs; } qs_build_options;
typedef struct qs_merge_input { uint32_t size; uint32_t flags; const qs_index *index; const uint8_t *live; size_t
    live_length; } qs_merge_input;
typedef struct qs_list_options { uint32_t size; uint32_t flags; qs_detail detail; uint32_t quantum; uint32_t
    bitmap_density; } qs_list_options;
#define QS_INSTRUCTION_SET_PORTABLE 1
#define QS_INSTRUCTION_SET_AVX2 2
#define QS_INSTRUCTION_SET_AVX512 3
#define QS_INSTRUCTION_SET_NEON 4
#define QS_OK 0
#define QS_ERROR_ARGUMENT 1
#define QS_ERROR_IO 2
#define QS_ERROR_NOT_AN_INDEX 3
#define QS_ERROR_UNSUPPORTED 4
#define QS_ERROR_DAMAGED 5
#define QS_ERROR_SYNTAX 6
#define QS_ERROR_LIMIT 7
#define QS_ERROR_MISSING_DETAIL 8
#define QS_ERROR_MEMORY 9
#define QS_ERROR_CANCELLED 10
#define QS_ERROR_INTERNAL 11
#define QS_ERROR_BUFFER 12
#define QS_ANALYSER_VERBATIM 1
#define QS_ANALYSER_WORDS 2
#define QS_ANALYSER_STEMMED 3
#define QS_ANALYSER_UNICODE 4
#define QS_KEEP_ACCENTS 256
#define QS_STEM_MASK 16711680
#define QS_STEM_ARABIC 65536
#define QS_STEM_DANISH 131072
#define QS_STEM_DUTCH 196608
#define QS_STEM_ENGLISH 262144
#define QS_STEM_FINNISH 327680
#define QS_STEM_FRENCH 393216
#define QS_STEM_GERMAN 458752
#define QS_STEM_GREEK 524288
#define QS_STEM_HUNGARIAN 589824
#define QS_STEM_ITALIAN 655360
#define QS_STEM_NORWEGIAN 720896
#define QS_STEM_PORTUGUESE 786432
#define QS_STEM_ROMANIAN 851968
#define QS_STEM_RUSSIAN 917504
#define QS_STEM_SPANISH 983040
#define QS_STEM_SWEDISH 1048576
#define QS_STEM_TAMIL 1114112
#define QS_STEM_TURKISH 1179648
#define QS_ACCESS_NORMAL 0
#define QS_ACCESS_RANDOM 1
#define QS_ACCESS_SEQUENTIAL 2
#define QS_OCCUR_MUST 1
#define QS_OCCUR_SHOULD 2
#define QS_OCCUR_MUST_NOT 3
#define QS_OCCUR_FILTER 4
#define QS_COMBINE_DIS_MAX 1
#define QS_COMBINE_BM25F 2
#define QS_COMBINE_SYNONYMS 3
#define QS_COMBINE_CONSTANT 4
#define QS_SYNTAX_STRICT 1
#define QS_SYNTAX_LENIENT 2
#define QS_SYNTAX_WORDS 3
#define QS_PATTERN_ALL 1
#define QS_PATTERN_TERM 2
#define QS_PATTERN_PREFIX 3
#define QS_PATTERN_WILDCARD 4
#define QS_PATTERN_FUZZY 5
#define QS_PATTERN_RANGE 6
#define QS_PATTERN_SET 7
#define QS_PHASE_INVERTING 1
#define QS_PHASE_MERGING 2
#define QS_PHASE_ENCODING 3
#define QS_PHASE_WRITING 4
#define QS_DETAIL_DOCUMENTS 1
#define QS_DETAIL_COUNTS 2
#define QS_DETAIL_POSITIONS 3
#ifdef __cplusplus
extern "C" {
#endif // __cplusplus
const char *qs_version(void);
uint32_t qs_version_number(void);
qs_instruction_set qs_instruction_set_in_use(void);
bool qs_instruction_set_available(qs_instruction_set set);
const char *qs_instruction_set_name(qs_instruction_set set);
const char *qs_error_message(const qs_error *error);
qs_status qs_error_status(const qs_error *error);
size_t qs_error_offset(const qs_error *error);
void qs_error_free(qs_error *error);
qs_status qs_analyser_tokens(qs_analyser analyser, const char *text, size_t length, char *terms, size_t terms_capacity,
    size_t *terms_length, qs_token *tokens, size_t capacity, size_t *count, qs_error **error);
qs_status qs_cancel_new(qs_cancel **out, qs_error **error);
qs_status qs_cancel_new_polled(qs_poll_fn poll, qs_release_fn release, void *context, qs_cancel **out, qs_error
    **error);
void qs_cancel_set(const qs_cancel *cancel);
bool qs_cancel_is_set(const qs_cancel *cancel);
void qs_cancel_free(qs_cancel *cancel);
qs_status qs_open(const char *path, const qs_open_options *options, qs_index **out, qs_error **error);
qs_status qs_open_range(int fd, uint64_t offset, uint64_t length, const qs_open_options *options, qs_index **out,
    qs_error **error);
qs_status qs_open_memory(const void *bytes, size_t length, qs_release_fn release, void *context, const qs_open_options
    *options, qs_index **out, qs_error **error);
void qs_close(qs_index *index);
qs_status qs_index_verify(const qs_index *index, qs_error **error);
bool qs_index_same(const qs_index *index, const qs_index *other);
qs_status qs_index_describe(const qs_index *index, qs_index_stats *stats, qs_error **error);
qs_status qs_index_section(const qs_index *index, uint32_t section, const char **name, size_t *length, uint64_t *bytes,
    qs_error **error);
qs_status qs_index_lengths(const qs_index *index, const uint32_t *docs, size_t count, uint32_t *lengths, qs_error
    **error);
qs_status qs_index_name(const qs_index *index, uint32_t doc, const char **name, size_t *length, qs_error **error);
qs_status qs_index_ordinal(const qs_index *index, const char *term, size_t length, uint64_t *ordinal, qs_error **error);
qs_status qs_index_list_sizes(const qs_index *index, uint64_t ordinal, qs_list_sizes *sizes, qs_error **error);
qs_status qs_terms_open(const qs_index *index, qs_terms **out, qs_error **error);
qs_status qs_terms_next(qs_terms *terms, qs_term *term, qs_error **error);
qs_status qs_terms_seek(qs_terms *terms, const char *target, size_t length, qs_term *term, qs_error **error);
qs_status qs_terms_seek_at(qs_terms *terms, uint64_t ordinal, qs_term *term, qs_error **error);
qs_status qs_terms_read(qs_terms *terms, char *bytes, size_t bytes_capacity, uint32_t *lengths, uint32_t *frequencies,
    uint64_t *occurrencies, size_t capacity, size_t *found, qs_error **error);
void qs_terms_free(qs_terms *terms);
qs_status qs_postings_open(const qs_index *index, const char *term, size_t length, qs_postings **out, qs_error **error);
qs_status qs_postings_open_at(const qs_index *index, uint64_t ordinal, qs_postings **out, qs_error **error);
qs_status qs_postings_open_memory(const void *bytes, size_t length, qs_release_fn release, void *context, qs_postings
    **out, qs_error **error);
qs_status qs_postings_aim(qs_postings *postings, const qs_index *index, const char *term, size_t length, qs_error
    **error);
qs_status qs_postings_aim_at(qs_postings *postings, const qs_index *index, uint64_t ordinal, qs_error **error);
void qs_postings_rewind(qs_postings *postings);
uint32_t qs_postings_next(qs_postings *postings);
uint32_t qs_postings_skip_to(qs_postings *postings, uint32_t target);
uint32_t qs_postings_doc(const qs_postings *postings);
uint32_t qs_postings_rank(const qs_postings *postings);
uint32_t qs_postings_count(qs_postings *postings);
uint32_t qs_postings_frequency(const qs_postings *postings);
uint64_t qs_postings_occurrency(const qs_postings *postings);
size_t qs_postings_read(qs_postings *postings, uint32_t *docs, uint32_t *counts, size_t capacity);
size_t qs_postings_read_positions(qs_postings *postings, uint32_t *docs, uint32_t *counts, size_t capacity, uint32_t
    *positions, size_t positions_capacity, size_t *positions_found);
uint32_t qs_postings_mark(qs_postings *postings, uint32_t first_doc, uint32_t end_doc, uint64_t *words, size_t
    word_count, size_t first_bit);
qs_status qs_postings_intersect(const qs_postings *postings, uint32_t *docs, size_t count, uint32_t *places, uint32_t
    *counts, size_t *found, uint32_t *positions, size_t positions_capacity, size_t *positions_found, qs_error **error);
qs_status qs_postings_prefetch(const qs_postings *postings, uint32_t first_doc, uint32_t end_doc, qs_detail detail,
    qs_error **error);
qs_positions *qs_postings_positions(qs_postings *postings);
qs_status qs_postings_block_bound(qs_postings *postings, uint32_t target, qs_bound *bound, qs_error **error);
qs_status qs_postings_list_bound(qs_postings *postings, qs_bound *bound, qs_error **error);
qs_status qs_postings_status(const qs_postings *postings, qs_error **error);
void qs_postings_free(qs_postings *postings);
uint32_t qs_positions_next(qs_positions *positions);
uint32_t qs_positions_skip_to(qs_positions *positions, uint32_t target);
size_t qs_positions_read(qs_positions *positions, uint32_t *out, size_t capacity);
qs_status qs_query_parse(const qs_index *index, const char *text, size_t length, qs_query **out, qs_error **error);
qs_status qs_query_term(const qs_index *index, const char *term, size_t length, qs_query **out, qs_error **error);
qs_status qs_query_prefix(const qs_index *index, const char *prefix, size_t length, qs_query **out, qs_error **error);
qs_status qs_query_all(const qs_index *index, qs_query **out, qs_error **error);
qs_status qs_query_boost(const qs_query *query, float boost, qs_query **out, qs_error **error);
qs_status qs_query_boolean(const qs_query *const *parts, const qs_occur *occurs, size_t count, uint32_t
    minimum_should_match, qs_query **out, qs_error **error);
qs_status qs_query_combine(const qs_query *const *parts, const float *weights, size_t count, qs_combination combination,
    float tie_breaker, qs_query **out, qs_error **error);
qs_status qs_query_phrase(const qs_query *const *parts, const uint32_t *offsets, size_t count, uint32_t slop, qs_query
    **out, qs_error **error);
qs_status qs_query_within(const qs_query *const *parts, size_t count, uint32_t width, qs_query **out, qs_error **error);
qs_status qs_query_ordered(const qs_query *const *parts, size_t count, uint32_t width, qs_query **out, qs_error
    **error);
qs_status qs_query_leaves(const qs_query *query, qs_leaf *leaves, size_t capacity, size_t *count, qs_error **error);
qs_status qs_query_format(const qs_query *query, char *text, size_t capacity, size_t *length, qs_error **error);
void qs_query_free(qs_query *query);
qs_status qs_segments_new(const qs_field *fields, size_t count, const uint8_t *live, size_t live_length, qs_segments
    **out, qs_error **error);
qs_status qs_segments_join(const qs_segments *const *sets, size_t count, qs_segments **out, qs_error **error);
qs_status qs_segments_locate(const qs_segments *segments, uint32_t doc, size_t *segment, uint32_t *doc_in_segment,
    qs_error **error);
const char *qs_segments_field(const qs_segments *segments, const qs_index *index, size_t *length);
void qs_segments_free(qs_segments *segments);
qs_status qs_segments_parse(const qs_segments *segments, const char *text, size_t length, const qs_query_options
    *options, qs_query **out, qs_error **error);
qs_status qs_segments_select(const qs_segments *segments, const qs_pattern *pattern, const qs_query_options *options,
    qs_query **out, qs_error **error);
qs_status qs_query_count(const qs_query *query, const qs_search_options *options, uint64_t *count, qs_error **error);
qs_status qs_query_top(const qs_query *query, const qs_search_options *options, qs_hit *hits, size_t k, size_t *found,
    qs_error **error);
qs_status qs_query_page(const qs_query *query, const qs_search_options *options, qs_hit *hits, size_t k, size_t *found,
    uint64_t *total, qs_error **error);
qs_status qs_matches_open(const qs_query *query, const qs_search_options *options, qs_matches **out, qs_error **error);
uint32_t qs_matches_next(qs_matches *matches);
uint32_t qs_matches_skip_to(qs_matches *matches, uint32_t target);
uint32_t qs_matches_doc(const qs_matches *matches);
float qs_matches_score(qs_matches *matches);
size_t qs_matches_read(qs_matches *matches, uint32_t *docs, float *scores, size_t capacity);
uint64_t qs_matches_cost(const qs_matches *matches);
float qs_matches_max_score(const qs_matches *matches);
void qs_matches_set_min_score(qs_matches *matches, float score);
qs_status qs_matches_counts(qs_matches *matches, uint32_t *counts, size_t count, qs_error **error);
qs_status qs_matches_read_counts(qs_matches *matches, uint32_t *docs, uint32_t *counts, size_t leaves, uint32_t
    *lengths, size_t capacity, size_t *found, qs_error **error);
qs_status qs_matches_intervals(qs_matches *matches, const qs_interval **intervals, size_t *count, qs_error **error);
qs_status qs_matches_status(const qs_matches *matches, qs_error **error);
void qs_matches_free(qs_matches *matches);
qs_status qs_statistics_new(qs_statistics **out, qs_error **error);
qs_status qs_statistics_set_collection(qs_statistics *statistics, const qs_index *index, uint64_t documents_with_tokens,
    uint64_t total_length, qs_error **error);
qs_status qs_statistics_set_frequency(qs_statistics *statistics, const qs_index *index, const char *term, size_t length,
    uint64_t frequency, qs_error **error);
void qs_statistics_free(qs_statistics *statistics);
qs_status qs_writer_new(const char *path, const qs_build_options *options, qs_writer **out, qs_error **error);
qs_status qs_writer_add_text(qs_writer *writer, const char *text, size_t length, const char *name, size_t name_length,
    uint32_t *doc, qs_error **error);
qs_status qs_writer_add_values(qs_writer *writer, const char *text, size_t length, const uint32_t *lengths, size_t
    count, const char *name, size_t name_length, uint32_t *doc, qs_error **error);
qs_status qs_writer_add_tokens(qs_writer *writer, const char *terms, size_t terms_length, const uint32_t *lengths, const
    uint32_t *positions, size_t count, const char *name, size_t name_length, uint32_t *doc, qs_error **error);
qs_status qs_writer_finish(qs_writer *writer, qs_error **error);
void qs_writer_free(qs_writer *writer);
qs_status qs_term_writer_new(const char *path, uint32_t documents, const qs_build_options *options, qs_term_writer
    **out, qs_error **error);
qs_status qs_term_writer_set_lengths(qs_term_writer *writer, uint32_t first_doc, const uint32_t *lengths, size_t count,
    qs_error **error);
qs_status qs_term_writer_add_name(qs_term_writer *writer, const char *name, size_t length, qs_error **error);
qs_status qs_term_writer_begin_term(qs_term_writer *writer, const char *term, size_t length, qs_error **error);
qs_status qs_term_writer_add_postings(qs_term_writer *writer, const uint32_t *docs, const uint32_t *counts, size_t
    count, const uint32_t *positions, size_t position_count, qs_error **error);
qs_status qs_term_writer_finish(qs_term_writer *writer, qs_error **error);
void qs_term_writer_free(qs_term_writer *writer);
qs_status qs_merge(const qs_merge_input *inputs, size_t count, const char *path, const qs_build_options *options,
    uint32_t *map, size_t map_length, uint32_t *documents, qs_error **error);
qs_status qs_postings_encode(uint32_t documents, const uint32_t *docs, const uint32_t *counts, const uint32_t *lengths,
    size_t count, const uint32_t *positions, size_t position_count, const qs_list_options *options, void *buffer, size_t
    capacity, size_t *length, qs_error **error);
qs_status qs_sequence_encode(const uint64_t *values, size_t count, void *buffer, size_t capacity, size_t *length,
    qs_error **error);
qs_status qs_sequence_open_memory(const void *bytes, size_t length, qs_release_fn release, void *context, qs_sequence
    **out, qs_error **error);
uint64_t qs_sequence_length(const qs_sequence *sequence);
qs_status qs_sequence_get(const qs_sequence *sequence, uint64_t rank, uint64_t *value, qs_error **error);
qs_status qs_sequence_skip_to(const qs_sequence *sequence, uint64_t target, uint64_t *rank, uint64_t *value, qs_error
    **error);
qs_status qs_sequence_read(const qs_sequence *sequence, uint64_t first, uint64_t *values, size_t capacity, size_t
    *found, qs_error **error);
void qs_sequence_free(qs_sequence *sequence);
#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus
#endif
