// Backward differentiation formulas of variable step and order, in charge form.
//
// The histories of x and q are polynomials of degree k through the last k + 1 points. With s = (t - t1) / h
// and the earlier points at s = -xi[1], -xi[2], ..., a step adds (q1 - predicted) l(s) to the polynomial of
// q, where l(s) = (1 + s / xi[1]) ... (1 + s / xi[k]), and asks that its slope at t1 be -j.
#pragma once

#include "../../integrator.hpp"
#include "nordsieck.hpp"
#include "stability_watch.hpp"

#include <cmath>

namespace stampede {

class BdfStepper {
public:
    /// The order rises to `least_order` as fast as the history allows, and then varies up to `most_order`.
    void start(const System& system, int least_order, int most_order) {
        system_ = system;
        least_order_ = least_order;
        most_order_ = most_order;
        for (Nordsieck* z : {&x_history_, &q_history_, &x_predicted_, &q_predicted_})
            z->resize(system.size());
        for (Vector* v : {&x1_, &q1_, &dx_, &last_dx_, &work_, &probe_}) v->assign(system.size(), 0.0);
    }

    void restart(double t, ConstValues x) {
        times_.fill(t);
        points_ = order_ = next_order_ = 1;
        steps_at_order_ = 0;
        starting_ = true;
        stability_.reset();
        scale_ = 1;
        std::copy(x.begin(), x.end(), x_history_[0].begin());
        std::fill(x_history_[1].begin(), x_history_[1].end(), 0.0);
        // On the tangents that the steps use: any difference in q would be an impulse to a short step.
        system_.linearise(t, x, q_history_[0], q_history_[1]);
        for (double& slope : q_history_[1]) slope = -slope;
    }

    /// Begins a step: extrapolates both histories to its end.
    void predict(double end) {
        end_ = end;
        h_ = end - times_[0];
        const double per_h = 1 / h_;
        for (int i = 1; i <= order_ + 2; ++i) xi_[i] = (end - times_[i - 1]) * per_h;
        l_ = basis(order_);
        system_.for_ranges([&, ratio = h_ / scale_](std::size_t first, std::size_t last) {
            x_predicted_.advance(x_history_, order_, ratio, first, last);
            q_predicted_.advance(q_history_, order_, ratio, first, last);
        });
        next_order_ = order_;
    }

    /// Solves (l[1] (q - predicted q) + h predicted q') / h + j = 0.
    bool correct(double accuracy = 1, ConstValues relaxation = {}) {
        const double per_h = 1 / h_, a = l_[1] * per_h;
        const ConstValues x = x_predicted_[0], q = q_predicted_[0], slope = q_predicted_[1];
        for_each_unknown([=, this](std::size_t i) {
            x1_[i] = x[i];
            work_[i] = a * q[i] - per_h * slope[i];
        });
        if (!system_.newton(end_, a, work_, x1_, q1_, accuracy, relaxation)) return false;
        for_each_unknown([=, this](std::size_t i) { dx_[i] = x1_[i] - x[i]; });
        return true;
    }

    /// In place of `correct`: ends the step at a point that was found by other means.
    void adopt(ConstValues x) {
        std::copy(x.begin(), x.end(), x1_.begin());
        system_.evaluate(end_, x1_, q1_, work_);
        for (std::size_t i = 0; i < x.size(); ++i) dx_[i] = x1_[i] - x_predicted_[0][i];
        if (points_ > order_) next_order_ = std::min(order_ + 1, most_order_);
    }

    /// Gives the step's error, and picks the next order. `norm` measures a vector of local errors.
    template <class Norm>
    void estimate(Step& step, Norm norm) {
        step.order = order_;
        step.power = order_ + 1;
        if (points_ == 1) {
            step.error = norm(first_error());
            if (step.error <= 1) step.error = std::max(step.error, norm(first_chord_error()));
            return;
        }
        step.error = norm(dx_) * error_constant();
        choose_order(step, norm);
    }
    void estimate(Step& step) {
        estimate(step, [&](ConstValues error) { return system_.norm(error, x1_); });
    }

    /// Within the step under way.
    void interpolate(double t, Indices unknowns, Values out) const {
        if (t == end_) {
            for (std::size_t k = 0; k < unknowns.size(); ++k) out[k] = x1_[unknowns[k]];
            return;
        }
        const double s = (t - end_) / h_;
        double l = 0;
        for (int m = order_; m >= 0; --m) l = l * s + l_[m];
        for (std::size_t k = 0; k < unknowns.size(); ++k)
            out[k] = x_predicted_.at(s, unknowns[k], order_) + l * dx_[unknowns[k]];
    }

