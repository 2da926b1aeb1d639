#include "support/loop_threads.hpp"

#include <thread>

namespace stampede::core {
namespace {

/// Spins for a fraction of a millisecond. False if `ready` has not come to hold.
template <class Ready>
bool spin_until(Ready ready) {
    for (int round = 0; round < 20000; ++round) {
        if (ready()) return true;
#ifdef __x86_64__
        __builtin_ia32_pause();
#endif
    }
    return false;
}

} // namespace

class alignas(128) LoopThreads::Helper {
public:
    Helper() : thread_([this] { serve(); }) {}
    ~Helper() {
        post(dismissed);
        thread_.join();
    }
    Helper(const Helper&) = delete;
    Helper& operator=(const Helper&) = delete;

    struct Piece {
        Call call;
        const void* body;
        std::size_t first, end;
    };

    void offer(const Piece& piece) {
        piece_ = piece;
        post(offered);
    }

    /// Returns when the piece is done, by either thread.
    void collect() {
        if (take()) return;
        while (!spin_until([&] { return state_.load(std::memory_order_acquire) == idle; }))
            std::this_thread::yield();
    }

private:
    enum State : int { idle, offered, taken, dismissed };

    void post(State state) {
        state_ = state;
        if (asleep_) state_.notify_one();
    }

    bool take() {
        State expected = offered;
        if (state_.load(std::memory_order_relaxed) != offered ||
            !state_.compare_exchange_strong(expected, taken))
            return false;
        piece_.call(piece_.body, piece_.first, piece_.end);
        state_.store(idle, std::memory_order_release);
        return true;
    }

    void serve() {
        while (state_ != dismissed) {
            if (spin_until([&] { return take() || state_.load(std::memory_order_relaxed) == dismissed; }))
                continue;
            asleep_ = true;
            if (const State seen = state_; seen == idle || seen == taken) state_.wait(seen);
            asleep_ = false;
        }
    }

    std::atomic<State> state_ = idle;
    std::atomic<bool> asleep_ = false;
    Piece piece_{};
    std::thread thread_;
};

LoopThreads::LoopThreads(unsigned size) : size_(size) {}
LoopThreads::~LoopThreads() = default;

void LoopThreads::share(std::size_t count, std::size_t pieces, const void* body, Call call) {
    // A piece may itself ask for pieces, and so may another thread.
    if (engaged_.exchange(true, std::memory_order_acquire)) return call(body, 0, count);
    while (helpers_.size() + 1 < pieces) helpers_.push_back(std::make_unique<Helper>());
    for (std::size_t k = 1; k < pieces; ++k)
        helpers_[k - 1]->offer({call, body, count * k / pieces, count * (k + 1) / pieces});
    call(body, 0, count / pieces);
    for (std::size_t k = 1; k < pieces; ++k) helpers_[k - 1]->collect();
    engaged_.store(false, std::memory_order_release);
}

} // namespace stampede::core
