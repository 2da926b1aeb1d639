#include "stepping/event_finder.hpp"

#include <algorithm>

namespace stampede::core {

bool EventFinder::is_due(const Piece& piece, double t, std::vector<double>& levels) {
    const auto& watched = modes_.watched;
    if (!watched.empty())
        piece.interpolate(piece.self, t, watched.data(), static_cast<std::uint32_t>(watched.size()),
                          values_.data());
    double* x = equations_.assembly.x.data();
    for (std::size_t k = 0; k < watched.size(); ++k) x[watched[k]] = values_[k];
    equations_.move_to(t, x);
    return modes_.measure(levels);
}

// The secant rule on whichever guard crosses first, with a bisection now and then so that both ends close in.
double EventFinder::narrow(const Piece& piece, double early, double late, double precision) {
    if (is_due(piece, early, early_levels_)) return std::min(early + precision, late);
    is_due(piece, late, late_levels_);
    for (int round = 1; late - early > precision && round < 200; ++round) {
        double share = round % 4 == 0 ? 0.5 : 1;
        for (std::size_t k = 0; k < late_levels_.size() && round % 4 != 0; ++k)
            if (late_levels_[k] > 0)
                share = std::min(share, early_levels_[k] / (early_levels_[k] - late_levels_[k]));
        const double t =
            std::max(std::min(early + share * (late - early), late - precision / 2), early + precision / 2);
        const bool due = is_due(piece, t, levels_);
        (due ? late : early) = t;
        (due ? late_levels_ : early_levels_).swap(levels_);
    }
    return late;
}

// A guard may cross and come back between samples. The parabola through three of them shows where it comes
// nearest, and is trusted to a quarter of its own sag.
std::optional<double> EventFinder::find_graze(const Piece& piece, double begin, double end) {
    std::optional<double> first;
    for (std::size_t k = 0; k < end_levels_.size(); ++k) {
        const double slope = (end_levels_[k] - begin_levels_[k]) / 2;
        const double sag = middle_levels_[k] - (begin_levels_[k] + end_levels_[k]) / 2;
        if (!(std::abs(slope) < 2 * sag)) continue;
        const double s = slope / (2 * sag), peak = middle_levels_[k] + slope * s / 2;
        const double t = begin + (end - begin) * (1 + s) / 2;
        if (peak + sag / 4 > 0 && t < first.value_or(end) && is_due(piece, t, levels_)) first = t;
    }
    return first;
}

std::optional<double> EventFinder::find(const Piece& piece, double precision) {
    double begin = piece.begin;
    if (begin != begin_time_) is_due(piece, begin_time_ = begin, begin_levels_);
    for (std::size_t k = 0; k <= piece.inner_times.size(); ++k) {
        const double end = k < piece.inner_times.size() ? piece.inner_times[k] : piece.end;
        const double middle = (begin + end) / 2;
        if (is_due(piece, middle, middle_levels_)) return narrow(piece, begin, middle, precision);
        if (is_due(piece, end, end_levels_)) return narrow(piece, middle, end, precision);
        if (const auto graze = find_graze(piece, begin, end)) return narrow(piece, begin, *graze, precision);
        begin_levels_.swap(end_levels_);
        begin = begin_time_ = end;
    }
    return {};
}

} // namespace stampede::core
