// An open index, its dictionary and its postings. Include <qsi.hpp>, not this file.
#ifndef QSI_INDEX_HPP
#define QSI_INDEX_HPP

#include <algorithm>
#include <cerrno>
#include <filesystem>
#include <optional>
#include <string_view>
#include <utility>
#include <vector>

#include "base.hpp"

namespace qsi {

/// The positions of a posting. It is lent by its Postings, and good until they move on.
class Positions : public detail::Range<Positions> {
public:
    uint32_t next() { return checked(qs_positions_next(positions_), END); }
    uint32_t skip_to(uint32_t target) { return checked(qs_positions_skip_to(positions_, target), END); }
    size_t read(Span<uint32_t> out) { return checked(qs_positions_read(positions_, out.data(), out.size()), {}); }

private:
    friend class Postings;
    explicit Positions(qs_postings *postings) : postings_(postings), positions_(qs_postings_positions(postings)) {}
    template <class Value>
    Value checked(Value value, Value end) const {
        return detail::checked(value, end, qs_postings_status, postings_);
    }
    qs_postings *postings_;
    qs_positions *positions_;
};

class Index;

/// The documents of one term. It starts before the first, and throws where damage would end it early.
class Postings : public detail::Owner<qs_postings, qs_postings_free>, public detail::Range<Postings> {
public:
    using Owner::Owner;
    /// Opens bytes from encode_list, in place.
    static Postings from_bytes(std::string_view bytes, Keeper keeper = {}) {
        return Postings(detail::open_memory<qs_postings>(qs_postings_open_memory, bytes, std::move(keeper)));
    }
    void aim(const Index &index, std::string_view term);
    void aim_at(const Index &index, uint64_t ordinal);
    void rewind() noexcept { qs_postings_rewind(get()); }

    uint32_t next() { return checked(qs_postings_next(get()), END); }
    uint32_t skip_to(uint32_t target) { return checked(qs_postings_skip_to(get(), target), END); }
    uint32_t doc() const noexcept { return qs_postings_doc(get()); }
    uint32_t rank() const noexcept { return qs_postings_rank(get()); }
    uint32_t count() { return checked(qs_postings_count(get()), {}); }
    Positions positions() & { return Positions(get()); }
    uint32_t frequency() const noexcept { return qs_postings_frequency(get()); }
    uint64_t occurrency() const noexcept { return qs_postings_occurrency(get()); }

