#include "solve/newton.hpp"

#include "support/text.hpp"

#include <algorithm>
#include <cmath>

namespace stampede::core {
namespace {

/// What the iteration may leave of the tolerance.
constexpr double allowed_error = 0.1;
/// The slack of elements after the first iteration, as a multiple of that between steps. It covers a usual
/// error of the guess, so that most steps take one iteration.
constexpr double later_looseness = 4;
/// However large its nodes' tolerances, the last update may change a junction's own voltage only by this
/// much. Its current is then within 0.07% of its tangent.
constexpr double junction_update = 1e-3;
/// In amperes: more than rounding leaves of any current, and less than a conducting junction passes.
constexpr double leak = 1e-6;
/// A problem that asks for more than the usual accuracy has no shorter step to fall back on.
constexpr int patience_if_strict = 3;

/// A factorisation that costs this many solves is worth some more iterations to keep: while a has changed by
/// less than a fifth, which is then the rate of convergence.
constexpr double costly = 10, bearable_mismatch = 0.2;
/// So many such factorisations span steps of 1 to 1,000. Of a matrix of so many entries they take some 300
/// MB.
constexpr std::size_t most_collected = 24, most_entries_to_collect = 100'000;
/// A cheap one is kept only within a step, for the last small updates.
constexpr double same_step = 1e-8, update_for_cheap_factors = 10;
/// Slower convergence than the first calls for a new matrix. At the second, it has stalled.
constexpr double slow_rate = 0.25, stalled_rate = 0.5;
/// An iteration that stalls at updates of fewer tolerances than this may be at the limit of precision.
constexpr double largest_rounding = 1e3;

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

/// The sizes of the updates so far, in tolerances, and what they foretell.
class Newton::Progress {
public:
    int count = 0;
    double size = 0;
    double rate = 0;    ///< 0 if it is not known
    bool exact = false; ///< the last update was made with the matrix of its tangent

    /// `limited` says that the update was not made from a tangent at x.
    void add(double new_size, bool limited) {
        rate_known_ = count++ > 0 && !limited_;
        rate = rate_known_ ? new_size / (size + 1e-300) : 0;
        size = new_size;
        limited_ = limited;
    }

