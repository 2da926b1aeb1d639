#pragma once

#include <limits>

namespace stampede::core {

inline constexpr double infinity = std::numeric_limits<double>::infinity();

// std::max and std::min return references, which keeps a loop from being vectorised.
inline double larger(double a, double b) {
    return a > b ? a : b;
}

inline double smaller(double a, double b) {
    return a < b ? a : b;
}

} // namespace stampede::core
