// How far each signal of a plot is from the same signal in a more exact one.
#pragma once

#include "compare/spool.hpp"

namespace stampede::core {

/// The share of its scale by which a signal or a measurement may differ.
constexpr double allowed_share = 0.01;

struct Difference {
    Column signal;
    double amount = 0; ///< the largest
    double scale = 0;  ///< what it is held against
    double at = 0;     ///< the swept value where it is

    [[nodiscard]] double share() const { return amount == 0 ? 0 : amount / scale; }
    [[nodiscard]] bool passes() const { return share() <= allowed_share; }
};

/// Differences that mean nothing, however small the signal.
struct Resolution {
    double voltage = 0, current = 0;
};

/// Whether the two have the same signals and, unless they are transients, as many rows.
bool are_comparable(const SpooledPlot& plot, const SpooledPlot& reference);

/// One for each signal but the swept one.
std::vector<Difference> differences(const SpooledPlot& plot, const SpooledPlot& reference,
                                    const Resolution& resolution);

} // namespace stampede::core
