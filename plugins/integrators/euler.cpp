#include <stampede/integrator.hpp>

#include <algorithm>

using namespace stampede;

/// Backward Euler: q(t1, x1) - q0 + h j(t1, x1) = 0.
class Euler final : public IIntegrator {
public:
    static constexpr About about{"euler", "Backward Euler: order 1, and damps everything", "be"};
    static constexpr Method method{.order = 1, .flags = STAMPEDE_STIFF_DECAY};

    void start() override {
        for (Vector* v : {&x0_, &q0_, &x1_, &q1_, &slope_, &work_}) *v = system().vector();
    }

    void restart(double t, ConstValues x, Restart /*cause*/) override {
        t0_ = t;
        last_h_ = 0;
        std::copy(x.begin(), x.end(), x0_.begin());
        std::fill(slope_.begin(), slope_.end(), 0.0);
        system().evaluate(t, x, q0_, work_);
    }

    bool try_step(Step& step) override {
        t1_ = step.end;
        const double h = t1_ - t0_;
        for (std::size_t i = 0; i < x0_.size(); ++i) {
            x1_[i] = x0_[i] + h * slope_[i];
            work_[i] = q0_[i] / h;
        }
        if (!system().newton(t1_, 1 / h, work_, x1_, q1_, newton_accuracy())) return false;

        // The local error is h^2 x'' / 2, and the distance from the straight line is h (h + last_h) x'' / 2.
        for (std::size_t i = 0; i < x0_.size(); ++i) work_[i] = x1_[i] - x0_[i] - h * slope_[i];
        step.error = system().norm(work_, x1_) * h / (h + last_h_);
        step.order = 1;
        step.power = 2;
        return true;
    }

    void interpolate(double t, Indices unknowns, Values out) override {
        const double s = (t - t0_) / (t1_ - t0_);
        for (std::size_t k = 0; k < unknowns.size(); ++k)
            out[k] = (1 - s) * x0_[unknowns[k]] + s * x1_[unknowns[k]];
    }

    void accept() override {
        last_h_ = t1_ - t0_;
        for (std::size_t i = 0; i < x0_.size(); ++i) slope_[i] = (x1_[i] - x0_[i]) / last_h_;
        t0_ = t1_;
        x0_.swap(x1_);
        q0_.swap(q1_);
    }

private:
    double t0_ = 0, t1_ = 0, last_h_ = 0;
    Vector x0_, q0_, x1_, q1_, slope_, work_;
};

STAMPEDE_PLUGIN(Euler)
