#include "analysis/transient/time_loop.hpp"

#include "analysis/transient/instability.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

namespace stampede::core {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();
/// A run has at least this many steps, so that nothing slow goes unseen.
constexpr double least_steps = 50;

} // namespace

TimeLoop::TimeLoop(const Job& job, BuiltCircuit& circuit, const TimeSpan& span)
    : job_(job), circuit_(circuit), equations_(circuit.equations), span_(span),
      method_(job.context, STAMPEDE_INTEGRATOR, job.context.choice_of(STAMPEDE_INTEGRATOR)),
      controller_(job.context, STAMPEDE_CONTROLLER, job.context.choice_of(STAMPEDE_CONTROLLER)),
      integrator_(method_.table<stampede_integrator>()), control_(controller_.table<stampede_controller>()),
      modes_(equations_), events_(equations_, modes_), jumps_(circuit, modes_), delays_(equations_),
      all_unknowns_(equations_.size()), shortest_(1e-13 * span.stop) {
    std::iota(all_unknowns_.begin(), all_unknowns_.end(), 0);
    limits_move_ = !delays_.empty();
    for (const auto& source : circuit.network.sources)
        limits_move_ |= source.waveform.max_step != nullptr && source.waveform.period == 0;
    const double points = std::max(integrator_.points, 1U);
    fixed_step_ = std::min(points * std::min(control_.fixed_step(controller_.self()), span.max_step),
                           circuit.network.delay);
    if (fixed_step_ > 0 && fixed_step_ < 100 * shortest_)
        throw InputError(job.analysis.where, "the fixed step is too short for this stop time");
}

void TimeLoop::start() {
    jumps_.initialise(span_.uic, 1e3 * shortest_);
    delays_.record(StraightLine{0, 0, circuit_.x, circuit_.x}.piece(), true);
    equations_.linearise_at(0, circuit_.x.data(), equations_.charges.data(), equations_.currents.data());
    const stampede_transient settings{sizeof settings, fixed_step_ > 0 ? 1U : 0U, span_.stop, span_.max_step};
    method_.check(integrator_.start(method_.self(), equations_.abi(), &settings));
    own_breakpoints_ =
        integrator_.owns_breakpoints != nullptr && integrator_.owns_breakpoints(method_.self()) != 0;
    job_.context.statistics.method = method_.name_with_helpers();
}

void TimeLoop::run(const std::vector<Probe>& probes) {
    recorder_.emplace(equations_, probes, job_.sink, span_.first_saved);
    recorder_->write(StraightLine{0, 0, circuit_.x, circuit_.x}.piece());
    h_ = 1e-4 * span_.stop;
    restart(STAMPEDE_BEGINNING);
    driven_ = !equations_.inputs.varying.empty() || !equations_.wiring.loose_sources.empty();
    if (!driven_ && !span_.uic && job_.circuit.initial_values.empty()) nudge_if_unstable();
    // The check costs little beside a step of a large circuit, and the steps of a small one are quick.
    const std::uint64_t check_mask = equations_.size() > 1000 ? 0 : 63;
    while (t_ < span_.stop) {
        if ((attempts_++ & check_mask) == 0) job_.keep_going(t_ / span_.stop);
        attempt();
    }
    job_.context.statistics.method = method_.name_with_helpers();
    if (jumps_crossed_ > 0 && job_.context.reporter)
        job_.context.reporter(Severity::note,
                              fmt::format("the solution jumps {} time{}, first at t = {:.6g} s; each jump "
                                          "was crossed with charge conserved",
                                          jumps_crossed_, jumps_crossed_ == 1 ? "" : "s", first_jump_));
}

void TimeLoop::renew_limits() {
    stampede_limits limits{infinity, infinity};
    if (!own_breakpoints_) limits = equations_.limits_at(t_ + shortest_);
    corner_ = std::min(limits.breakpoint, delays_.next_corner(t_ + shortest_));
    if (corner_ > span_.stop - shortest_) corner_ = span_.stop;
    const double points = std::max(integrator_.points, 1U);
    longest_ = std::min(points * std::min({span_.max_step, limits.max_step, span_.stop / least_steps}),
                        circuit_.network.delay);
}

void TimeLoop::restart(std::uint32_t cause) {
    renew_limits();
    recorder_->restart();
    method_.check(integrator_.restart(method_.self(), t_, circuit_.x.data(), cause));
    control_.reset(controller_.self());
    equations_.take_commit_mark();
    // The first step has no history to be checked against, so it is a small part of the way.
    h_ = std::max(std::min(h_, (corner_ - t_) / 20), 4 * shortest_);
    event_time_ = 0;
    checked_since_restart_ = false;
}

