#include <stampede/draft/methods/trapezoidal.hpp>

using namespace stampede;

class TrBdf2 final : public TrajectoryIntegrator {
public:
    static constexpr About about{"tr-bdf2", "A trapezoidal and a BDF2 stage: order 2, and never rings",
                                 "trbdf2"};
    static constexpr Method method{.order = 2, .max_index = 3, .flags = STAMPEDE_STIFF_DECAY};

    void start() override {
        path_.start(system(), 5);
        stepper_.start(system());
        j0_ = j1_ = system().vector();
    }

    void restart(double t, ConstValues x, Restart /*cause*/) override {
        path_.restart(t, x, j0_);
        system().project(j0_);
    }

    bool try_step(Step& step) override {
        const double h = step_.measure(path_.time(0), step.end);
        if (!stepper_.step(path_, step.end, h, j0_, j1_, newton_accuracy())) return false;
        if (adaptive()) step.error = stepper_.error(path_, j0_, j1_);
        step.order = 2;
        step.power = 3;
        return true;
    }

    void interpolate(double t, Indices unknowns, Values out) override {
        path_.interpolate(0, 3, t, unknowns, out);
    }

    void accept() override {
        path_.accept();
        j0_.swap(j1_);
    }

private:
    TrBdf2Stepper stepper_;
    Vector j0_, j1_;
};

STAMPEDE_PLUGIN(TrBdf2)
