#pragma once

#include "solve/guards.hpp"

namespace stampede::core {

/// Warns of devices whose models are not valid at a point of the solution.
class Alarms {
public:
    Alarms(Equations& equations, Guards& guards)
        : equations_(equations), guards_(guards), silent_(guards.alarms) {}

    /// Whether `tell` might have something to say of these levels.
    [[nodiscard]] bool any_raised(std::span<const double> levels) const;
    /// The levels are those at the system's point of evaluation, which `where` names, as in "at t = 1 s".
    /// `audience` hears of each device once.
    void tell(std::span<const double> levels, std::string_view where, Context& audience);
    /// The same at a steady point.
    void check(std::span<const double> x, std::string_view where, Context& audience);

private:
    [[nodiscard]] bool awaits_switching(std::size_t alarm, std::span<const double> levels) const;

    Equations& equations_;
    Guards& guards_;
    std::vector<double> levels_;
    std::vector<std::size_t> silent_; ///< the alarms that have not been told
};

} // namespace stampede::core
