#include "analysis/transient/event_finder.hpp"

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

std::optional<double> EventFinder::find(const Piece& piece, double precision) {
    double early = piece.begin;
    for (std::size_t k = 0; k <= piece.inner_times.size(); ++k) {
        const double end = k < piece.inner_times.size() ? piece.inner_times[k] : piece.end;
        // The middle catches a guard that crosses and comes back.
        for (const double late : {(early + end) / 2, end}) {
            if (is_due(piece, late, late_levels_)) return narrow(piece, early, late, precision);
            early = late;
        }
    }
    return {};
}

} // namespace stampede::core
