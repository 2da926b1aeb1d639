#pragma once

#include "solve/tolerances.hpp"

namespace stampede::core {

/// Widens the tolerances where a double cannot meet them, and remembers the worst case for a warning.
///
/// A part that only a leak ties to ground is an example: rounding in its large currents moves it as a whole.
class Rounding {
public:
    struct Widening {
        std::uint32_t unknown; ///< of the network
        double time, noise;
        double factor; ///< over the tolerance that the unknown had
    };

    Rounding(Equations& equations, Tolerances& tolerances) : equations_(equations), tolerances_(tolerances) {}

    /// For steps with the matrix a C + G, which the slot holds.
    void allow(std::uint32_t slot, double a);
    /// The same, with a factorisation of its own.
    void allow(double a);

    [[nodiscard]] const std::optional<Widening>& worst() const { return worst_; }
    void note(const Widening& widening);

private:
    Equations& equations_;
    Tolerances& tolerances_;
    std::vector<double> noise_;
    std::optional<Widening> worst_;
};

} // namespace stampede::core
