// Writing and merging indices. Include <qsi.hpp>, not this file.
#ifndef QSI_BUILD_HPP
#define QSI_BUILD_HPP

#include <cerrno>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

#include "index.hpp"

namespace qsi {

/// A zero means the default.
struct ListOptions {
    Detail detail = Detail::positions;
    uint32_t quantum = 0, bitmap_density = 0;
    bool compact = false;
};

struct Progress {
    Phase phase;
    uint64_t done, total;  ///< the total is 0 if it is not known
};

struct BuildOptions : ListOptions {
    Analyser analyser{};  ///< unless set, unicode; or verbatim if a Writer gets only tokens
    size_t memory = 0;
    std::filesystem::path temp_dir;
    std::string host_data;
    const Cancel *cancel = nullptr;
    std::function<void(const Progress &)> progress;
    uint32_t pairs = 0;
};

/// Where an index goes: a path, or a function that takes its bytes from front to back and throws if it cannot.
class Output {
public:
    using Write = std::function<void(std::string_view)>;
    template <class T, std::enable_if_t<std::is_convertible_v<T, std::filesystem::path>, int> = 0>
    Output(T &&path) : path_(std::forward<T>(path)) {}
    template <class T, std::enable_if_t<std::is_invocable_v<T &, std::string_view>, int> = 0>
    Output(T write) : write_(std::move(write)) {}

    /// Null for a function.
    const char *path() const { return write_ ? nullptr : detail::c_path(path_); }
    const Write &write() const noexcept { return write_; }

private:
    std::filesystem::path path_;
    Write write_;
};

namespace detail {

template <class Native>
Native encoding(const ListOptions &options) {
    Native given{};
    given.size = sizeof given;
    given.flags = options.compact ? QS_BUILD_COMPACT : 0;
    given.detail = qs_detail(options.detail);
    given.quantum = options.quantum;
    given.bitmap_density = options.bitmap_density;
    return given;
}

/// What the library borrows during a build.
class Build : public Callbacks {
public:
    Build(const Output &output, const BuildOptions &options) : write_(output.write()), progress_(options.progress) {}
    Build(const Build &) = delete;
    Build &operator=(const Build &) = delete;

    qs_build_options native(const BuildOptions &options) {
        auto given = encoding<qs_build_options>(options);
        given.analyser = qs_analyser(options.analyser);
        given.memory = options.memory;
        given.pairs = options.pairs;
        given.temp_dir = options.temp_dir.empty() ? nullptr : c_path(options.temp_dir);
        given.host_data = options.host_data.data();
        given.host_data_length = options.host_data.size();
        given.cancel = cancel_ = (options.cancel ? *options.cancel : own_cancel_).get();
        given.write = write_ ? on_write : nullptr;
        given.progress = progress_ ? on_progress : nullptr;
        given.write_context = given.progress_context = this;
        return given;
    }

private:
    static int on_write(void *context, const void *bytes, size_t size) noexcept {
        auto *build = static_cast<Build *>(context);
        return build->survives([&] { build->write_({static_cast<const char *>(bytes), size}); }) ? 0 : EIO;
    }
    static void on_progress(void *context, qs_phase phase, uint64_t done, uint64_t total) noexcept {
        auto *build = static_cast<Build *>(context);
        if (!build->survives([&] { build->progress_({Phase(phase), done, total}); })) qs_cancel_set(build->cancel_);
    }

