// Sets of segments, and queries by the names of their fields. Include <qsi.hpp>, not this file.
#ifndef QSI_SEGMENTS_HPP
#define QSI_SEGMENTS_HPP

#include <chrono>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "search.hpp"

namespace qsi {

/// Terms to look for in a field. They are copied as they are, without the analyser.
class Pattern {
public:
    static Pattern all() { return {QS_PATTERN_ALL, {}}; }
    static Pattern none() { return {QS_PATTERN_NONE, {}}; }
    static Pattern term(std::string_view text) { return {QS_PATTERN_TERM, {text}}; }
    static Pattern prefix(std::string_view start) { return {QS_PATTERN_PREFIX, {start}}; }
    static Pattern wildcard(std::string_view form) { return {QS_PATTERN_WILDCARD, {form}}; }
    static Pattern fuzzy(std::string_view word, uint32_t edits) { return {QS_PATTERN_FUZZY, {word}, 0, edits}; }
    /// Without a last term the range has no end. For no start, give the empty term.
    static Pattern range(std::string_view first, std::optional<std::string_view> last, bool include_first = true,
                         bool include_last = true) {
        uint32_t flags = (include_first ? 0 : QS_RANGE_EXCLUDE_FIRST) | (include_last ? 0 : QS_RANGE_EXCLUDE_LAST) |
                         (last ? 0 : QS_RANGE_ENDLESS);
        return {QS_PATTERN_RANGE, {first, last.value_or("")}, flags};
    }
    static Pattern set(const std::vector<std::string_view> &terms) { return {QS_PATTERN_SET, terms}; }

private:
    friend class Segments;
    Pattern(qs_pattern_kind kind, const std::vector<std::string_view> &terms, uint32_t flags = 0, uint32_t edits = 0)
        : kind_(kind), flags_(flags), edits_(edits) {
        for (std::string_view text : terms) terms_.add(text, 0);
    }
    qs_pattern native(std::string_view field) const noexcept {
        qs_tokens terms = terms_.get();
        qs_pattern given{};
        given.size = sizeof given;
        given.flags = flags_;
        given.kind = kind_;
        given.edits = edits_;
        given.field = field.data();
        given.field_length = field.size();
        given.terms = terms.terms;
        given.terms_length = terms.terms_length;
        given.lengths = terms.lengths;
        given.count = terms.count;
        return given;
    }

    qs_pattern_kind kind_;
    uint32_t flags_, edits_;
    Tokens terms_;
};

struct DefaultField {
    std::string name;
    float weight = 1;
};

/// Adds the tokens that a word or a phrase of query text has in a field; those at one position are synonyms. If the
/// text is `partial`, it is a prefix, a piece of a wildcard or an end of a range: do not stem or drop it.
using Tokeniser = std::function<void(std::string_view field, std::string_view text, bool partial, Tokens &tokens)>;

struct QueryOptions {
    std::vector<DefaultField> fields = {};  ///< where words that name no field are searched; if empty, in all
    Combination combination = Combination::dis_max;
    float tie_breaker = 0;
    Tokeniser tokeniser = {};  ///< replaces the analysers of the fields
    const Cancel *cancel = nullptr;
    std::chrono::nanoseconds timeout = std::chrono::nanoseconds::max();
    Syntax syntax = Syntax::strict;
    bool all_words = false;  ///< a space between two words means AND, not OR
};

namespace detail {

/// What the library borrows while it makes one query.
class QueryMaker : Callbacks {
public:
    explicit QueryMaker(const QueryOptions &options) noexcept : options_(options) {}

    template <class Function, class... Arguments>
    Query make(Function function, Arguments... arguments) {
        std::vector<qs_default_field> fields;
        for (const DefaultField &field : options_.fields)
            fields.push_back({field.name.data(), field.name.size(), field.weight});
        qs_query_options given{};
        given.size = sizeof given;
        given.flags = options_.all_words ? QS_QUERY_ALL_WORDS : 0;
        given.syntax = qs_syntax(options_.syntax);
        given.combination = qs_combination(options_.combination);
        given.tie_breaker = options_.tie_breaker;
        given.fields = fields.data();
        given.field_count = fields.size();
        given.tokenise = options_.tokeniser ? on_tokenise : nullptr;
        given.tokenise_context = this;
        given.cancel = options_.cancel ? options_.cancel->get() : nullptr;
        given.timeout_nanos = nanos(options_.timeout);
        qs_query *query = nullptr;
        call(function, arguments..., &given, &query);
        return Query(query);
    }

private:
    static int on_tokenise(void *context, const char *field, size_t field_size, const char *text, size_t size,
                           bool partial, qs_tokens *out) noexcept {
        auto *maker = static_cast<QueryMaker *>(context);
        return !maker->survives([&] {
            maker->tokens_.clear();
            maker->options_.tokeniser({field, field_size}, {text, size}, partial, maker->tokens_);
            *out = maker->tokens_.get();
        });
    }

