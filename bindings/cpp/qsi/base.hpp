// Errors, views and the plumbing that the other headers share. Include <qsi.hpp>, not this file.
#ifndef QSI_BASE_HPP
#define QSI_BASE_HPP

#include <cstddef>
#include <cstdint>
#include <exception>
#include <filesystem>
#include <functional>
#include <initializer_list>
#include <iterator>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

#include <qsi.h>

namespace qsi {

/// No document, or no position.
inline constexpr uint32_t END = QS_END;
/// The positions that are left empty between two values of a document.
inline constexpr uint32_t VALUE_GAP = QS_VALUE_GAP;

enum class Status : qs_status {
    argument = QS_ERROR_ARGUMENT,
    io = QS_ERROR_IO,
    not_an_index = QS_ERROR_NOT_AN_INDEX,
    unsupported = QS_ERROR_UNSUPPORTED,
    damaged = QS_ERROR_DAMAGED,
    syntax = QS_ERROR_SYNTAX,
    limit = QS_ERROR_LIMIT,
    missing_detail = QS_ERROR_MISSING_DETAIL,
    memory = QS_ERROR_MEMORY,
    cancelled = QS_ERROR_CANCELLED,
    internal = QS_ERROR_INTERNAL,
    buffer = QS_ERROR_BUFFER,
};
enum class Detail : qs_detail {
    documents = QS_DETAIL_DOCUMENTS,
    counts = QS_DETAIL_COUNTS,
    positions = QS_DETAIL_POSITIONS,
};
enum class Analyser : qs_analyser {
    verbatim = QS_ANALYSER_VERBATIM,
    words = QS_ANALYSER_WORDS,
    stemmed = QS_ANALYSER_STEMMED,
    unicode = QS_ANALYSER_UNICODE,      ///< for text as people write it; unicode() gives it settings
    unicode_1 = QS_ANALYSER_UNICODE_1,  ///< the same as release 1.1 had it
};
enum class Language : qs_analyser {
    none = 0,
    arabic = QS_STEM_ARABIC,
    danish = QS_STEM_DANISH,
    dutch = QS_STEM_DUTCH,
    english = QS_STEM_ENGLISH,
    finnish = QS_STEM_FINNISH,
    french = QS_STEM_FRENCH,
    german = QS_STEM_GERMAN,
    greek = QS_STEM_GREEK,
    hungarian = QS_STEM_HUNGARIAN,
    italian = QS_STEM_ITALIAN,
    norwegian = QS_STEM_NORWEGIAN,
    portuguese = QS_STEM_PORTUGUESE,
    romanian = QS_STEM_ROMANIAN,
    russian = QS_STEM_RUSSIAN,
    spanish = QS_STEM_SPANISH,
    swedish = QS_STEM_SWEDISH,
    tamil = QS_STEM_TAMIL,
    turkish = QS_STEM_TURKISH,
};
enum class Syntax : qs_syntax {
    strict = QS_SYNTAX_STRICT,    ///< all the operators; anything malformed is an error
    lenient = QS_SYNTAX_LENIENT,  ///< the operators that are well formed, and the rest as words
    words = QS_SYNTAX_WORDS,      ///< words alone; only typographic quotes make a phrase
};
enum class InstructionSet : qs_instruction_set {
    portable = QS_INSTRUCTION_SET_PORTABLE,
    avx2 = QS_INSTRUCTION_SET_AVX2,
    avx512 = QS_INSTRUCTION_SET_AVX512,
    neon = QS_INSTRUCTION_SET_NEON,
};
enum class Access : qs_access {
    normal = QS_ACCESS_NORMAL,
    random = QS_ACCESS_RANDOM,
    sequential = QS_ACCESS_SEQUENTIAL,
};
enum class Occur : qs_occur {
    must = QS_OCCUR_MUST,
    should = QS_OCCUR_SHOULD,
    must_not = QS_OCCUR_MUST_NOT,
    filter = QS_OCCUR_FILTER,
};
enum class Combination : qs_combination {
    dis_max = QS_COMBINE_DIS_MAX,
    bm25f = QS_COMBINE_BM25F,
    synonyms = QS_COMBINE_SYNONYMS,
    constant = QS_COMBINE_CONSTANT,
};
enum class Phase : qs_phase {
    inverting = QS_PHASE_INVERTING,
    merging = QS_PHASE_MERGING,
    encoding = QS_PHASE_ENCODING,
    writing = QS_PHASE_WRITING,
};

using Hit = qs_hit;
using Impact = qs_impact;
using Bound = qs_bound;
using IndexStats = qs_index_stats;
using ListSizes = qs_list_sizes;

class Error : public std::runtime_error {
public:
    Error(Status status, const std::string &message, std::optional<size_t> offset = {})
        : std::runtime_error(message), status_(status), offset_(offset) {}
    Status status() const noexcept { return status_; }
    /// The byte of the query text at which the error lies, if it lies in query text.
    std::optional<size_t> offset() const noexcept { return offset_; }

private:
    Status status_;
    std::optional<size_t> offset_;
};

/// A view of an array, a vector or a std::span. A read-only one can also view a braced list for the length of a call.
template <class T>
class Span {
public:
    Span() noexcept = default;
    // A template, so that a braced list such as {0, 1} cannot be read as a null pointer and a size.
    template <class U, class = std::enable_if_t<std::is_convertible_v<U (*)[], T (*)[]>>>
    Span(U *data, size_t size) noexcept : data_(data), size_(size) {}
    template <class C, class = decltype(Span(std::data(std::declval<C &>()), std::size(std::declval<C &>())))>
    Span(C &&container) noexcept : Span(std::data(container), std::size(container)) {}
    template <class U = T, class = std::enable_if_t<std::is_const_v<U>>>
    Span(const std::initializer_list<std::remove_const_t<T>> &list) noexcept : Span(std::data(list), list.size()) {}
    T *data() const noexcept { return data_; }
    size_t size() const noexcept { return size_; }
    bool empty() const noexcept { return size_ == 0; }
    T *begin() const noexcept { return data_; }
    T *end() const noexcept { return data_ + size_; }
    T &operator[](size_t i) const noexcept { return data_[i]; }

private:
    T *data_ = nullptr;
    size_t size_ = 0;
};

/// Document d is in the set if bit d % 8 of byte d / 8 is there and is set. Without a value, all documents are.
using Bitmap = std::optional<Span<const uint8_t>>;
/// Keeps the host's bytes alive for as long as the library uses them. Without one, that is up to the host.
using Keeper = std::shared_ptr<const void>;

/// Gathers copies of terms with their positions, which may leave gaps and repeat, but not fall.
class Tokens {
public:
    void add(std::string_view term, uint32_t position) {
        terms_ += term;
        lengths_.push_back(uint32_t(term.size()));
        positions_.push_back(position);
    }
    void clear() noexcept { terms_.clear(), lengths_.clear(), positions_.clear(); }
    /// A view for the C interface, good until the next change.
    qs_tokens get() const noexcept {
        return {terms_.data(), terms_.size(), lengths_.data(), positions_.data(), positions_.size()};
    }

private:
    std::string terms_;
    std::vector<uint32_t> lengths_, positions_;
};

namespace detail {

template <class T, void (*Free)(T *)>
class Owner {
public:
    /// Takes over a handle of the C interface.
    explicit Owner(T *handle) noexcept : handle_(handle) {}
    /// The handle, for the C interface. It stays this object's.
    T *get() const noexcept { return handle_.get(); }

private:
    struct Deleter {
        void operator()(T *handle) const noexcept { Free(handle); }
    };
    std::unique_ptr<T, Deleter> handle_;
};

/// What a host's reader last threw on this thread. It waits here until the library has returned.
inline thread_local std::exception_ptr thrown_by_reader;

[[noreturn]] inline void raise(qs_status status, qs_error *error) {
    Owner<qs_error, qs_error_free> owned(error);
    if (auto thrown = std::exchange(thrown_by_reader, nullptr); thrown && status == QS_ERROR_IO)
        std::rethrow_exception(thrown);
    size_t offset = qs_error_offset(error);
    throw Error(Status(status), qs_error_message(error), offset == QS_NO_OFFSET ? std::nullopt : std::optional(offset));
}

template <class Function, class... Arguments>
void call(Function function, Arguments... arguments) {
    qs_error *error = nullptr;
    if (qs_status status = function(arguments..., &error); status != QS_OK) raise(status, error);
}

/// An exception from a callback waits here until the library has returned.
class Callbacks {
public:
    template <class Function, class... Arguments>
    void call(Function function, Arguments... arguments) {
        try {
            detail::call(function, arguments...);
        } catch (const Error &) {
            if (!thrown_) throw;
        }
        if (thrown_) std::rethrow_exception(std::exchange(thrown_, nullptr));
    }

protected:
    /// Runs a callback unless one has thrown already, and returns whether none has.
    template <class Action>
    bool survives(Action action) noexcept {
        try {
            if (!thrown_) action();
        } catch (...) {
            thrown_ = std::current_exception();
        }
        return !thrown_;
    }

private:
    std::exception_ptr thrown_;
};

/// Calls a function whose last argument but the error is its result. A struct must be one that starts with `size`.
template <class T, class Function, class... Arguments>
T result(Function function, Arguments... arguments) {
    T value{};
    if constexpr (std::is_class_v<T>) value.size = sizeof value;
    call(function, arguments..., &value);
    return value;
}

/// Calls a function once for the size of its result, and again for the result.
template <class Container, class Function, class... Arguments>
Container sized(Function function, Arguments... arguments) {
    Container buffer;
    buffer.resize(result<size_t>(function, arguments..., nullptr, size_t{0}));
    result<size_t>(function, arguments..., buffer.data(), buffer.size());
    return buffer;
}

/// An optional array with an element for each of `count` things.
template <class T>
T *beside(Span<T> values, size_t count, const char *what) {
    if (values.empty()) return nullptr;
    if (values.size() == count) return values.data();
    throw Error(Status::argument, std::to_string(values.size()) + ' ' + what + " where " + std::to_string(count) +
                                      " are needed");
}

inline const char *c_path(const std::filesystem::path &path) {
    if (path.native().find('\0') != std::string::npos) throw Error(Status::argument, "the path holds a zero byte");
    return path.c_str();
}

// To C a null pointer means that there is none, which an empty bitmap is not.
inline const uint8_t *bits(const Bitmap &bitmap) noexcept {
    static constexpr uint8_t nothing = 0;
    return !bitmap ? nullptr : bitmap->empty() ? &nothing : bitmap->data();
}
inline const char *chars(const std::optional<std::string_view> &name) noexcept {
    return name ? name->data() : nullptr;
}
template <class View>
size_t length(const std::optional<View> &view) noexcept {
    return view ? view->size() : 0;
}

inline void release(void *keeper) noexcept { delete static_cast<Keeper *>(keeper); }

template <class T, class Function, class... Options>
T *open_memory(Function open, std::string_view bytes, Keeper keeper, Options... options) {
    return result<T *>(open, bytes.data(), bytes.size(), release, new Keeper(std::move(keeper)), options...);
}

/// A single pass over what `next` gives, up to END or an empty optional.
template <class Cursor, class Value>
class Iterator {
public:
    using iterator_category = std::input_iterator_tag;
    using value_type = Value;
    using difference_type = std::ptrdiff_t;
    using pointer = const Value *;
    using reference = const Value &;