double TimeLoop::choose_end() {
    const double target = event_time_ > t_ ? std::min(event_time_, corner_) : corner_;
    if (fixed_step_ > 0) {
        const double grid = fixed_step_ * (std::floor(t_ / fixed_step_ + 1e-6) + 1);
        const double end = grid > target - 1e-6 * fixed_step_ ? target : grid;
        return integrator_.adjust_step != nullptr
                   ? std::min(end, integrator_.adjust_step(method_.self(), end))
                   : end;
    }
    const double h = std::min({h_, longest_, t_ < nudged_until_ ? nudged_step_ : infinity}),
                 left = target - t_;
    const double proposed = left <= h * (1 + 1e-9) + shortest_ ? target : t_ + h;
    double end = integrator_.adjust_step != nullptr
                     ? std::min(proposed, integrator_.adjust_step(method_.self(), proposed))
                     : proposed;
    if (target - end <= shortest_) return target;
    // Two even steps are better than a full one and a sliver.
    if (target - end < 0.25 * (end - t_) && !own_breakpoints_) end = t_ + left / 2;
    if (!(end > t_))
        throw SimulationError(
            fmt::format("at t = {:.9g} s {} asked for a step of no length", t_, method_.plugin().name()));
    return end;
}

double TimeLoop::propose(double length, const stampede_step& step, bool accepted) const {
    const bool reordered = accepted && step.next_power > 0;
    const stampede_attempt attempt{sizeof attempt, accepted ? 1U : 0U,
                                   std::max(reordered ? step.next_power : step.power, 1U), length,
                                   reordered ? step.next_error : step.error};
    const double next = control_.propose(controller_.self(), &attempt);
    controller_.check(STAMPEDE_OK);
    if (!(next > 0))
        throw SimulationError(fmt::format("at t = {:.9g} s the controller {} proposed a step of {:g}", t_,
                                          controller_.plugin().name(), next));
    return next;
}

void TimeLoop::attempt() {
    stampede_step step{};
    step.size = sizeof step;
    step.end = choose_end();
    step.horizon =
        std::max(step.end, std::min(corner_ < span_.stop ? corner_ : infinity, t_ + circuit_.network.delay));

    const bool solved = method_.check(integrator_.try_step(method_.self(), &step)) && !std::isnan(step.error);
    const double length = step.end - t_;
    if (!solved && fixed_step_ > 0)
        throw SimulationError(fmt::format("at t = {:.9g} s {} failed at the fixed step: {}", t_,
                                          method_.plugin().name(), equations_.trouble()));
    if (!solved) return retreat(length / 5);
    if (step.error > 1 && fixed_step_ == 0)
        return retreat(std::min(propose(length, step, false), 0.9 * length));

    const Piece piece{
        t_, step.end, {step.inner_times, step.inner_count}, integrator_.interpolate, method_.self()};
    bool ends_in_event = false;
    if (equations_.has(STAMPEDE_HAS_EVENTS) && cut_at_event(piece, ends_in_event)) return;
    advance(piece, step, ends_in_event);
}

void TimeLoop::retreat(double next_step) {
    h_ = next_step;
    job_.context.statistics.rejected_steps += 1;
    if (++rejections_ >= 3) equations_.allow_for_rounding();
    method_.check(integrator_.reject(method_.self()));
    if (h_ >= shortest_) return;

    // No step is short enough, so the solution jumps here. If it jumps again at once, stride further.
    jump_length_ = t_ - last_jump_ < 100 * jump_length_ ? 2 * jump_length_ : 10 * shortest_;
    if (jump_length_ > 1e-6 * span_.stop)
        throw SimulationError(fmt::format("at t = {:.9g} s no step of {} is short enough: {}", t_,
                                          method_.plugin().name(), equations_.trouble()));
    if (jumps_crossed_++ == 0) first_jump_ = t_;
    cross_jump(jump_length_);
    last_jump_ = t_;
}

bool TimeLoop::cut_at_event(const Piece& piece, bool& ends_in_event) {
    const double length = piece.end - piece.begin;
    const auto found = events_.find(piece, std::max(shortest_, 1e-9 * length));
    if (!found) return false;
    const double moment = std::max(*found, last_event_ + dwell_);
    if (event_time_ <= t_)
        event_tolerance_ = std::max(0.1 * job_.context.options.reltol * length, 2 * shortest_);
    ends_in_event = piece.end - moment <= event_tolerance_;
    if (ends_in_event) return false;
    event_time_ = moment;
    job_.context.statistics.rejected_steps += 1;
    method_.check(integrator_.reject(method_.self()));
    return true;
}

