// The latest points of a solution. Polynomials through them give a method its first guesses, its dense output
// and the error of that output.
#pragma once

#include "../../integrator.hpp"
#include "lagrange.hpp"

#include <algorithm>
#include <cmath>

namespace stampede {

/// Points since the last restart, numbered from the newest. Those of the step under way are on trial.
class Trajectory {
public:
    struct Point {
        Vector x, q;
    };
    using Field = Vector Point::*;

    /// `capacity` counts the points of one step, and all earlier ones that it looks back to.
    void start(const System& system, std::size_t capacity) {
        system_ = system;
        points_.assign(capacity, {system.vector(), system.vector()});
        times_.assign(capacity, 0.0);
        for (Vector* v : {&work_, &probe_x_, &probe_q_, &probe_j_}) *v = system.vector();
        for (std::size_t i = 0; i < system.size(); ++i)
            if (system.unknowns()[i].kind == STAMPEDE_INDEX_2) index_2_.push_back(i);
    }

    /// Begins anew at (t, x), and gives j there.
    void restart(double t, ConstValues x, Values j) {
        size_ = 0;
        Point& first = add(t);
        std::copy(x.begin(), x.end(), first.x.begin());
        if (!system_.evaluate(t, x, first.q, j))
            throw std::runtime_error("a charge or current is not finite");
        accept();
    }

    /// A new point on trial, with values yet to be written.
    Point& add(double t) {
        newest_ = (newest_ == 0 ? points_.size() : newest_) - 1;
        for (std::size_t k = times_.size() - 1; k > 0; --k) times_[k] = times_[k - 1];
        times_[0] = t;
        size_ = std::min(size_ + 1, points_.size());
        ++on_trial_;
        return points_[newest_];
    }
    void accept() { on_trial_ = 0; }
    void reject() {
        if (on_trial_ == 0) return;
        newest_ = (newest_ + on_trial_) % points_.size();
        std::copy(times_.begin() + static_cast<std::ptrdiff_t>(on_trial_), times_.end(), times_.begin());
        size_ -= on_trial_;
        on_trial_ = 0;
    }

    [[nodiscard]] std::size_t size() const { return size_; }
    /// Whether no step has been accepted since the restart.
    [[nodiscard]] bool is_new() const { return size_ == on_trial_ + 1; }
    [[nodiscard]] bool has_index_2() const { return !index_2_.empty(); }
    /// Also the number of the accepted point.
    [[nodiscard]] std::size_t on_trial() const { return on_trial_; }
    [[nodiscard]] double accepted_time() const { return times_[on_trial_]; }
    [[nodiscard]] double time(std::size_t k) const { return times_[k]; }
    /// Of `count` points from `first` back, or of as many as there are.
    [[nodiscard]] ConstValues times(std::size_t first, std::size_t count) const {
        return {times_.data() + first, std::min(count, size_ - first)};
    }
    Point& operator[](std::size_t k) { return points_[position(k)]; }
    const Point& operator[](std::size_t k) const { return points_[position(k)]; }

    /// The weighted sum of x or q over the points from `first` back. The weights must add up to `total`. It
    /// sums differences from the first point, so that a constant stays exactly constant.
    void combine(const lagrange::Weights& weights, double total, Field field, std::size_t first,
                 Values out) const {
        const double* base = ((*this)[first].*field).data();
        for (std::size_t i = 0; i < out.size(); ++i) out[i] = total * base[i];
        for (std::size_t m = 1; m < weights.count; ++m) {
            const double* v = ((*this)[first + m].*field).data();
            const double weight = weights.of[m];
            for (std::size_t i = 0; i < out.size(); ++i) out[i] += weight * (v[i] - base[i]);
        }
    }
    /// The polynomial through the points times(first, count), at t.
    void value(Field field, std::size_t first, std::size_t count, double t, Values out) const {
        combine(lagrange::value(times(first, count), t), 1, field, first, out);
    }
    void slope(Field field, std::size_t first, std::size_t count, double t, Values out) const {
        combine(lagrange::slope(times(first, count), t), 0, field, first, out);
    }

    /// Adds a point whose x is extrapolated from the `count` before it.
    Point& predict(double t, std::size_t count) {
        Point& point = add(t);
        value(&Point::x, 1, count, t, point.x);
        return point;
    }

    void interpolate(std::size_t first, std::size_t count, double t, Indices unknowns, Values out) const {
        const Vector& base = (*this)[first].x;
        for (std::size_t k = 0; k < unknowns.size(); ++k) out[k] = base[unknowns[k]];
        if (t == times_[first]) return;
        const auto weights = lagrange::value(times(first, count), t);
        for (std::size_t m = 1; m < weights.count; ++m) {
            const Vector& x = (*this)[first + m].x;
            for (std::size_t k = 0; k < unknowns.size(); ++k)
                out[k] += weights.of[m] * (x[unknowns[k]] - base[unknowns[k]]);
        }
    }

