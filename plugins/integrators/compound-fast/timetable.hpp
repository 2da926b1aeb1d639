#pragma once

#include <stampede/draft/methods/time_resolution.hpp>
#include <stampede/system.hpp>

#include <algorithm>
#include <cmath>

namespace stampede::compound_fast {

/// Fits the steps of one grid to the corners and step limits of its system's sources.
class Timetable {
public:
    void look_ahead(const System& system, double t) { limits_ = system.limits(t + time_resolution(t)); }

    /// The end of a step from t, no later than `end` or `last`. It leaves no sliver before a corner or
    /// `last`.
    [[nodiscard]] double fit(double t, double end, double last) const {
        const double goal =
            limits_.breakpoint + time_resolution(limits_.breakpoint) < last ? limits_.breakpoint : last;
        end = std::min(end, t + limits_.max_step);
        if (end + shortest_step(end, 0) >= goal) return goal;
        return goal - end < (end - t) / 4 ? (t + goal) / 2 : end;
    }
    [[nodiscard]] bool is_corner(double t) const { return t + time_resolution(t) >= limits_.breakpoint; }
    [[nodiscard]] double next_corner() const { return limits_.breakpoint; }
    [[nodiscard]] double first_step(double t) const { return stampede::first_step(t, limits_.breakpoint); }

private:
    stampede_limits limits_{infinity, infinity};
};

} // namespace stampede::compound_fast
