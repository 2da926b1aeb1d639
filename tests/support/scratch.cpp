#include "support/scratch.hpp"

#include <cstdlib>
#include <fstream>
#include <sstream>

namespace stampede::test {

Scratch::Scratch() {
    std::string pattern = std::filesystem::temp_directory_path() / "stampede-test-XXXXXX";
    if (mkdtemp(pattern.data()) == nullptr) throw std::runtime_error("cannot make " + pattern);
    path_ = pattern;
}

Scratch::~Scratch() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
}

std::filesystem::path Scratch::write(const std::filesystem::path& name, std::string_view bytes) const {
    auto file = path_ / name;
    std::filesystem::create_directories(file.parent_path());
    std::ofstream stream(file, std::ios::binary);
    if (!(stream << bytes).flush()) throw std::runtime_error("cannot write " + file.string());
    return file;
}

std::string Scratch::read(const std::filesystem::path& name) const {
    return read_file(path_ / name);
}

std::string read_file(const std::filesystem::path& file) {
    std::ifstream stream(file, std::ios::binary);
    if (!stream) throw std::runtime_error("cannot read " + file.string());
    std::ostringstream bytes;
    bytes << stream.rdbuf();
    return std::move(bytes).str();
}

} // namespace stampede::test
