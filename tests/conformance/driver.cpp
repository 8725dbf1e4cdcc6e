// The C++ driver of the cross-language check (see README.md).
#include <deque>
#include <fstream>
#include <iomanip>
#include <iostream>
#include <qsi.hpp>
#include <sstream>

namespace {

template <class T>
std::vector<T> split(const std::string &text) {
    std::istringstream stream(text);
    return {std::istream_iterator<T>(stream), std::istream_iterator<T>()};
}

template <class... Items>
void put(const Items &...items) {
    ((std::cout << items << ' '), ...);
}

void put_doc(uint32_t doc) { doc == qsi::END ? put("end") : put(doc); }

void put_field(const qsi::FieldView &field) { put(std::string(field.name) + ':'); }

void walk(qsi::Postings postings) {
    for (uint32_t doc : postings) {
        put(doc, postings.count());
        for (uint32_t position : postings.positions()) put(position);
    }
}

void tokenise(std::string_view, std::string_view text, bool partial, qsi::Tokens &tokens) {
    uint32_t position = 0;
    for (const auto &word : split<std::string>(std::string(text))) {
        if (word == "fail") throw qsi::Error(qsi::Status::argument, "the tokeniser fails");
        if (partial || word != "the") tokens.add(word, position);
        if (!partial && word == "boat") tokens.add("ferry", position);
        position++;
    }
}

qsi::Pattern pattern(const std::vector<std::string_view> &terms, uint32_t kind, uint32_t flags, uint32_t edits) {
    switch (kind) {
    case QS_PATTERN_ALL: return qsi::Pattern::all();
    case QS_PATTERN_NONE: return qsi::Pattern::none();
    case QS_PATTERN_TERM: return qsi::Pattern::term(terms.at(0));
    case QS_PATTERN_PREFIX: return qsi::Pattern::prefix(terms.at(0));
    case QS_PATTERN_WILDCARD: return qsi::Pattern::wildcard(terms.at(0));
    case QS_PATTERN_FUZZY: return qsi::Pattern::fuzzy(terms.at(0), edits);
    case QS_PATTERN_RANGE:
        return qsi::Pattern::range(terms.at(0), flags & QS_RANGE_ENDLESS ? std::nullopt : std::optional(terms.at(1)),
                                   !(flags & QS_RANGE_EXCLUDE_FIRST), !(flags & QS_RANGE_EXCLUDE_LAST));
    default: return qsi::Pattern::set(terms);
    }
}

struct Request {
    std::string op, text;
    std::vector<uint64_t> wide;
    std::vector<uint32_t> numbers;

    qsi::Span<const uint32_t> from(size_t first) const { return {numbers.data() + first, numbers.size() - first}; }
    float hundredths(size_t place) const { return float(numbers[place]) / 100; }
    qsi::List list_at(size_t first) const {
        size_t n = numbers[first++];
        return {{&numbers[first], n}, {&numbers[first + n], n}, from(first + 2 * n)};
    }
};

qsi::Index by_reader(const std::string &path, uint32_t read_size) {
    auto file = std::make_shared<std::ifstream>(path, std::ios::binary);
    auto read = [file](uint64_t offset, qsi::Span<char> bytes) {
        file->seekg(offset).read(bytes.data(), bytes.size());
    };
    qsi::OpenOptions options;
    options.read_size = read_size;
    return qsi::Index::open_reader(std::filesystem::file_size(path), read, options);
}

class Driver {
public:
    bool answer(const Request &request) {
        return write(request) || read(request) || search(request) || sets(request) || code(request);
    }

private:
    qsi::Query parse(const std::string &text) const { return parse(text, query_options_); }
    qsi::Query parse(const std::string &text, const qsi::QueryOptions &options) const {
        if (text[0] == '=') return qsi::Query::term(index_, text.substr(1));
        return set_ ? set_->parse(text, options) : qsi::Query::parse(index_, text, options);
    }

    void walk_matches(const qsi::Query &query) const {
        auto across_shards = options_;
        std::optional<qsi::Statistics> sums;
        if (!shards_.empty()) {
            sums = qsi::sum_statistics(query, {shards_.begin(), shards_.end()});
            across_shards.statistics = &*sums;
        }
        auto matches = query.matches(across_shards);
        for (uint32_t doc : matches) put(doc, matches.score());
    }

