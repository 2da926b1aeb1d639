// What the tests of accuracy share.
#pragma once

#include "support/raw_plot.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace stampede::test {

/// kT/q at 27 degrees.
inline constexpr double thermal_voltage = 1.380649e-23 * 300.15 / 1.602176634e-19;

/// The largest distance from `exact` of the straight lines through a signal's points.
template <class Exact>
double worst_error(const RawPlot& plot, const char* signal, Exact exact, double from = 0, double to = 0) {
    const double span = (to > 0 ? to : plot.sweep().back()) - from;
    double worst = 0;
    for (int k = 1; k < 2000; ++k) {
        const double t = from + span * k / 2000;
        worst = std::max(worst, std::abs(plot.at(signal, t) - exact(t)));
    }
    return worst;
}

/// The largest of sign * signal from a time on.
inline double crest(const RawPlot& plot, const char* signal, double from = 0, double sign = 1) {
    const std::vector<double>& values = plot[signal];
    double most = -HUGE_VAL;
    for (std::size_t k = 0; k < plot.size(); ++k)
        if (plot.sweep()[k] >= from) most = std::max(most, sign * values[k]);
    return most;
}

/// An unconnected ladder that makes a circuit large, and is slow within a run of this length.
inline std::string slow_crowd(double stop) {
    std::string cards = fmt::format("vcrowd crowd0 0 pwl(0 0 {} 1)\n", stop);
    for (int k = 0; k < 400; ++k)
        cards +=
            fmt::format("rcrowd{0} crowd{0} crowd{1} 1k\nccrowd{0} crowd{1} 0 {2}\n", k, k + 1, stop / 1e4);
    return cards;
}

} // namespace stampede::test
