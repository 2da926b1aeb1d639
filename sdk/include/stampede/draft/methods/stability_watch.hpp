// BDF of order 3 to 5 is unstable for a lightly damped pole at steps of about 0.7 to 9 radians. Error control
// then settles where the formula feeds a ring just as fast as the circuit damps it, and a ring of some 20
// tolerances lasts for ever. The sign of it is that the differences of x no longer fall with their order,
// and the proof is such a pole in the unknown with the largest error.
#pragma once

#include "pole_finder.hpp"

#include <algorithm>

namespace stampede {

/// Holds BDF to order 2, which is stable at any step, until such a ring has died.
class StabilityWatch {
public:
    [[nodiscard]] bool holds() const { return steps_held_ > 0; }
    void reset() { suspicion_ = steps_held_ = 0; }

    /// After a good step above order 2, with its correction, its error, and the error that the order below
    /// would have had.
    void weigh(const System& system, ConstValues correction, double step, double error, double error_below) {
        if (error < limiting_error || error_below > least_gain * error) {
            suspicion_ = std::max(suspicion_ - 1, 0);
            return;
        }
        if (++suspicion_ < patience_) return;
        suspicion_ = 0;
        const bool rings = has_unstable_pole(system, correction, step);
        patience_ = rings ? least_patience : std::min(2 * patience_, most_patience);
        if (!rings) return;
        steps_held_ = longest_hold;
        safe_step_ = past_instability * step;
    }
    /// After any accepted step.
    void count(double step) { steps_held_ = step > safe_step_ ? 0 : std::max(steps_held_ - 1, 0); }

private:
    /// A smaller error is not what holds the step short.
    static constexpr double limiting_error = 0.05;
    /// At the edge of stability an order gains a factor of 1.7 to 2.7; on a resolved signal, 4 or more.
    static constexpr double least_gain = 2.5;
    /// In steps. No kink lasts for the first; but logic is full of them, so each vain search doubles it.
    static constexpr int least_patience = 16, most_patience = 256;
    /// In radians a step. A ring that turns by less is being followed.
    static constexpr double least_turn = 0.25;
    /// From 0.7 radians to beyond 9.
    static constexpr double past_instability = 15;
    /// Order 2 ends such a ring in 300 steps. What outlasts this many is a signal.
    static constexpr int longest_hold = 500;

    static bool has_unstable_pole(const System& system, ConstValues correction, double step) {
        const ConstValues tolerances = system.tolerances();
        uint32_t lead = 0;
        for (uint32_t k = 0; k < correction.size(); ++k)
            if (std::abs(correction[k]) / tolerances[k] > std::abs(correction[lead]) / tolerances[lead])
                lead = k;
        const auto is_unstable = [step](PoleFinder::Complex pole) {
            return std::abs(pole.real()) < std::abs(pole.imag()) && step * std::abs(pole) > least_turn;
        };
        return PoleFinder(system, STAMPEDE_SLOTS - 1, {lead}).near({0, 1 / step}, is_unstable).has_value();
    }

    int suspicion_ = 0, steps_held_ = 0, patience_ = least_patience;
    double safe_step_ = 0;
};

} // namespace stampede