    bool write(const Request &request) {
        const auto &[op, text, wide, numbers] = request;
        if (op == "create") {
            writer_.emplace(text);
        } else if (op == "add_text") {
            put(writer_->add_text(text));
        } else if (op == "create_with") {
            qsi::BuildOptions with;
            with.analyser = qsi::Analyser(numbers[0]);
            with.pairs = numbers[1];
            with.detail = qsi::Detail(numbers[2]);
            writer_.emplace(text, with);
        } else if (op == "add_values") {
            std::vector<std::string> values;
            std::istringstream texts(text);
            for (std::string value; getline(texts, value, ';');) values.push_back(value);
            put(writer_->add_values({values.begin(), values.end()}));
        } else if (op == "add_tokens") {
            auto words = split<std::string>(text);
            std::vector<qsi::Token> tokens;
            for (size_t i = 0; i < words.size(); i++) tokens.push_back({words[i], numbers[i]});
            put(writer_->add_tokens(tokens));
        } else if (op == "finish") {
            writer_->finish();
        } else if (op == "create_terms") {
            term_writer_.emplace(text, numbers[0]);
        } else if (op == "add_term") {
            qsi::List list = request.list_at(0);
            term_writer_->begin_term(text);
            term_writer_->add_postings(list.docs, list.counts, list.positions);
        } else if (op == "finish_terms") {
            term_writer_->finish();
        } else if (op == "merge") {
            std::vector<uint8_t> live(numbers.begin(), numbers.end());
            auto merged = qsi::merge({{previous_}, {index_, live}}, text);
            put(merged.documents);
            for (uint32_t doc : merged.new_ids) put_doc(doc);
        } else {
            return false;
        }
        return true;
    }

    bool read(const Request &request) {
        const auto &[op, text, wide, numbers] = request;
        if (op == "open") {
            previous_ = std::exchange(index_, numbers.empty() ? qsi::Index::open(text) : by_reader(text, numbers[0]));
            set_.reset(), shards_.clear(), query_options_ = {}, options_ = {};
        } else if (op == "stats") {
            auto s = index_.stats();
            put(s.documents, s.documents_with_tokens, s.total_length, s.terms, s.postings, s.occurrences);
        } else if (op == "lengths") {
            for (uint32_t doc = 0; doc < index_.stats().documents; doc++) put(index_.length(doc));
        } else if (op == "analyse") {
            for (const qsi::Word &word : qsi::split(index_.analyser(), text)) put(word.term);
        } else if (op == "terms") {
            uint32_t left = numbers[0];
            for (const qsi::Term &term : index_.terms(text)) {
                put(term.text, term.frequency, term.occurrency);
                if (--left == 0) break;
            }
        } else if (op == "postings") {
            walk(index_.postings(text));
        } else if (op == "intersect") {
            auto postings = index_.postings(text);
            postings.prefetch(qsi::Detail::positions);
            std::vector<uint32_t> docs = numbers, places(docs.size()), counts(docs.size()), positions;
            size_t found = postings.intersect(docs, places, counts, positions), used = 0;
            for (size_t i = 0; i < found; i++) {
                put(docs[i], places[i], counts[i]);
                while (counts[i]--) put(positions.at(used++));
            }
        } else if (op == "skip") {
            auto postings = index_.postings(text);
            for (uint32_t target : numbers) {
                put_doc(postings.skip_to(target));
                put(postings.count());
                put_doc(postings.next());
            }
        } else {
            return false;
        }
        return true;
    }

    bool search(const Request &request) {
        const auto &[op, text, wide, numbers] = request;
        if (op == "restrict") {
            options_.first_doc = numbers[0], options_.end_doc = numbers[1];
            filter_.assign(numbers.begin() + 2, numbers.end());
            options_.filter = filter_.empty() ? qsi::Bitmap() : qsi::Bitmap(filter_);
        } else if (op == "statistics") {
            statistics_ = qsi::Statistics();
            statistics_.set_collection(index_, wide[0], wide[1]);
            statistics_.set_frequency(index_, text, wide[2]);
            options_.statistics = &statistics_;
        } else if (op == "scoring") {
            options_.dot_product = numbers[0], options_.count_limit = wide[1];
        } else if (op == "phrase") {
            std::vector<qsi::Query> parts;
            for (const auto &word : split<std::string>(text)) parts.push_back(qsi::Query::term(index_, word));
            put(qsi::Query::phrase({parts.begin(), parts.end()}, request.from(1), numbers[0]).count(options_));
        } else if (op == "count") {
            put(parse(text).count(options_));
        } else if (op == "top") {
            for (auto [doc, score] : parse(text).top(numbers[0], options_)) put(doc, score);
        } else if (op == "pages") {
            auto query = parse(text);
            auto paged = options_;
            for (int page = 0; page < 2; page++) {
                auto [hits, total] = query.page(numbers[0], paged);
                put(total);
                if (hits.empty()) break;
                for (auto [doc, score] : hits) put(doc, score);
                paged.after = hits.back();
            }
        } else if (op == "matches") {
            walk_matches(parse(text));
        } else if (op == "combine") {
            std::vector<qsi::Query> parts;
            std::vector<float> weights;
            std::istringstream texts(text);
            for (std::string part; getline(texts, part, ';'); parts.push_back(parse(part)))
                weights.push_back(request.hundredths(2 + parts.size()));
            auto query = qsi::Query::combine({parts.begin(), parts.end()}, qsi::Combination(numbers[0]), weights,
                                             request.hundredths(1));
            walk_matches(query);
        } else if (op == "intervals") {
            auto matches = parse(text).matches(options_);
            matches.skip_to(numbers[0]);
            for (const auto &interval : matches.intervals())
                put_field(interval.field), put(interval.first, interval.last);
        } else if (op == "read_counts") {
            auto query = parse(text);
            auto matches = query.matches(options_);
            std::vector<uint32_t> docs(numbers[0]), lengths(docs.size()), counts(query.leaves().size() * docs.size());
            while (size_t found = matches.read_counts(docs, counts, lengths)) {
                for (size_t i = 0; i < found; i++) {
                    put(docs[i], lengths[i]);
                    for (size_t at = i; at < counts.size(); at += docs.size()) put(counts[at]);
                }
            }
        } else if (op == "term_counts") {
            auto query = parse(text);
            auto matches = query.matches(options_);
            std::vector<uint32_t> counts(query.leaves().size());
            matches.skip_to(numbers[0]);
            matches.term_counts(counts);
            for (uint32_t count : counts) put(count);
        } else {
            return false;
        }
        return true;
    }

