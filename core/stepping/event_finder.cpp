#include "stepping/event_finder.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace stampede::core {
namespace {

using Doubt = Guards::Doubt;

/// A landmark within this share of a piece from one of its ends is at that end. Any more would hide a window
/// that is narrow beside the step: the step that starts at its first landmark has the others close ahead.
constexpr double end_share = 1e-6;
/// A step follows a soft landmark's bend if it moves the level by less than this, as the ABI has it.
constexpr double soft_width = 1;

} // namespace

void EventFinder::go_to(const Sample& sample) {
    double* x = equations_.assembly.x.data();
    for (std::size_t k = 0; k < sample.values.size(); ++k) x[guards_.watched[k]] = sample.values[k];
    equations_.move_to(sample.time, x);
}

void EventFinder::measure(const Piece& piece, double t, Sample& sample) {
    const auto& watched = guards_.watched;
    sample.time = t;
    sample.values.resize(watched.size());
    if (!watched.empty())
        piece.interpolate(piece.self, t, watched.data(), static_cast<std::uint32_t>(watched.size()),
                          sample.values.data());
    go_to(sample);
    guards_.measure(sample.levels);
}

void EventFinder::add_sample(const Piece& piece, double t, bool solved) {
    if (sample_count_ == samples_.size()) samples_.emplace_back();
    Sample& sample = samples_[sample_count_++];
    sample.solved = solved;
    measure(piece, t, sample);
}

void EventFinder::take_samples(const Piece& piece) {
    if (sample_count_ > 0 && samples().back().time == piece.begin) {
        std::swap(samples_.front(), samples().back());
        sample_count_ = 1;
    } else {
        sample_count_ = 0;
        add_sample(piece, piece.begin, true);
    }
    const bool only_alarms = guards_.modes.empty() && guards_.landmarks.empty();
    for (std::size_t k = 0; k <= piece.inner_times.size(); ++k) {
        const double end = k < piece.inner_times.size() ? piece.inner_times[k] : piece.end;
        if (!only_alarms) add_sample(piece, (samples().back().time + end) / 2, false);
        add_sample(piece, end, true);
    }
    if (only_alarms) return;

    const std::size_t regular = sample_count_;
    for (std::size_t first = 0; first + 2 < regular; first += 2) sample_grazes(piece, first);
    if (sample_count_ > regular)
        std::sort(samples().begin(), samples().end(),
                  [](const Sample& a, const Sample& b) { return a.time < b.time; });
}

// A guard may cross and come back between samples. The parabola through three of them shows where it comes
// nearest, and is trusted to a quarter of its own sag.
void EventFinder::sample_grazes(const Piece& piece, std::size_t first) {
    const double begin = samples_[first].time, end = samples_[first + 2].time;
    for (const auto* kind : {&guards_.modes, &guards_.landmarks})
        for (const std::size_t k : *kind) {
            const double sign = samples_[first].levels[k] > 0 ? -1 : 1;
            const auto level = [&](std::size_t n) { return sign * samples_[first + n].levels[k]; };
            const double slope = (level(2) - level(0)) / 2, sag = level(1) - (level(0) + level(2)) / 2;
            if (level(1) > 0 || level(2) > 0 || !(std::abs(slope) < 2 * sag)) continue;
            const double s = slope / (2 * sag), peak = level(1) + slope * s / 2;
            const double t = begin + (end - begin) * (1 + s) / 2;
            if (peak + sag / 4 > 0 && t > begin && t < end) add_sample(piece, t, false);
        }
}

