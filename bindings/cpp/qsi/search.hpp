// Queries, their matches and their scores. Include <qsi.hpp>, not this file.
#ifndef QSI_SEARCH_HPP
#define QSI_SEARCH_HPP

#include <algorithm>
#include <chrono>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "index.hpp"

namespace qsi {

namespace detail {

/// To C a timeout of 0 means none, so the shortest is 1.
inline uint64_t nanos(std::chrono::nanoseconds timeout) noexcept {
    return timeout == timeout.max() ? 0 : static_cast<uint64_t>(std::max<int64_t>(timeout.count(), 1));
}

}  // namespace detail

/// The figures of a whole collection, so that its shards score as one. What is not set comes from the index.
class Statistics : public detail::Owner<qs_statistics, qs_statistics_free> {
public:
    using Owner::Owner;
    Statistics() : Owner(detail::result<qs_statistics *>(qs_statistics_new)) {}
    void set_collection(const Index &index, uint64_t documents_with_tokens, uint64_t total_length) {
        detail::call(qs_statistics_set_collection, get(), index.get(), documents_with_tokens, total_length);
    }
    void set_frequency(const Index &index, std::string_view term, uint64_t frequency) {
        detail::call(qs_statistics_set_frequency, get(), index.get(), term.data(), term.size(), frequency);
    }
};

struct SearchOptions {
    Bitmap filter;  ///< its bytes must outlive a Matches
    uint32_t first_doc = 0, end_doc = END;
    float k1 = 1.2f, b = 0.75f;
    const Cancel *cancel = nullptr;
    const Statistics *statistics = nullptr;
    /// The search ends as if cancelled after so long: for a Matches, since it was opened.
    std::chrono::nanoseconds timeout = std::chrono::nanoseconds::max();
    std::optional<Hit> after = {};  ///< the last hit of the page before
    uint64_t count_limit = 0;       ///< unless 0, counting stops at this many matches
    bool dot_product = false;       ///< a term scores its boost times its stored count
};

struct Page {
    std::vector<Hit> hits;
    uint64_t total = 0;  ///< of all pages; exact, unless it has reached the count limit
};

/// A field, as a set or a match cursor lends it. Indices without a name are told apart by `in`, as leaves are.
struct FieldView {
    explicit FieldView(const qs_field &field) noexcept : name(field.name, field.name_length), index(field.index) {}
    bool in(const Index &other) const noexcept { return qs_index_same(index, other.get()); }
    std::string_view name;
    const qs_index *index;
};

/// The positions of a field from `first` to `last`, both included. It unpacks as `[first, last]`.
struct Interval {
    uint32_t first, last;
    FieldView field;
    template <size_t End>
    uint32_t get() const noexcept {
        return End == 0 ? first : last;
    }
};

/// The documents that match a query. It starts before the first, and throws if it is cancelled or meets damage.
class Matches : public detail::Owner<qs_matches, qs_matches_free>, public detail::Range<Matches> {
public:
    using Owner::Owner;
    uint32_t next() { return checked(qs_matches_next(get()), END); }
    uint32_t skip_to(uint32_t target) { return checked(qs_matches_skip_to(get(), target), END); }
    uint32_t doc() const noexcept { return qs_matches_doc(get()); }
    float score() { return checked(qs_matches_score(get()), {}); }
    /// Returns how many matches it read. `scores` is empty, or as long as `docs`.
    size_t read(Span<uint32_t> docs, Span<float> scores = {}) {
        float *out = detail::beside(scores, docs.size(), "scores");
        return checked(qs_matches_read(get(), docs.data(), out, docs.size()), {});
    }
    /// Returns how many matches it read. The count of leaf t in `docs[i]` goes to `counts[t * docs.size() + i]`, so
    /// `counts` has a row for each of the query's leaves. `lengths` is empty, or as long as `docs`.
    size_t read_counts(Span<uint32_t> docs, Span<uint32_t> counts, Span<uint32_t> lengths = {}) {
        if (docs.empty()) return 0;
        return detail::result<size_t>(qs_matches_read_counts, get(), docs.data(), counts.data(),
                                      counts.size() / docs.size(), detail::beside(lengths, docs.size(), "lengths"),
                                      docs.size());
    }
    uint64_t cost() const noexcept { return qs_matches_cost(get()); }
    float max_score() const noexcept { return qs_matches_max_score(get()); }
    /// Later matches that score less may be left out.
    void set_min_score(float least) noexcept { qs_matches_set_min_score(get(), least); }
    /// Stores the current document's count of each of the query's leaves.
    void term_counts(Span<uint32_t> counts) { detail::call(qs_matches_counts, get(), counts.data(), counts.size()); }
    /// The stretches of the current document that match, sorted by first, last and then field. A field without
    /// positions has none. The view is good until the next call.
    Span<const Interval> intervals() & {
        const qs_interval *spans = nullptr;
        const qs_field *fields = nullptr;
        auto count = detail::result<size_t>(qs_matches_intervals, get(), &spans);
        detail::call(qs_matches_interval_fields, get(), &fields, &count);
        intervals_.clear();
        for (size_t i = 0; i < count; i++) intervals_.push_back({spans[i].first, spans[i].last, FieldView(fields[i])});
        return intervals_;
    }

private:
    template <class Value>
    Value checked(Value value, Value end) const {
        return detail::checked(value, end, qs_matches_status, get());
    }
    std::vector<Interval> intervals_;
};

/// A term of a query, good while the query lives.
struct Leaf {
    std::string_view term;
    const qs_index *index;
    bool in(const Index &other) const noexcept { return qs_index_same(index, other.get()); }
};

class Pattern;
struct QueryOptions;

/// A tree of terms and operators. Many threads may use it at once. Constructors share their parts and do not take them.
class Query : public detail::Owner<qs_query, qs_query_free> {
public:
    /// Refers to a query, which may be a temporary, for the length of a constructor's call.
    class Part {
    public:
        Part(const Query &query) noexcept : query_(query.get()) {}

