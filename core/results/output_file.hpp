#pragma once

#include <cstdint>
#include <filesystem>
#include <string_view>

namespace stampede::core {

/// Throws InputError unless a file could be written there. It touches nothing.
void check_writable(const std::filesystem::path& path);

/// A file that is opened, and so replaced, only by the first write. Failures are SimulationErrors.
class OutputFile {
public:
    /// How much its users gather for one write: enough to hide the system call, and within the cache.
    static constexpr std::size_t block_size = std::size_t{128} * 1024;

    explicit OutputFile(std::filesystem::path path) : path_(std::move(path)) {}
    ~OutputFile();
    OutputFile(const OutputFile&) = delete;
    OutputFile& operator=(const OutputFile&) = delete;

    /// All or nothing: after a failure the file ends where it did before, and later calls do nothing.
    void append(std::string_view bytes);
    void overwrite(std::uint64_t position, std::string_view bytes);
    void close();

    [[nodiscard]] std::uint64_t size() const { return size_; }
    [[nodiscard]] const std::filesystem::path& path() const { return path_; }

private:
    [[noreturn]] void fail();

    std::filesystem::path path_;
    int descriptor_ = -1;
    bool failed_ = false;
    std::uint64_t size_ = 0;
};

void write_file(const std::filesystem::path& path, std::string_view bytes);

} // namespace stampede::core