// A mode is left alone while its guard sits at 0. If the step's end finds it due, that means within rounding.
// If only the interpolant does, it means within the tolerances, to which that is good.
// One at which this step was aimed is near 0 for that reason.
void EventFinder::watch_modes() {
    watches_.clear();
    const Sample &first = samples().front(), &last = samples().back();
    for (const std::size_t k : guards_.modes) {
        const auto is_due = [k](const Sample& sample) { return sample.levels[k] > 0; };
        const Doubt doubt = is_due(last) ? Doubt::rounding : Doubt::tolerance;
        const auto allows_rest = [&](const Sample& sample) {
            const bool counts = is_due(sample) || &sample == &last || (&sample == &first && is_due(last));
            if (!counts) return true;
            go_to(sample);
            return guards_.is_in_doubt(k, sample.levels[k], doubt);
        };
        const bool sits = std::any_of(samples().begin(), samples().end(), is_due) &&
                          !std::binary_search(aimed_at_.begin(), aimed_at_.end(), k) &&
                          std::all_of(samples().begin(), samples().end(), allows_rest);
        if (!sits) watches_.push_back({k, 1});
    }
}

bool EventFinder::has_crossed(const Sample& sample) const {
    return std::any_of(watches_.begin(), watches_.end(),
                       [&](const Watch& watch) { return watch.sign * sample.levels[watch.guard] > 0; });
}

// The secant rule on whichever guard crosses first, with a bisection now and then so that both ends close in.
// It leaves the result in `late_`.
void EventFinder::narrow(const Piece& piece, const Sample& early, const Sample& late, double precision) {
    constexpr int most_rounds = 200, rounds_per_bisection = 4;
    early_ = early;
    late_ = late;
    for (int round = 1; late_.time - early_.time > precision && round < most_rounds; ++round) {
        const bool bisects = round % rounds_per_bisection == 0;
        double share = bisects ? 0.5 : 1;
        for (const auto& [k, sign] : watches_)
            if (!bisects && sign * late_.levels[k] > 0)
                share = std::min(share, early_.levels[k] / (early_.levels[k] - late_.levels[k]));
        const double t =
            std::min(early_.time + share * (late_.time - early_.time), late_.time - precision / 2);
        measure(piece, std::max(t, early_.time + precision / 2), trial_);
        std::swap(has_crossed(trial_) ? late_ : early_, trial_);
    }
}

void EventFinder::find_passages(std::span<const Sample> samples) {
    passages_.clear();
    for (const std::size_t k : guards_.landmarks) {
        double lowest = 0, highest = 0;
        for (const Sample& sample : samples) {
            lowest = std::min(lowest, sample.levels[k]);
            highest = std::max(highest, sample.levels[k]);
        }
        const bool followed =
            guards_[k].role == STAMPEDE_GUARD_SOFT_LANDMARK && highest - lowest < soft_width;
        if (lowest < 0 && highest > 0 && !followed) passages_.push_back({k});
    }
}

// Behind a high gain the interpolant's own error swings a level about, and a signal at rest has rounding. So
// a sign counts only where the tolerances leave no doubt of it.
void EventFinder::weigh_passages(std::span<const Sample> samples) {
    for (std::size_t n = 0; n < samples.size(); ++n) {
        go_to(samples[n]);
        for (Passage& passage : passages_) {
            const double level = samples[n].levels[passage.guard];
            if (passage.certain) continue;
            if (n > 0 && (level > 0) != (samples[n - 1].levels[passage.guard] > 0)) passage.before = n - 1;
            if (level == 0 || passage.side * level > 0 ||
                guards_.is_in_doubt(passage.guard, level, Doubt::tolerance))
                continue;
            passage.certain = passage.side != 0;
            passage.side = std::copysign(1.0, level);
        }
    }
    std::erase_if(passages_, [](const Passage& passage) { return passage.side == 0; });
    for (Passage& passage : passages_) {
        const Sample &early = samples[passage.before], &late = samples[passage.before + 1];
        const double from = early.levels[passage.guard], to = late.levels[passage.guard];
        const double share = from / (from - to);
        passage.estimate = early.time + (std::isnan(share) ? 0 : share) * (late.time - early.time);
    }
    std::sort(passages_.begin(), passages_.end(),
              [](const Passage& a, const Passage& b) { return a.estimate < b.estimate; });
}

