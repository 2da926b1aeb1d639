// Methods that solve for S points X_i at t0 + c_i h together, the last of them at the step's end:
//
//     R_i = sum_m D_im (q(X_m) - q0) / h + j(X_i) = 0.
//
// For a Runge-Kutta method D is the inverse of its matrix A.
#pragma once

#include "stage_solver.hpp"
#include "trajectory.hpp"

namespace stampede {

template <std::size_t S>
struct StageFormula {
    std::array<double, S> c;
    StageMatrix<S> d;
    /// How often the solver is applied for one Newton correction: 1 if it is exact, more if it iterates.
    int passes = 1;
};

/// Newton's iteration with one C and G for all stages, kept from step to step while it converges fast.
/// `Solver` is a DecoupledSolver or its like.
template <std::size_t S, class Solver>
class CoupledStages : public TrajectoryIntegrator {
public:
    ~CoupledStages() override {
        if (iterations_ > 0) set_statistic("newton_iterations", iterations_);
    }

    void start() override {
        path_.start(system(), 2 * S + 1);
        solver_.start(*this, system());
        for (auto* stages : {&delta_, &residual_, &charge_}) stages->fill(system().vector());
        j0_ = work_ = system().vector();
        const auto unknowns = system().unknowns();
        const auto floats = [&](uint32_t k) {
            return unknowns[k].nature == STAMPEDE_VOLTAGE && unknowns[k].kind == STAMPEDE_INDEX_2;
        };
        const Pattern pattern = system().pattern();
        for (uint32_t k = 0; k < unknowns.size(); ++k) {
            if (unknowns[k].nature == STAMPEDE_VOLTAGE && !floats(k)) voltages_.push_back(k);
            for (const uint32_t other : pattern[k])
                if (other < k && floats(k) && floats(other)) floating_pairs_.emplace_back(k, other);
        }
    }

    void restart(double t, ConstValues x, Restart cause) override {
        path_.restart(t, x, j0_);
        system().project(j0_);
        if (cause != Restart::corner) outdated_ = true;
        longest_step_ = infinity;
    }

    double adjust_step(double end) override {
        if (!adaptive()) return end;
        const double t = path_.accepted_time();
        if (system().is_linear()) return step_.hold(t, end);
        end = std::min(end, t + longest_step_);
        return outdated_ ? end : step_.hold(t, end, 1.2);
    }

protected:
    CoupledStages(const StageFormula<S>& formula, Solver solver)
        : formula_(formula), solver_(std::move(solver)) {}

    /// A first guess at time t, from the points before the step: those from S back.
    virtual void guess(double t, Values x) const = 0;

    /// Adds the stages to the path, and solves for them.
    bool solve_stages(double end) {
        const double t0 = path_.time(0), h = step_.measure(t0, end);
        for (std::size_t i = 0; i < S; ++i) path_.add(i + 1 < S ? t0 + formula_.c[i] * h : end);
        for (std::size_t i = 0; i < S; ++i) guess(stage_time(i), stage(i).x);

        failures_ *= 0.8;
        if (system().is_linear() ? solve_linear() : iterate()) return true;
        outdated_ = true;
        // A shorter step is the cheaper remedy, as long as it helps.
        if ((++failures_ > 2 || !adaptive()) && sweep() && solver_.factor(h)) {
            longest_step_ = std::max(longest_step_, 2 * h);
            return true;
        }
        longest_step_ = h / 2;
        return false;
    }

    Point& stage(std::size_t i) { return path_[S - 1 - i]; }
    [[nodiscard]] double stage_time(std::size_t i) const { return path_.time(S - 1 - i); }

    StageFormula<S> formula_;
    Solver solver_;
    Vector j0_; ///< at the accepted point, projected; kept up by the methods that need it
    Vector work_;

private:
    static constexpr double share_of_tolerance = 0.05; ///< that the iteration may leave unsolved
    static constexpr double good_rate = 0.02;          ///< at which C and G are kept
    static constexpr double bearable_rate = 0.3;       ///< which limits the next step
    static constexpr int oldest_jacobian = 20;         ///< in steps
    /// Corrections that grow beyond this lead to a matrix so stiff that any point would pass for a solution.
    static constexpr double wild_volts = 1;

