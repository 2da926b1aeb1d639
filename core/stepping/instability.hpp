#pragma once

#include "solve/system.hpp"

#include <complex>

namespace stampede::core {

/// A way in which a circuit would leave the point at which it rests.
struct Instability {
    std::complex<double> pole;
    std::vector<double> shape; ///< by unknown; its largest voltage is 1
};

/// Whether these rows of the present tangent, which no others read, can be seen at a glance to have no pole
/// that grows faster than `rate`.
bool is_plainly_stable(const Equations& equations, std::span<const std::uint32_t> rows, double rate);

/// Looks, on the present tangent, for the pole that grows fastest, if that is faster than `rate`.
std::optional<Instability> find_instability(System& system, double rate, bool only_oscillations);

} // namespace stampede::core
