// Newton's method for one step: a q(t,x) + j(t,x) = b, from a good guess.
//
// After the first update, elements whose unknowns moved little are not evaluated again. If none is, and the
// matrix was exact, the residual is zero on the tangent and one iteration has been enough.
#include "equations/equations.hpp"

#include "support/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace stampede::core {
namespace {

constexpr std::uint32_t slot = 0;
/// What the iteration may leave of the tolerance.
constexpr double allowed_error = 0.1;
/// The slack of elements after the first iteration, as a multiple of that between steps.
constexpr double later_looseness = 4;
/// A factorisation that costs this many solves is worth some more iterations to keep.
constexpr double costly = 10;

/// `j` becomes the residual b - a q - j, and `relaxed` that times the relaxation.
void find_residual(const stampede_newton& problem, double* j, double* relaxed, std::size_t first,
                   std::size_t end) {
    const double a = problem.a, *b = problem.b, *q = problem.q;
#pragma omp simd
    for (std::size_t k = first; k < end; ++k) j[k] = relaxed[k] = b[k] - a * q[k] - j[k];
    if (problem.relaxation != nullptr)
        for (std::size_t k = first; k < end; ++k) relaxed[k] *= problem.relaxation[k];
}

} // namespace

// Adds the update to x, marks the elements that it moves, and returns its size.
double Equations::take_update(const stampede_newton& problem) {
    return assembly.largest_over_rows([problem, this](std::size_t first, std::size_t end) {
        double* point = assembly.x.data();
        for (std::size_t k = first; k < end; ++k) point[k] = problem.x[k] += update[k];
        if (bypasses()) assembly.mark_moved(later_looseness * problem.accuracy, first, end);
        if (has(STAMPEDE_IS_LINEAR) && matrix.holds(slot, problem.a)) return 0.0;
        return accuracy.strict_norm(update.data(), point, problem.relaxation, first, end) / problem.accuracy;
    });
}

bool Equations::solve_step(const stampede_newton& problem) {
    relaxed_ = problem.relaxation != nullptr;
    if (const auto* own = matrix.solver_newton()) return solve_by_solver(*own, problem);
    if (context.options.newton_tol > 0) return solve_plainly(problem);
    const double a = problem.a;
    const auto most_iterations = static_cast<int>(context.options.itl4) * (problem.accuracy < 1 ? 3 : 1);
    double last_norm = 0, rate = 0;
    bool exact = false, limited = false;

    move_to(stamped_time_ = problem.t, assembly.x.data());
    assembly.for_rows([x = problem.x, slack = problem.accuracy, this](std::size_t first, std::size_t end) {
        std::copy(x + first, x + end, &assembly.x[first]);
        if (bypasses()) assembly.mark_moved(slack, first, end);
    });
    for (int iteration = 0; iteration < most_iterations; ++iteration) {
        // Relaxed rows do not move towards a solution, so their elements might stay limited for ever.
        const bool settled = problem.relaxation != nullptr && iteration > 1 && last_norm < 1;
        const auto tangent = assembly.stamp_marked((settled ? 0 : STAMPEDE_LIMIT) | mode_flags(), problem.t,
                                                   drive_.scale, !bypasses());
        if (exact && !tangent.evaluated) {
            if (assembly.read_tangent(problem.q, currents.data())) return true;
            break;
        }
        const bool rate_known = iteration > 0 && !limited;
        limited = tangent.limited;

        const bool held = matrix.holds(slot, a);
        const double mismatch = std::abs(a / matrix.coefficient(slot) - 1);
        const bool may_keep = matrix.cost(slot) > costly ? mismatch < 0.2 && last_norm < 100
                                                         : mismatch < 1e-8 && iteration > 0 && last_norm < 10;
        exact = held || !may_keep || limited || rate > 0.25;
        double* values = exact && !held ? matrix.values(slot) : nullptr;
        const auto prepare_rows = [problem, values, this](std::size_t first, std::size_t end) {
            find_residual(problem, currents.data(), update.data(), first, end);
            if (values != nullptr) matrix.fill(values, problem.a, 1, first, end);
        };
        if (!assembly.sweep_rows(problem.q, currents.data(), prepare_rows)) break;
        if (exact && !held && !matrix.factor_filled(slot, a, 1)) break;
        matrix.solve(slot, update.data());
        context.statistics.newton_iterations += 1;

        const double size_of_update = take_update(problem);
        if (exact && has(STAMPEDE_IS_LINEAR)) continue;
        if (!std::isfinite(size_of_update)) break;
        rate = rate_known ? size_of_update / (last_norm + 1e-300) : 0;
        last_norm = size_of_update;
        // The updates to come sum to rate / (1 - rate) of this one; without a rate, assume no more than it.
        const double remaining = rate_known && rate < 0.5 ? std::max(rate / (1 - rate), 0.05)
                                 : rate_known             ? 10
                                                          : 20;
        if (!limited && size_of_update * remaining <= allowed_error) {
            if (exact || residual_is_small(problem)) return assembly.read_tangent(problem.q, currents.data());
            rate = 1;
        }
        if (rate > 0.5 && exact && size_of_update < 1e3) allow_for_rounding();
    }
    assembly.invalidate();
    matrix.distrust(slot);
    return false;
}

