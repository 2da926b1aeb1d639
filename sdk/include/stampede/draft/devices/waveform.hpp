// Functions of time for sources. Each shape has value, next_breakpoint and period, and may have max_step.
#pragma once

#include "../../device.hpp"
#include "knots.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace stampede {

inline constexpr double two_pi = 2 * std::numbers::pi;
/// Some step then ends within half a percent of each crest, where a rectifier may conduct briefly.
inline constexpr double steps_per_cycle = 32;

/// A shape as the core takes it. The instance keeps the shape.
template <class Shape>
stampede_waveform waveform_of(Builder& builder, Shape shape) {
    const Shape& kept = builder.keep<Shape>(std::move(shape));
    stampede_waveform waveform{
        .size = sizeof waveform, .self = &kept, .dc = kept.value(0), .period = kept.period()};
    waveform.value = [](const void* self, double t) { return static_cast<const Shape*>(self)->value(t); };
    waveform.next_breakpoint = [](const void* self, double t) {
        return static_cast<const Shape*>(self)->next_breakpoint(t);
    };
    if constexpr (requires { kept.max_step(0.0); })
        waveform.max_step = [](const void* self, double t) {
            return static_cast<const Shape*>(self)->max_step(t);
        };
    return waveform;
}

/// Straight lines through points, flat before the first and after the last. Its tail may repeat.
class Polyline {
public:
    explicit Polyline(const Knots& knots)
        : points_(knots.slanted()), start_(knots.repetition().start), period_(knots.repetition().period),
          last_cycle_(period_ > 0 ? std::ceil(knots.repetition().cycles) - 1 : 0) {
        find_corners();
    }

    // Both functions place a point at shift + time, so that the value at a corner is exact in any cycle.

    [[nodiscard]] double value(double t) const {
        const double shift = period_ * cycle_at(t);
        const auto next = std::partition_point(points_.begin(), points_.end(),
                                               [&](const Knot& p) { return shift + p.time <= t; });
        if (next == points_.begin()) return next->value;
        const Knot& from = *(next - 1);
        return from.value + from.slope * (t - (shift + from.time));
    }

    [[nodiscard]] double next_breakpoint(double t) const {
        const double cycle = cycle_at(t);
        const double corner = corner_after(t, cycle);
        if (corner < infinity || period_ == 0) return corner;
        const double seam = period_ * (cycle + 1) + start_;
        if (cycle == last_cycle_) {
            if (seam > t) return seam;
            return infinity;
        }
        return corner_after(std::max(t, std::nextafter(seam, -infinity)), cycle + 1);
    }

    [[nodiscard]] double period() const { return last_cycle_ == infinity ? period_ : 0; }

private:
    [[nodiscard]] double cycle_at(double t) const {
        if (period_ == 0 || t <= start_) return 0;
        double cycle = std::floor((t - start_) / period_);
        if (t < period_ * cycle + start_)
            cycle -= 1;
        else if (t >= period_ * (cycle + 1) + start_)
            cycle += 1;
        return std::min(cycle, last_cycle_);
    }

    [[nodiscard]] double corner_after(double t, double cycle) const {
        const double shift = period_ * cycle;
        const auto next = std::partition_point(corners_.begin(), corners_.end(),
                                               [&](double corner) { return shift + corner <= t; });
        if (next == corners_.end()) return infinity;
        return shift + *next;
    }

    /// The end of a part that repeats is left out: it is the start of the next cycle.
    void find_corners() {
        const auto differ = [](double a, double b) { return std::abs(a - b) > 1e-9 * std::abs(a); };
        points_.back().slope = 0;
        for (std::size_t k = 0; k + 1 < points_.size(); ++k)
            points_[k].slope =
                (points_[k + 1].value - points_[k].value) / (points_[k + 1].time - points_[k].time);
        double before = 0;
        for (const Knot& point : std::span(points_).first(points_.size() - (period_ > 0 ? 1 : 0))) {
            const bool seam = period_ > 0 && point.time == start_;
            if (differ(point.slope, before) || (seam && differ(point.slope, points_.end()[-2].slope)))
                corners_.push_back(point.time);
            before = point.slope;
        }
    }

    std::vector<Knot> points_;
    std::vector<double> corners_;
    double start_, period_, last_cycle_;
};

/// offset + amplitude e^(-damping s) sin(2 pi frequency s + phase), with s = t - delay held within
/// `duration`.
struct Sinusoid {
    double offset, amplitude, frequency, delay, damping, phase, duration;

    [[nodiscard]] double value(double t) const {
        const double s = std::clamp(t - delay, 0.0, duration);
        const double envelope = damping == 0 ? amplitude : amplitude * std::exp(-damping * s);
        return offset + envelope * std::sin(two_pi * frequency * s + phase);
    }
    [[nodiscard]] double next_breakpoint(double t) const {
        if (t < delay) return delay;
        if (t < delay + duration) return delay + duration;
        return infinity;
    }
    [[nodiscard]] double max_step(double t) const {
        const bool died_away = damping * (t - delay) > 30;
        if (t < delay || t >= delay + duration || died_away || amplitude == 0) return infinity;
        return 1 / (steps_per_cycle * std::hypot(frequency, damping / two_pi));
    }
    [[nodiscard]] double period() const {
        return damping == 0 && duration == infinity && frequency != 0 ? 1 / std::abs(frequency) : 0;
    }
};

/// From `initial` towards `pulsed` after one delay, and back after another.
struct RiseAndDecay {
    double initial, pulsed, rise_delay, rise_tau, fall_delay, fall_tau;

    [[nodiscard]] double value(double t) const {
        const auto settled = [t](double delay, double tau) {
            return t > delay ? -std::expm1((delay - t) / tau) : 0;
        };
        return initial + (pulsed - initial) * (settled(rise_delay, rise_tau) - settled(fall_delay, fall_tau));
    }
    [[nodiscard]] double next_breakpoint(double t) const {
        if (t < rise_delay) return rise_delay;
        if (t < fall_delay) return fall_delay;
        return infinity;
    }
    /// Steps may grow as each exponential dies away.
    [[nodiscard]] double max_step(double t) const {
        const auto bound = [t](double delay, double tau) {
            if (t < delay) return infinity;
            return std::max(tau, t - delay) / 2;
        };
        return std::min(bound(rise_delay, rise_tau), bound(fall_delay, fall_tau));
    }
    static double period() { return 0; }
};

/// offset + amplitude sin(2 pi carrier s + carrier_phase + index sin(2 pi signal s + signal_phase)), where s
/// is the time since the delay, and 0 before it.
struct FrequencyModulated {
    double offset, amplitude, carrier, index, signal, carrier_phase, signal_phase, delay;

    [[nodiscard]] double value(double t) const {
        const double s = std::max(t - delay, 0.0);
        const double deviation = index * std::sin(two_pi * signal * s + signal_phase);
        return offset + amplitude * std::sin(two_pi * carrier * s + carrier_phase + deviation);
    }
    [[nodiscard]] double next_breakpoint(double t) const {
        if (t < delay) return delay;
        return infinity;
    }
    /// By Carson's rule for the highest frequency.
    [[nodiscard]] double max_step(double t) const {
        if (t < delay) return infinity;
        return 1 / (steps_per_cycle * (std::abs(carrier) + (std::abs(index) + 1) * std::abs(signal)));
    }
    [[nodiscard]] double period() const {
        const double ratio = carrier / signal;
        return std::abs(ratio - std::round(ratio)) < 1e-9 ? 1 / std::abs(signal) : 0;
    }
};

} // namespace stampede
