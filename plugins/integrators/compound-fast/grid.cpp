#include "grid.hpp"

namespace stampede::compound_fast {

History History::about(double new_time, double new_scale) const {
    History moved = *this;
    moved.time = new_time;
    moved.scale = new_scale;
    const double shift = (new_time - time) / scale, ratio = new_scale / scale;
    for (auto* z : {&moved.x, &moved.q}) {
        for (int pass = 0; pass < degree; ++pass)
            for (int m = degree - 1; m >= pass; --m) (*z)[m] += shift * (*z)[m + 1];
        double power = 1;
        for (int m = 0; m <= degree; ++m, power *= ratio) (*z)[m] *= power;
    }
    return moved;
}

History History::truncated(int most_degree) const {
    History lower = *this;
    lower.degree = std::min(degree, most_degree);
    for (int m = lower.degree + 1; m <= degree; ++m) lower.x[m] = lower.q[m] = 0;
    return lower;
}

double History::x_at(double t) const {
    const double s = (t - time) / scale;
    double sum = 0;
    for (int m = degree; m >= 0; --m) sum = sum * s + x[m];
    return sum;
}

void Grid::follow(const Grid& other) {
    times_ = other.times_;
    scale_ = other.scale_;
    last_span_ = other.last_span_;
    points_ = other.points_;
    order_ = other.order_;
    steps_at_order_ = other.steps_at_order_;
    starting_ = other.starting_;
    stability_.reset();
    rejections_ = 0;
}

void Grid::assume_steps(double t, double step, int order) {
    for (std::size_t i = 0; i < times_.size(); ++i) times_[i] = t - static_cast<double>(i) * step;
    scale_ = step;
    points_ = order + 1;
    order_ = order;
    steps_at_order_ = rejections_ = 0;
    starting_ = false;
}

void Grid::align_charges() {
    system_.linearise(time(), x_history_[0], q_history_[0], work_);
}

History Grid::history(std::size_t unknown) const {
    History result{.time = time(), .scale = scale_, .degree = order_};
    for (int m = 0; m <= order_; ++m) {
        result.x[m] = x_history_[m][unknown];
        result.q[m] = q_history_[m][unknown];
    }
    return result;
}

void Grid::put(std::size_t unknown, const History& history) {
    const History moved = history.about(time(), scale_);
    for (int m = 0; m <= order_; ++m) {
        x_history_[m][unknown] = moved.x[m];
        q_history_[m][unknown] = moved.q[m];
    }
    last_dx_[unknown] = 0;
}

void Grid::copy(std::size_t unknown, const Grid& other, std::size_t its_unknown) {
    for (int m = 0; m <= order_; ++m) {
        x_history_[m][unknown] = other.x_history_[m][its_unknown];
        q_history_[m][unknown] = other.q_history_[m][its_unknown];
    }
    last_dx_[unknown] = other.last_dx_[its_unknown];
}

void Grid::predict_rest(std::size_t unknown) {
    for (int m = 0; m <= order_; ++m) {
        x_predicted_[m][unknown] = m == 0 ? x_history_[0][unknown] : 0;
        q_predicted_[m][unknown] = m == 0 ? q_history_[0][unknown] : 0;
    }
}

History Grid::trial(std::size_t unknown) const {
    History result{.time = end_, .scale = h_, .degree = order_};
    const double dq = q1_[unknown] - q_predicted_[0][unknown];
    for (int m = 0; m <= order_; ++m) {
        result.x[m] = x_predicted_[m][unknown] + l_[m] * dx_[unknown];
        result.q[m] = q_predicted_[m][unknown] + l_[m] * dq;
    }
    return result;
}

void Grid::shorten(double end) {
    const double s = (end - end_) / h_;
    double l = 0;
    for (int m = order_; m >= 0; --m) l = l * s + l_[m];
    for (std::size_t i = 0; i < x1_.size(); ++i) {
        x1_[i] = x_predicted_.at(s, i, order_) + l * dx_[i];
        q1_[i] = q_predicted_.at(s, i, order_) + l * (q1_[i] - q_predicted_[0][i]);
    }
    predict(end);
    for (std::size_t i = 0; i < x1_.size(); ++i) dx_[i] = x1_[i] - x_predicted_[0][i];
}

History Grid::through(std::size_t unknown, double x, double q) const {
    History result = history(unknown).about(end_, h_);
    const double dx = x - result.x[0], dq = q - result.q[0];
    for (int m = 0; m <= order_; ++m) {
        result.x[m] += l_[m] * dx;
        result.q[m] += l_[m] * dq;
    }
    return result;
}

} // namespace stampede::compound_fast
