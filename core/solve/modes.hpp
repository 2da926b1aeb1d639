#pragma once

#include "solve/guards.hpp"

namespace stampede::core {

/// The modes of a system's switching elements, against their guards.
class Modes {
public:
    explicit Modes(System& system) : guards(system), equations_(system.equations()) {}

    Guards guards;

    /// Flips the modes that are due at (t, x), or only the `only`-th of them, counted round. False if none
    /// is. Rounding may flip a mode, but not back again before all have come to rest.
    bool flip(double t, std::span<const double> x, std::optional<std::size_t> only = {});
    /// The devices whose modes flipped last.
    [[nodiscard]] std::string last_flipped() const;

private:
    void toggle(const Guards::Guard& guard);

    Equations& equations_;
    std::vector<double> levels_;
    std::vector<std::size_t> due_, flipped_;
    std::set<std::size_t> flipped_by_rounding_;
};

} // namespace stampede::core