    void accept() {
        system_.for_ranges([&](std::size_t first, std::size_t last) {
            for (std::size_t i = first; i < last; ++i) work_[i] = q1_[i] - q_predicted_[0][i];
            update(x_predicted_, dx_, first, last);
            update(q_predicted_, work_, first, last);
        });
        std::swap(x_history_, x_predicted_);
        std::swap(q_history_, q_predicted_);
        dx_.swap(last_dx_);
        last_span_ = span(order_ + 1);
        std::copy_backward(times_.begin(), times_.end() - 1, times_.end());
        times_[0] = end_;
        equal_steps_ = h_ < same_step * scale_ && scale_ < same_step * h_ ? equal_steps_ + 1 : 0;
        scale_ = h_;
        steps_at_order_ = next_order_ == order_ && points_ > 1 ? steps_at_order_ + 1 : 0;
        points_ = std::min(points_ + 1, most_bdf_order + 2);
        order_ = next_order_;
        rejections_ = 0;
        stability_.count(h_);
    }

    /// Repeated failure suggests a kink, which a high order only spreads.
    void reject() {
        starting_ = starting_ && points_ == 1;
        if (++rejections_ < 2 || order_ <= least_order_) return;
        for (int i = 1; i <= order_; ++i) xi_[i] = (times_[0] - times_[i]) / scale_;
        drop_oldest(x_history_, 0, work_.size());
        drop_oldest(q_history_, 0, work_.size());
        --order_;
        steps_at_order_ = 0;
    }

    /// The longest next step at which the formula stays stable.
    [[nodiscard]] double longest_step() const {
        constexpr std::array<double, most_bdf_order + 1> growth{0, 10, 4, 2.5, 2, 1.6};
        return points_ == 1 ? infinity : growth[order_] * scale_;
    }
    /// A linear circuit keeps its factorisation for as long as it keeps its step. So it forgoes a small
    /// growth, until that would have saved more steps than a factorisation costs.
    [[nodiscard]] bool prefers_last_step(double step) const {
        constexpr double worthwhile_growth = 1.5, steps_per_factorisation = 20;
        const double growth = step / last_step();
        return system_.is_linear() && growth > same_step && growth < worthwhile_growth &&
               equal_steps_ * (growth - 1) < steps_per_factorisation;
    }
    /// The local error over the correction. In a step far shorter than those before, theory takes it for
    /// nearly 0; but what has cut the step may be a kink, of which the history knows nothing.
    [[nodiscard]] double error_constant() const {
        constexpr double most_trusted_cut = 1.5;
        return 1 / std::min(xi_[order_ + 1], most_trusted_cut * (order_ + 1));
    }
    [[nodiscard]] double time() const { return times_[0]; }
    /// 0 after a restart.
    [[nodiscard]] double last_step() const { return times_[0] - times_[1]; }
    [[nodiscard]] int order() const { return order_; }
    [[nodiscard]] ConstValues accepted() const { return x_history_[0]; }
    /// At the end of the step under way.
    [[nodiscard]] ConstValues solution() const { return x1_; }

protected:
    using Coefficients = Nordsieck::Coefficients;

    /// The share by which another order must lengthen the step. Without it, noise makes the order hunt.
    static constexpr double handicap = 0.12;
    /// Below this error something else holds the step short.
    static constexpr double negligible_error = 1e-3;
    /// Steps that were meant to be equal differ by the rounding of their ends.
    static constexpr double same_step = 1.001;

    /// The coefficients of (1 + s / xi[1]) ... (1 + s / xi[degree]).
    [[nodiscard]] Coefficients basis(int degree) const {
        Coefficients l{1};
        for (int i = 1; i <= degree; ++i) {
            const double inverse = 1 / xi_[i];
            for (int m = i; m > 0; --m) l[m] += l[m - 1] * inverse;
        }
        return l;
    }

    /// xi[1] ... xi[count].
    [[nodiscard]] double xi_product(int count) const {
        double product = 1;
        for (int i = 1; i <= count; ++i) product *= xi_[i];
        return product;
    }
    /// The product of the distances to the last `count` points; dx over it is a divided difference.
    [[nodiscard]] double span(int count) const {
        double product = 1;
        for (int i = 1; i <= count; ++i) product *= h_ * xi_[i];
        return product;
    }

    /// A restart knows q' but not x', so the first error is (C + h G)^-1 (q1 - q0 - h q0').
    ConstValues first_error() {
        for (std::size_t i = 0; i < work_.size(); ++i) work_[i] = (q1_[i] - q_predicted_[0][i]) / h_;
        system_.solve(System::newton_slot, work_);
        return work_;
    }

    /// That says nothing of an unknown without charge, which is exact at both ends. Halfway along the chord,
    /// one Newton step on q' + j = 0 shows how far it is off.
    ConstValues first_chord_error() {
        Vector &x = last_dx_, &q = probe_;
        for (std::size_t i = 0; i < x.size(); ++i) x[i] = x1_[i] - dx_[i] / 2;
        if (!system_.evaluate(end_ - h_ / 2, x, q, work_)) return dx_;
        for (std::size_t i = 0; i < x.size(); ++i) work_[i] += (q1_[i] - q_history_[0][i]) / h_;
        system_.solve(System::newton_slot, work_);
        return work_;
    }

