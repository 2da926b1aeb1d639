// Steps of the trapezoidal rule and of TR-BDF2, which begins with one.
#pragma once

#include "trajectory.hpp"

#include <numbers>

namespace stampede {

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
        return std::max(path.norm(work_), path.interpolation_error(3, worst_time, System::newton_slot, a_));
    }

private:
    System system_;
    double a_ = 0;
    Vector inner_j_, work_;
};

} // namespace stampede
