#pragma once

#include "support/diagnostics.hpp"

#include <filesystem>
#include <map>
#include <optional>

namespace stampede::core {

/// The results of finished tasks, in a file from which an interrupted run can go on. Results also wait here
/// for their turn. Without a file that can be written, they wait in memory.
class Journal {
public:
    /// A job of the run, and a task of that job.
    using Key = std::pair<std::uint32_t, std::uint32_t>;

    /// With `resume`, keeps the file's results; throws InputError if they are those of another `fingerprint`.
    Journal(std::filesystem::path path, std::uint64_t fingerprint, bool resume, Reporter reporter);
    ~Journal();
    Journal(const Journal&) = delete;
    Journal& operator=(const Journal&) = delete;

    [[nodiscard]] bool has(Key key) const { return stored_.contains(key) || waiting_.contains(key); }
    /// How many results are in the file.
    [[nodiscard]] std::size_t size() const { return stored_.size(); }
    void add(Key key, std::string result);
    /// Once for each key.
    std::string take(Key key);
    /// The run is complete, so the file goes.
    void remove();

private:
    struct Extent {
        std::uint64_t start, size;
    };

    void load(std::string_view heading);
    bool append(std::string_view bytes);
    [[nodiscard]] std::optional<std::string> read(Extent extent) const;
    void give_up(std::string_view why);

    std::filesystem::path path_;
    Reporter reporter_;
    int descriptor_ = -1;
    bool writable_ = false;
    std::uint64_t end_ = 0;
    std::map<Key, Extent> stored_;
    std::map<Key, std::string> waiting_;
};

} // namespace stampede::core
