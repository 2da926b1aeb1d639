#pragma once

#include <stampede/parameter.hpp>

namespace table {

/// Bicubic Hermite patches through values on a grid, with continuous first derivatives. Beyond the grid it
/// goes on along its tangents. An axis may have a single point, and then nothing depends on it.
class Surface {
public:
    struct Point {
        double value = 0, by_x = 0, by_y = 0;
    };

    /// The axes rise. `values` has a row along x for each y.
    Surface(stampede::Numbers x, stampede::Numbers y, stampede::Numbers values);

    [[nodiscard]] Point at(double x, double y) const;

private:
    std::vector<double> x_, y_;
    std::vector<double> values_, by_x_, by_y_, by_both_;
};

} // namespace table
