#pragma once

#include <chrono>
#include <cstddef>

namespace stampede::core {

/// Until when the calling thread leaves its helpers idle.
inline thread_local std::chrono::steady_clock::time_point alone_until;

/// Calls body(first, end) for pieces of 0 ... count, on threads if each gets at least `grain` items. The body
/// must not throw.
template <class Body>
void in_pieces(unsigned threads, std::size_t count, std::size_t grain, Body body) {
    using Clock = std::chrono::steady_clock;
    if (threads < 2 || count < 2 * grain) return body(std::size_t{0}, count);
    const auto began = Clock::now();
    if (began < alone_until) return body(std::size_t{0}, count);

    const std::size_t pieces = count / grain < threads ? count / grain : threads;
    Clock::duration first_piece{};
#pragma omp parallel for schedule(static, 1) num_threads(threads)
    for (std::size_t piece = 0; piece < pieces; ++piece) {
        const auto started = piece == 0 ? Clock::now() : began;
        body(count * piece / pieces, count * (piece + 1) / pieces);
        if (piece == 0) first_piece = Clock::now() - started;
    }
    // On a busy machine a helper waits for a processor, far longer than the work takes. A pause in
    // proportion keeps such losses to a small share of the run.
    const auto ended = Clock::now();
    const auto lost = ended - began - first_piece * static_cast<Clock::rep>(pieces);
    if (lost > std::chrono::milliseconds(1)) alone_until = ended + 20 * lost;
}

} // namespace stampede::core
