#pragma once

#include <cstddef>

/// Compiles a function of plain loops for each vector width; the loader picks the processor's.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
#define STAMPEDE_EVERY_WIDTH [[gnu::target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")]]
#else
#define STAMPEDE_EVERY_WIDTH
#endif

namespace stampede::core {

/// Calls body(first, end) for pieces of 0 ... count, on threads if each gets at least `grain` items. The body
/// must not throw.
template <class Body>
void in_pieces(unsigned threads, std::size_t count, std::size_t grain, Body body) {
    if (threads < 2 || count < 2 * grain) return body(std::size_t{0}, count);
    const std::size_t pieces = count / grain < threads ? count / grain : threads;
#pragma omp parallel for schedule(static, 1) num_threads(threads)
    for (std::size_t piece = 0; piece < pieces; ++piece)
        body(count * piece / pieces, count * (piece + 1) / pieces);
}

} // namespace stampede::core
