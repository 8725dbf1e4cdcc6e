// Builds a small index, ranks its documents for a phrase, and walks one term's positions.
#include <cstdio>
#include <qsi.hpp>

int main() try {
    qsi::Writer writer("harbour.qsi");
    for (auto text : {"The ferry leaves the north pier.", "North wind, old pier.", "North pier"}) writer.add_text(text);
    writer.finish();

    auto index = qsi::Index::open("harbour.qsi");
    for (auto [doc, score] : qsi::Query::parse(index, "\"north pier\"").top(10))
        std::printf("document %u scores %.3f\n", doc, score);

    auto postings = index.postings("the");
    for (auto doc : postings)
        for (auto position : postings.positions()) std::printf("document %u has it at %u\n", doc, position);
} catch (const qsi::Error &error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
}
