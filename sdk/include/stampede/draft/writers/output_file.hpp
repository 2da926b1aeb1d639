#pragma once

#include <cerrno>
#include <cstdint>
#include <fcntl.h>
#include <filesystem>
#include <stdexcept>
#include <string_view>
#include <tuple>
#include <unistd.h>
#include <utility>

namespace stampede {

/// A file that is opened, and so replaced, only by the first write. Failures are runtime errors.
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

inline std::string cannot_write(const std::filesystem::path& path, int error) {
    return "cannot write '" + path.string() + "': " + std::generic_category().message(error);
}

inline OutputFile::~OutputFile() {
    if (descriptor_ >= 0) ::close(descriptor_);
}

inline void OutputFile::append(std::string_view bytes) {
    if (failed_ || bytes.empty()) return;
    if (descriptor_ < 0) descriptor_ = open(path_.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
    if (descriptor_ < 0) fail();
    for (auto rest = bytes; !rest.empty();) {
        const auto written = write(descriptor_, rest.data(), rest.size());
        if (written < 0 && errno != EINTR) fail();
        if (written > 0) rest.remove_prefix(written);
    }
    size_ += bytes.size();
}

inline void OutputFile::overwrite(std::uint64_t position, std::string_view bytes) {
    if (!failed_ && pwrite(descriptor_, bytes.data(), bytes.size(), static_cast<off_t>(position)) < 0) fail();
}

inline void OutputFile::close() {
    // A network file system may report a full disk only now.
    if (descriptor_ >= 0 && ::close(std::exchange(descriptor_, -1)) != 0 && !failed_) fail();
}

inline void OutputFile::fail() {
    const auto message = cannot_write(path_, errno);
    failed_ = true;
    if (descriptor_ >= 0) std::ignore = ftruncate(descriptor_, static_cast<off_t>(size_));
    throw std::runtime_error(message);
}

inline void write_file(const std::filesystem::path& path, std::string_view bytes) {
    OutputFile file(path);
    file.append(bytes);
    file.close();
}

} // namespace stampede
