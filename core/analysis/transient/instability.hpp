#pragma once

#include "equations/equations.hpp"

#include <complex>

namespace stampede::core {

/// A way in which a circuit would leave the point at which it rests. Noise starts a real oscillator, but an
/// exact simulator would rest there for ever, and long implicit steps would damp any rounding error.
struct Instability {
    std::complex<double> pole;
    std::vector<double> shape; ///< by unknown; its largest voltage is 1
};

/// Looks, on the present tangent, for the fastest pole that would raise a microvolt to a visible size within
/// `span`.
std::optional<Instability> find_instability(Equations& equations, double span, bool only_oscillations);

} // namespace stampede::core
