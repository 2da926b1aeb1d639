// BDF of order 3 to 5 is unstable for a lightly damped pole at steps of about 0.7 to 9 radians. Error control
// then settles where the formula feeds a ring just as fast as the circuit damps it, and a ring of some 20
// tolerances lasts for ever. Two things show it: the differences of x no longer fall with their order, and x
// gets nowhere.
#pragma once

#include "../system.hpp"

#include <algorithm>

namespace stampede {

/// Holds BDF to order 2, which is stable at any step, until such a ring has died.
class StabilityWatch {
public:
    [[nodiscard]] bool holds() const { return steps_held_ > 0; }
    void reset() { suspicion_ = steps_held_ = 0; }

    /// After a good step to x above order 2, with its error and the one that the order below would have had.
    void weigh(const System& system, ConstValues x, double step, double error, double error_below) {
        if (error < limiting_error || error_below > least_gain * error) {
            suspicion_ = std::max(suspicion_ - 1, 0);
            return;
        }
        if (++suspicion_ == first_suspicion) travel_.assign(x.begin(), x.end());
        if (suspicion_ < proof) return;
        suspicion_ = 0;
        for (std::size_t k = 0; k < x.size(); ++k) travel_[k] -= x[k];
        if (system.norm(travel_, x) > widest_ring) return;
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
    /// In steps: no kink lasts for the first, and two periods of the ring lie between the two.
    static constexpr int first_suspicion = 4, proof = 24;
    /// In tolerances, from crest to crest. In that many steps a signal that needs them travels further.
    static constexpr double widest_ring = 60;
    /// From 0.7 radians to beyond 9.
    static constexpr double past_instability = 15;
    /// Order 2 ends such a ring in 300 steps. What outlasts this many is a signal.
    static constexpr int longest_hold = 500;

    int suspicion_ = 0, steps_held_ = 0;
    double safe_step_ = 0;
    Vector travel_;
};

} // namespace stampede
