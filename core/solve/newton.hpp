#pragma once

#include "solve/bypass.hpp"
#include "solve/rounding.hpp"

namespace stampede::core {

/// Where its factorisation is left, as the ABI has it.
inline constexpr std::uint32_t newton_slot = 0;

/// Newton's method for one step: a q(t,x) + j(t,x) = b, from a good guess.
///
/// After the first update, elements whose unknowns moved little are not evaluated again. If none is, and the
/// matrix was exact, the residual is zero on the tangent and one iteration has been enough.
class Newton {
public:
    Newton(Equations& equations, const Bends& bends, const Tolerances& tolerances, Bypass& bypass,
           Rounding& rounding);

    /// As stampede_system specifies it.
    bool solve(const stampede_newton& problem);
    /// Why the last iteration did not converge.
    [[nodiscard]] std::string trouble() const;
    /// Whether the last problem had relaxed rows, whose devices may have been left anywhere.
    [[nodiscard]] bool was_relaxed() const { return relaxed_; }

private:
    class Progress;

    bool iterate(const stampede_newton& problem, Progress& progress);
    void audit(const stampede_newton& problem, Progress& progress);
    [[nodiscard]] bool collects_factors() const;
    [[nodiscard]] bool keeps_factors(double a, const Progress& progress) const;
    bool find_update(const stampede_newton& problem, bool refactor);
    double take_update(const stampede_newton& problem);
    [[nodiscard]] bool update_is_rounding() const;
    bool junctions_are_settled(const stampede_newton& problem);
    [[nodiscard]] bool residual_is_small(const stampede_newton& problem) const;
    bool solve_by_solver(const stampede_solver_newton& own, const stampede_newton& problem);
    bool solve_plainly(const stampede_newton& problem);

    Equations& equations_;
    Assembly& assembly_;
    Factorizations& factors_;
    const Bends& bends_;
    const Tolerances& tolerances_;
    Bypass& bypass_;
    Rounding& rounding_;
    std::vector<double> update_, residual_;
    bool relaxed_ = false;
};

/// Why an iteration, whose last update this was, did not converge: the device, or the unknowns, at fault.
std::string convergence_trouble(const Equations& equations, std::span<const double> update);

} // namespace stampede::core
