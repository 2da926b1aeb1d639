#include "stepping/parasitic_rings.hpp"

#include "stepping/instability.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace stampede::core {
namespace {

/// A period takes some twenty steps, so a ring at steps below this share of the bound is well within it.
constexpr double ringing_step = 5e-3;
/// So many steps are judged together, and hold at least so many turns of a ring.
constexpr int window = 192, least_turns = 6;
/// A run can follow this many periods in some seconds.
constexpr double most_periods = 1e5;
/// From crest to crest, as a share of the block's largest range. A tank swings through all of it.
constexpr double small_share = 0.2;
/// A ring that halves within this many periods soon ends by itself.
constexpr double patience = 100;
/// A junction's capacitance changes with its bias, so periods within this factor are those of one ring.
constexpr double same_period = 4;
/// In tolerances. A smaller ring is under a hundredth of its signal, and its end is not worth a warning.
constexpr double visible = 10;
/// The max_step, as a share of the period, at which the steps are no longer short.
constexpr double following_step = 0.1;

} // namespace

ParasiticRings::ParasiticRings(BuiltCircuit& circuit, const TimeSpan& span, double bound)
    : circuit_(circuit), span_(span), bound_(bound) {
    const auto& unknowns = circuit.system.structure().unknowns();
    const bool has_inductor =
        std::any_of(unknowns.begin(), unknowns.end(), [](const stampede_unknown& unknown) {
            return unknown.nature == STAMPEDE_CURRENT && unknown.kind == STAMPEDE_DIFFERENTIAL;
        });
    // What an expression of time or a line drives cannot be told from what rings freely.
    if (has_inductor && !circuit.system.bends().reads_time && !circuit.equations.has(STAMPEDE_HAS_DELAYS))
        for (const double x : circuit.x) ranges_.push_back({x, x});
}

void ParasiticRings::follow(double t) {
    const std::vector<double>& x = circuit_.system.present_tolerances().swings().last;
    if (episode_.steps++ == 0) {
        episode_.window_begin = t;
        tracks_.clear();
        for (std::size_t k = 0; k < ranges_.size(); ++k) tracks_.push_back({{x[k], x[k]}, x[k]});
    }
    for (std::size_t k = 0; k < tracks_.size(); ++k) {
        Track& track = tracks_[k];
        const double move = x[k] - track.last;
        if (move * track.last_move < 0) ++track.turns;
        track.range.cover(x[k]);
        track.path += std::abs(move);
        track.last = x[k];
        track.last_move = move;
    }
}

/// In the unknown that has gone through most tolerances.
std::optional<ParasiticRings::Ring> ParasiticRings::ring_in_window(double t) const {
    const std::vector<double>& tolerances = circuit_.system.present_tolerances().local;
    std::uint32_t lead = 0;
    for (std::uint32_t k = 0; k < tracks_.size(); ++k)
        if (tracks_[k].path / tolerances[k] > tracks_[lead].path / tolerances[lead]) lead = k;
    const Track& track = tracks_[lead];
    if (track.turns < least_turns) return {};
    return Ring{lead, 2 * (t - episode_.window_begin) / track.turns, track.amplitude()};
}

bool ParasiticRings::is_small(const Ring& ring) const {
    const Lists<std::uint32_t>& blocks = circuit_.system.structure().blocks();
    std::size_t own = 0;
    while (!std::binary_search(blocks[own].begin(), blocks[own].end(), ring.unknown)) ++own;
    double range = 0;
    for (const std::uint32_t k : blocks[own])
        if (circuit_.equations.nature(k) == STAMPEDE_VOLTAGE) range = std::max(range, ranges_[k].width());
    const std::vector<double>& tolerances = circuit_.system.present_tolerances().local;
    for (std::uint32_t k = 0; k < tracks_.size(); ++k) {
        // The strides that end it must be nothing to the other blocks.
        const bool is_own = std::binary_search(blocks[own].begin(), blocks[own].end(), k);
        if (is_own && circuit_.equations.nature(k) != STAMPEDE_VOLTAGE) continue;
        const bool rings = tracks_[k].turns >= least_turns;
        const double allowed = is_own || !rings ? small_share * (is_own ? range : ranges_[k].width()) : 0;
        if (tracks_[k].range.width() > allowed + tolerances[k]) return false;
    }
    return true;
}

void ParasiticRings::list_ringing() {
    const std::vector<double>& tolerances = circuit_.system.present_tolerances().strict;
    episode_.ringing.clear();
    for (std::uint32_t k = 0; k < tracks_.size(); ++k)
        if (tracks_[k].turns >= least_turns && tracks_[k].range.width() > tolerances[k])
            episode_.ringing.push_back(k);
}

bool ParasiticRings::has_lasted(const Ring& ring, double t) {
    if (std::abs(std::log(ring.period / ended_period_)) < std::log(same_period)) return true;
    // Another unknown may lead by now, with another unit.
    if (episode_.periods == 0 || 2 * tracks_[episode_.first.unknown].amplitude() < episode_.first.amplitude) {
        episode_.first = ring;
        episode_.periods = 0;
    }
    episode_.periods += (t - episode_.window_begin) / ring.period;
    return episode_.periods > patience;
}

std::optional<double> ParasiticRings::note(double t, double step) {
    if (ranges_.empty()) return {};
    const std::vector<double>& x = circuit_.system.present_tolerances().swings().last;
    for (std::size_t k = 0; k < ranges_.size(); ++k) ranges_[k].cover(x[k]);
    if (step > ringing_step * bound_) restart();
    if (step > ringing_step * bound_ || episode_.is_signal) return {};

    follow(t);
    // A transistor may feed an oscillator in only a moment of each period.
    episode_.is_signal = !is_plainly_stable(circuit_.equations, episode_.ringing, 0);
    if (episode_.is_signal || episode_.steps < window) return {};
    episode_.steps = 0;
    const auto ring = ring_in_window(t);
    if (!ring) return {};
    const bool is_driven = circuit_.system.pace().source_limits(t).max_step < least_turns * ring->period;
    if (is_driven || span_.stop < most_periods * ring->period) return {};
    episode_.is_signal = !is_small(*ring);
    const bool was_watched = !episode_.ringing.empty();
    list_ringing();
    if (episode_.is_signal || !has_lasted(*ring, t) || !was_watched) return {};
    if (ended_period_ == 0) ended_period_ = ring->period;
    const bool shows = ring->amplitude > visible * circuit_.system.present_tolerances().widest(ring->unknown);
    if (shows && (!largest_ || (largest_->unknown == ring->unknown && largest_->amplitude < ring->amplitude)))
        largest_ = ring;
    return ring->period;
}

void ParasiticRings::report() const {
    const Equations& equations = circuit_.equations;
    if (!largest_ || !equations.context.reporter) return;
    equations.context.reporter(
        Severity::warning,
        located(
            span_.where,
            fmt::format(
                "{} rings by {:.2g} {} at {:.2g} Hz for more periods than this run can follow, so "
                "each ring was ended after its first; max_step={:.1g} and a method for rings would follow it",
                equations.name(largest_->unknown), largest_->amplitude,
                equations.nature(largest_->unknown) == STAMPEDE_VOLTAGE ? "V" : "A", 1 / largest_->period,
                following_step * largest_->period)));
}

} // namespace stampede::core
