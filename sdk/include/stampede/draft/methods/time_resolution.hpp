// How finely a double tells times apart. The host and the methods that own their breakpoints must agree on
// it.
#pragma once

#include <algorithm>
#include <limits>

namespace stampede {

/// Times near t that are closer than this count as one: corners that should coincide are sums of several
/// rounded terms.
inline double time_resolution(double t) {
    return 32 * std::numeric_limits<double>::epsilon() * t;
}

/// The shortest step from t whose length is still known to a digit. Near 0, `scale` stands in for t.
inline double shortest_step(double t, double scale) {
    return 4 * std::numeric_limits<double>::epsilon() * std::max(t, scale);
}

/// Where steps fail that are shorter than this, the host tries a stride. It is a millionth of the bound on
/// the step, so nothing that the user has asked to see is lost in it.
inline double instant_of(double bound) {
    constexpr double share = 1e-6;
    return share * bound;
}

/// The first step after a restart has no history to be checked against, so it is a small part of the way to
/// the next corner.
inline double first_step(double t, double corner) {
    constexpr double share = 0.05;
    return std::max(share * (corner - t), 2 * shortest_step(t, 0));
}

} // namespace stampede
