#include "multilevel.hpp"

#include <cmath>
#include <utility>

namespace stampede::schur {
namespace {

/// The share of its tolerance by which an unknown may move in the last step.
constexpr double allowed_update = 0.05;

} // namespace

MultilevelNewton::MultilevelNewton(const System& system, const Tree& tree, Tally& tally,
                                   const Settings& settings)
    : system_(system), tree_(tree), settings_(settings), factors_(tree, tally),
      values_(tree.pattern.entries()), g_(values_), update_(system.vector()), scratch_(update_),
      tolerances_(system.tolerances()) {}

bool MultilevelNewton::solve(const stampede_newton& problem, stampede_newton_work& work) {
    problem_ = &problem;
    work_ = &work;
    // A step that is held still differs by rounding, which would change every part's matrix.
    if (!(std::abs(problem.a - a_) <= 1e-8 * std::abs(a_))) a_ = problem.a;
    const bool afresh = std::exchange(failed_last_, true);
    const int most_rounds = settings_.most_rounds * (problem.accuracy < 1 ? 3 : 1);
    for (int round = 0; round < most_rounds; ++round) {
        if (!relax_parts() || !step_whole(afresh && round == 0)) return false;
        const double size = advance();
        if (!std::isfinite(size)) return false;
        if (size <= 1 && !limited_) {
            system_.multiply(1, 0, update_, scratch_);
            for (std::size_t k = 0; k < scratch_.size(); ++k) problem.q[k] += scratch_[k];
            failed_last_ = false;
            return system_.factor(System::newton_slot, problem.a, 1);
        }
        if (!relax_root()) return false;
    }
    return false;
}

/// Leaves -f in `update_` and a C + G in `values_`.
bool MultilevelNewton::linearise() {
    const std::size_t size = system_.size();
    if (!system_.linearise(problem_->t, {problem_->x, size}, {problem_->q, size}, update_, limited_))
        return false;
    for (std::size_t k = 0; k < size; ++k)
        update_[k] = problem_->b[k] - problem_->a * problem_->q[k] - update_[k];
    system_.matrices(values_, g_);
    for (std::size_t k = 0; k < values_.size(); ++k) values_[k] = a_ * values_[k] + g_[k];
    return true;
}

/// A branch that has converged stays exactly where it is. The system then skips its devices, so that its
/// matrix stays the same and is not factored either.
bool MultilevelNewton::relax_parts() {
    const auto branch_of = [&](std::size_t unknown) { return tree_.parts[tree_.part_of[unknown]].branch; };
    due_.assign(tree_.parts.size(), false);
    for (const uint32_t branch : tree_.parts[0].children) due_[branch] = true;

    for (int k = 1; k < settings_.inner_steps && std::find(due_.begin(), due_.end(), true) != due_.end();
         ++k) {
        if (!linearise()) return false;
        factors_.factor_parts(values_.data(), false);
        ++work_->factorizations;
        factors_.solve_parts(update_.data(), due_);
        for (std::size_t unknown = 0; unknown < update_.size(); ++unknown)
            if (!due_[branch_of(unknown)]) update_[unknown] = 0;
        if (!std::isfinite(advance())) return false;

        due_.assign(due_.size(), false);
        for (std::size_t unknown = 0; unknown < update_.size(); ++unknown)
            if (size_of_update(unknown) > 1) due_[branch_of(unknown)] = true;
    }
    return true;
}

bool MultilevelNewton::step_whole(bool afresh) {
    uint32_t singular = 0;
    ++work_->factorizations;
    if (!linearise() || !factors_.factor(values_.data(), afresh, singular)) return false;
    factors_.solve(update_.data(), false);
    return true;
}

/// The parts keep their complements, and follow the root along their tangents.
bool MultilevelNewton::relax_root() {
    for (int s = 1; s < settings_.outer_steps; ++s) {
        ++work_->factorizations;
        if (!linearise() || !factors_.factor_root(values_.data(), false)) return false;
        factors_.solve_root(update_.data());
        const double size = advance();
        if (!std::isfinite(size)) return false;
        if (size <= 1 && !limited_) break;
    }
    return true;
}

double MultilevelNewton::advance() {
    ++work_->iterations;
    double size = 0;
    for (std::size_t k = 0; k < update_.size(); ++k) {
        problem_->x[k] += update_[k];
        if (!std::isfinite(update_[k])) return infinity;
        size = std::max(size, size_of_update(k));
    }
    return size;
}

double MultilevelNewton::size_of_update(std::size_t unknown) const {
    if (settings_.plain_tolerance > 0) return std::abs(update_[unknown]) / settings_.plain_tolerance;
    const double relaxation = problem_->relaxation != nullptr ? problem_->relaxation[unknown] : 1;
    return relaxation * std::abs(update_[unknown]) /
           (allowed_update * problem_->accuracy * tolerances_[unknown]);
}

} // namespace stampede::schur