    bool sets(const Request &request) {
        const auto &[op, text, wide, numbers] = request;
        auto words = split<std::string>(text);
        if (op == "segment") {
            std::deque<qsi::Index> opened;
            std::vector<qsi::Field> fields;
            for (size_t i = 0; i < words.size(); i += 2) {
                const auto &path = words[i + 1];
                fields.push_back({words[i], path == "." ? index_ : opened.emplace_back(qsi::Index::open(path))});
            }
            std::vector<uint8_t> live(numbers.begin(), numbers.end());
            auto segment = qsi::Segments::of(fields, live.empty() ? qsi::Bitmap() : qsi::Bitmap(live));
            set_ = set_ ? qsi::Segments::join({*set_, segment}) : std::move(segment);
        } else if (op == "shard") {
            shards_.push_back(*std::exchange(set_, std::nullopt));
        } else if (op == "describe") {
            put(set_->documents(), set_->segment_count());
            for (const auto &field : set_->fields()) put_field(field);
        } else if (op == "locate") {
            auto [segment, doc] = set_->locate(numbers[0]);
            put(segment, doc);
        } else if (op == "defaults") {
            query_options_.combination = qsi::Combination(numbers[0]);
            query_options_.tie_breaker = request.hundredths(1);
            query_options_.fields.clear();
            for (size_t i = 0; i < words.size(); i++)
                query_options_.fields.push_back({words[i], request.hundredths(2 + i)});
        } else if (op == "tokeniser") {
            query_options_.tokeniser = tokenise;
        } else if (op == "syntax") {
            query_options_.syntax = qsi::Syntax(numbers[0]), query_options_.all_words = numbers[1];
        } else if (op == "fields") {
            auto query = parse(text);
            for (const qsi::Leaf &leaf : query.leaves()) put(set_->field(leaf).value());
        } else if (op == "select") {
            auto sought = pattern({words.begin() + 1, words.end()}, numbers[0], numbers[1], numbers[2]);
            walk_matches(set_ ? set_->select(words[0], sought) : qsi::Query::select(index_, sought));
        } else if (op == "cancelled") {
            qsi::Cancel cancel;
            cancel.set();
            auto stopped = query_options_;
            stopped.cancel = &cancel;
            parse(text, stopped);
        } else {
            return false;
        }
        return true;
    }

    static bool code(const Request &request) {
        if (request.op == "list") {
            std::string bytes = qsi::encode_list(request.numbers[0], request.list_at(1));
            walk(qsi::Postings::from_bytes(bytes));
            return true;
        }
        if (request.op != "sequence") return false;
        std::string bytes = qsi::Sequence::encode({request.wide.data() + 1, request.wide.size() - 1});
        auto sequence = qsi::Sequence::from_bytes(bytes);
        put(sequence.size(), sequence.at(sequence.size() / 2));
        auto found = sequence.skip_to(request.wide[0]);
        found ? put(found->rank, found->value) : put("end");
        std::vector<uint64_t> values(sequence.size());
        values.resize(sequence.read(0, values));
        for (uint64_t value : values) put(value);
        return true;
    }

    std::optional<qsi::Writer> writer_;
    std::optional<qsi::TermWriter> term_writer_;
    qsi::Index index_{nullptr}, previous_{nullptr};
    std::optional<qsi::Segments> set_;
    std::vector<qsi::Segments> shards_;
    qsi::QueryOptions query_options_;
    qsi::Statistics statistics_;
    std::vector<uint8_t> filter_;
    qsi::SearchOptions options_;
};

}  // namespace

int main() {
    Driver driver;
    std::cout << std::fixed << std::setprecision(7);
    for (std::string op, text, numbers; getline(getline(getline(std::cin, op, '\t'), text, '\t'), numbers);) {
        auto wide = split<uint64_t>(numbers);
        try {
            if (!driver.answer({op, text, wide, {wide.begin(), wide.end()}})) {
                std::cerr << "unknown request " << op << '\n';
                return 2;
            }
        } catch (const qsi::Error &error) {
            put("error", qs_status(error.status()));
        }
        std::cout << '\n';
    }
}
