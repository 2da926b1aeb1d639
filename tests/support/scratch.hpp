#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace stampede::test {

/// An empty folder that goes when this does.
class Scratch {
public:
    Scratch();
    ~Scratch();
    Scratch(const Scratch&) = delete;
    Scratch& operator=(const Scratch&) = delete;

    [[nodiscard]] const std::filesystem::path& path() const { return path_; }
    std::filesystem::path operator/(const std::filesystem::path& name) const { return path_ / name; }

    /// Makes the file and the folders above it, and returns its full path.
    std::filesystem::path write(const std::filesystem::path& name, std::string_view bytes) const;
    [[nodiscard]] std::string read(const std::filesystem::path& name) const;

private:
    std::filesystem::path path_;
};

/// Throws if there is no such file.
std::string read_file(const std::filesystem::path& file);

} // namespace stampede::test