    private:
        friend class Query;
        const qs_query *query_;
    };
    struct Clause {
        Occur occur;
        Part query;
    };

    using Owner::Owner;
    static Query parse(const Index &index, std::string_view text) {
        return make(qs_query_parse, index.get(), text.data(), text.size());
    }
    /// These three are Segments::parse and Segments::select for the set of one index, whose field has no name.
    static Query parse(const Index &index, std::string_view text, const QueryOptions &options);
    static Query select(const Index &index, const Pattern &pattern);
    static Query select(const Index &index, const Pattern &pattern, const QueryOptions &options);
    static Query term(const Index &index, std::string_view text) {
        return make(qs_query_term, index.get(), text.data(), text.size());
    }
    static Query prefix(const Index &index, std::string_view start) {
        return make(qs_query_prefix, index.get(), start.data(), start.size());
    }
    static Query all(const Index &index) { return make(qs_query_all, index.get()); }
    static Query boost(const Query &query, float factor) { return make(qs_query_boost, query.get(), factor); }
    static Query boolean(const std::vector<Clause> &clauses, uint32_t minimum_should_match = 0) {
        std::vector<const qs_query *> parts;
        std::vector<qs_occur> occurs;
        for (const Clause &clause : clauses) {
            parts.push_back(clause.query.query_);
            occurs.push_back(qs_occur(clause.occur));
        }
        return make(qs_query_boolean, parts.data(), occurs.data(), parts.size(), minimum_should_match);
    }
    /// Matches what any part does. Without weights, all are 1. The tie-breaker is for Combination::dis_max.
    /// In BM25F and synonyms a pattern scores by the counts of its terms, so the synonyms of one prefix rank it.
    static Query combine(const std::vector<Part> &parts, Combination combination, Span<const float> weights = {},
                         float tie_breaker = 0) {
        return make(qs_query_combine, natives(parts).data(), detail::beside(weights, parts.size(), "weights"),
                    parts.size(), qs_combination(combination), tie_breaker);
    }
    /// Without offsets the parts stand at 0, 1, 2...
    static Query phrase(const std::vector<Part> &parts, Span<const uint32_t> offsets = {}, uint32_t slop = 0) {
        const uint32_t *given = detail::beside(offsets, parts.size(), "offsets");
        return make(qs_query_phrase, natives(parts).data(), given, parts.size(), slop);
    }
    static Query within(const std::vector<Part> &parts, uint32_t width) {
        return make(qs_query_within, natives(parts).data(), parts.size(), width);
    }
    static Query ordered(const std::vector<Part> &parts, uint32_t width) {
        return make(qs_query_ordered, natives(parts).data(), parts.size(), width);
    }

