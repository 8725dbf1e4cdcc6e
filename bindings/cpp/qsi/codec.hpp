// Lists and sequences that stand alone. Include <qsi.hpp>, not this file.
#ifndef QSI_CODEC_HPP
#define QSI_CODEC_HPP

#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "build.hpp"

namespace qsi {

/// The postings of one term, as for TermWriter::add_postings. The documents' lengths, if given, tighten the bounds.
struct List {
    Span<const uint32_t> docs, counts = {}, positions = {}, lengths = {};
};

inline std::string encode_list(uint32_t documents, const List &list, const ListOptions &options = {}) {
    auto given = detail::encoding<qs_list_options>(options);
    size_t count = list.docs.size();
    return detail::sized<std::string>(
        qs_postings_encode, documents, list.docs.data(), detail::beside(list.counts, count, "counts"),
        detail::beside(list.lengths, count, "lengths"), count, list.positions.data(), list.positions.size(), &given);
}

/// Values that never fall. A value's rank is its place, from 0. Many threads may use it at once.
class Sequence : public detail::Owner<qs_sequence, qs_sequence_free> {
public:
    struct Entry {
        uint64_t rank, value;
    };
    using Owner::Owner;
    static std::string encode(Span<const uint64_t> values) {
        return detail::sized<std::string>(qs_sequence_encode, values.data(), values.size());
    }
    static Sequence from_bytes(std::string_view bytes, Keeper keeper = {}) {
        return Sequence(detail::open_memory<qs_sequence>(qs_sequence_open_memory, bytes, std::move(keeper)));
    }
    uint64_t size() const noexcept { return qs_sequence_length(get()); }
    uint64_t at(uint64_t rank) const { return detail::result<uint64_t>(qs_sequence_get, get(), rank); }
    /// The first value that is not below the target.
    std::optional<Entry> skip_to(uint64_t target) const {
        Entry entry{};
        detail::call(qs_sequence_skip_to, get(), target, &entry.rank, &entry.value);
        return entry.rank < size() ? std::optional(entry) : std::nullopt;
    }
    size_t read(uint64_t first, Span<uint64_t> values) const {
        return detail::result<size_t>(qs_sequence_read, get(), first, values.data(), values.size());
    }
};

}  // namespace qsi

#endif
