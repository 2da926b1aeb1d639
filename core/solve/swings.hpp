#pragma once

#include "equations/equations.hpp"

namespace stampede::core {

/// The factor by which what was true `then` counts `now`.
double fading(double then, double now);

/// How far each unknown and input has moved of late: the width of an envelope that closes in on the signal.
///
/// A move at time s counts at time t by (s / t)^8. So start-up is soon forgotten, while a signal that repeats
/// is remembered from its first few periods on; and neither the stop time nor the steps that some other part
/// needs have any say.
class Swings {
public:
    explicit Swings(const Equations& equations);

    /// By column.
    std::vector<double> widths, last;

    /// Takes in an accepted point, whose inputs are the assembly's. Returns the factor by which the past
    /// faded.
    double commit(double t, const double* x);
    [[nodiscard]] double time() const { return time_; }

    /// Between a system and a subsystem, whose unknowns have these positions in it.
    void copy_from(const Swings& whole, std::span<const std::uint32_t> positions);
    void copy_to(Swings& whole, std::span<const std::uint32_t> positions) const;

private:
    const Assembly* assembly_;
    std::vector<double> highs_, lows_;
    double time_ = 0;
    bool knows_unknowns_ = false, knows_inputs_ = false;
};

} // namespace stampede::core