void TimeLoop::advance(const Piece& piece, const stampede_step& step, bool ends_in_event) {
    const double length = piece.end - piece.begin;
    const bool at_corner = piece.end == corner_;
    recorder_->write(piece);
    job_.sink.step(piece.end, length, step.order);
    if (!delays_.empty()) delays_.record(piece, at_corner || ends_in_event);

    // A method that commits for itself may have steps that cost less than reading all of x.
    const auto read_x = [&] {
        piece.interpolate(piece.self, piece.end, all_unknowns_.data(), equations_.size(), circuit_.x.data());
    };
    const bool lazy = commits_itself_ && !at_corner && !ends_in_event && !equations_.has(STAMPEDE_HAS_EVENTS);
    if (!lazy) read_x();
    method_.check(integrator_.accept(method_.self()));
    t_ = piece.end;
    commits_itself_ = equations_.take_commit_mark();
    x_time_ = lazy ? x_time_ : t_;
    if (!lazy && (!commits_itself_ || at_corner || ends_in_event)) {
        equations_.commit_at(t_, circuit_.x.data());
        equations_.take_commit_mark();
    }
    job_.context.statistics.steps += 1;
    // Rounding errors grow as the step shrinks, and can hold it short without a rejection.
    short_steps_ = length < 1e-3 * longest_ ? short_steps_ + 1 : 0;
    if (short_steps_ > 200 && short_steps_ % 32 == 0) equations_.allow_for_rounding(0.25);
    rejections_ = 0;
    // A step that was cut short says little about the next.
    if (fixed_step_ == 0)
        h_ = std::max(propose(length, step, true),
                      t_ == event_time_ || at_corner || ends_in_event ? std::min(h_, longest_) : 0);

    if (t_ >= span_.stop) return;
    if (ends_in_event) {
        note_event();
        cross_jump(std::max(10 * shortest_, 1e-6 * std::min(std::max(h_, fixed_step_), longest_)));
    } else if (at_corner) {
        restart(STAMPEDE_CORNER);
    } else {
        if (limits_move_) renew_limits();
        // Only a circuit at rest gets steps this long, unless the method refines them.
        if (length * least_steps > 0.99 * span_.stop && step.inner_count == 0) nudge_if_unstable();
    }
}

void TimeLoop::nudge_if_unstable() {
    if (std::exchange(checked_since_restart_, true) || stability_checks_ == 0 || fixed_step_ > 0 ||
        equations_.has(STAMPEDE_IS_LINEAR | STAMPEDE_HAS_DELAYS))
        return;
    // A driven circuit is mostly at rest on purpose: its latches wait to be set, and a large one is no
    // oscillator.
    if (driven_ && equations_.size() > 200) return;
    --stability_checks_;
    const auto found = find_instability(equations_, span_.stop - t_, driven_);
    if (!found) return;

    constexpr double nudge = 1e-6, growth = 12; // volts, and time constants
    if (x_time_ != t_) read_accepted_point();
    x_time_ = t_;
    for (std::size_t k = 0; k < circuit_.x.size(); ++k) circuit_.x[k] += nudge * found->shape[k];
    nudged_until_ = t_ + growth / found->pole.real();
    h_ = nudged_step_ = 0.25 / std::abs(found->pole);
    const double hertz = std::abs(found->pole.imag()) / (2 * std::numbers::pi);
    if (job_.context.reporter)
        job_.context.reporter(
            Severity::note,
            fmt::format("at t = {:.3g} s the circuit rests at an unstable point{}; it is given a "
                        "nudge of 1 uV, as noise would",
                        t_, hertz > 0 ? fmt::format(" that oscillates at {:.3g} Hz", hertz) : ""));
    cross_jump(shortest_);
    checked_since_restart_ = true;
}

// A switch without hysteresis in a loop can flip infinitely often. Holding each state for a while gives the
// motion along the threshold, on average.
void TimeLoop::note_event() {
    const double longest_dwell = 1e-5 * span_.stop;
    const bool crowded = t_ - last_event_ < std::max(4 * dwell_, 1e-8 * span_.stop);
    crowded_events_ = crowded ? crowded_events_ + 1 : std::max(crowded_events_ - 1, 0);
    last_event_ = t_;
    if (crowded_events_ == 0) dwell_ = 0;
    if (crowded_events_ < 50) return;
    crowded_events_ = 45;
    dwell_ = std::clamp(4 * dwell_, 1e-8 * span_.stop, longest_dwell);
    if (!std::exchange(chatter_told_, true) && job_.context.reporter)
        job_.context.reporter(Severity::warning,
                              fmt::format("at t = {:.6g} s {} chatters; each state is held for up to {:.3g} "
                                          "s. Hysteresis would end this",
                                          t_, modes_.last_flipped(), longest_dwell));
}

void TimeLoop::cross_jump(double length) {
    if (x_time_ != t_) read_accepted_point();
    before_jump_ = circuit_.x;
    const double end = jumps_.cross(t_, length, std::min(span_.stop, t_ + circuit_.network.delay));
    StraightLine line{t_, end, before_jump_, circuit_.x};
    recorder_->restart();
    recorder_->write(line.piece());
    if (!delays_.empty()) delays_.record(line.piece(), true);
    x_time_ = t_ = end;
    rejections_ = 0;
    h_ = std::max(h_, 10 * length);
    if (t_ < span_.stop) restart(STAMPEDE_JUMP);
}

void TimeLoop::read_accepted_point() {
    integrator_.interpolate(method_.self(), t_, all_unknowns_.data(), equations_.size(), circuit_.x.data());
    equations_.commit_at(t_, circuit_.x.data());
}

} // namespace stampede::core
