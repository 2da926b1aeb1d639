#include "history.hpp"

#include <algorithm>
#include <cmath>

namespace line {

/// A parabola between two samples. Its curvature is the harmonic mean of those at the two, which is the
/// smaller one beside a kink, so that nothing overshoots.
double History::arriving(int end, double t) const {
    const double then = t - delay_;
    const auto next = std::partition_point(samples_.begin(), samples_.end(),
                                           [&](const Sample& sample) { return sample.time + delay_ <= t; });
    if (next == samples_.begin()) return samples_.empty() ? before_[end] : next->waves[end];
    if (next == samples_.end()) return samples_.back().waves[end];

    const std::size_t k = next - samples_.begin() - 1;
    const double left = curvature(k, end);
    const double right = k + 2 == samples_.size() ? left : curvature(k + 1, end);
    const double bend = left * right > 0 ? 2 * left * right / (left + right) : 0;
    return samples_[k].waves[end] +
           (t - (samples_[k].time + delay_)) * (slope(k, end) + bend * (then - next->time));
}

/// Under uic the waves jump at time 0. A steep ramp lets the circuit at the far end follow that.
void History::start(const Waves& before, const Waves& now) {
    samples_ = {{-2 * delay_, before, false}, {-1e-6 * delay_, before, true}};
    calm_ = samples_.back();
    arrivals_.clear();
    announced_ = 0;
    peak_ = std::max({std::abs(before[0]), std::abs(before[1]), std::abs(now[0]), std::abs(now[1])});
    append({0, now, true});
}

double History::record(double time, const Waves& waves, bool corner) {
    forget(time);
    peak_ = std::max({peak_, std::abs(waves[0]), std::abs(waves[1])});
    if (time > samples_.back().time) append({time, waves, corner});
    if (announced_ == arrivals_.size()) return stampede::infinity;
    return arrivals_[announced_++];
}

/// Only now can the sample before be judged. Besides a corner, the end of a calm is passed on: the far end,
/// which may be at rest, would otherwise step over a brief wave.
void History::append(const Sample& sample) {
    const std::size_t k = samples_.size() - 1;
    const Sample last = samples_[k];
    samples_.push_back(sample);
    samples_[k].corner = last.corner && bends(k);
    if (samples_[k].corner) arrivals_.push_back(last.time + delay_);

    const auto has_left = [&](int end) {
        return std::abs(sample.waves[end] - calm_.waves[end]) > least_feature();
    };
    if (!has_left(0) && !has_left(1)) return;
    // Two close corners set the pace.
    if (!samples_[k].corner && last.time - calm_.time > 16 * (sample.time - last.time))
        arrivals_.insert(arrivals_.end(), {last.time + delay_, sample.time + delay_});
    calm_ = sample;
}

/// The more corners are under way, the larger one has to be: reflections could multiply them without end.
double History::least_feature() const {
    const double crowd = static_cast<double>(arrivals_.size()) / 8;
    return (tolerance_ * peak_ + floor_) * (1 + std::pow(crowd, 4));
}

bool History::bends(std::size_t k) const {
    const auto bends_at = [&](int end) {
        const double before = slope(k - 1, end), change = std::abs(slope(k, end) - before);
        return change * delay_ > least_feature() && change > 0.02 * std::abs(before);
    };
    return bends_at(0) || bends_at(1);
}

void History::forget(double time) {
    for (; announced_ > 0 && arrivals_.front() <= time; --announced_) arrivals_.pop_front();
    const std::size_t half = samples_.size() / 2;
    if (half >= 32 && samples_[half + 2].time < time - 2 * delay_)
        samples_.erase(samples_.begin(), samples_.begin() + static_cast<std::ptrdiff_t>(half));
}

/// From sample k to the next.
double History::slope(std::size_t k, int end) const {
    return (samples_[k + 1].waves[end] - samples_[k].waves[end]) / (samples_[k + 1].time - samples_[k].time);
}

/// The second divided difference around sample k; 0 at a corner.
double History::curvature(std::size_t k, int end) const {
    if (k == 0 || samples_[k].corner) return 0;
    return (slope(k, end) - slope(k - 1, end)) / (samples_[k + 1].time - samples_[k - 1].time);
}

} // namespace line
