#pragma once

#include "solve/modes.hpp"
#include "stepping/sampler.hpp"

namespace stampede::core {

/// Locates the moments at which a mode is due to flip.
class EventFinder {
public:
    EventFinder(Equations& equations, Modes& modes)
        : equations_(equations), modes_(modes), values_(modes.watched.size()) {}

    /// The first time in the piece at which a mode is due, late by at most `precision`; or nothing.
    std::optional<double> find(const Piece& piece, double precision);

private:
    bool is_due(const Piece& piece, double t, std::vector<double>& levels);
    std::optional<double> find_graze(const Piece& piece, double begin, double end);
    double narrow(const Piece& piece, double early, double late, double precision);

    Equations& equations_;
    Modes& modes_;
    std::vector<double> values_, early_levels_, late_levels_, levels_;
    std::vector<double> begin_levels_, middle_levels_, end_levels_;
    double begin_time_ = -1; ///< of `begin_levels_`
};

} // namespace stampede::core