    Iterator() = default;
    explicit Iterator(Cursor *cursor) : cursor_(cursor) { ++*this; }
    reference operator*() const noexcept { return value_; }
    pointer operator->() const noexcept { return &value_; }
    Iterator &operator++() {
        if (!take(cursor_->next())) cursor_ = nullptr;
        return *this;
    }
    Iterator operator++(int) {
        Iterator before = *this;
        ++*this;
        return before;
    }
    bool operator==(const Iterator &other) const noexcept { return cursor_ == other.cursor_; }
    bool operator!=(const Iterator &other) const noexcept { return cursor_ != other.cursor_; }

private:
    bool take(uint32_t value) { return (value_ = value) != END; }
    bool take(const std::optional<Value> &value) { return value && (value_ = *value, true); }
    Cursor *cursor_ = nullptr;
    Value value_{};
};

/// Gives a cursor range-for, over what follows its current place.
template <class Cursor, class Value = uint32_t>
struct Range {
    Iterator<Cursor, Value> begin() { return Iterator<Cursor, Value>(static_cast<Cursor *>(this)); }
    Iterator<Cursor, Value> end() const { return {}; }
};

/// Passes on what a cursor gave. If that is its sign for the end, first throws any failure that lies behind it.
template <class Value, class Handle>
Value checked(Value value, Value end, qs_status (*status)(const Handle *, qs_error **), const Handle *handle) {
    if (value == end) call(status, handle);
    return value;
}

}  // namespace detail

inline std::string_view version() noexcept { return qs_version(); }
inline InstructionSet instruction_set_in_use() noexcept { return InstructionSet(qs_instruction_set_in_use()); }
inline bool available(InstructionSet set) noexcept { return qs_instruction_set_available(qs_instruction_set(set)); }
inline std::string_view name(InstructionSet set) noexcept {
    const char *known = qs_instruction_set_name(qs_instruction_set(set));
    return known ? known : "";
}

/// Stops the searches and builds that were given it. Any thread may set it.
class Cancel : public detail::Owner<qs_cancel, qs_cancel_free> {
public:
    Cancel() : Owner(detail::result<qs_cancel *>(qs_cancel_new)) {}
    void set() const noexcept { qs_cancel_set(get()); }
    bool is_set() const noexcept { return qs_cancel_is_set(get()); }