    /// The updates to come sum to rate / (1 - rate) of the last.
    [[nodiscard]] bool is_enough() const {
        constexpr double if_stalled = 10, if_unknown = 20;
        const double remaining = !rate_known_          ? if_unknown
                                 : rate < stalled_rate ? rate / (1 - rate)
                                                       : if_stalled;
        return !limited_ && size * remaining <= allowed_error;
    }

private:
    bool rate_known_ = false, limited_ = false;
};

Newton::Newton(Equations& equations, const Bends& bends, const Tolerances& tolerances, Bypass& bypass,
               Rounding& rounding)
    : equations_(equations), assembly_(equations.assembly), factors_(equations.factors), bends_(bends),
      tolerances_(tolerances), bypass_(bypass), rounding_(rounding), update_(equations.size()),
      residual_(equations.size()) {}

bool Newton::solve(const stampede_newton& problem) {
    relaxed_ = problem.relaxation != nullptr;
    if (const auto* own = factors_.solver_newton()) return solve_by_solver(*own, problem);
    if (equations_.context.options.newton_tol > 0) return solve_plainly(problem);

    const bool bypasses = equations_.bypasses() && !equations_.has(STAMPEDE_IS_LINEAR);
    equations_.move_to(problem.t, assembly_.x.data());
    assembly_.for_rows([=, x = problem.x, slack = problem.accuracy * bypass_.trust(), this](std::size_t first,
                                                                                            std::size_t end) {
        std::copy(x + first, x + end, &assembly_.x[first]);
        if (bypasses) assembly_.mark_moved(slack, first, end);
    });
    Progress progress;
    bool solved = iterate(problem, progress);
    if (solved && bypasses && !relaxed_ && bypass_.audit_is_due()) {
        audit(problem, progress);
        solved = iterate(problem, progress);
    }
    if (solved && assembly_.read_tangent(problem.q, residual_.data())) return true;
    assembly_.invalidate();
    factors_.distrust(newton_slot);
    return false;
}

bool Newton::iterate(const stampede_newton& problem, Progress& progress) {
    const int most_iterations = progress.count + static_cast<int>(equations_.context.options.itl4) *
                                                     (problem.accuracy < 1 ? patience_if_strict : 1);
    while (progress.count < most_iterations) {
        // Relaxed rows do not move towards a solution, so their elements might stay limited for ever.
        const bool settled = relaxed_ && progress.count > 1 && progress.size < 1;
        const auto tangent = equations_.stamp_marked(settled ? 0 : STAMPEDE_LIMIT);
        if (progress.exact && !tangent.evaluated && factors_.holds(newton_slot, problem.a)) return true;

        const bool collects = collects_factors();
        if (collects) factors_.recall(newton_slot, problem.a);
        const bool held = factors_.holds(newton_slot, problem.a);
        progress.exact = held || tangent.limited || !keeps_factors(problem.a, progress);
        if (collects && progress.exact && !held) factors_.set_aside(newton_slot, most_collected);
        if (!find_update(problem, progress.exact && !held)) return false;
        const double size = take_update(problem);
        if (progress.exact && equations_.has(STAMPEDE_IS_LINEAR)) return true;
        if (!std::isfinite(size)) return false;

        progress.add(size, tangent.limited);
        if (progress.is_enough() && junctions_are_settled(problem)) {
            if (progress.exact || residual_is_small(problem)) return true;
            progress.rate = 1;
        }
        if (progress.rate > stalled_rate && progress.exact && size < largest_rounding && !relaxed_) {
            rounding_.allow(newton_slot, problem.a);
            if (!tangent.limited && update_is_rounding() && junctions_are_settled(problem)) return true;
        }
    }
    return false;
}

/// One more iteration with every element evaluated. Its update is what bypass has cost.
void Newton::audit(const stampede_newton& problem, Progress& progress) {
    assembly_.invalidate();
    equations_.stamp_marked(0);
    progress = {};
    progress.exact = find_update(problem, true);
    if (progress.exact) bypass_.audited(take_update(problem) * problem.accuracy);
}

// After each corner of a source, a linear circuit goes through the same lengths of step again.
bool Newton::collects_factors() const {
    return equations_.has(STAMPEDE_IS_LINEAR) && factors_.cost(newton_slot) > costly &&
           factors_.places.size() < most_entries_to_collect;
}

bool Newton::keeps_factors(double a, const Progress& progress) const {
    if (progress.rate > slow_rate) return false;
    const double mismatch = std::abs(a / factors_.coefficient(newton_slot) - 1);
    if (factors_.cost(newton_slot) > costly) return mismatch < bearable_mismatch;
    return mismatch < same_step && progress.count > 0 && progress.size < update_for_cheap_factors;
}

bool Newton::find_update(const stampede_newton& problem, bool refactor) {
    double* values = refactor ? factors_.values(newton_slot) : nullptr;
    const auto prepare_rows = [problem, values, this](std::size_t first, std::size_t end) {
        find_residual(problem, residual_.data(), update_.data(), first, end);
        if (values != nullptr) factors_.fill(values, problem.a, 1, first, end);
    };
    if (!assembly_.sweep_rows(problem.q, residual_.data(), prepare_rows)) return false;
    if (refactor && !factors_.factor_filled(newton_slot, problem.a, 1)) return false;
    factors_.solve(newton_slot, update_.data());
    equations_.context.statistics.newton_iterations += 1;
    return true;
}

/// Adds the update to x, marks the elements that it moves, and returns its size.
double Newton::take_update(const stampede_newton& problem) {
    const double looseness = equations_.bypasses() ? later_looseness * problem.accuracy * bypass_.trust() : 0;
    const bool is_final = equations_.has(STAMPEDE_IS_LINEAR) && factors_.holds(newton_slot, problem.a);
    const double size = assembly_.largest_over_rows([=, this](std::size_t first, std::size_t end) {
        double* point = assembly_.x.data();
        for (std::size_t k = first; k < end; ++k) point[k] = problem.x[k] += update_[k];
        if (looseness > 0) assembly_.mark_moved(looseness, first, end);
        if (is_final) return 0.0;
        return tolerances_.strict_norm(update_.data(), point, problem.relaxation, first, end) /
               problem.accuracy;
    });
    return std::max(size, tolerances_.floating_norm(update_.data(), problem.x, problem.relaxation) /
                              problem.accuracy);
}

bool Newton::update_is_rounding() const {
    for (std::size_t k = 0; k < update_.size(); ++k)
        if (std::abs(update_[k]) > tolerances_.noise(k) + allowed_error * tolerances_.strict[k]) return false;
    return tolerances_.floating_norm(update_.data(), assembly_.x.data(), nullptr) <= allowed_error;
}

bool Newton::junctions_are_settled(const stampede_newton& problem) {
    const auto all_are_small_or = [&](auto is_excused) {
        const auto moved = [&](std::uint32_t k) {
            return k == STAMPEDE_NONE ? 0 : update_[k] * (relaxed_ ? problem.relaxation[k] : 1);
        };
        return std::ranges::all_of(bends_.junctions, [&](const auto& ends) {
            const double change = std::abs(moved(ends.first) - moved(ends.second));
            return change <= junction_update || is_excused(ends.first, change) ||
                   (ends.second != STAMPEDE_NONE && is_excused(ends.second, change));
        });
    };
    // The size of the update has judged a junction between nodes of index 2.
    const auto has_index_2 = [&](std::uint32_t k, double /*change*/) {
        return std::isinf(tolerances_.noise(k));
    };
    if (all_are_small_or(has_index_2)) return true;

    // Rounding moves a node far only while next to nothing holds it, which must be so after the move too.
    const auto is_noise = [&](std::uint32_t k, double change) {
        const double current = change * std::abs(assembly_.element_g(assembly_.diagonal[k]));
        return has_index_2(k, change) || (change <= tolerances_.noise(k) && current < leak);
    };
    return all_are_small_or(is_noise) && !equations_.renew_tangent(STAMPEDE_LIMIT, 0).limited &&
           all_are_small_or(is_noise);
}

// An old factorisation can make an update small though the equations are far from holding. The residual must
// be what errors within the tolerances could cause in the present matrix.
bool Newton::residual_is_small(const stampede_newton& problem) const {
    // It is the residual from before the last update, which may have been of two tolerances.
    constexpr double margin = 4;
    for (std::uint32_t row = 0; row < residual_.size(); ++row) {
        const auto reach = [&](std::uint32_t place, std::uint32_t column) {
            const Pair& entry = assembly_.tangent[place];
            const double slope = std::abs(problem.a * entry.c + entry.g);
            return slope > 0 ? slope * tolerances_.strict[column] : 0;
        };
        const double residual =
            std::abs(residual_[row]) / problem.accuracy * (relaxed_ ? problem.relaxation[row] : 1);
        if (residual <= reach(assembly_.diagonal[row], row)) continue;
        double bound = 0;
        for (std::uint32_t k = factors_.pattern.starts[row]; k < factors_.pattern.starts[row + 1]; ++k)
            bound += reach(factors_.places[k], factors_.pattern.items[k]);
        if (residual > margin * bound) return false;
    }
    return true;
}

bool Newton::solve_by_solver(const stampede_solver_newton& own, const stampede_newton& problem) {
    stampede_newton_work work{};
    const bool converged = factors_.solver().check(own.newton(factors_.solver().self(), &problem, &work));
    equations_.context.statistics.newton_iterations += work.iterations;
    equations_.context.statistics.factorizations += work.factorizations;
    if (converged) return true;
    for (std::size_t k = 0; k < update_.size(); ++k) update_[k] = problem.x[k] - assembly_.x[k];
    assembly_.invalidate();
    return false;
}

/// The textbook's iteration, which the option newton_tol asks for.
bool Newton::solve_plainly(const stampede_newton& problem) {
    const Options& options = equations_.context.options;
    for (int iteration = 0; iteration < options.itl1; ++iteration) {
        equations_.move_to(problem.t, problem.x);
        bool converged = !equations_.renew_tangent(STAMPEDE_LIMIT, 1).limited;
        if (!assembly_.read_tangent(problem.q, residual_.data()) ||
            !factors_.factor(newton_slot, problem.a, 1))
            break;
        for (std::size_t k = 0; k < update_.size(); ++k)
            update_[k] = problem.b[k] - problem.a * problem.q[k] - residual_[k];
        factors_.solve(newton_slot, update_.data());
        equations_.context.statistics.newton_iterations += 1;
        for (std::size_t k = 0; k < update_.size(); ++k) {
            assembly_.x[k] = problem.x[k] += update_[k];
            converged = converged && std::abs(update_[k]) < options.newton_tol;
        }
        if (converged) return assembly_.read_tangent(problem.q, residual_.data());
    }
    assembly_.invalidate();
    return false;
}

std::string Newton::trouble() const {
    return convergence_trouble(equations_, update_);
}

std::string convergence_trouble(const Equations& equations, std::span<const double> update) {
    if (const std::string device = equations.assembly.device_at_fault(); !device.empty())
        return device + " gives a value that is not finite";
    if (const auto unknown = equations.factors.singular_unknown(newton_slot))
        return "the equations do not determine " + equations.name(*unknown);

    std::vector<std::pair<double, std::uint32_t>> worst;
    for (std::uint32_t k = 0; k < update.size(); ++k) {
        const double ratio =
            std::abs(update[k]) / (equations.context.options.reltol * std::abs(equations.assembly.x[k]) +
                                   equations.absolute_tolerance(k));
        worst.emplace_back(std::isfinite(ratio) ? -ratio : -std::numeric_limits<double>::max(), k);
    }
    std::sort(worst.begin(), worst.end());
    constexpr std::size_t most_names = 4;
    std::vector<std::string> names;
    for (const auto& [ratio, unknown] : worst)
        if (names.empty() || (names.size() < most_names && ratio < -1))
            names.push_back(equations.name(unknown));
    return names.empty() ? "a source gives a value that is not finite"
                         : listed(names) + " would not converge";
}

} // namespace stampede::core
