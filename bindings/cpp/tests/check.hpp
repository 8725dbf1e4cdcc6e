// What the tests share. They need nothing but a compiler.
#pragma once

#include <qsi.hpp>
#include <string>
#include <vector>

using Numbers = std::vector<uint32_t>;

bool enlist(const char *name, void (*test)());
void require(bool holds, const char *condition, const char *file, int line);

#define TEST(name)                                     \
    static void name();                                \
    static const bool name##_on = enlist(#name, name); \
    static void name()
#define CHECK(...) require(bool(__VA_ARGS__), #__VA_ARGS__, __FILE__, __LINE__)
#define CHECK_FAILS(expected, ...) CHECK(thrown<qsi::Error>([&] { __VA_ARGS__; }).status() == qsi::Status::expected)

template <class Exception, class Action>
Exception thrown(Action action) {
    try {
        action();
    } catch (const Exception &exception) {
        return exception;
    }
    throw std::logic_error("nothing was thrown");
}

template <class Cursor>
Numbers all(Cursor &&cursor) {
    return {cursor.begin(), cursor.end()};
}

/// An output that appends to a string.
qsi::Output into(std::string &bytes);
void build(const qsi::Output &output, const std::vector<std::string> &texts, const qsi::BuildOptions &options = {});
std::string encode(const std::vector<std::string> &texts, const qsi::BuildOptions &options = {});
qsi::Index index_of(const std::vector<std::string> &texts, const qsi::BuildOptions &options = {});
/// A folder that is empty when each test starts.
const std::filesystem::path &scratch();
