#include <stampede/rk4.hpp>
#include <stampede/trajectory.hpp>

using namespace stampede;

class Rk4 final : public TrajectoryIntegrator {
public:
    static constexpr About about{"rk4",
                                 "The classical explicit method of order 4; every unknown needs a charge"};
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

private:
    /// The embedded formula is blind where j depends on t alone. A first step has only a parabola, and
    /// answers for a tenth of its bend.
    double output_error(double h) {
        const double t = path_.time(0) - h / 4;
        return path_.is_new() ? path_.norm(path_.difference(0, 3, h * h / 40))
                              : path_.norm(path_.difference(0, 5, lagrange::nodal(path_.times(0, 4), t)));
    }

    Rk4Stepper stepper_;
    Vector j0_, j1_;
};

STAMPEDE_PLUGIN(Rk4)
