// Radau IIA with S stages: the charges follow the polynomial u of degree S that starts at q0 and has u' = -j
// at the nodes c_i. Its order is 2 S - 1, and it is L-stable.
#pragma once

#include "coupled_stages.hpp"

namespace stampede {

template <std::size_t S, class Solver = DecoupledSolver<S>>
class Radau : public CoupledStages<S, Solver> {
    using Base = CoupledStages<S, Solver>;
    using Base::adaptive, Base::j0_, Base::path_, Base::step_, Base::system, Base::work_;

public:
    static constexpr Method method{.order = 2 * S - 1, .max_index = 3, .flags = STAMPEDE_STIFF_DECAY};

    void start() override {
        Base::start();
        // On stiff components, a fourth stage gains one power of h rather than two.
        caution_ = this->excess_caution(S + 1, std::min(2 * S, S + 3));
        // With four stages the embedded formula overstates the error even at a loose tolerance, but the steps
        // are then so long that the sums of a device with state go wrong.
        if (S >= 4) weight_ = system().has_state() ? 2 : 1.0 / 3;
    }

    bool try_step(Step& step) override {
        if (!this->solve_stages(step.end)) return false;
        path_.mend_first_step(S);
        if (adaptive()) step.error = estimate() / caution_;
        step.order = method.order;
        step.power = S + 1;
        return true;
    }

    void interpolate(double t, Indices unknowns, Values out) override {
        path_.interpolate(0, S + 1, t, unknowns, out);
    }

    void accept() override {
        if (adaptive()) {
            charge_slope(end_slope_, -1, j0_);
            system().project(j0_);
        }
        path_.accept();
    }

protected:
    Radau(const std::array<double, S>& c, Solver solver, int passes = 1)
        : Base({c, {}, passes}, std::move(solver)) {
        std::array<double, S + 1> nodes{}; // newest first, as in the path
        std::reverse_copy(c.begin(), c.end(), nodes.begin());
        for (std::size_t i = 0; i < S; ++i) {
            const auto weights = lagrange::slope(nodes, c[i]);
            for (std::size_t m = 0; m < S; ++m) this->formula_.d[i][m] = weights.of[S - 1 - m];
        }
        start_slope_ = lagrange::slope(nodes, 0);
        end_slope_ = lagrange::slope(nodes, 1);
    }

private:
    /// The last step's polynomial, or its chord where that would magnify Newton's errors too much.
    void guess(double t, Values x) const override {
        const double t0 = path_.time(S), last_h = t0 - path_.time(2 * S);
        if (path_.is_new() || step_.length() < 2 * last_h)
            return path_.value(&Trajectory::Point::x, S, S + 1, t, x);
        const Vector &x0 = path_[S].x, &before = path_[2 * S].x;
        for (std::size_t i = 0; i < x.size(); ++i) x[i] = x0[i] + (t - t0) / last_h * (x0[i] - before[i]);
    }

    void charge_slope(lagrange::Weights weights, double sign, Values out) const {
        for (std::size_t m = 0; m <= S; ++m) weights.of[m] *= sign / step_.length();
        path_.combine(weights, 0, &Trajectory::Point::q, 0, out);
    }

    /// The distance to a formula of order S, (a C + G)^-1 (j0 + u'(t0)), or the error of the dense output if
    /// that is more. The latter is greatest in the last gap between stages.
    double estimate() {
        charge_slope(start_slope_, 1, work_);
        for (std::size_t i = 0; i < work_.size(); ++i) work_[i] += j0_[i];
        system().solve(Solver::first_slot, work_);
        const double a = this->solver_.first_shift() / step_.length();
        const double worst_time = std::lerp(path_.time(1), path_.time(0), 0.6);
        return std::max(weight_ * path_.norm(work_),
                        path_.interpolation_error(S + 1, worst_time, Solver::first_slot, a));
    }

    lagrange::Weights start_slope_, end_slope_;
    double caution_ = 1, weight_ = 1;
};

} // namespace stampede
