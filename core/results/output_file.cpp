#include "results/output_file.hpp"

#include "support/diagnostics.hpp"

#include <cerrno>
#include <fcntl.h>
#include <unistd.h>
#include <utility>

namespace stampede::core {
namespace {

std::string cannot_write(const std::filesystem::path& path, int error) {
    return "cannot write '" + path.string() + "': " + std::generic_category().message(error);
}

} // namespace

void check_writable(const std::filesystem::path& path) {
    std::error_code ignored;
    if (std::filesystem::is_directory(path, ignored)) throw InputError(cannot_write(path, EISDIR));
    if (access(path.c_str(), W_OK) == 0) return;
    const auto folder = path.has_parent_path() ? path.parent_path() : ".";
    if (errno != ENOENT || access(folder.c_str(), W_OK | X_OK) != 0)
        throw InputError(cannot_write(path, errno));
}

OutputFile::~OutputFile() {
    if (descriptor_ >= 0) ::close(descriptor_);
}

void OutputFile::append(std::string_view bytes) {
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

void OutputFile::overwrite(std::uint64_t position, std::string_view bytes) {
    if (!failed_ && pwrite(descriptor_, bytes.data(), bytes.size(), static_cast<off_t>(position)) < 0) fail();
}

void OutputFile::close() {
    // A network file system may report a full disk only now.
    if (descriptor_ >= 0 && ::close(std::exchange(descriptor_, -1)) != 0 && !failed_) fail();
}

void OutputFile::fail() {
    const auto message = cannot_write(path_, errno);
    failed_ = true;
    if (descriptor_ >= 0) std::ignore = ftruncate(descriptor_, static_cast<off_t>(size_));
    throw SimulationError(message);
}

void write_file(const std::filesystem::path& path, std::string_view bytes) {
    OutputFile file(path);
    file.append(bytes);
    file.close();
}

} // namespace stampede::core