    Output::Write write_;
    std::function<void(const Progress &)> progress_;
    Cancel own_cancel_;
    const qs_cancel *cancel_ = nullptr;
};

template <class T, void (*Free)(T *)>
class Builder {
public:
    T *get() const noexcept { return state_ ? state_->handle : nullptr; }

protected:
    template <class Function, class... Arguments>
    Builder(const Output &output, const BuildOptions &options, Function create, Arguments... arguments)
        : state_(std::make_unique<State>(output, options)) {
        auto given = state_->native(options);
        state_->call(create, output.path(), arguments..., &given, &state_->handle);
    }
    template <class Function, class... Arguments>
    void call(Function function, Arguments... arguments) {
        if (!state_) throw Error(Status::argument, "the writer was moved from");
        state_->call(function, state_->handle, arguments...);
    }

private:
    // One allocation keeps the callbacks in place through a move, and alive until the handle is freed.
    struct State : Build {
        using Build::Build;
        ~State() { Free(handle); }
        T *handle = nullptr;
    };
    std::unique_ptr<State> state_;
};

}  // namespace detail

struct Token {
    std::string_view term;
    uint32_t position;
};

/// Builds an index from documents. Destroying it before finish() abandons the index and leaves no file behind.
class Writer : public detail::Builder<qs_writer, qs_writer_free> {
public:
    explicit Writer(const Output &output, const BuildOptions &options = {}) : Builder(output, options, qs_writer_new) {}
    /// Returns the document's id.
    uint32_t add_text(std::string_view text, std::optional<std::string_view> name = {}) {
        uint32_t doc = END;
        call(qs_writer_add_text, text.data(), text.size(), detail::chars(name), detail::length(name), &doc);
        return doc;
    }
    /// One document of several texts, which no phrase or window spans.
    uint32_t add_values(const std::vector<std::string_view> &values, std::optional<std::string_view> name = {}) {
        tokens_.clear();
        for (std::string_view value : values) tokens_.add(value, 0);
        qs_tokens given = tokens_.get();
        uint32_t doc = END;
        call(qs_writer_add_values, given.terms, given.terms_length, given.lengths, given.count, detail::chars(name),
             detail::length(name), &doc);
        return doc;
    }
    uint32_t add_tokens(Span<const Token> tokens, std::optional<std::string_view> name = {}) {
        tokens_.clear();
        for (const Token &token : tokens) tokens_.add(token.term, token.position);
        qs_tokens given = tokens_.get();
        uint32_t doc = END;
        call(qs_writer_add_tokens, given.terms, given.terms_length, given.lengths, given.positions, given.count,
             detail::chars(name), detail::length(name), &doc);
        return doc;
    }
    void finish() { call(qs_writer_finish); }

private:
    Tokens tokens_;
};

/// Builds an index from lists that are already inverted, one term after another.
class TermWriter : public detail::Builder<qs_term_writer, qs_term_writer_free> {
public:
    TermWriter(const Output &output, uint32_t documents, const BuildOptions &options = {})
        : Builder(output, options, qs_term_writer_new, documents) {}
    void set_lengths(uint32_t first_doc, Span<const uint32_t> lengths) {
        call(qs_term_writer_set_lengths, first_doc, lengths.data(), lengths.size());
    }
    void add_name(std::string_view name) { call(qs_term_writer_add_name, name.data(), name.size()); }
    void begin_term(std::string_view term) { call(qs_term_writer_begin_term, term.data(), term.size()); }
    /// The positions of all the documents stand end to end. What the detail does not need may be empty.
    void add_postings(Span<const uint32_t> docs, Span<const uint32_t> counts = {},
                      Span<const uint32_t> positions = {}) {
        call(qs_term_writer_add_postings, docs.data(), detail::beside(counts, docs.size(), "counts"), docs.size(),
             positions.data(), positions.size());
    }
    void finish() { call(qs_term_writer_finish); }
};

struct MergeInput {
    const Index &index;
    Bitmap live = {};
};

struct Merged {
    uint32_t documents = 0;
    std::vector<uint32_t> new_ids;  ///< by the old ids of all inputs end to end; END for a document that was dropped
};

inline Merged merge(const std::vector<MergeInput> &inputs, const Output &output, const BuildOptions &options = {}) {
    Merged merged;
    std::vector<qs_merge_input> natives;
    for (const MergeInput &input : inputs) {
        qs_merge_input &given = natives.emplace_back();
        given.size = sizeof given;
        given.index = input.index.get();
        given.live = detail::bits(input.live);
        given.live_length = detail::length(input.live);
        merged.new_ids.resize(merged.new_ids.size() + input.index.stats().documents);
    }
    detail::Build build(output, options);
    auto given = build.native(options);
    build.call(qs_merge, natives.data(), natives.size(), output.path(), &given, merged.new_ids.data(),
               merged.new_ids.size(), &merged.documents);
    return merged;
}

}  // namespace qsi

#endif
