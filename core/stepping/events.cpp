#include "stepping/events.hpp"

#include <fmt/format.h>
#include <stampede/draft/methods/time_resolution.hpp>

#include <algorithm>
#include <utility>

namespace stampede::core {
namespace {

/// Of the step, to which a crossing is located: far below any error of the interpolant.
constexpr double precision = 1e-9;
/// A step may end after its event by this share of reltol times its length. It then overshoots the threshold
/// by that share of its own move.
constexpr double lateness = 0.1;

/// As shares of the run. Events closer than the first could never be followed to its end, and chattering
/// modes are held for at most the second.
constexpr double crowded_gap = 1e-8, longest_dwell = 1e-5;
/// After this many crowded events, the dwell grows by a factor at each one more.
constexpr int chatter = 50;
constexpr double dwell_growth = 4;

} // namespace

Events::Events(Equations& equations, Modes& modes, double stop, bool step_is_fixed)
    : equations_(equations), modes_(modes), finder_(equations, modes), stop_(stop) {
    if (step_is_fixed) finder_.pass_landmarks();
}

Events::Verdict Events::judge(const Piece& piece, bool aimed) {
    if (!equations_.has(STAMPEDE_HAS_EVENTS)) return {};
    const double length = piece.end - piece.begin, shortest = shortest_step(piece.end, 0);
    const auto found = finder_.find(piece, std::max(shortest, precision * length));
    if (!found) return {};
    if (!found->switches) return {.cut = found->time};
    const double moment = std::max(found->time, last_time_ + dwell_);
    if (!aimed) tolerance_ = std::max(lateness * equations_.context.options.reltol * length, 2 * shortest);
    if (piece.end - moment > tolerance_) return {.cut = moment};
    return {.switches = true};
}

void Events::accept(double t) {
    if (equations_.has(STAMPEDE_HAS_EVENTS)) finder_.accept(t);
}

// A switch without hysteresis in a loop can flip infinitely often. Holding each state for a while gives the
// motion along the threshold, on average.
void Events::note_switching(double t) {
    const bool crowded = t - last_time_ < std::max(dwell_growth * dwell_, crowded_gap * stop_);
    crowded_ = crowded ? crowded_ + 1 : std::max(crowded_ - 1, 0);
    last_time_ = t;
    if (crowded_ == 0) dwell_ = 0;
    if (crowded_ < chatter) return;
    crowded_ = chatter;
    dwell_ = std::clamp(dwell_growth * dwell_, crowded_gap * stop_, longest_dwell * stop_);
    if (!std::exchange(chatter_told_, true) && equations_.context.reporter)
        equations_.context.reporter(Severity::warning,
                                    fmt::format("at t = {:.6g} s {} chatters; each state is held for up to "
                                                "{:.3g} s. Hysteresis would end this",
                                                t, modes_.last_flipped(), longest_dwell * stop_));
}

} // namespace stampede::core
