// A signal between its rows: a polynomial where the rows around show it to be smooth, else a straight line.
#pragma once

#include <array>
#include <span>

namespace four {

/// With 30 rows in a period, degree 7 follows a sinusoid to 1e-7, and degree 5 only to 1e-5.
inline constexpr std::size_t highest_degree = 7;
/// How many rows beyond its own a piece may look at: two more than its degree needs, to judge its error.
inline constexpr std::size_t reach = highest_degree + 1;

/// The coefficients of 1, x, x^2, ... for x from -1 to 1.
using Polynomial = std::array<double, highest_degree + 1>;

struct Curve {
    std::span<const double> times, values;
    double largest_bend; ///< a piece that would leave its chord by more than this is no smooth one

    /// The piece that ends at row `last`, from `begin` on. Its two rows must differ in time.
    [[nodiscard]] Polynomial piece(std::size_t last, double begin) const;
};

} // namespace four
