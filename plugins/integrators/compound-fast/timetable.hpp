#pragma once

#include <stampede/system.hpp>

#include <algorithm>
#include <cmath>

namespace stampede::compound_fast {

/// Times closer than this count as one, as they do for the host.
inline double resolution(double stop) {
    return 1e-13 * stop;
}

/// Fits the steps of one grid to the corners and step limits of its system's sources.
class Timetable {
public:
    explicit Timetable(double stop = 0) : resolution_(resolution(stop)) {}

    void look_ahead(const System& system, double t) { limits_ = system.limits(t + resolution_); }

    /// The end of a step from t, no later than `end` or `last`. It leaves no sliver before a corner or
    /// `last`.
    [[nodiscard]] double fit(double t, double end, double last) const {
        const double goal = limits_.breakpoint < last - resolution_ ? limits_.breakpoint : last;
        end = std::min(end, t + limits_.max_step);
        if (end >= goal - resolution_) return goal;
        return goal - end < (end - t) / 4 ? (t + goal) / 2 : end;
    }
    [[nodiscard]] bool is_corner(double t) const { return t >= limits_.breakpoint - resolution_; }
    [[nodiscard]] double next_corner() const { return limits_.breakpoint; }
    /// The first step after a restart has no history to be checked against, so it is a small part of the way.
    [[nodiscard]] double first_step(double t) const {
        return std::max((limits_.breakpoint - t) / 20, 4 * resolution_);
    }

private:
    double resolution_;
    stampede_limits limits_{infinity, infinity};
};

} // namespace stampede::compound_fast