    uint64_t count(const SearchOptions &options = {}) const {
        auto given = native(options);
        return detail::result<uint64_t>(qs_query_count, get(), &given);
    }
    /// The k best matches, best first.
    std::vector<Hit> top(size_t k, const SearchOptions &options = {}) const {
        auto given = native(options);
        std::vector<Hit> hits(room_for(k, given));
        hits.resize(detail::result<size_t>(qs_query_top, get(), &given, hits.data(), hits.size()));
        return hits;
    }
    /// The k best matches, and how many there are in all.
    Page page(size_t k, const SearchOptions &options = {}) const {
        auto given = native(options);
        std::vector<Hit> hits(room_for(k, given));
        size_t found = 0;
        auto total = detail::result<uint64_t>(qs_query_page, get(), &given, hits.data(), hits.size(), &found);
        hits.resize(found);
        return {std::move(hits), total};
    }
    Matches matches(const SearchOptions &options = {}) const {
        auto given = native(options);
        return Matches(detail::result<qs_matches *>(qs_matches_open, get(), &given));
    }
    /// The distinct terms, in the order of their first appearance.
    std::vector<Leaf> leaves() const {
        std::vector<Leaf> found;
        for (const qs_leaf &leaf : detail::sized<std::vector<qs_leaf>>(qs_query_leaves, get()))
            found.push_back({{leaf.term, leaf.length}, leaf.index});
        return found;
    }
    std::string to_string() const { return detail::sized<std::string>(qs_query_format, get()); }

private:
    /// A k such as SIZE_MAX asks for all matches, not for that much memory. Counting them uses up some of the timeout.
    size_t room_for(size_t k, qs_search_options &options) const {
        constexpr size_t modest_k = 1 << 16;
        if (k <= modest_k) return k;
        auto start = std::chrono::steady_clock::now();
        auto counting = options;
        counting.count_limit = k;
        auto matches = detail::result<uint64_t>(qs_query_count, get(), &counting);
        auto spent = uint64_t(std::chrono::nanoseconds(std::chrono::steady_clock::now() - start).count());
        if (options.timeout_nanos) options.timeout_nanos -= std::min(spent, options.timeout_nanos - 1);
        return size_t(matches);
    }
    template <class Function, class... Arguments>
    static Query make(Function function, Arguments... arguments) {
        return Query(detail::result<qs_query *>(function, arguments...));
    }
    static std::vector<const qs_query *> natives(const std::vector<Part> &parts) {
        std::vector<const qs_query *> handles;
        for (const Part &part : parts) handles.push_back(part.query_);
        return handles;
    }
    static qs_search_options native(const SearchOptions &options) {
        qs_search_options given{};
        given.size = sizeof given;
        given.flags = QS_SEARCH_LITERAL_END_DOC | QS_SEARCH_LITERAL_K1 | QS_SEARCH_LITERAL_B |
                      (options.after ? QS_SEARCH_AFTER : 0) | (options.dot_product ? QS_SEARCH_DOT_PRODUCT : 0);
        given.first_doc = options.first_doc;
        given.end_doc = options.end_doc;
        given.k1 = options.k1;
        given.b = options.b;
        given.filter = detail::bits(options.filter);
        given.filter_length = detail::length(options.filter);
        given.cancel = options.cancel ? options.cancel->get() : nullptr;
        given.statistics = options.statistics ? options.statistics->get() : nullptr;
        given.timeout_nanos = detail::nanos(options.timeout);
        given.after = options.after.value_or(Hit{});
        given.count_limit = options.count_limit;
        return given;
    }
};

}  // namespace qsi

template <>
struct std::tuple_size<qsi::Interval> : std::integral_constant<size_t, 2> {};
template <size_t End>
struct std::tuple_element<End, qsi::Interval> {
    using type = uint32_t;
};

#endif
