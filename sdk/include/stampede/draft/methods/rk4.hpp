// The classical explicit Runge-Kutta method, applied to q' = -j. Each stage finds x from its charges.
#pragma once

#include "trajectory.hpp"

#include <cmath>

namespace stampede {

/// Throws a Refusal that names the unknowns at fault, unless C is regular.
inline void require_regular_charges(const System& system, uint32_t slot) {
    // The projection changes exactly those rows that hold no charge, alone or as a sum.
    Vector ones(system.size(), 1.0);
    system.project(ones);
    constexpr std::size_t most_named = 8;
    std::string names;
    std::size_t count = 0;
    for (std::size_t i = 0; i < ones.size(); ++i) {
        if (ones[i] == 1 && system.unknowns()[i].kind == STAMPEDE_DIFFERENTIAL) continue;
        if (++count <= most_named) names += (names.empty() ? "" : ", ") + system.name(i);
    }
    if (count > most_named) names += " and " + std::to_string(count - most_named) + " more";
    if (count > 0)
        throw Refusal(
            "an explicit method needs a charge or flux of its own for every unknown; there is none for " +
            names);
    if (!system.factor(slot, 1, 0))
        throw Refusal("an explicit method needs a regular matrix of capacitances and inductances");
}

class Rk4Stepper {
public:
    static constexpr uint32_t slot = 1;
    /// The points that a step evaluates before its end.
    static constexpr std::size_t inner_stages = 3;

    void start(const System& system) {
        system_ = system;
        for (Vector* v : {&target_, &sum_, &work_, &j_, &middle_q_}) *v = system.vector();
    }

    /// From (x0, q0, j0) at t1 - h. It takes four evaluations where q is linear in x and independent of t.
    bool step(double t1, double h, ConstValues x0, ConstValues q0, ConstValues j0, Values x1, Values q1,
              Values j1) {
        if (!system_.factor(slot, 1, 0)) return false;
        std::copy(x0.begin(), x0.end(), x1.begin());
        std::copy(q0.begin(), q0.end(), q1.begin());
        std::copy(j0.begin(), j0.end(), sum_.begin());

        stage_ = 0;
        const auto stage = [&](double t, double length, ConstValues slope, Values j) {
            for (std::size_t i = 0; i < target_.size(); ++i) target_[i] = q0[i] - length * slope[i];
            if (!reach_target(t, x1, q1, j)) return false;
            if (stage_ < inner_stages) points_[stage_++].assign(x1.begin(), x1.end());
            return true;
        };
        if (!stage(t1 - h / 2, h / 2, j0, j_)) return false;
        gather(2);
        if (!stage(t1 - h / 2, h / 2, j_, j_)) return false;
        gather(2);
        middle_q_.assign(q1.begin(), q1.end());
        if (!stage(t1, h, j_, j_)) return false;
        gather(1);
        return stage(t1, h / 6, sum_, j1);
    }

    /// The distance to a formula of order 3 that ends with j1 in place of the fourth slope.
    ConstValues error(double h, ConstValues j1) {
        for (std::size_t i = 0; i < work_.size(); ++i) work_[i] = h / 6 * (j1[i] - j_[i]);
        system_.solve(slot, work_);
        return work_;
    }

    /// x in the middle of the step just taken, by the cubic of the charges with the right slopes at both
    /// ends.
    void midpoint(double h, ConstValues q0, ConstValues j0, ConstValues q1, ConstValues j1, Values x) const {
        for (std::size_t i = 0; i < x.size(); ++i)
            x[i] = (q0[i] + q1[i]) / 2 + h / 8 * (j1[i] - j0[i]) - middle_q_[i];
        system_.solve(slot, x);
        for (std::size_t i = 0; i < x.size(); ++i) x[i] += points_[1][i];
    }

    /// Which of them is being evaluated; `inner_stages` for the end.
    [[nodiscard]] std::size_t stage() const { return stage_; }
    [[nodiscard]] ConstValues stage_point(std::size_t stage) const { return points_[stage]; }

private:
    void gather(double weight) {
        for (std::size_t i = 0; i < sum_.size(); ++i) sum_[i] += weight * j_[i];
    }

    /// Solves q(t, x) = target by Newton's iteration, from an x at which the charges were q. A first miss may
    /// be due to t; later ones renew C.
    bool reach_target(double t, Values x, Values q, Values j) {
        for (int iteration = 0; iteration < 20; ++iteration) {
            for (std::size_t i = 0; i < work_.size(); ++i) work_[i] = target_[i] - q[i];
            system_.solve(slot, work_);
            for (std::size_t i = 0; i < work_.size(); ++i) x[i] += work_[i];
            if (iteration > 0 && system_.norm(work_, x) < 1e-4) {
                std::copy(target_.begin(), target_.end(), q.begin());
                return true;
            }
            const bool good = iteration < 2 ? system_.evaluate(t, x, q, j)
                                            : system_.linearise(t, x, q, j) && system_.factor(slot, 1, 0);
            if (!good) return false;
        }
        return false;
    }

    System system_;
    Vector target_, sum_, work_, j_, middle_q_;
    std::array<Vector, inner_stages> points_;
    std::size_t stage_ = 0;
};

class Rk4Method : public TrajectoryIntegrator {
public:
    static constexpr Method method{.order = 4, .max_index = 0};

    void start() override {
        require_regular_charges(system(), Rk4Stepper::slot);
        path_.start(system(), 5);
        stepper_.start(system());
        j0_ = j1_ = system().vector();
    }

    void restart(double t, ConstValues x, Restart /*cause*/) override { path_.restart(t, x, j0_); }

    bool try_step(Step& step) override {
        const double h = step.end - path_.time(0);
        const Point& first = path_[0];
        Point& middle = path_.add(step.end - h / 2);
        Point& end = path_.add(step.end);
        if (!stepper_.step(step.end, h, first.x, first.q, j0_, end.x, end.q, j1_)) return false;
        stepper_.midpoint(h, first.q, j0_, end.q, j1_, middle.x);
        step.order = 4;
        step.power = 4;
        if (adaptive()) step.error = std::max(path_.norm(stepper_.error(h, j1_)), output_error(h));
        return true;
    }

    void interpolate(double t, Indices unknowns, Values out) override {
        path_.interpolate(0, 4, t, unknowns, out);
    }

    void accept() override {
        path_.accept();
        j0_.swap(j1_);
    }

    /// It has no matrix that depends on the step.
    double adjust_step(double end) override { return end; }

protected:
    Vector j0_;

private:
    /// The embedded formula is blind where j depends on t alone. A first step has only a parabola, and
    /// answers for a tenth of its bend.
    double output_error(double h) {
        const double t = path_.time(0) - h / 4;
        return path_.is_new() ? path_.norm(path_.difference(0, 3, h * h / 40))
                              : path_.norm(path_.difference(0, 5, lagrange::nodal(path_.times(0, 4), t)));
    }

    Rk4Stepper stepper_;
    Vector j1_;
};

} // namespace stampede
