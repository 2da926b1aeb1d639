// The points of a pulse or a pwl as the user gives them, with jumps, and how they become a continuous line
// whose times a double can tell apart.
#pragma once

#include "../../parameter.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

namespace stampede {

/// The briefest ramp that steps can follow at this time: 64 times the spacing of doubles.
inline double resolution_at(double time) {
    return 64 * std::numeric_limits<double>::epsilon() * std::abs(time);
}
/// A pulse keeps its shape and area to a percent if it lasts this many times the resolution.
inline constexpr double resolutions_in_a_pulse = 100;

struct Knot {
    double time, value, slope = 0;
};

/// The part from `start` to `start + period` is run through `cycles` times in all. A period of 0 means once.
struct Repetition {
    double start = 0, period = 0, cycles = infinity;
};

class Knots {
public:
    /// Times must not fall. `stop` is the end of the run, or 0 outside a transient.
    Knots(std::vector<Knot> given, const Repetition& repetition, double stop)
        : knots_(std::move(given)), repetition_(repetition), stop_(stop) {
        if (end_of_cycle() > repetition_.start)
            close_cycle();
        else
            repetition_ = {};
        survey();
    }

    [[nodiscard]] const Repetition& repetition() const { return repetition_; }
    /// When, within the run, there is a pulse too brief for the resolution of time.
    [[nodiscard]] std::optional<double> unresolved() const { return unresolved_; }

    /// With a ramp for each jump: after its time, or before it at the end of a cycle.
    [[nodiscard]] std::vector<Knot> slanted() const {
        std::vector<Knot> line;
        for (std::size_t k = 0; k < knots_.size();) {
            const Knot first = knots_[k];
            while (k < knots_.size() && knots_[k].time <= first.time) ++k;
            const double time = first.time, after = knots_[k - 1].value;
            if (after == first.value) {
                line.push_back(first);
            } else if (k == knots_.size() && repetition_.period > 0) {
                const double begin = time - std::min(ramp_at(time), (time - line.back().time) / 2);
                if (begin > line.back().time && begin < time) line.push_back({begin, first.value});
                line.push_back({time, after});
            } else {
                const double next = time_of(knots_, k);
                const double end = std::max(time + std::min(ramp_at(time), (next - time) / 2),
                                            std::nextafter(time, infinity));
                line.push_back(first);
                if (end < next) line.push_back({end, after});
            }
        }
        return line;
    }

private:
    static double time_of(const std::vector<Knot>& knots, std::size_t k) {
        if (k < knots.size()) return knots[k].time;
        return infinity;
    }
    [[nodiscard]] double end_of_cycle() const { return repetition_.start + repetition_.period; }

    /// Before any jump at that time.
    [[nodiscard]] double value_at(double t) const {
        const auto next =
            std::find_if(knots_.begin(), knots_.end(), [&](const Knot& k) { return k.time >= t; });
        if (next == knots_.end()) return knots_.back().value;
        if (next == knots_.begin() || next->time == t) return next->value;
        return std::lerp(next[-1].value, next->value, (t - next[-1].time) / (next->time - next[-1].time));
    }

    /// Cuts off what lies beyond the first cycle, which then ends with a jump back to its first value.
    void close_cycle() {
        const double start = repetition_.start, end = end_of_cycle();
        const Knot first{start, value_at(start)}, last{end, value_at(end)};
        std::erase_if(knots_, [&](const Knot& k) { return k.time >= end; });
        knots_.insert(
            std::find_if(knots_.begin(), knots_.end(), [&](const Knot& k) { return k.time >= start; }),
            first);
        knots_.insert(knots_.end(), {last, {end, first.value}});
    }

    /// The time at which the last cycle of the run passes this point, or a little later.
    [[nodiscard]] double latest(double time) const {
        if (repetition_.period == 0 || time < repetition_.start) return time;
        return std::max(
            time, std::min(stop_, repetition_.start + repetition_.period * std::ceil(repetition_.cycles)));
    }

    /// With a second cycle, for a pulse that lies across the seam.
    [[nodiscard]] std::vector<Knot> unrolled() const {
        std::vector<Knot> knots = knots_;
        if (repetition_.period == 0 || repetition_.cycles <= 1) return knots;
        for (const Knot& knot : knots_)
            if (knot.time >= repetition_.start)
                knots.push_back({end_of_cycle() + (knot.time - repetition_.start), knot.value});
        return knots;
    }

    /// Looks at each jump, be it ideal or an edge too brief to resolve, and at how long the levels on its two
    /// sides last. A jump alone loses nothing.
    void survey() {
        const std::vector<Knot> knots = unrolled();
        const auto is_lower = [](const Knot& a, const Knot& b) { return a.value < b.value; };
        for (std::size_t first = 0, last = 0; first < knots.size(); first = ++last) {
            const double time = knots[first].time, resolution = resolution_at(latest(time));
            while (time_of(knots, last + 1) - knots[last].time <= resolution) ++last;
            const auto jump = std::span(knots).subspan(first, last + 1 - first);
            const auto [low, high] = std::minmax_element(jump.begin(), jump.end(), is_lower);
            if (low->value == high->value || (stop_ > 0 && time >= stop_)) continue;

            std::size_t before = first, after = last;
            while (before > 0 && knots[before].value == jump.front().value) --before;
            while (after < knots.size() && knots[after].value == jump.back().value) ++after;
            double level = time_of(knots, after) - jump.back().time;
            if (knots[before].value != jump.front().value) level = std::min(level, time - knots[before].time);
            briefest_level_ = std::min(briefest_level_, level);

            const bool turns = high->value - low->value > std::abs(jump.back().value - jump.front().value);
            if (stop_ > 0 && !unresolved_ && (turns || level < resolutions_in_a_pulse * resolution))
                unresolved_ = latest(time);
        }
    }

    /// Both edges of a brief pulse get the same ramp, so its area is kept.
    [[nodiscard]] double ramp_at(double time) const {
        constexpr double unseen = 1e-6;     // of a level, or of the time gone by: well below any tolerance
        constexpr double of_the_run = 1e-9; // for a step at time 0, which has no other scale
        constexpr double roomy = 1e-12;     // of the present time: room for hundreds of steps
        constexpr double most_of_a_level = 1e-3; // which that room may cost
        double ramp = std::min(unseen * briefest_level_, of_the_run * (stop_ > 0 ? stop_ : 1));
        if (time > 0) ramp = std::min(ramp, unseen * time);
        const double room = std::min(roomy * std::abs(latest(time)), most_of_a_level * briefest_level_);
        return std::max({ramp, room, resolution_at(latest(time))});
    }

    std::vector<Knot> knots_;
    Repetition repetition_;
    double stop_;
    double briefest_level_ = infinity; ///< of those beside a jump
    std::optional<double> unresolved_;
};

} // namespace stampede