    /// `scale` times the divided difference of x over the points times(first, count); valid until the next
    /// call.
    ConstValues difference(std::size_t first, std::size_t count, double scale) {
        combine(lagrange::difference(times(first, count), scale), 0, &Point::x, first, work_);
        return work_;
    }
    /// Of a local error of the step under way.
    [[nodiscard]] double norm(ConstValues error) const { return system_.norm(error, (*this)[0].x); }

    /// The error at t of the polynomial through the newest `count` points. An estimate that is filtered
    /// through the matrix is blind to it, since an unknown without charge is exact at every point. It takes
    /// one more point; lacking that, an evaluation and the slot, which must hold about a C + G.
    double interpolation_error(std::size_t count, double t, uint32_t slot, double a) {
        if (size_ > count) return norm(difference(0, count + 1, lagrange::nodal(times(0, count), t)));

        // One Newton step on a (q(t, x) - u) + u' + j(t, x) = 0, where u is the polynomial of the charges.
        value(&Point::x, 0, count, t, probe_x_);
        if (!system_.evaluate(t, probe_x_, probe_q_, probe_j_)) return hopeless_error;
        value(&Point::q, 0, count, t, work_);
        for (std::size_t i = 0; i < work_.size(); ++i) probe_j_[i] += a * (probe_q_[i] - work_[i]);
        slope(&Point::q, 0, count, t, work_);
        for (std::size_t i = 0; i < work_.size(); ++i) work_[i] += probe_j_[i];
        system_.solve(slot, work_);
        return std::min(hopeless_error, norm(work_));
    }

    /// Unknowns of index 2 jump at a corner, so a restart has their values from before it. This gives the
    /// older points of a first step the values of the polynomial through the newest `sound` ones.
    void mend_first_step(std::size_t sound) {
        if (index_2_.empty() || !is_new()) return;
        for (std::size_t k = sound; k < size_; ++k) {
            value(&Point::x, 0, sound, times_[k], work_);
            for (const std::size_t i : index_2_) (*this)[k].x[i] = work_[i];
        }
    }

private:
    static constexpr double hopeless_error = 1e6;

    [[nodiscard]] std::size_t position(std::size_t k) const {
        return newest_ + k < points_.size() ? newest_ + k : newest_ + k - points_.size();
    }

    System system_;
    std::vector<Point> points_; ///< a ring
    Vector times_;
    std::size_t newest_ = 0, size_ = 0, on_trial_ = 0;
    std::vector<std::size_t> index_2_;
    Vector work_, probe_x_, probe_q_, probe_j_;
};

/// A matrix is good for as long as the step stays the same.
class HeldStep {
public:
    /// The length of a step. One that differs from the last only by the rounding of times counts as the same.
    double measure(double begin, double end) {
        const double rounding = 4 * std::numeric_limits<double>::epsilon() * std::abs(end);
        changed_ = std::abs(end - begin - h_) > std::min(rounding, 1e-6 * h_);
        if (changed_) h_ = end - begin;
        return h_;
    }
    [[nodiscard]] double length() const { return h_; }
    [[nodiscard]] bool changed() const { return changed_; }

    /// Forgoes a small gain in the step, which would cost a factorisation.
    [[nodiscard]] double hold(double begin, double end, double least_gain = 1.5) const {
        return end - begin > 1.001 * h_ && end - begin < least_gain * h_ ? begin + h_ : end;
    }

private:
    double h_ = 0;
    bool changed_ = true;
};

/// A method that keeps its points in a trajectory.
class TrajectoryIntegrator : public IIntegrator {
public:
    void accept() override { path_.accept(); }
    void reject() override { path_.reject(); }
    double adjust_step(double end) override {
        if (!adaptive()) return end;
        const double t = path_.accepted_time();
        // A first step draws unknowns of index 2 as constants, and no estimate sees that error.
        if (path_.is_new() && path_.has_index_2()) return t + (end - t) / 8;
        return system().is_linear() ? step_.hold(t, end) : end;
    }

protected:
    using Point = Trajectory::Point;

    [[nodiscard]] bool adaptive() const { return transient().fixed_step == 0; }
    /// An estimate that goes as h^power, for a local error that goes as h^true_power, grows ever more
    /// cautious as the tolerance falls. This is what it gains below the usual tolerance. A device with state
    /// sums over whole steps, which no order of the method makes up for.
    [[nodiscard]] double excess_caution(double power, double true_power) const {
        if (system().has_state()) return 1;
        return std::max(1.0, std::pow(1e-3 / option("reltol"), 1 - power / true_power));
    }

    Trajectory path_;
    HeldStep step_;
};

} // namespace stampede
