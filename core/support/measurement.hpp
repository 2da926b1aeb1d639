#pragma once

#include <limits>
#include <string>

namespace stampede::core {

/// A figure that an analysis has made, or has failed to make.
struct Measurement {
    static constexpr double infinity = std::numeric_limits<double>::infinity();

    std::string name;
    double value = 0;
    double low = -infinity, high = infinity;
    std::string failure = {}; ///< why there is no value; empty if there is one
    double scale = 0;         ///< what an error is held against, where the value itself is smaller

    [[nodiscard]] bool has_limits() const { return low > -infinity || high < infinity; }
    [[nodiscard]] bool passes() const { return failure.empty() && value >= low && value <= high; }
};

} // namespace stampede::core