// An old factorisation can make an update small though the equations are far from holding. The residual, in
// `currents`, must be what errors within the tolerances could cause in the present matrix.
bool Equations::residual_is_small(const stampede_newton& problem) const {
    for (std::uint32_t row = 0; row < unknown_count; ++row) {
        const auto reach = [&](std::uint32_t place, std::uint32_t column) {
            const Pair& entry = assembly.tangent[place];
            return std::abs(problem.a * entry.c + entry.g) * std::min(accuracy.strict[column], 1e30);
        };
        const double residual = std::abs(currents[row]) / problem.accuracy *
                                (problem.relaxation != nullptr ? problem.relaxation[row] : 1);
        if (residual <= reach(assembly.diagonal[row], row)) continue;
        double bound = 0;
        for (std::uint32_t k = matrix.pattern.starts[row]; k < matrix.pattern.starts[row + 1]; ++k)
            bound += reach(matrix.places[k], matrix.pattern.items[k]);
        if (residual > 4 * bound) return false;
    }
    return true;
}

bool Equations::solve_by_solver(const stampede_solver_newton& own, const stampede_newton& problem) {
    stampede_newton_work work{};
    const bool converged = matrix.solver().check(own.newton(matrix.solver().self(), &problem, &work));
    context.statistics.newton_iterations += work.iterations;
    context.statistics.factorizations += work.factorizations;
    if (converged) return true;
    for (std::uint32_t k = 0; k < unknown_count; ++k) update[k] = problem.x[k] - assembly.x[k];
    assembly.invalidate();
    return false;
}

bool Equations::solve_plainly(const stampede_newton& problem) {
    for (int iteration = 0; iteration < context.options.itl1; ++iteration) {
        move_to(problem.t, problem.x);
        const bool limited = renew_tangent(STAMPEDE_LIMIT, 1).limited;
        if (!assembly.read_tangent(problem.q, currents.data()) || !matrix.factor(slot, problem.a, 1)) break;
        for (std::uint32_t k = 0; k < unknown_count; ++k)
            update[k] = problem.b[k] - problem.a * problem.q[k] - currents[k];
        matrix.solve(slot, update.data());
        context.statistics.newton_iterations += 1;
        bool converged = !limited;
        for (std::uint32_t k = 0; k < unknown_count; ++k) {
            assembly.x[k] = problem.x[k] += update[k];
            converged = converged && std::abs(update[k]) < context.options.newton_tol;
        }
        if (converged) return assembly.read_tangent(problem.q, currents.data());
    }
    assembly.invalidate();
    return false;
}

void Equations::allow_for_rounding(double most_share) {
    // Relaxed rows leave their devices anywhere, with conductances that no solution has.
    if (relaxed_ || std::isnan(matrix.coefficient(slot))) return;
    const double a = matrix.coefficient(slot);
    constexpr double rounding = 8 * std::numeric_limits<double>::epsilon();
    for (std::uint32_t row = 0; row < unknown_count; ++row) {
        double terms = 0;
        for (std::uint32_t k = assembly.columns.starts[row]; k < assembly.columns.starts[row + 1]; ++k)
            terms += (std::abs(a * assembly.tangent[k].c) + std::abs(assembly.tangent[k].g)) *
                     std::abs(assembly.x[assembly.columns.items[k]]);
        charges[row] = rounding * terms;
    }
    matrix.solve(slot, charges.data());
    accuracy.allow_noise(charges, most_share);
}

std::string Equations::trouble() const {
    if (const std::string device = assembly.device_at_fault(); !device.empty())
        return device + " gives a value that is not finite";
    if (const auto unknown = matrix.singular_unknown(slot))
        return "the equations do not determine " + name(*unknown);

    std::vector<std::pair<double, std::uint32_t>> worst;
    for (std::uint32_t k = 0; k < unknown_count; ++k) {
        const double ratio =
            std::abs(update[k]) / (context.options.reltol * std::abs(assembly.x[k]) + accuracy.absolute(k));
        worst.emplace_back(std::isfinite(ratio) ? -ratio : -std::numeric_limits<double>::max(), k);
    }
    std::sort(worst.begin(), worst.end());
    std::vector<std::string> names;
    for (const auto& [ratio, unknown] : worst)
        if (names.empty() || (names.size() < 4 && ratio < -1)) names.push_back(name(unknown));
    return names.empty() ? "a source gives a value that is not finite"
                         : listed(names) + " would not converge";
}

} // namespace stampede::core