    [[nodiscard]] double goal() const { return share_of_tolerance * newton_accuracy(); }

    /// An exact solver needs one correction. One that iterates does not depend on the step to converge.
    bool solve_linear() {
        if (!solver_.factor(step_.length())) return false;
        for (int iteration = 0; iteration < 30; ++iteration) {
            if (!find_residuals(false)) return false;
            const double size = correct();
            if (!std::isfinite(size)) return false;
            if (formula_.passes == 1 || size < 4 * goal()) break;
        }
        update_charges();
        return true;
    }

    bool iterate() {
        const int most_iterations = adaptive() ? 8 : 40;
        // A new step costs factorisations anyway, and beside them a linearisation is cheap.
        bool renew = outdated_ || step_.changed() || ++age_ > oldest_jacobian;
        int renewals = 0;
        double last_size = 0, last_change = infinity;
        for (int left = most_iterations - 1; left >= 0; --left) {
            if (!find_residuals(renew) || !solver_.factor(step_.length())) return false;
            const double size = correct();
            // The norm follows the iterate's own swing, so it takes a wild correction for a moderate one.
            const double change = largest_voltage_change();
            if (!std::isfinite(size) || change > std::max(last_change, wild_volts)) return false;
            if (renew) ++renewals;
            const double rate = renew || last_size == 0 ? 0 : size / last_size;
            if (has_converged(size, change, rate, renew, renewals > 0))
                return converged(rate < 1 ? rate : 0, renewals > 0);

            const auto too_slow = [&](int iterations) {
                return rate >= 1 || size * std::pow(rate, iterations + 1) / (1 - rate) > goal();
            };
            const bool may_renew = renewals == 0 || (rate < 1 && renewals < most_iterations / 4);
            if (!may_renew && too_slow(left)) return false;
            renew = may_renew && too_slow(std::min(left, 3));
            if (rate >= 1) undo_correction();
            last_size = size;
            last_change = change;
        }
        return false;
    }

    /// The corrections to come add up to rate / (1 - rate) of the last; a rate of 0 is unknown.
    ///
    /// A junction that turns off leaves a matrix far too stiff for it. Its corrections are then small without
    /// converging, and the rate of the others hides that. So they must be small beside kT/q as well.
    [[nodiscard]] bool has_converged(double size, double change, double rate, bool matrix_is_exact,
                                     bool matrix_is_new) const {
        const double sharpness = system().has_sharp_bends() ? 1e3 : 1;
        if (sharpness * change > (matrix_is_new ? 1e-3 : 1e-4)) return false;
        if (rate == 0) return size * (matrix_is_exact ? 0.2 : 100) < goal();
        const bool only_noise = matrix_is_new && size < share_of_tolerance / 4 && rate > 0.5;
        return only_noise || (rate < 1 && size * rate / (1 - rate) < goal());
    }

    [[nodiscard]] double largest_voltage_change() const {
        double largest = 0;
        for (const std::size_t k : voltages_) largest = std::max(largest, std::abs(delta_[S - 1][k]));
        for (const auto& [one, other] : floating_pairs_)
            largest = std::max(largest, std::abs(delta_[S - 1][one] - delta_[S - 1][other]));
        return largest;
    }

    /// With a new matrix the rate is about proportional to the step.
    bool converged(double rate, bool renewed) {
        update_charges();
        if (renewed) age_ = 0;
        outdated_ = rate > good_rate;
        longest_step_ = std::max(2 * longest_step_, step_.length());
        if (renewed && rate > 0)
            longest_step_ = std::min(longest_step_, step_.length() * std::max(0.7, bearable_rate / rate));
        return true;
    }

    /// Writes them to delta_. A new linearisation is taken at the last stage, whose guess is the worst.
    bool find_residuals(bool linearise) {
        for (std::size_t i = 0; i < S; ++i) {
            Point& point = stage(i);
            if (!(linearise && i + 1 == S ? system().linearise(stage_time(i), point.x, point.q, delta_[i])
                                          : system().evaluate(stage_time(i), point.x, point.q, delta_[i])))
                return false;
        }
        differentiate_charges();
        for (std::size_t i = 0; i < S; ++i) add(charge_[i], delta_[i]);
        return true;
    }