// Whether another landmark of the same element is, at `late_`, on a side on which neither sample has it.
bool EventFinder::shows_hidden_bend(std::size_t landmark, const Sample& early, const Sample& late) const {
    const std::size_t first = guards_[landmark].first_sibling;
    for (std::size_t k = first; k < first + guards_[landmark].batch->kernel.guard_count; ++k)
        if (guards_[k].role != STAMPEDE_GUARD_ALARM && k != landmark &&
            late_.levels[k] * early.levels[k] < 0 && late_.levels[k] * late.levels[k] < 0)
            return true;
    return false;
}

// No watched mode is due at any sample but perhaps the last. One may be at a landmark: abs(x) < w.
std::optional<Crossing> EventFinder::find_landmark(const Piece& piece, std::span<const Sample> samples,
                                                   double precision) {
    find_passages(samples);
    if (passages_.empty()) return {};
    weigh_passages(samples);
    const double margin = std::max(end_share * (piece.end - piece.begin), precision);
    // A step that was aimed at a landmark finds it a little earlier each time, if it reads a derivative.
    const double latest =
        piece.end == landmark_aim_ ? (piece.begin + piece.end) / 2 : samples.back().time - margin;
    for (const Passage& passage : passages_) {
        const std::size_t k = passage.guard;
        // A doubtful one ends no step for its own sake, but is a good place to look at its element.
        if (!passage.certain && guards_[k].batch->kernel.guard_count == 1) continue;
        const Sample &early = samples[passage.before], &late = samples[passage.before + 1];
        watches_.push_back({k, late.levels[k] > 0 ? 1.0 : -1.0});
        narrow(piece, early, late, precision);
        watches_.pop_back();
        if (has_crossed(late_)) return Crossing{late_.time, true};
        const bool inside = late_.time > piece.begin + margin && late_.time < latest;
        if (reports_landmarks_ && inside && (passage.certain || shows_hidden_bend(k, early, late)))
            return Crossing{late_.time, false};
    }
    return {};
}

std::optional<Crossing> EventFinder::find(const Piece& piece, double precision) {
    take_samples(piece);
    watch_modes();
    const auto crossing = locate(piece, precision);
    aimed_at_.clear();
    if (crossing && !crossing->switches) landmark_aim_ = crossing->time;
    if (crossing && crossing->switches)
        for (const Watch& watch : watches_)
            if (late_.levels[watch.guard] > 0) aimed_at_.push_back(watch.guard);
    return crossing;
}

// For a switch, `late_` then has the levels that show which.
std::optional<Crossing> EventFinder::locate(const Piece& piece, double precision) {
    const std::span<Sample> all = samples();
    const auto due =
        std::find_if(all.begin() + 1, all.end(), [&](const Sample& one) { return has_crossed(one); });
    if (due == all.end()) return find_landmark(piece, all, precision);
    if (has_crossed(due[-1])) {
        late_ = due[-1];
        return Crossing{std::min(piece.begin + precision, due->time), true};
    }

    narrow(piece, due[-1], *due, precision);
    if (guards_.landmarks.empty()) return Crossing{late_.time, true};
    std::vector<Sample> until_event(all.begin(), due);
    until_event.push_back(late_);
    if (const auto earlier = find_landmark(piece, until_event, precision)) return earlier;
    late_ = until_event.back();
    return Crossing{late_.time, true};
}

void EventFinder::accept(double t) {
    for (const Sample& sample : samples().subspan(std::min<std::size_t>(1, sample_count_))) {
        if (!sample.solved || sample.time > t || !alarms_.any_raised(sample.levels)) continue;
        go_to(sample);
        alarms_.tell(sample.levels, fmt::format("at t = {:.6g} s", sample.time), equations_.context);
    }
}

} // namespace stampede::core