    /// Returns how many documents it read. `counts` is empty, or as long as `docs`.
    size_t read(Span<uint32_t> docs, Span<uint32_t> counts = {}) {
        uint32_t *out = detail::beside(counts, docs.size(), "counts");
        return checked(qs_postings_read(get(), docs.data(), out, docs.size()), {});
    }
    /// Returns how many documents and positions it read. A document whose positions do not fit comes alone, with none.
    std::pair<size_t, size_t> read(Span<uint32_t> docs, Span<uint32_t> counts, Span<uint32_t> positions) {
        size_t found = 0, capacity = std::min(docs.size(), counts.size());
        size_t read = qs_postings_read_positions(get(), docs.data(), counts.data(), capacity, positions.data(),
                                                 positions.size(), &found);
        return {read, checked(found, {})};
    }
    /// Moves to the front of `docs`, which rise, those that have the term, and returns how many. The cursor stays put.
    /// `places` and `counts` are empty, or as long as `docs`; they get each survivor's old place and its count.
    size_t intersect(Span<uint32_t> docs, Span<uint32_t> places = {}, Span<uint32_t> counts = {}) const {
        size_t found = 0;
        detail::call(qs_postings_intersect, get(), docs.data(), docs.size(),
                     detail::beside(places, docs.size(), "places"), detail::beside(counts, docs.size(), "counts"),
                     &found, nullptr, size_t{0}, nullptr);
        return found;
    }
    /// The same, and `positions` becomes the survivors' positions, end to end.
    size_t intersect(Span<uint32_t> docs, Span<uint32_t> places, Span<uint32_t> counts,
                     std::vector<uint32_t> &positions) const {
        size_t found = 0, needed = 0;
        // Never empty: a null buffer would ask for no positions.
        positions.resize(std::max(positions.size(), docs.size() + 1));
        qs_error *error = nullptr;
        qs_status status = qs_postings_intersect(
            get(), docs.data(), docs.size(), detail::beside(places, docs.size(), "places"),
            detail::beside(counts, docs.size(), "counts"), &found, positions.data(), positions.size(), &needed, &error);
        if (status != QS_OK && status != QS_ERROR_BUFFER) detail::raise(status, error);
        qs_error_free(error);
        positions.resize(needed);
        if (status == QS_ERROR_BUFFER)
            detail::call(qs_postings_intersect, get(), docs.data(), found, nullptr, nullptr, &found, positions.data(),
                         needed, nullptr);
        return found;
    }
    /// Asks the system to start reading what `wanted` takes of the postings in a range of documents.
    void prefetch(Detail wanted, uint32_t first_doc = 0, uint32_t end_doc = END) const {
        detail::call(qs_postings_prefetch, get(), first_doc, end_doc, qs_detail(wanted));
    }
    Bound block_bound(uint32_t target) { return detail::result<Bound>(qs_postings_block_bound, get(), target); }
    Bound list_bound() { return detail::result<Bound>(qs_postings_list_bound, get()); }

private:
    template <class Value>
    Value checked(Value value, Value end) const {
        return detail::checked(value, end, qs_postings_status, get());
    }
};

/// An entry of the dictionary. Its text is good until the cursor moves.
struct Term {
    std::string_view text;
    uint64_t ordinal;
    uint32_t frequency;
    uint64_t occurrency;
};

/// The terms in the order of their bytes.
class Terms : public detail::Owner<qs_terms, qs_terms_free>, public detail::Range<Terms, Term> {
public:
    using Owner::Owner;
    std::optional<Term> next() { return first_ ? std::exchange(first_, std::nullopt) : move(qs_terms_next); }
    /// The first term that is not below the target, in either direction.
    std::optional<Term> seek(std::string_view target) { return move(qs_terms_seek, target.data(), target.size()); }
    std::optional<Term> seek_at(uint64_t ordinal) { return move(qs_terms_seek_at, ordinal); }

private:
    friend class Index;
    template <class Function, class... Arguments>
    std::optional<Term> move(Function function, Arguments... arguments) {
        first_.reset();
        auto term = detail::result<qs_term>(function, get(), arguments...);
        if (term.ordinal == QS_NO_ORDINAL) return {};
        return Term{{term.bytes, term.length}, term.ordinal, term.frequency, term.occurrency};
    }
    std::optional<Term> first_;  ///< what Index::terms sought, which the first next() has yet to give
};

struct OpenOptions {
    bool load = false, verify = false, preload = false;
    Access access = Access::normal;
    std::optional<InstructionSet> instruction_set;  ///< a cap
    uint32_t read_size = 0;                         ///< of the blocks that a Reader is asked for; 0 means 64 KiB
};

/// Fills `bytes` with those at `offset` of an index, or throws. Several threads may call it at once.
using Reader = std::function<void(uint64_t offset, Span<char> bytes)>;

struct Section {
    std::string_view name;
    uint64_t bytes;
};

/// An open index. Many threads may use it at once.
class Index : public detail::Owner<qs_index, qs_close> {
public:
    using Owner::Owner;
    static Index open(const std::filesystem::path &path, const OpenOptions &options = {}) {
        auto given = native(options);
        return Index(detail::result<qs_index *>(qs_open, detail::c_path(path), &given));
    }
    /// Opens a range of a file, which stays the host's and may be closed at once.
    static Index open_range(int fd, uint64_t offset, uint64_t length, const OpenOptions &options = {}) {
        auto given = native(options);
        return Index(detail::result<qs_index *>(qs_open_range, fd, offset, length, &given));
    }
    /// Opens the host's bytes in place.
    static Index from_bytes(std::string_view bytes, Keeper keeper = {}, const OpenOptions &options = {}) {
        auto given = native(options);
        return Index(detail::open_memory<qs_index>(qs_open_memory, bytes, std::move(keeper), &given));
    }
    /// Opens an index of `length` bytes in the host's own storage. Each page is read when it is first needed, and what
    /// the reader throws comes out of the call that needed it.
    static Index open_reader(uint64_t length, Reader reader, const OpenOptions &options = {}) {
        auto given = native(options);
        qs_read_fn read = [](void *context, uint64_t offset, void *bytes, size_t size) noexcept {
            try {
                (*static_cast<Reader *>(context))(offset, {static_cast<char *>(bytes), size});
                return 0;
            } catch (...) {
                detail::thrown_by_reader = std::current_exception();
                return EIO;
            }
        };
        qs_release_fn release = [](void *context) noexcept { delete static_cast<Reader *>(context); };
        return Index(
            detail::result<qs_index *>(qs_open_reader, length, read, release, new Reader(std::move(reader)), &given));
    }

