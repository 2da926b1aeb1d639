// std::max and std::min return references, which keeps a loop from being vectorised.
#pragma once

namespace stampede::core {

inline double larger(double a, double b) {
    return a > b ? a : b;
}

inline double smaller(double a, double b) {
    return a < b ? a : b;
}

} // namespace stampede::core