    /// A flag that also sets itself once `should_stop` returns true or throws. Work calls that on its own thread.
    static Cancel polled(std::function<bool()> should_stop) {
        using Poll = std::function<bool()>;
        qs_poll_fn poll = [](void *context) noexcept {
            try {
                return (*static_cast<Poll *>(context))();
            } catch (...) {
                return true;
            }
        };
        qs_release_fn release = [](void *context) noexcept { delete static_cast<Poll *>(context); };
        auto *context = new Poll(std::move(should_stop));
        return Cancel(detail::result<qs_cancel *>(qs_cancel_new_polled, poll, release, context));
    }

private:
    explicit Cancel(qs_cancel *handle) noexcept : Owner(handle) {}
};

/// Analyser::unicode or unicode_1 with settings: the language by which it stems, and whether letters keep accents.
constexpr Analyser unicode(Language stem, bool keep_accents = false, Analyser edition = Analyser::unicode) noexcept {
    return Analyser(qs_analyser(edition) | qs_analyser(stem) | (keep_accents ? QS_KEEP_ACCENTS : 0));
}
/// These two read back what unicode() was given.
constexpr Language language(Analyser analyser) noexcept { return Language(qs_analyser(analyser) & QS_STEM_MASK); }
constexpr bool keeps_accents(Analyser analyser) noexcept { return qs_analyser(analyser) & QS_KEEP_ACCENTS; }

/// A term, and the bytes [start, end) of the text that it came from.
struct Word {
    std::string term;
    size_t start, end;
};

inline std::vector<Word> split(Analyser analyser, std::string_view text) {
    std::string terms;
    std::vector<qs_token> tokens;
    size_t bytes = 0, offset = 0;
    auto run = [&](char *term_buffer, qs_token *token_buffer) {
        return detail::result<size_t>(qs_analyser_tokens, qs_analyser(analyser), text.data(), text.size(), term_buffer,
                                      terms.size(), &bytes, token_buffer, tokens.size());
    };
    tokens.resize(run(nullptr, nullptr));
    terms.resize(bytes);
    run(terms.data(), tokens.data());
    std::vector<Word> words;
    for (const qs_token &token : tokens) {
        words.push_back({terms.substr(offset, token.length), token.start, token.end});
        offset += token.length;
    }
    return words;
}

}  // namespace qsi

#endif
