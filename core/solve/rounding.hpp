#pragma once

#include "solve/tolerances.hpp"

#include <utility>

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

    /// Whether a step with a C + G would feed on its own rounding. An unknown of index 2 gets that times a^2,
    /// and passes it to the charges of the next step.
    bool runs_away(double a);

    [[nodiscard]] std::optional<Widening> worst() const { return worse(worst_, recent_); }
    void note(const Widening& widening) { recent_ = worse(recent_, widening); }

    /// Whether it has widened any since the last call of either below.
    [[nodiscard]] bool has_recent() const { return recent_.has_value(); }
    /// The run has gone on with the recent allowances.
    void confirm() {
        if (recent_) worst_ = worse(worst_, std::exchange(recent_, {}));
    }
    /// They were of steps that closed in on a jump, and end with it.
    void withdraw();

private:
    static std::optional<Widening> worse(const std::optional<Widening>& a, const std::optional<Widening>& b) {
        return !a || (b && b->factor > a->factor) ? b : a;
    }

    void find_noise(std::uint32_t slot, double a, std::span<const double> sizes);

    Equations& equations_;
    Tolerances& tolerances_;
    std::vector<double> noise_;
    std::optional<Widening> worst_, recent_;
};

} // namespace stampede::core
