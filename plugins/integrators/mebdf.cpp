#include <stampede/draft/methods/trajectory.hpp>

#include <numeric>

using namespace stampede;

/// Cash's modified extended BDF, whose k-step formula has order k + 1. A step to t solves a q + j = b three
/// times:
///
///  1. BDF-k at t gives y1. Let u be the polynomial through q(y1) and the k charges before.
///  2. a (q - u) + u' + j = 0 at t + h gives y2. At equal steps that is BDF-k again; at any, it has the same
///  a.
///  3. The formula of order k + 1 that uses j(y1) and j(y2) gives x. It differs from the first only in b.
///
/// Where t + h lies beyond a breakpoint, the step is one of BDF instead.
class Mebdf final : public TrajectoryIntegrator {
public:
    static constexpr About about{"mebdf", "Modified extended BDF of orders 2 to 6, A-stable up to order 4"};
    static constexpr Method method{.order = 4, .flags = STAMPEDE_STIFF_DECAY};

    void start() override {
        if (k_given_.given() && order_.given() && order_ != k_given_ + 1)
            throw Refusal("k and order contradict each other: the order is k + 1");
        const bool pinned = k_given_.given() || order_.given();
        const int free_order = adaptive() ? *max_order_ : std::min<int>(max_order_, method.order);
        most_k_ = k_given_.given_or(order_.given_or(free_order) - 1);
        least_k_ = pinned || !adaptive() ? most_k_ : 1;

        path_.start(system(), most_k_ + 3);
        for (Vector* v : {&b_, &first_x_, &ahead_x_, &ahead_q_, &ahead_b_, &u_}) *v = system().vector();
        if (adaptive() || most_k_ == 1) return;
        starter_ = Integrator(host(), std::string(*starter_name_).c_str());
        starter_.start(system(), transient());
        all_.resize(system().size());
        std::iota(all_.begin(), all_.end(), 0);
    }

    void restart(double t, ConstValues x, Restart cause) override {
        path_.restart(t, x, b_);
        k_ = 1;
        steps_at_k_ = rejections_ = 0;
        if (starter_) starter_.restart(t, x, cause);
    }

    bool try_step(Step& step) override {
        next_k_ = k_ < least_k_ ? k_ + 1 : k_;
        if (starting()) return take_starting_step(step);

        const double h = step_.measure(path_.time(0), step.end);
        Point& end = path_.predict(step.end, k_ + 1);
        const bool extended = step.end + h * (1 - 1e-6) <= step.horizon;
        const std::size_t bdf_order = extended || k_ == highest_k ? k_ : std::min(k_ + 1, path_.size() - 1);
        if (!solve_bdf(bdf_order, end)) return false;
        first_x_ = end.x;
        if (extended && !extend(std::min(step.end + h, step.horizon), end)) return false;
        path_.mend_first_step(1);

        step.order = extended ? k_ + 1 : bdf_order;
        step.power = k_ + 1;
        if (adaptive()) estimate(step);
        return true;
    }

    void interpolate(double t, Indices unknowns, Values out) override {
        if (starting())
            starter_.interpolate(t, unknowns, out);
        else
            path_.interpolate(0, k_ + 1, t, unknowns, out);
    }

    void accept() override {
        if (starting()) starter_.accept();
        path_.accept();
        steps_at_k_ = next_k_ == k_ ? steps_at_k_ + 1 : 0;
        k_ = next_k_;
        rejections_ = 0;
    }

    /// Repeated failure suggests a kink, which a high order only spreads.
    void reject() override {
        if (starting()) starter_.reject();
        path_.reject();
        if (++rejections_ < 2 || k_ <= least_k_) return;
        --k_;
        steps_at_k_ = 0;
    }

    /// A step that grows too fast makes the formulas unstable.
    double adjust_step(double end) override {
        constexpr std::array<double, highest_k + 1> growth{0, 10, 4, 2.5, 2, 1.6};
        if (adaptive() && path_.size() > 1)
            end = std::min(end, path_.time(0) + growth[k_] * (path_.time(0) - path_.time(1)));
        return TrajectoryIntegrator::adjust_step(end);
    }

private:
    static constexpr int highest_k = 5;

    /// Low orders would spoil the accuracy of a fixed step, so a one-step method fills the history.
    [[nodiscard]] bool starting() const { return starter_ && k_ < most_k_; }

    bool take_starting_step(Step& step) {
        if (!starter_.try_step(step)) return false;
        Point& end = path_.add(step.end);
        starter_.interpolate(step.end, all_, end.x);
        return system().evaluate(step.end, end.x, end.q, b_);
    }