    void verify() const { detail::call(qs_index_verify, get()); }
    IndexStats stats() const { return detail::result<IndexStats>(qs_index_describe, get()); }
    Analyser analyser() const { return Analyser(stats().analyser); }
    ListSizes list_sizes(uint64_t ordinal) const {
        return detail::result<ListSizes>(qs_index_list_sizes, get(), ordinal);
    }
    std::vector<Section> sections() const {
        std::vector<Section> all(stats().sections);
        for (uint32_t i = 0; i < all.size(); i++) {
            const char *text = nullptr;
            size_t size = 0;
            all[i].bytes = detail::result<uint64_t>(qs_index_section, get(), i, &text, &size);
            all[i].name = {text, size};
        }
        return all;
    }
    uint32_t length(uint32_t doc) const { return detail::result<uint32_t>(qs_index_lengths, get(), &doc, size_t{1}); }
    void lengths(Span<const uint32_t> docs, Span<uint32_t> out) const {
        detail::call(qs_index_lengths, get(), docs.data(), docs.size(), detail::beside(out, docs.size(), "lengths"));
    }
    /// The name is good while this object lives.
    std::optional<std::string_view> name(uint32_t doc) const {
        const char *text = nullptr;
        auto size = detail::result<size_t>(qs_index_name, get(), doc, &text);
        return text ? std::optional(std::string_view(text, size)) : std::nullopt;
    }
    std::optional<uint64_t> ordinal(std::string_view term) const {
        auto place = detail::result<uint64_t>(qs_index_ordinal, get(), term.data(), term.size());
        return place == QS_NO_ORDINAL ? std::nullopt : std::optional(place);
    }
    /// A cursor that starts before the first term that is not below `from`.
    Terms terms(std::string_view from = {}) const {
        Terms cursor(detail::result<qs_terms *>(qs_terms_open, get()));
        cursor.first_ = cursor.seek(from);
        return cursor;
    }
    Postings postings(std::string_view term) const {
        return Postings(detail::result<qs_postings *>(qs_postings_open, get(), term.data(), term.size()));
    }
    Postings postings_at(uint64_t ordinal) const {
        return Postings(detail::result<qs_postings *>(qs_postings_open_at, get(), ordinal));
    }

private:
    static qs_open_options native(const OpenOptions &options) {
        qs_open_options given{};
        given.size = sizeof given;
        given.flags = (options.load ? QS_OPEN_LOAD : 0) | (options.verify ? QS_OPEN_VERIFY : 0) |
                      (options.preload ? QS_OPEN_PRELOAD : 0);
        given.access = qs_access(options.access);
        given.instruction_set = qs_instruction_set(options.instruction_set.value_or(InstructionSet{}));
        given.read_size = options.read_size;
        return given;
    }
};

inline void Postings::aim(const Index &index, std::string_view term) {
    detail::call(qs_postings_aim, get(), index.get(), term.data(), term.size());
}
inline void Postings::aim_at(const Index &index, uint64_t ordinal) {
    detail::call(qs_postings_aim_at, get(), index.get(), ordinal);
}

}  // namespace qsi

#endif
