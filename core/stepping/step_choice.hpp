#pragma once

#include "stepping/delays.hpp"
#include "stepping/method.hpp"
#include "stepping/time_span.hpp"

#include <stampede/abi/controller.h>

namespace stampede::core {

/// Picks where each step ends: by the controller, within the limits, and on corners and events.
class StepChoice {
public:
    /// Without a max_step, the bound is at most this share of the run, which is a pixel or two of its
    /// picture.
    static constexpr double coarsest_bound = 1e-3;

    StepChoice(BuiltCircuit& circuit, const TimeSpan& span, const Method& method, Delays& delays);

    [[nodiscard]] bool is_fixed() const { return fixed_step_ > 0; }
    /// Nothing that lasts longer is missed.
    [[nodiscard]] double bound() const { return bound_; }
    /// The next corner, or the end.
    [[nodiscard]] double corner() const { return corner_; }
    /// The same for any t, also where the method owns the breakpoints.
    [[nodiscard]] double corner_after(double t) const;
    /// The length that the next step would have, were nothing in its way.
    [[nodiscard]] double step(double t) const { return std::min(std::max(h_, fixed_step_), longest(t)); }
    /// Below this no step is tried.
    [[nodiscard]] double shortest(double t) const;

    /// No step goes beyond this time, which is at first the stop.
    void end_at(double time) { end_ = time; }
    /// The history is void at t. The first step is no longer than `most`.
    void restart(double t, double most);
    [[nodiscard]] double next_end(double t) const;
    /// After a step that had no solution, and after one whose error was too large.
    void failed(double length);
    void rejected(double t, const stampede_step& step);
    /// After a good first step from a corner. Of an unknown of index 2 that gives only the mean, so a far
    /// shorter one is to show where it has jumped to. False if rounding forbids that.
    bool peek(double length);
    /// After a good step from t. One that was `cut_short` says little about the next.
    void accepted(double t, const stampede_step& step, bool cut_short);

    void raise_to(double step) { h_ = std::max(h_, step); }

    /// A step is to end at this time.
    void aim_at(double time) { target_ = time; }
    [[nodiscard]] bool is_aiming(double t) const { return target_ > t; }
    /// No step before `until` is longer than `step`.
    void hold_below(double step, double until);

private:
    void look_ahead(double t);
    [[nodiscard]] double longest(double t) const;
    [[nodiscard]] double propose(double t, const stampede_step& step, bool accepted) const;

    BuiltCircuit& circuit_;
    TimeSpan span_;
    double end_ = span_.stop;
    const Method& method_;
    Delays& delays_;
    HostedPlugin controller_;
    const stampede_controller& table_;

    double fixed_step_; ///< of a whole step, or 0
    double bound_;
    double h_;
    double corner_ = 0, source_step_ = 0; ///< the latter holds until the former
    bool limits_move_;                    ///< they may change between corners, so each step asks anew
    double target_ = 0;
    double held_step_ = 0, held_until_ = 0;
};

} // namespace stampede::core