    /// charge_ = D (q - q0) / h.
    void differentiate_charges() {
        const Vector& q0 = path_[S].q;
        for (std::size_t i = 0; i < S; ++i) {
            const Vector& q = stage(i).q;
            for (std::size_t k = 0; k < q.size(); ++k) charge_[i][k] = q[k] - q0[k];
        }
        mix_stages(formula_.d, 1 / step_.length(), charge_);
    }

    /// Turns the residuals in delta_ into corrections, applies them, and gives their size.
    double correct() {
        ++iterations_;
        if (formula_.passes > 1) residual_ = delta_;
        solver_.solve(delta_);
        for (int pass = 1; pass < formula_.passes; ++pass) refine_correction();
        std::fill(work_.begin(), work_.end(), 0.0);
        for (std::size_t i = 0; i < S; ++i) {
            Vector& x = stage(i).x;
            for (std::size_t k = 0; k < x.size(); ++k) {
                x[k] += delta_[i][k];
                work_[k] += std::abs(delta_[i][k]);
            }
        }
        return path_.norm(work_) * 2 / S;
    }

    /// Applies the solver to what is left of the linear equations, R + (D / h) C dX + G dX.
    void refine_correction() {
        for (std::size_t i = 0; i < S; ++i) system().multiply(1, 0, delta_[i], charge_[i]);
        mix_stages(formula_.d, 1 / step_.length(), charge_);
        for (std::size_t i = 0; i < S; ++i) {
            system().multiply(0, 1, delta_[i], work_);
            for (std::size_t k = 0; k < work_.size(); ++k) charge_[i][k] += work_[k] + residual_[i][k];
        }
        solver_.solve(charge_);
        for (std::size_t i = 0; i < S; ++i) add(charge_[i], delta_[i]);
    }

    void undo_correction() {
        for (std::size_t i = 0; i < S; ++i)
            for (std::size_t k = 0; k < work_.size(); ++k) stage(i).x[k] -= delta_[i][k];
    }

    /// Carries the last correction over to the charges, which then balance exactly.
    void update_charges() {
        for (std::size_t i = 0; i < S; ++i) {
            system().multiply(1, 0, delta_[i], work_);
            add(work_, stage(i).q);
        }
    }

    /// For a step over which C and G change too much, or whose corrections are lost in rounding. Each sweep
    /// takes Euler steps from stage to stage, with the system's own Newton solver and its limiting, and
    /// corrects them by the difference between Euler's slopes and the formula's in the sweep before.
    bool sweep() {
        for (std::size_t i = 0; i < S; ++i) stage(i) = path_[S];
        double size = infinity;
        const double enough = 10 * goal();
        for (int count = 0; count < (adaptive() ? 8 : 100) && size > enough; ++count) {
            differentiate_charges();
            size = 0;
            for (std::size_t i = 0; i < S; ++i) {
                Point& point = stage(i);
                const Point& before = path_[S - i];
                const double a = 1 / (stage_time(i) - path_.time(S - i));
                residual_[i] = point.q;
                const Vector& old_q_before = i == 0 ? before.q : residual_[i - 1];
                for (std::size_t k = 0; k < work_.size(); ++k)
                    work_[k] = a * (before.q[k] + point.q[k] - old_q_before[k]) - charge_[i][k];
                if (count == 0) point.x = before.x;
                delta_[i] = point.x;
                if (!system().newton(stage_time(i), a, work_, point.x, point.q, newton_accuracy()))
                    return false;
                for (std::size_t k = 0; k < work_.size(); ++k) work_[k] = point.x[k] - delta_[i][k];
                size = std::max(size, path_.norm(work_));
            }
        }
        return size <= std::max(enough, share_of_tolerance);
    }

    static void add(const Vector& amount, Vector& sum) {
        for (std::size_t k = 0; k < sum.size(); ++k) sum[k] += amount[k];
    }

    StageVectors<S> delta_, residual_, charge_;
    std::vector<std::size_t> voltages_;
    std::vector<std::pair<uint32_t, uint32_t>> floating_pairs_; ///< neighbouring nodes of index 2
    bool outdated_ = true;
    int age_ = 0;
    double iterations_ = 0;
    double failures_ = 0; ///< of the iteration, with the older ones fading
    double longest_step_ = infinity;
};

} // namespace stampede
