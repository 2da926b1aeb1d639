#include <stampede/integrator.hpp>

#include <numbers>

using namespace stampede;

/// Alexander's diagonally implicit Runge-Kutta method, of two stages and order 2. With k = dq/dt = -j:
///     q(X1) = q0 + gamma h k1,    q(x1) = q0 + (1 - gamma) h k1 + gamma h k2.
class DiagonallyImplicit final : public IIntegrator {
public:
    static constexpr About about{"sdirk", "A diagonally implicit Runge-Kutta method of order 2"};
    static constexpr Method method{.order = 2, .max_index = 2, .flags = STAMPEDE_STIFF_DECAY};

    void start() override {
        for (Vector* v : {&x0_, &q0_, &x1_, &q1_, &guess_, &work_}) *v = system().vector();
    }

    void restart(double t, ConstValues x, Restart /*cause*/) override {
        t0_ = t;
        x0_.assign(x.begin(), x.end());
        system().evaluate(t, x, q0_, work_);
    }

    bool try_step(Step& step) override {
        t1_ = step.end;
        const double h = t1_ - t0_, a = 1 / (gamma * h);
        const std::size_t n = system().size();

        // Each stage solves a q + j = b; tightly, since the estimate below magnifies what Newton leaves.
        const double accuracy = 0.1 * newton_accuracy();
        x1_ = x0_;
        for (std::size_t i = 0; i < n; ++i) work_[i] = a * q0_[i];
        if (!system().newton(t0_ + gamma * h, a, work_, x1_, q1_, accuracy)) return false;

        for (std::size_t i = 0; i < n; ++i) {
            work_[i] = a * (q0_[i] + (1 - gamma) / gamma * (q1_[i] - q0_[i]));
            x1_[i] = guess_[i] = x0_[i] + (x1_[i] - x0_[i]) / gamma;
        }
        if (!system().newton(t1_, a, work_, x1_, q1_, accuracy)) return false;

        // The line through the first stage is of order 1, so its distance from x1 grows as h^2.
        for (std::size_t i = 0; i < n; ++i) work_[i] = x1_[i] - guess_[i];
        step.error = system().norm(work_, x1_);
        step.power = 2;
        step.order = 2;
        return true;
    }

    void interpolate(double t, Indices unknowns, Values out) override {
        const double s = (t - t0_) / (t1_ - t0_);
        for (std::size_t k = 0; k < unknowns.size(); ++k)
            out[k] = (1 - s) * x0_[unknowns[k]] + s * x1_[unknowns[k]];
    }

    void accept() override {
        t0_ = t1_;
        x0_.swap(x1_);
        q0_.swap(q1_);
    }

private:
    static constexpr double gamma = 1 - std::numbers::sqrt2 / 2;

    double t0_ = 0, t1_ = 0;
    Vector x0_, q0_, x1_, q1_, guess_, work_;
};

STAMPEDE_PLUGIN(DiagonallyImplicit)
