#include "stepping/step_choice.hpp"

#include "solve/extremes.hpp"

#include <fmt/format.h>
#include <stampede/draft/methods/time_resolution.hpp>

#include <algorithm>
#include <cmath>

namespace stampede::core {
namespace {

/// A `step` below this share of the run was meant as a resolution of print, and would take hours.
constexpr double finest_bound = 1e-7;
/// A finer fixed step is known to less than five digits near the stop.
constexpr double finest_fixed_step = 1e-11;
/// Even a quiet run has this many steps, at which the core can look at it.
constexpr double least_steps = 50;
/// A step without a solution says nothing of its error, so it is cut by a fixed factor.
constexpr double cut_after_failure = 0.2;
/// Whatever the controller says, a rejected step is not tried again at nearly the same length.
constexpr double cut_after_rejection = 0.9;
/// A good first step may span a tenth of a time constant, and this share of it misses a peak by under 1%.
constexpr double peek_share = 1.0 / 16;
/// Two even steps are better than a full one and a sliver of less than this share of it.
constexpr double sliver = 0.25;
/// As shares of a step: what rounding may add to it, and to a multiple of a fixed one.
constexpr double step_rounding = 1e-9, grid_rounding = 1e-6;

/// As in SPICE, `max_step` takes the place of `step`.
double bound_of(const TimeSpan& span, const Equations& equations) {
    if (span.max_step < infinity) return std::min(span.max_step, span.stop / least_steps);
    const double least = finest_bound * span.stop;
    if (span.step < least * (1 - step_rounding) && !equations.has(STAMPEDE_IS_LINEAR) &&
        equations.context.reporter)
        equations.context.reporter(
            Severity::warning,
            located(span.where,
                    fmt::format("a step of {:g} s would take {:.2g} steps, so what is briefer than "
                                "{:g} s may be missed; give max_step to insist",
                                span.step, span.stop / span.step, least)));
    return std::min(std::max(span.step, least), StepChoice::coarsest_bound * span.stop);
}

} // namespace

StepChoice::StepChoice(BuiltCircuit& circuit, const TimeSpan& span, const Method& method, Delays& delays)
    : circuit_(circuit), span_(span), method_(method), delays_(delays),
      controller_(circuit.equations.context, STAMPEDE_CONTROLLER,
                  circuit.equations.context.choice_of(STAMPEDE_CONTROLLER)),
      table_(controller_.table<stampede_controller>()),
      fixed_step_(std::min(method.points() * std::min(table_.fixed_step(controller_.self()), span.max_step),
                           circuit.network.delay)),
      bound_(is_fixed() ? fixed_step_ : bound_of(span, circuit.equations)), h_(bound_),
      limits_move_(!delays.empty()) {
    for (const auto& source : circuit.network.sources)
        limits_move_ |= source.waveform.max_step != nullptr && source.waveform.period == 0;
    if (is_fixed() && fixed_step_ < finest_fixed_step * span.stop)
        throw InputError(span.where, "the fixed step is too short for this stop time");
    if (!is_fixed()) circuit.system.pace().set_bound(bound_, span.max_step);
}

double StepChoice::shortest(double t) const {
    return shortest_step(t, std::min(bound_, corner_));
}

void StepChoice::look_ahead(double t) {
    const double after = t + time_resolution(t);
    stampede_limits limits{infinity, infinity};
    if (!method_.owns_breakpoints()) limits = circuit_.system.pace().source_limits(after);
    corner_ = std::min(limits.breakpoint, delays_.next_corner(after));
    if (corner_ > end_ - time_resolution(end_)) corner_ = end_;
    source_step_ = limits.max_step;
}

double StepChoice::corner_after(double t) const {
    return std::min(circuit_.system.pace().source_limits(t + time_resolution(t)).breakpoint, end_);
}

double StepChoice::longest(double t) const {
    const double paced = method_.owns_breakpoints() ? infinity : circuit_.system.pace().longest_step(t);
    return std::min(
        {method_.points() * std::min({span_.max_step, source_step_, paced, span_.stop / least_steps}),
         circuit_.network.delay, t < held_until_ ? held_step_ : infinity});
}

void StepChoice::hold_below(double step, double until) {
    held_step_ = step;
    held_until_ = until;
}

void StepChoice::restart(double t, double most) {
    look_ahead(t);
    table_.reset(controller_.self());
    h_ = std::max(std::min({h_, most, first_step(t, corner_)}), 2 * shortest(t));
    target_ = 0;
}

double StepChoice::next_end(double t) const {
    const double target = is_aiming(t) ? std::min(target_, corner_) : corner_;
    if (is_fixed()) {
        const double grid = fixed_step_ * (std::floor(t / fixed_step_ + grid_rounding) + 1);
        return method_.adjust(grid > target - grid_rounding * fixed_step_ ? target : grid);
    }
    const double h = std::max(step(t), shortest(t)), left = target - t;
    const double end = method_.adjust(left <= h * (1 + step_rounding) + shortest(t) ? target : t + h);
    if (target - end <= shortest(t)) return target;
    if (!(end > t))
        throw SimulationError(
            fmt::format("at t = {:.9g} s {} asked for a step of no length", t, method_.name()));
    return target - end < sliver * (end - t) && !method_.owns_breakpoints() ? t + left / 2 : end;
}

double StepChoice::propose(double t, const stampede_step& step, bool accepted) const {
    const bool reordered = accepted && step.next_power > 0;
    const stampede_attempt attempt{sizeof attempt, accepted ? 1U : 0U,
                                   std::max(reordered ? step.next_power : step.power, 1U), step.end - t,
                                   reordered ? step.next_error : step.error};
    const double next = table_.propose(controller_.self(), &attempt);
    controller_.check(STAMPEDE_OK);
    if (!(next > 0))
        throw SimulationError(fmt::format("at t = {:.9g} s the controller {} proposed a step of {:g}", t,
                                          controller_.plugin().name(), next));
    return next;
}

// A step that was stretched to reach its target, or rounded up, must not be tried again for ever.
void StepChoice::failed(double length) {
    h_ = cut_after_failure * std::min(h_, length);
}

void StepChoice::rejected(double t, const stampede_step& step) {
    h_ = std::min(propose(t, step, false), cut_after_rejection * std::min(h_, step.end - t));
}

bool StepChoice::peek(double length) {
    if (circuit_.system.rounding().spoils(1 / (peek_share * length))) return false;
    h_ = peek_share * length;
    return true;
}

void StepChoice::accepted(double t, const stampede_step& step, bool cut_short) {
    if (!is_fixed())
        h_ = std::max(propose(t, step, true), cut_short || step.end == target_ ? this->step(t) : 0);
    if (limits_move_ && step.end < corner_) look_ahead(step.end);
}

} // namespace stampede::core