    /// The slope of the polynomial through q and the charges before is a q - b.
    bool solve_bdf(std::size_t order, Point& end) {
        auto weights = lagrange::slope(path_.times(0, order + 1), path_.time(0));
        // The rounding of times must not cost a factorisation.
        if (step_.changed() || std::abs(weights.of[0] - a_) > 1e-9 * a_) a_ = weights.of[0];
        lagrange::Weights earlier{order};
        for (std::size_t m = 0; m < order; ++m) earlier.of[m] = -weights.of[m + 1];
        path_.combine(earlier, a_, &Point::q, 1, b_);
        return system().newton(path_.time(0), a_, b_, end.x, end.q, accuracy());
    }

    /// The second and third solves. With w the product of t - t_m over the k + 1 points and r = w'(t) /
    /// w'(ahead), u'(t) - r u'(ahead) + j(t) - r j(ahead) = 0 holds to order k + 1. Let alpha be its weight
    /// on the newest charge. Scaled to have the leading term a q, it lowers b by a^2 r / alpha (q(y2) -
    /// u(ahead)).
    bool extend(double ahead, Point& end) {
        const double t = path_.time(0);
        const ConstValues nodes = path_.times(0, k_ + 1);
        const auto slope_ahead = lagrange::slope(nodes, ahead);
        path_.value(&Point::x, 0, k_ + 1, ahead, ahead_x_);
        path_.value(&Point::q, 0, k_ + 1, ahead, u_);
        path_.combine(slope_ahead, 0, &Point::q, 0, ahead_b_);
        for (std::size_t i = 0; i < u_.size(); ++i) ahead_b_[i] = a_ * u_[i] - ahead_b_[i];
        if (!system().newton(ahead, a_, ahead_b_, ahead_x_, ahead_q_, accuracy())) return false;

        const double r = lagrange::nodal_slope(nodes, t) / lagrange::nodal_slope(nodes, ahead);
        const double alpha = a_ - r * slope_ahead.of[0];
        for (std::size_t i = 0; i < u_.size(); ++i) b_[i] -= a_ * a_ * r / alpha * (ahead_q_[i] - u_[i]);
        return system().newton(t, a_, b_, end.x, end.q, accuracy());
    }

    /// The result is an order better than its estimate, and Newton's error must not undo that.
    [[nodiscard]] double accuracy() const { return newton_accuracy() / 2; }

    /// y1 - x is the error of the first solve. Differences of x give the same, and see unknowns without
    /// charge too.
    void estimate(Step& step) {
        for (std::size_t i = 0; i < u_.size(); ++i) u_[i] = first_x_[i] - path_[0].x[i];
        step.error = path_.norm(u_);
        if (path_.size() < k_ + 2) {
            const double t = std::lerp(path_.time(1), path_.time(0), 0.25);
            step.error = std::max(step.error, path_.interpolation_error(k_ + 1, t, System::newton_slot, a_));
            return;
        }
        const double smooth_error = bdf_error(k_);
        step.error = std::max(step.error, smooth_error);
        if (step.error <= 1 && k_ >= least_k_ && steps_at_k_ > 0) choose_order(step, smooth_error);
    }

    /// What BDF-k would have been off by in this step.
    double bdf_error(std::size_t k) {
        const ConstValues earlier = path_.times(1, k);
        double a = 0;
        for (const double t : earlier) a += 1 / (path_.time(0) - t);
        return path_.norm(path_.difference(0, k + 2, lagrange::nodal(earlier, path_.time(0)) / a));
    }

    /// Takes the k, of this and its neighbours, that would have allowed the longest step.
    void choose_order(Step& step, double error) {
        constexpr double least_error = 1e-30;
        const auto reach = [](double e, std::size_t k) {
            return -std::log(e + least_error) / static_cast<double>(k + 1);
        };
        double best = reach(error, k_) + 0.05;
        for (const std::size_t k : {k_ - 1, k_ + 1}) {
            if (k < least_k_ || k > most_k_ || path_.size() < k + 2) continue;
            const double other = bdf_error(k);
            if (reach(other, k) <= best) continue;
            best = reach(other, k);
            next_k_ = k;
            step.next_power = k + 1;
            step.next_error = other * step.error / (error + least_error);
        }
    }

    Parameter<int> max_order_ =
        integer("max_order", highest_k + 1, "the highest order to use").between(2, highest_k + 1);
    Parameter<int> order_ =
        integer("order", method.order, "keep to this order").between(2, highest_k + 1).derived();
    Parameter<int> k_given_ = integer("k", method.order - 1, "keep to the k-step formula, of order k + 1")
                                  .between(1, highest_k)
                                  .derived();
    Parameter<std::string_view> starter_name_ =
        text("starter", "radau5", "the method that takes the first steps at a fixed step");

    std::size_t least_k_ = 1, most_k_ = highest_k, k_ = 1, next_k_ = 1;
    int steps_at_k_ = 0, rejections_ = 0;
    double a_ = 0;
    Vector b_, first_x_, ahead_x_, ahead_q_, ahead_b_, u_;
    Integrator starter_;
    std::vector<uint32_t> all_;
};

STAMPEDE_PLUGIN(Mebdf)
