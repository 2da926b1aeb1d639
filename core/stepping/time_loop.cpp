#include "stepping/time_loop.hpp"

#include "solve/extremes.hpp"
#include "stepping/index_limit.hpp"

#include <fmt/format.h>
#include <stampede/draft/methods/time_resolution.hpp>

#include <algorithm>
#include <cmath>
#include <utility>

namespace stampede::core {
namespace {

/// The longest stride, as a share of the bound.
constexpr double longest_stride = 1e-3;
/// The stride over an event, as a share of the step. Shorter ones would only add rounding to what follows a
/// derivative.
constexpr double event_stride = 1e-6;
/// A fold within this many strides of the last is the same one, not yet passed.
constexpr double same_fold = 100;
/// In strides: the first step after one that had to be cut, which was a hundredth of some time constant.
constexpr double step_after_stride = 3;

/// Nothing fast holds a step short that is this share of the bound.
constexpr double calm = 0.5;

/// Below this many unknowns a step costs little more than a report of progress, so only some steps make one.
constexpr std::size_t small_circuit = 1000;
constexpr std::uint64_t steps_per_report = 64;

} // namespace

TimeLoop::TimeLoop(BuiltCircuit& circuit, const TimeSpan& span)
    : circuit_(circuit), context_(circuit.equations.context), span_(span), method_(circuit),
      delays_(circuit.equations), steps_(circuit, span, method_, delays_), modes_(circuit.system),
      events_(circuit.equations, modes_, span.stop, steps_.is_fixed()), jumps_(circuit, modes_),
      crawl_(circuit.system, steps_.bound()) {}

void TimeLoop::start() {
    jumps_.find_initial_point(span_.uic, steps_.shortest(0), longest_stride * steps_.bound());
    delays_.record(StraightLine{0, 0, circuit_.x, circuit_.x}.piece(), true);
    circuit_.equations.linearise_at(0, circuit_.x.data());
    hold_to_index(circuit_.equations, method_.plugin().plugin());
    start_method(!span_.uic && circuit_.network.circuit->initial_values.empty());
}

void TimeLoop::start_at(double t) {
    if (!delays_.empty())
        throw InputError(span_.where, "a circuit with delays cannot be moved to another point");
    t_ = t;
    circuit_.equations.linearise_at(t, circuit_.x.data());
    circuit_.system.commit_at(t, circuit_.x.data());
    start_method(false);
    jump_is_due_ = true;
}

void TimeLoop::start_method(bool at_rest) {
    method_.start({sizeof(stampede_transient), steps_.is_fixed() ? 1U : 0U, span_.stop, span_.max_step});
    context_.statistics.method = method_.plugin().name_with_helpers();
    if (steps_.is_fixed()) return;
    if (span_.nudges) nudges_.emplace(circuit_, span_.stop, at_rest);
    rings_.emplace(circuit_, span_, steps_.bound());
}

void TimeLoop::advance_to(double end, Observer& observer) {
    observer_ = &observer;
    steps_.end_at(end_ = end);
    observer.take(StraightLine{t_, t_, circuit_.x, circuit_.x}.piece(), 0, 0);
    if (std::exchange(jump_is_due_, false)) {
        steps_.restart(t_, infinity);
        cross_event();
    } else {
        restart(STAMPEDE_CORNER, infinity);
    }
    look_for_instability();
    const std::uint64_t interval = circuit_.x.size() < small_circuit ? steps_per_report : 1;
    for (std::uint64_t attempts = 0; t_ < end; ++attempts) {
        if (attempts % interval == 0) observer.progress(t_);
        attempt();
    }
    context_.statistics.method = method_.plugin().name_with_helpers();
    if (end == span_.stop) report();
}

void TimeLoop::restart(std::uint32_t cause, double first_step) {
    if (!std::exchange(started_, true)) cause = STAMPEDE_BEGINNING;
    observer_->restart();
    if (rings_) rings_->restart();
    method_.restart(t_, cause);
    steps_.restart(t_, first_step);
    peeks_ = cause == STAMPEDE_CORNER && observer_->reads_index_2() && !steps_.is_fixed();
}

void TimeLoop::cross_event() {
    const double shortest = steps_.shortest(t_);
    cross_jump(std::max(event_stride * steps_.step(t_), shortest), shortest);
}

void TimeLoop::attempt() {
    stampede_step step{};
    step.size = sizeof step;
    step.end = steps_.next_end(t_);
    step.horizon = std::max(step.end, std::min(steps_.corner() < span_.stop ? steps_.corner() : infinity,
                                               t_ + circuit_.network.delay));

    if (!method_.try_step(step)) {
        if (steps_.is_fixed())
            throw SimulationError(fmt::format("at t = {:.9g} s {} failed at the fixed step: {}", t_,
                                              method_.name(), circuit_.system.trouble()));
        steps_.failed(step.end - t_);
        return retreat();
    }
    if (step.error > 1 && !steps_.is_fixed()) {
        steps_.rejected(t_, step);
        return retreat();
    }

    if (std::exchange(peeks_, false) && steps_.peek(step.end - t_)) return method_.reject();

    const Piece piece = method_.piece(t_, step);
    const Events::Verdict verdict = events_.judge(piece, steps_.is_aiming(t_));
    if (!verdict.cut) return advance(piece, step, verdict.switches);
    steps_.aim_at(*verdict.cut);
    method_.reject();
}

void TimeLoop::retreat() {
    const double step = steps_.step(t_), shortest = steps_.shortest(t_);
    crawl_.rejected(step);
    method_.reject();
    if (step < shortest)
        cross_fold(shortest);
    else if (step <= instant_of(steps_.bound()) && t_ != landed_at_)
        cross_instant();
}

// What holds no charge may swing at any rate, and steps short enough to follow it would drown in rounding.
void TimeLoop::cross_instant() {
    const double instant = instant_of(steps_.bound());
    if (t_ + 2 * instant > steps_.corner_after(t_)) return;
    method_.catch_up();
    if (jumps_.is_harmless(t_, t_ + instant)) cross_jump(instant, steps_.shortest(t_));
}

// No step is short enough, so the solution jumps here. If it jumps again at once, stride further.
void TimeLoop::cross_fold(double stride) {
    const bool again = t_ - folds_.last_time < same_fold * folds_.stride;
    folds_.stride = std::max(again ? 2 * folds_.stride : 0, stride);
    if (folds_.stride > longest_stride * std::max(steps_.bound(), StepChoice::coarsest_bound * t_))
        throw SimulationError(fmt::format("at t = {:.9g} s no step of {} is short enough: {}", t_,
                                          method_.name(), circuit_.system.trouble()));
    if (folds_.count == 0) folds_.first_time = t_;
    if (!again) ++folds_.count;
    crawl_.ended_in_fold();
    cross_jump(folds_.stride, folds_.stride);
    folds_.last_time = t_;
}

void TimeLoop::advance(const Piece& piece, const stampede_step& step, bool switches) {
    const double length = piece.end - piece.begin;
    const bool at_corner = piece.end == steps_.corner();
    observer_->take(piece, (at_corner ? STAMPEDE_AT_CORNER : 0) | (switches ? STAMPEDE_AT_EVENT : 0),
                    step.order);
    if (!delays_.empty()) delays_.record(piece, at_corner || switches);
    method_.accept(piece.end, at_corner || switches);
    steps_.accepted(t_, step, at_corner || switches);
    t_ = piece.end;
    events_.accept(t_);

    crawl_.accepted(length);

    if (t_ >= end_) {
        jump_is_due_ = switches;
    } else if (switches) {
        events_.note_switching(t_);
        cross_event();
    } else if (at_corner) {
        restart(STAMPEDE_CORNER, infinity);
    } else if (crawl_.dithers()) {
        cross_instant();
    } else if (const auto period = rings_ ? rings_->note(t_, length) : std::nullopt) {
        end_ring(*period);
    } else {
        look_for_instability();
    }
}

void TimeLoop::look_for_instability() {
    if (!nudges_ || !nudges_->is_due(t_)) return;
    method_.catch_up();
    const double step = steps_.step(t_);
    const auto care = nudges_->look(t_, step, step > calm * steps_.bound());
    if (!care) return;
    steps_.hold_below(care->step, care->until);
    const double stride = std::max(event_stride * care->step, steps_.shortest(t_));
    cross_jump(stride, stride);
}

// A stride of one period divides a ring by 6, and is nothing to the slower signals.
void TimeLoop::end_ring(double period) {
    constexpr int pairs_of_strides = 3;
    for (int pair = 0; pair < pairs_of_strides && t_ + 2 * period < steps_.corner_after(t_); ++pair)
        cross_jump(period, period);
}

void TimeLoop::cross_jump(double wanted, double shortest) {
    method_.catch_up();
    const double latest = std::min(steps_.corner_after(t_), t_ + circuit_.network.delay);
    const Jumps::Landing landing = jumps_.cross(
        t_, {wanted, shortest, longest_stride * steps_.bound(), latest}, [&](const Piece& stride) {
            observer_->take(stride, STAMPEDE_STRIDE, 0);
            if (!delays_.empty()) delays_.record(stride, true);
        });
    t_ = landed_at_ = landing.time;
    steps_.raise_to(step_after_stride * wanted);
    if (t_ < end_) restart(STAMPEDE_JUMP, step_after_stride * landing.time_scale);
}

void TimeLoop::report() const {
    if (!context_.reporter) return;
    if (folds_.count > 0)
        context_.reporter(Severity::note,
                          fmt::format("the solution jumps {} time{}, first at t = {:.6g} s; each jump was "
                                      "crossed with charge conserved",
                                      folds_.count, folds_.count == 1 ? "" : "s", folds_.first_time));
    if (rings_) rings_->report();
    if (const auto widening = circuit_.system.rounding().worst()) {
        const bool is_node = circuit_.network.unknowns[widening->unknown].nature == STAMPEDE_VOLTAGE;
        context_.reporter(
            Severity::warning,
            located(span_.where,
                    fmt::format(
                        "rounding may leave {} uncertain by up to {:.2g} {} near t = {:.3g} s, so its "
                        "tolerance was widened there{}",
                        circuit_.network.name(widening->unknown), widening->noise, is_node ? "V" : "A",
                        widening->time, is_node ? "; if only leaks tie it to ground, add a resistor" : "")));
    }
}

} // namespace stampede::core
