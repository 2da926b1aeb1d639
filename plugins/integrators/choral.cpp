#include <stampede/draft/methods/trapezoidal.hpp>

using namespace stampede;

/// A charge-oriented Rosenbrock-Wanner method of order 3. With C, G, q_t and j_t taken at the step's start,
///
///     (C + g h G) k_i = q0 - q(Y_i) - h sum_{m <= i} B_im j(Y_m) - h G sum_{m < i} B_im k_m
///                       - h^2 tau_i j_t - h sigma_i q_t,
///
/// where Y_1 = x0, and Y_2 = Y_3 = x0 + k_1 / g and Y_4 = Y_3 + k_3 lie at the step's end. Then x1 = Y_4 +
/// k_4. Y_4 has order 2, so k_4 is the error estimate. The coefficients are derived from the order
/// conditions.
class Choral final : public TrajectoryIntegrator {
public:
    static constexpr About about{"choral",
                                 "Charge-oriented Rosenbrock-Wanner method of order 3, without Newton's "
                                 "iteration; its coefficients are derived from the order conditions"};
    static constexpr Method method{.order = 3, .flags = STAMPEDE_STIFF_DECAY};

    void start() override {
        path_.start(system(), 5);
        fallback_.start(system());
        for (Vector* v : {&j0_, &j_, &q_, &q_t_, &j_t_, &k_, &defect_}) *v = system().vector();
        tangents_.fill(system().vector());
        caution_ = excess_caution(3, 4);
    }

    void restart(double t, ConstValues x, Restart cause) override {
        if (cause == Restart::corner) q_ = path_[0].q;
        path_.restart(t, x, j0_);
        if (cause == Restart::corner) path_[0].q = q_;
        // Not even the shortest step has served, and the next few would fare no better.
        if (cause == Restart::jump && adaptive() && rejections_ >= 3) steps_left_to_fallback_ = 30;
    }

    /// Without iteration, a start that is a little off a steep constraint spoils a step of any length. Where
    /// shorter steps have not helped, TR-BDF2 takes the step.
    bool try_step(Step& step) override {
        step.order = step.power = 3;
        if (steps_left_to_fallback_ == 0) {
            const bool solved = rosenbrock_step(step);
            if (solved && step.error <= 1) in_trouble_ = false;
            if (!in_trouble_ || !adaptive()) return solved;
            path_.reject();
        }
        step.order = 2;
        if (!system().evaluate(path_.time(0), path_[0].x, q_, j0_)) return false;
        system().project(j0_);
        if (!fallback_.step(path_, step.end, step.end - path_.time(0), j0_, j_, newton_accuracy()))
            return false;
        step.error = fallback_.error(path_, j0_, j_);
        return true;
    }

    void accept() override {
        path_.accept();
        rejections_ = 0;
        if (steps_left_to_fallback_ > 0) --steps_left_to_fallback_;
    }

    void reject() override {
        path_.reject();
        if (++rejections_ >= 3) in_trouble_ = true;
    }

    void interpolate(double t, Indices unknowns, Values out) override {
        path_.interpolate(0, 3, t, unknowns, out);
    }

private:
    /// The host judges the noise of rounding by this one.
    static constexpr uint32_t slot = System::newton_slot;
    static constexpr double g = 0.5728160624821349; // a root of g^4 - 4 g^3 + 3 g^2 - 2 g / 3 + 1 / 24
    static constexpr std::array<std::array<double, 3>, 4> b{
        {{},
         {-2.0302139317498049},
         {0.2707896390839690, 0.1563942984338962},
         {2.0 / 3, 0.0875766643297197, -0.3270593934785213}}};
    static constexpr std::array tau{0.3281182414375370, -2.5705761218071917, -0.2292103609160310, 1.0 / 6};
    static constexpr std::array sigma{g, -2.4573978692676701, 0.0, 0.0};

