// The file is a heading and then records: key, size, hash, result. A record that a crash cut short is
// dropped.
#include "campaign/journal.hpp"

#include "campaign/bytes.hpp"

#include <fmt/format.h>

#include <utility>

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

namespace stampede::core {
namespace {

constexpr std::size_t record_head_size = 24;

std::uint64_t hash_of(std::string_view bytes) {
    return std::hash<std::string_view>{}(bytes);
}

} // namespace

Journal::Journal(std::filesystem::path path, std::uint64_t fingerprint, bool resume, Reporter reporter)
    : path_(std::move(path)), reporter_(std::move(reporter)) {
    if (path_.empty()) return;
    descriptor_ = open(path_.c_str(), O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0666);
    if (descriptor_ < 0) {
        give_up(std::strerror(errno));
        return;
    }
    if (flock(descriptor_, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
        close(std::exchange(descriptor_, -1));
        give_up("another run is using it");
        return;
    }
    writable_ = true;
    const std::string heading = fmt::format("Stampede journal {:016x}\n", fingerprint);
    if (resume) load(heading);
    if (ftruncate(descriptor_, static_cast<off_t>(end_)) != 0) give_up(std::strerror(errno));
    if (end_ == 0) append(heading);
}

Journal::~Journal() {
    if (stored_.empty()) remove();
    if (descriptor_ >= 0) close(descriptor_);
}

void Journal::load(std::string_view heading) {
    const auto file_size = static_cast<std::uint64_t>(lseek(descriptor_, 0, SEEK_END));
    if (file_size == 0) {
        reporter_(Severity::note,
                  fmt::format("there is no '{}' to resume from; starting afresh", path_.string()));
        return;
    }
    if (read({0, heading.size()}) != heading) {
        close(descriptor_);
        throw InputError(fmt::format("cannot resume from '{}': the circuit or the options have changed since",
                                     path_.string()));
    }
    end_ = heading.size();
    while (const auto head = read({end_, record_head_size})) {
        Key key;
        Extent extent{end_ + record_head_size, 0};
        std::uint64_t hash = 0;
        ByteReader(*head).get_all(key.first, key.second, extent.size, hash);
        if (extent.size > file_size - extent.start || hash_of(read(extent).value_or("")) != hash) break;
        stored_[key] = extent;
        end_ = extent.start + extent.size;
    }
    reporter_(Severity::note, fmt::format("resuming: {} finished tasks are in '{}'", size(), path_.string()));
}

void Journal::add(Key key, std::string result) {
    std::string head;
    if (writable_) put_all(head, key.first, key.second, std::uint64_t{result.size()}, hash_of(result));
    if (append(head) && append(result))
        stored_[key] = {end_ - result.size(), result.size()};
    else
        waiting_[key] = std::move(result);
}

std::string Journal::take(Key key) {
    if (auto node = waiting_.extract(key)) return std::move(node.mapped());
    if (auto result = read(stored_.at(key))) return std::move(*result);
    throw SimulationError(fmt::format("cannot read '{}'", path_.string()));
}

void Journal::remove() {
    if (descriptor_ < 0) return;
    unlink(path_.c_str());
    close(std::exchange(descriptor_, -1));
    writable_ = false;
    stored_.clear();
}

bool Journal::append(std::string_view bytes) {
    while (writable_ && !bytes.empty()) {
        const ssize_t written = pwrite(descriptor_, bytes.data(), bytes.size(), static_cast<off_t>(end_));
        if (written <= 0) {
            give_up(std::strerror(errno));
            break;
        }
        end_ += written;
        bytes.remove_prefix(written);
    }
    return writable_;
}

std::optional<std::string> Journal::read(Extent extent) const {
    std::string bytes(extent.size, '\0');
    for (std::size_t done = 0; done < bytes.size();) {
        const ssize_t count = pread(descriptor_, bytes.data() + done, bytes.size() - done,
                                    static_cast<off_t>(extent.start + done));
        if (count <= 0) return std::nullopt;
        done += count;
    }
    return bytes;
}

void Journal::give_up(std::string_view why) {
    writable_ = false;
    reporter_(Severity::warning,
              fmt::format("cannot write '{}' ({}), so this run cannot be resumed", path_.string(), why));
}

} // namespace stampede::core
