// A BDF stepper whose histories can be moved to another one, unknown by unknown.
#pragma once

#include <stampede/draft/methods/bdf.hpp>

namespace stampede::compound_fast {

/// The polynomials of one unknown and of its row's charge, in powers of (t - time) / scale.
struct History {
    Nordsieck::Coefficients x{}, q{};
    double time = 0, scale = 1;
    int degree = 0;

    /// The same polynomials about another time and on another scale.
    [[nodiscard]] History about(double new_time, double new_scale) const;
    [[nodiscard]] History truncated(int most_degree) const;
    [[nodiscard]] double x_at(double t) const;
};

class Grid : public BdfStepper {
public:
    /// Goes on with the steps and the order of another grid. `put` must then give each unknown its history.
    void follow(const Grid& other);
    /// The same, as though equal steps of this order had led to t.
    void assume_steps(double t, double step, int order);
    /// Forgets the history, as at a corner.
    void restart_here() {
        x1_.assign(x_history_[0].begin(), x_history_[0].end());
        restart(time(), x1_);
    }
    /// Moves the charges by constants, so that they are those of this system at the accepted point.
    void align_charges();

    [[nodiscard]] History history(std::size_t unknown) const;
    void put(std::size_t unknown, const History& history);
    /// From a grid that this one follows.
    void copy(std::size_t unknown, const Grid& other, std::size_t its_unknown);
    /// The rows of the accepted history of x, end to end.
    [[nodiscard]] ConstValues coefficients() const {
        return {x_history_[0].data(), (order_ + 1) * system_.size()};
    }
    [[nodiscard]] double scale() const { return scale_; }
    /// Whether it has taken no step since a restart.
    [[nodiscard]] bool fresh() const { return points_ == 1; }

    // The step under way.

    /// After `predict`: expects the unknown to stay where it is.
    void predict_rest(std::size_t unknown);
    [[nodiscard]] History trial(std::size_t unknown) const;
    /// Ends the step earlier, on the same polynomials.
    void shorten(double end);
    /// The history that the step would leave, were it to end at these values and not expect any rest.
    [[nodiscard]] History through(std::size_t unknown, double x, double q) const;

    [[nodiscard]] double end() const { return end_; }
    [[nodiscard]] double step() const { return h_; }
    /// The a of its matrix a C + G.
    [[nodiscard]] double coefficient() const { return l_[1] / h_; }
    [[nodiscard]] ConstValues predicted() const { return x_predicted_[0]; }
    /// How far the unknown moves in it. Over a crest the ends are alike, but the slopes tell.
    [[nodiscard]] double travel(std::size_t unknown) const {
        return std::max({std::abs(x1_[unknown] - x_history_[0][unknown]),
                         std::abs(x_history_[1][unknown]) * h_ / scale_,
                         std::abs(x_predicted_[1][unknown] + l_[1] * dx_[unknown])});
    }
    /// The solution less its prediction. Times `error_constant`, it is the local error.
    [[nodiscard]] ConstValues correction() const { return dx_; }
};

} // namespace stampede::compound_fast