    const QueryOptions &options_;
    Tokens tokens_;
};

}  // namespace detail

struct Field {
    std::string_view name;
    const Index &index;
};

/// A segment's place in a set, and a document's number in that segment.
struct Location {
    size_t segment;
    uint32_t doc;
};

/// Segments that are searched as one index, with their documents numbered in order. Many threads may use it at once.
class Segments : public detail::Owner<qs_segments, qs_segments_free> {
public:
    /// Refers to a set, which may be a temporary, for the length of a call.
    class Part {
    public:
        Part(const Segments &set) noexcept : set_(set.get()) {}

    private:
        friend class Segments;
        const qs_segments *set_;
    };

    using Owner::Owner;
    /// A set of one segment. `live` is copied, and must have a bit for every document.
    static Segments of(const std::vector<Field> &fields, const Bitmap &live = {}) {
        std::vector<qs_field> natives;
        for (const Field &field : fields) natives.push_back({field.name.data(), field.name.size(), field.index.get()});
        return Segments(detail::result<qs_segments *>(qs_segments_new, natives.data(), natives.size(),
                                                      detail::bits(live), detail::length(live)));
    }
    /// The segments of all the sets, in order. It shares them and does not take them.
    static Segments join(const std::vector<Part> &sets) {
        return Segments(detail::result<qs_segments *>(qs_segments_join, natives(sets).data(), sets.size()));
    }

    /// In all the segments, deleted ones included.
    uint32_t documents() const { return describe().documents; }
    size_t segment_count() const { return describe().segments; }
    /// In the order of their first appearance, each with the first index that has it; good while this object lives.
    std::vector<FieldView> fields() const {
        auto info = describe();
        return std::vector<FieldView>(info.fields, info.fields + info.field_count);
    }
    Location locate(uint32_t doc) const {
        Location found{};
        detail::call(qs_segments_locate, get(), doc, &found.segment, &found.doc);
        return found;
    }
    /// The name of a leaf's field, good while this object lives. There is none if its index is not in the set.
    std::optional<std::string_view> field(const Leaf &leaf) const noexcept {
        size_t size = 0;
        const char *text = qs_segments_field(get(), leaf.index, &size);
        return text ? std::optional(std::string_view(text, size)) : std::nullopt;
    }
    /// What the tokeniser throws is thrown again from here.
    Query parse(std::string_view text, const QueryOptions &options = {}) const {
        return detail::QueryMaker(options).make(qs_segments_parse, get(), text.data(), text.size());
    }
    /// Of the options, only `cancel` and `timeout` apply.
    Query select(std::string_view field, const Pattern &pattern, const QueryOptions &options = {}) const {
        auto given = pattern.native(field);
        return detail::QueryMaker(options).make(qs_segments_select, get(), &given);
    }

private:
    friend Statistics sum_statistics(const Query &query, const std::vector<Part> &others);
    qs_segments_info describe() const { return detail::result<qs_segments_info>(qs_segments_describe, get()); }
    static std::vector<const qs_segments *> natives(const std::vector<Part> &sets) {
        std::vector<const qs_segments *> handles;
        for (const Part &part : sets) handles.push_back(part.set_);
        return handles;
    }
};

/// The statistics that a query needs, summed over what it searches and the other shards of its collection. Fields are
/// matched by name.
inline Statistics sum_statistics(const Query &query, const std::vector<Segments::Part> &others) {
    auto shards = Segments::natives(others);
    return Statistics(detail::result<qs_statistics *>(qs_statistics_sum, query.get(), shards.data(), shards.size()));
}

inline Query Query::parse(const Index &index, std::string_view text, const QueryOptions &options) {
    return Segments::of({{"", index}}).parse(text, options);
}
inline Query Query::select(const Index &index, const Pattern &pattern) { return select(index, pattern, {}); }
inline Query Query::select(const Index &index, const Pattern &pattern, const QueryOptions &options) {
    return Segments::of({{"", index}}).select("", pattern, options);
}

}  // namespace qsi

#endif
