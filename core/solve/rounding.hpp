#pragma once

#include "solve/tolerances.hpp"

#include <map>

namespace stampede::core {

/// Widens the tolerances where a double cannot meet them, and remembers the worst cases for a warning.
///
/// A part that only a leak ties to ground is an example: rounding in its large currents moves it as a whole.
class Rounding {
public:
    struct Widening {
        std::uint32_t unknown; ///< of the network
        double time, noise;
    };

    Rounding(Equations& equations, Tolerances& tolerances) : equations_(equations), tolerances_(tolerances) {}

    /// For steps with the matrix a C + G, which the slot holds.
    void allow(std::uint32_t slot, double a);
    /// The same, with a factorisation of its own.
    void allow(double a);
    /// Whether that has widened a tolerance, the last time.
    [[nodiscard]] bool matters() const { return matters_; }

    /// Whether rounding in a step with a C + G would exceed a tolerance, or reltol of an unknown that has
    /// none.
    bool spoils(double a);
    /// Whether a step with a C + G would feed on its own rounding. An unknown of index 2 gets that times a^2,
    /// and passes it to the charges of the next step.
    bool runs_away(double a);

    /// The one that is largest beside the tolerance of its unknown's largest swing, if it exceeds that. A
    /// smaller one leaves the signal as exact as was asked.
    [[nodiscard]] std::optional<Widening> worst() const;
    /// Takes over the widenings of a subsystem.
    void copy_from(const Rounding& part);
    /// The present allowances were of steps that closed in on a jump, and end with it.
    void withdraw() { tolerances_.forget_noise(); }

private:
    void note(const Widening& widening);
    void find_noise(std::uint32_t slot, double a, std::span<const double> sizes);

    Equations& equations_;
    Tolerances& tolerances_;
    std::vector<double> noise_;
    bool matters_ = false;
    std::map<std::uint32_t, Widening> largest_; ///< by unknown
};

} // namespace stampede::core
