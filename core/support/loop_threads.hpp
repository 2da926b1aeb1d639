#pragma once

#include <algorithm>
#include <atomic>
#include <memory>
#include <vector>

namespace stampede::core {

/// The threads that share the loops of one analysis.
///
/// A step hands over some twenty pieces of a few microseconds each. OpenMP's barriers cost as much as that,
/// and wait for a thread that a busy machine is not running. Here helpers spin on a mailbox, and the caller
/// takes back what has not been begun.
class LoopThreads {
public:
    explicit LoopThreads(unsigned size);
    ~LoopThreads();
    LoopThreads(const LoopThreads&) = delete;
    LoopThreads& operator=(const LoopThreads&) = delete;

    /// Calls body(first, end) for pieces of 0 ... count, on threads if each gets at least `grain` items.
    /// Equal calls give each thread the same piece, whose data it has in its cache. The body must not throw.
    template <class Body>
    void in_pieces(std::size_t count, std::size_t grain, const Body& body) {
        if (size_ < 2 || count < 2 * grain) return body(std::size_t{0}, count);
        share(count, std::min<std::size_t>(count / grain, size_), &body,
              [](const void* erased, std::size_t first, std::size_t end) {
                  (*static_cast<const Body*>(erased))(first, end);
              });
    }

private:
    using Call = void (*)(const void* body, std::size_t first, std::size_t end);
    class Helper;

    void share(std::size_t count, std::size_t pieces, const void* body, Call call);

    unsigned size_;
    std::atomic<bool> engaged_ = false;
    std::vector<std::unique_ptr<Helper>> helpers_; ///< started when first needed
};

} // namespace stampede::core
