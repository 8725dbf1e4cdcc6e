#include <unistd.h>

#include <cstdio>
#include <map>

#include "check.hpp"

static std::map<std::string, void (*)()> &tests() {
    static std::map<std::string, void (*)()> enlisted;
    return enlisted;
}

bool enlist(const char *name, void (*test)()) { return tests().emplace(name, test).second; }

void require(bool holds, const char *condition, const char *file, int line) {
    if (!holds) throw std::logic_error(std::string(file) + ':' + std::to_string(line) + ": " + condition);
}

qsi::Output into(std::string &bytes) {
    return [&bytes](std::string_view part) { bytes += part; };
}

void build(const qsi::Output &output, const std::vector<std::string> &texts, const qsi::BuildOptions &options) {
    qsi::Writer writer(output, options);
    for (const std::string &text : texts) writer.add_text(text);
    writer.finish();
}

std::string encode(const std::vector<std::string> &texts, const qsi::BuildOptions &options) {
    std::string bytes;
    build(into(bytes), texts, options);
    return bytes;
}

qsi::Index index_of(const std::vector<std::string> &texts, const qsi::BuildOptions &options) {
    auto bytes = std::make_shared<std::string>(encode(texts, options));
    return qsi::Index::from_bytes(*bytes, bytes);
}

const std::filesystem::path &scratch() {
    static const auto folder = std::filesystem::temp_directory_path() / ("qsi-cpp-tests-" + std::to_string(getpid()));
    return folder;
}

int main() {
    size_t failed = 0;
    for (const auto &[name, test] : tests()) {
        std::filesystem::create_directory(scratch());
        try {
            test();
        } catch (const std::exception &exception) {
            std::fprintf(stderr, "FAILED %s: %s\n", name.c_str(), exception.what());
            failed++;
        }
        std::filesystem::remove_all(scratch());
    }
    std::printf("C++: %zu of %zu tests passed\n", tests().size() - failed, tests().size());
    return failed > 0;
}
