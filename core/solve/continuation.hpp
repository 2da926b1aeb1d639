#pragma once

#include "equations/equations.hpp"

namespace stampede::core {

/// Solves a q(t,x) + j(t,x) = b from a poor guess, where each row has its own a and may be pinned.
class Continuation {
public:
    explicit Continuation(Equations& equations);

    double t = 0;
    std::vector<double> a, b;
    /// Unknowns that a very large conductance holds at a value.
    std::vector<std::pair<std::uint32_t, double>> pins;

    /// Damped Newton alone. With `cold`, devices start from their own points, and those that are marked as
    /// off stay there until the others have settled. x is kept if it fails.
    bool iterate(std::vector<double>& x, bool cold = false);
    /// Newton; then gmin stepping, source stepping and pseudo-transient continuation, as needed. Returns the
    /// name of what worked, which is empty for Newton; or nothing.
    std::optional<std::string_view> solve(std::vector<double>& x, bool cold);
    /// Pseudo-transient continuation alone: it stays near x, on the side to which the circuit would move.
    bool relax(std::vector<double>& x);

    /// Just after x has been found: a message if its matrix is singular but for rounding.
    [[nodiscard]] std::optional<std::string> doubt(std::span<const double> x) const;

    /// Why plain Newton failed.
    std::string trouble;

private:
    /// With a conductance `shunt` from each node to its value in `anchor_`. x is kept if it fails.
    bool newton(std::vector<double>& x, double shunt, int most_iterations, bool cold = false);
    struct Residual {
        bool small = true;    ///< within the tolerances
        bool rounding = true; ///< no smaller one can be had
    };
    Residual find_residual(std::span<const double> x, double shunt);
    enum class Update { none, exact, unit_gain };
    /// Turns the residual into the update.
    Update find_update(double shunt, bool factored);
    bool factor(double shunt, bool unit_gain);
    [[nodiscard]] std::vector<std::uint8_t> free_nodes() const;
    /// The lowest and highest voltage at the point of evaluation.
    void find_rails();
    double damp_and_measure(std::span<const double> x, double reach);
    [[nodiscard]] double negligible_shunt() const;
    bool step_gmin(std::vector<double>& x);
    bool step_sources(std::vector<double>& x);
    [[nodiscard]] bool is_node(std::uint32_t unknown) const;

    Equations& equations_;
    std::vector<double> q_, j_, update_;
    std::vector<double> anchor_, trial_, residual_, last_step_, pin_conductances_;
    double largest_source_ = 1, low_rail_ = 0, high_rail_ = 0;
};

} // namespace stampede::core