    /// (a C + G)^-1 a C e: what errors in the states make of all unknowns. In the difference of two large
    /// signals that is far more than its own history shows.
    ConstValues passed_on(ConstValues error) {
        system_.multiply(l_[1] / h_, 0, error, probe_);
        system_.solve(System::newton_slot, probe_);
        return probe_;
    }

    /// Takes the order, of k - 1, k and k + 1, that would have allowed the longest step.
    template <class Norm>
    void choose_order(Step& step, Norm norm) {
        const int k = order_;
        if (k < least_order_) next_order_ = k + 1;
        if (k < least_order_ || step.error > 1 || (!starting_ && steps_at_order_ == 0)) return;

        const int stable_order = std::max(least_order_, 2);
        const int most_order = stability_.holds() ? std::min(most_order_, stable_order) : most_order_;
        // A step that something else holds short needs no choice, and a change would cost a factorisation.
        if (step.error < negligible_error && h_ < same_step * scale_) {
            if (k < std::min(most_order, 3)) next_order_ = k + 1;
            return;
        }

        const auto reach = [](double error, int power) { return -std::log(error + 1e-30) / power; };
        // The other orders' errors are those of theory, so this one's is too.
        double best = reach(step.error / (error_constant() * xi_[k + 1]), k + 1);
        const auto consider = [&](int order, double error) {
            const double candidate = reach(error, order + 1) - handicap;
            if (candidate <= best) return;
            best = candidate;
            next_order_ = order;
            step.next_error = error;
            step.next_power = order + 1;
        };
        if (k > stable_order) {
            const ConstValues leading = x_predicted_[k];
            for_each_unknown(
                [leading, l = l_[k], this](std::size_t i) { work_[i] = leading[i] + l * dx_[i]; });
            const double error_below = norm(work_) * xi_product(k - 1);
            if (k > most_order) {
                best = -infinity;
                consider(k - 1, error_below);
            } else {
                stability_.weigh(system_, dx_, h_, step.error, error_below);
                if (reach(error_below, k) - handicap > best)
                    consider(k - 1, std::max(error_below, norm(passed_on(work_)) * xi_product(k - 1)));
            }
        }
        starting_ = starting_ && next_order_ == k && k < std::min(most_order, 3);
        if (starting_ || (k == 1 && most_order_ > 1)) {
            next_order_ = k + 1;
        } else if (k < most_order && steps_at_order_ > 0) {
            const double ratio = span(k + 1) / last_span_;
            for_each_unknown([=, this](std::size_t i) { work_[i] = dx_[i] - ratio * last_dx_[i]; });
            consider(k + 1, norm(work_) / xi_[k + 2]);
        }
    }

    /// Makes a predicted polynomial pass through the new point, and gives it the next order.
    void update(Nordsieck& z, ConstValues difference, std::size_t first, std::size_t last) const {
        if (next_order_ > order_) {
            std::fill_n(z[next_order_].data() + first, last - first, 0.0);
            z.add(basis(next_order_), next_order_, difference, first, last);
            return;
        }
        z.add(l_, order_, difference, first, last);
        if (next_order_ < order_) drop_oldest(z, first, last);
    }

    /// Subtracts z[k] s (s + xi[1]) ... (s + xi[k - 1]), which leaves the newest k points in place.
    void drop_oldest(Nordsieck& z, std::size_t first, std::size_t last) const {
        const Coefficients l = basis(order_ - 1);
        Coefficients shifted{};
        for (int m = 1; m < order_; ++m) shifted[m] = -l[m - 1] * xi_product(order_ - 1);
        z.add(shifted, order_ - 1, z[order_], first, last);
    }

    template <class Visit>
    void for_each_unknown(Visit visit) {
        system_.for_ranges([visit](std::size_t first, std::size_t last) {
            for (std::size_t i = first; i < last; ++i) visit(i);
        });
    }

    System system_;
    int least_order_ = 1, most_order_ = most_bdf_order;

    // The accepted history, about times_[0] with scale_.
    Nordsieck x_history_, q_history_;
    std::array<double, most_bdf_order + 2> times_{};
    double scale_ = 1, last_span_ = 0, equal_steps_ = 0;
    int points_ = 1, order_ = 1, steps_at_order_ = 0, rejections_ = 0;
    bool starting_ = true;
    StabilityWatch stability_;
    Vector last_dx_;

    // The step under way, about end_ with scale h_.
    Nordsieck x_predicted_, q_predicted_;
    double end_ = 0, h_ = 0;
    std::array<double, most_bdf_order + 3> xi_{};
    Coefficients l_{};
    int next_order_ = 1;
    Vector x1_, q1_, dx_, work_, probe_;
};

} // namespace stampede
