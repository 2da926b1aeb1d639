// Steps of the trapezoidal rule and of TR-BDF2, which begins with one.
#pragma once

#include "trajectory.hpp"

#include <numbers>

namespace stampede {

/// The estimates of order 2 are true local errors, and the many steps of so low an order add them up, as in
/// the phase of an oscillator. So they count this many times.
constexpr double second_order_caution = 4;

/// Solves q(t1, x1) - q0 + h/2 (j(t1, x1) + j0) = 0 from the guess in x1. It evaluates nothing beyond
/// Newton's iteration, since j1 follows from the formula. To stabilise the rule, project j0 first.
inline bool trapezoidal_step(const System& system, double t1, double h, ConstValues q0, ConstValues j0,
                             Values x1, Values q1, Values j1, double accuracy) {
    const double a = 2 / h;
    for (std::size_t i = 0; i < q0.size(); ++i) j1[i] = a * q0[i] - j0[i];
    if (!system.newton(t1, a, j1, x1, q1, accuracy)) return false;
    for (std::size_t i = 0; i < q0.size(); ++i) j1[i] = a * (q0[i] - q1[i]) - j0[i];
    return true;
}

/// The trapezoidal rule to t0 + g h, then BDF2 to t0 + h. With g = 2 - sqrt 2 both have the same matrix.
class TrBdf2Stepper {
public:
    static constexpr double g = 2 - std::numbers::sqrt2;

    void start(const System& system) {
        system_ = system;
        inner_j_ = work_ = system.vector();
    }

    /// Adds two points to the path, and gives j at the second. j0 must be projected.
    bool step(Trajectory& path, double end, double h, ConstValues j0, Values j1, double accuracy) {
        const Trajectory::Point& first = path[0];
        Trajectory::Point& inner = path.predict(path.time(0) + g * h, 3);
        if (!trapezoidal_step(system_, path.time(0), g * h, first.q, j0, inner.x, inner.q, inner_j_,
                              accuracy))
            return false;

        // q1 - q(inner) - (sqrt 2 - 1) / 2 (q(inner) - q0) + g h / 2 j1 = 0
        a_ = 2 / (g * h);
        Trajectory::Point& last = path.predict(end, 3);
        for (std::size_t i = 0; i < work_.size(); ++i)
            work_[i] = a_ * (inner.q[i] + (1 - g) / 2 * (inner.q[i] - first.q[i]));
        if (!system_.newton(end, a_, work_, last.x, last.q, accuracy)) return false;
        for (std::size_t i = 0; i < work_.size(); ++i) j1[i] = work_[i] - a_ * last.q[i];
        system_.project(j1);
        path.mend_first_step(1);
        return true;
    }

    /// Of the step just taken: (C + g h / 2 G)^-1 h / 3 ((g - 1) j0 + j(inner) - g j1), or that of the
    /// parabola through its three points if that is more. Both are proportional to h^3.
    double error(Trajectory& path, ConstValues j0, ConstValues j1) {
        for (std::size_t i = 0; i < work_.size(); ++i)
            work_[i] = 2 / (3 * g) * ((g - 1) * j0[i] + inner_j_[i] - g * j1[i]);
        system_.solve(System::newton_slot, work_);
        const double worst_time = std::lerp(path.time(2), path.time(0), 0.25);
        return std::max(second_order_caution * path.norm(work_),
                        path.interpolation_error(3, worst_time, System::newton_slot, a_));
    }

private:
    System system_;
    double a_ = 0;
    Vector inner_j_, work_;
};

/// q(t1, x1) - q0 + h/2 (j(t1, x1) + (I - P) j0) = 0.
///
/// P keeps the equations without charge from ringing, but not components that are merely fast. Under error
/// control a step of TR-BDF2 damps those: after a restart, and whenever the error alternates in sign.
/// Unknowns of index 2 would ring from a restart on, so with them even a fixed step begins that way.
class TrapezoidalMethod : public TrajectoryIntegrator {
public:
    static constexpr Method method{.order = 2};

    void start() override {
        path_.start(system(), 5);
        damper_.start(system());
        j0_ = j1_ = error_ = last_error_ = system().vector();
        // Newton's plain rule goes with the plain guess, the last point.
        guess_points_ = option("newton_tol") > 0 ? 1 : 3;
    }

    void restart(double t, ConstValues x, Restart /*cause*/) override {
        path_.restart(t, x, j0_);
        if (stabilise_ || adaptive()) system().project(j0_);
        damping_ = adaptive() || path_.has_index_2();
    }

    bool try_step(Step& step) override {
        const double h = step_.measure(path_.time(0), step.end);
        step.order = 2;
        step.power = 3;
        if (damping_) {
            if (!damper_.step(path_, step.end, h, j0_, j1_, newton_accuracy())) return false;
            step.error = damper_.error(path_, j0_, j1_);
            return true;
        }
        Point& end = path_.predict(step.end, guess_points_);
        if (!trapezoidal_step(system(), step.end, h, path_[1].q, j0_, end.x, end.q, j1_, newton_accuracy()))
            return false;
        if (stabilise_) system().project(j1_);
        if (adaptive()) step.error = estimate(h);
        return true;
    }

    void interpolate(double t, Indices unknowns, Values out) override {
        path_.interpolate(0, 3, t, unknowns, out);
    }

    void accept() override {
        path_.accept();
        j0_.swap(j1_);
        if (!adaptive()) {
            damping_ = false;
            return;
        }
        if (damping_) std::fill(error_.begin(), error_.end(), 0.0);
        reversals_ = reverses() ? reversals_ + 1 : 0;
        damping_ = reversals_ >= 2;
        error_.swap(last_error_);
    }

    /// Ringing does not shrink with the step, and would have one step after another rejected.
    void reject() override {
        path_.reject();
        damping_ = damping_ || reversals_ > 0;
    }

protected:
    Vector j0_;

private:
    /// The local error is h^3 x''' / 12. After a much longer step, that of the parabola is more.
    double estimate(double h) {
        const double parabola = lagrange::nodal(path_.times(0, 3), path_.time(0) - h / 2);
        const ConstValues error =
            path_.difference(0, 4, std::max(second_order_caution * h * h * h / 2, std::abs(parabola)));
        const ConstValues tolerances = system().tolerances();
        for (std::size_t i = 0; i < error.size(); ++i) error_[i] = error[i] / tolerances[i];
        return path_.norm(error);
    }

    /// Whether the scaled error is large enough to matter, and points against the last.
    [[nodiscard]] bool reverses() const {
        double overlap = 0, square = 0;
        for (std::size_t i = 0; i < error_.size(); ++i) {
            overlap += error_[i] * last_error_[i];
            square += error_[i] * error_[i];
        }
        return square > 0.05 * 0.05 && overlap < -0.25 * square;
    }

    Parameter<bool> stabilise_ =
        flag("stabilise", true, "project the old currents, so that equations without charge cannot ring")
            .alias("stabilize");

    TrBdf2Stepper damper_;
    bool damping_ = false;
    int reversals_ = 0;
    std::size_t guess_points_ = 3;
    Vector j1_, error_, last_error_;
};

} // namespace stampede
