#pragma once

#include "equations/equations.hpp"

namespace stampede::core {

/// The modes of a system's switching elements, against their guards.
class Modes {
public:
    explicit Modes(Equations& equations);

    /// The system's unknowns that any guard can read, rising.
    std::vector<std::uint32_t> watched;

    /// For each guard at the system's point of evaluation, a level that is above 0 if its mode is due to
    /// flip. Returns whether any is.
    bool measure(std::vector<double>& levels);
    /// Flips the modes that are due at (t, x), or only the `only`-th of them, counted round. False if none
    /// is.
    bool flip(double t, std::span<const double> x, std::optional<std::size_t> only = {});
    /// The devices whose modes flipped last.
    [[nodiscard]] std::string last_flipped() const;

private:
    struct Guard {
        Batch* batch;
        std::uint32_t member, slot;
        std::size_t place;
    };

    Equations& equations_;
    std::vector<Guard> guards_;
    std::vector<double> levels_;
    std::vector<std::size_t> flipped_;
};

} // namespace stampede::core