    bool rosenbrock_step(Step& step) {
        const double t0 = path_.time(0), h = step_.measure(t0, step.end), a = 1 / (g * h);
        // q0 stays as the last step's equations left it, which may differ from q(x0): so no charge is lost.
        const Point& start = path_[0];
        if (!system().linearise(t0, start.x, q_, j0_) ||
            !system().time_derivatives(t0, start.x, h, q_t_, j_t_) || !system().factor(slot, a, 1))
            return false;

        Point& end = path_.add(step.end);
        end.x = start.x;
        solve_stage(0, q_, j0_);
        if (!advance(1 / g, end)) return false;
        solve_stage(1, end.q, j_);
        solve_stage(2, end.q, j_);
        if (!advance(1, end)) return false;
        solve_stage(3, end.q, j_);
        system().multiply(1, 0, k_, q_);
        for (std::size_t i = 0; i < k_.size(); ++i) {
            end.x[i] += k_[i];
            end.q[i] += q_[i];
        }

        step.error = path_.norm(k_);
        if (!std::isfinite(step.error)) return false;
        if (adaptive()) step.error = std::max(step.error, path_.interpolation_error(3, t0 + h / 3, slot, a));
        step.error /= caution_;
        if (adaptive() && step.error <= 1 && !system().is_linear())
            step.error = std::max(step.error, tangent_error(a));
        if (step.error <= 1) path_.mend_first_step(1);
        return true;
    }

    /// Finds k_ from q and j at the stage's point, and keeps j + G k for the later stages.
    void solve_stage(std::size_t stage, const Vector& q, const Vector& j) {
        const double h = step_.length(), per_h = 1 / h;
        const Vector& q0 = path_[1].q;
        for (std::size_t i = 0; i < k_.size(); ++i)
            k_[i] =
                ((q0[i] - q[i]) * per_h - h * tau[stage] * j_t_[i] - sigma[stage] * q_t_[i]) * (1 / g) - j[i];
        for (std::size_t m = 0; m < stage; ++m)
            for (std::size_t i = 0; i < k_.size(); ++i) k_[i] -= b[stage][m] / g * tangents_[m][i];
        system().solve(slot, k_);
        if (stage == tangents_.size()) return;
        system().multiply(0, 1, k_, tangents_[stage]);
        for (std::size_t i = 0; i < k_.size(); ++i) tangents_[stage][i] += j[i];
    }

    /// Moves the stage point by `weight` k_, and evaluates it.
    bool advance(double weight, Point& point) {
        for (std::size_t i = 0; i < k_.size(); ++i) point.x[i] += weight * k_[i];
        return system().evaluate(path_.time(0), point.x, point.q, j_);
    }

    /// A junction that turns off within the step leaves the matrix far too stiff, and k_4 small whatever the
    /// error. A further correction then fails to be smaller, and is worked out again with a new matrix.
    double tangent_error(double a) {
        constexpr double hopeless = 1e6;
        const Point& end = path_[0];
        system().multiply(0, 1, k_, defect_);
        for (std::size_t i = 0; i < k_.size(); ++i) defect_[i] += j_[i];
        if (!system().evaluate(path_.time(0), end.x, q_, j_)) return hopeless;
        for (std::size_t i = 0; i < k_.size(); ++i) j_[i] = defect_[i] += a * (end.q[i] - q_[i]) - j_[i];
        system().solve(slot, j_);
        const ConstValues tolerances = system().tolerances();
        bool contracts = true;
        for (std::size_t i = 0; i < k_.size(); ++i)
            contracts = contracts && std::abs(j_[i]) <= 0.5 * std::abs(k_[i]) + 0.01 * tolerances[i];
        if (contracts) return 0;
        if (!system().linearise(path_.time(0), end.x, q_, j_) || !system().factor(slot, a, 1))
            return hopeless;
        system().solve(slot, defect_);
        return std::min(hopeless, path_.norm(defect_));
    }

    Vector j0_, j_, q_, q_t_, j_t_, k_, defect_;
    std::array<Vector, 3> tangents_;
    double caution_ = 1;
    TrBdf2Stepper fallback_;
    int rejections_ = 0, steps_left_to_fallback_ = 0;
    bool in_trouble_ = false;
};

STAMPEDE_PLUGIN(Choral)
