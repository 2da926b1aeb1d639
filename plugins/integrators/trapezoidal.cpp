#include <stampede/trapezoidal.hpp>

using namespace stampede;

/// q(t1, x1) - q0 + h/2 (j(t1, x1) + (I - P) j0) = 0.
///
/// P keeps the equations without charge from ringing, but not components that are merely fast. Under error
/// control a step of TR-BDF2 damps those: after a restart, and whenever the error alternates in sign.
class Trapezoidal final : public TrajectoryIntegrator {
public:
    static constexpr About about{"trapezoidal", "The trapezoidal rule: order 2, and damps no oscillation",
                                 "trap"};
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
        damping_ = adaptive();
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
        if (!adaptive()) return;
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

private:
    /// The local error is h^3 x''' / 12. After a much longer step, that of the parabola is more.
    double estimate(double h) {
        const double parabola = lagrange::nodal(path_.times(0, 3), path_.time(0) - h / 2);
        const ConstValues error = path_.difference(0, 4, std::max(h * h * h / 2, std::abs(parabola)));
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
    Vector j0_, j1_, error_, last_error_;
};

STAMPEDE_PLUGIN(Trapezoidal)
