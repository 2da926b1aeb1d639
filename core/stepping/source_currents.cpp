#include "stepping/source_currents.hpp"

#include <algorithm>
#include <cmath>

namespace stampede::core {
namespace {

std::vector<std::uint32_t> nodes_of(const std::vector<Wiring::Held>& held) {
    std::vector<std::uint32_t> nodes(held.size());
    std::transform(held.begin(), held.end(), nodes.begin(), [](const Wiring::Held& h) { return h.node; });
    return nodes;
}

} // namespace

SourceCurrents::SourceCurrents(Equations& whole)
    : held_(whole.wiring.held),
      rows_(
          whole, nodes_of(held_),
          [](void* self, double t, const std::uint32_t* unknowns, std::uint32_t count, double* out) {
              const Piece& piece = *static_cast<SourceCurrents*>(self)->piece_;
              piece.interpolate(piece.self, t, unknowns, count, out);
          },
          this),
      x_(held_.size()), j_(x_), q_(x_), earlier_q_{x_, x_} {
    currents_.fill(x_);
}

void SourceCurrents::evaluate(double t, std::vector<double>& q) {
    for (std::size_t k = 0; k < held_.size(); ++k)
        x_[k] = held_[k].scale *
                source_value(rows_.wiring.network.sources[held_[k].source].waveform, rows_.drive(), t);
    rows_.values_at(t, x_.data(), q.data(), j_.data());
}

void SourceCurrents::advance(const Piece& piece, double previous, double t) {
    piece_ = &piece;
    if (count_ > 0) return recover(previous, t);
    rows_.copy_modes_from_parent();
    // The first step needs a value near its beginning too.
    constexpr double near_beginning = 1.0 / 16;
    const double start = previous + near_beginning * (t - previous);
    if (previous < start && start < t) recover(previous, start);
    recover(previous, t);
    if (count_ < 2) return;
    // A method's slopes balance the currents only at a step's end. Elsewhere, a share of a large current that
    // circles through a capacitor would show, so no more is believed than the ends on either side show.
    for (std::size_t k = 0; k < held_.size(); ++k) {
        const auto [low, high] = std::minmax(currents_[0][k], currents_[2][k]);
        currents_[1][k] = std::clamp(currents_[1][k], low, high);
    }
}

// dq/dt = (3 q(t) - 4 q(t - d) + q(t - 2 d)) / 2 d. A shorter d would magnify the rounding of a large charge.
void SourceCurrents::recover(double previous, double t) {
    constexpr double share_of_step = 1.0 / 64;
    const double d = t - std::min(t - share_of_step * (t - previous), std::nextafter(t, previous));
    const bool has_slope = d > 0 && t - 2 * d >= previous;
    for (std::size_t back = has_slope ? 2 : 0; back > 0; --back) {
        evaluate(t - static_cast<double>(back) * d, earlier_q_[back - 1]);
        // A path-dependent charge then changes by just its capacitance times the change of voltage.
        rows_.assembly.commit();
    }
    evaluate(t, q_);

    std::rotate(times_.begin(), times_.end() - 1, times_.end());
    std::rotate(currents_.begin(), currents_.end() - 1, currents_.end());
    count_ = std::min(count_ + 1, depth);
    times_[0] = t;
    for (std::size_t k = 0; k < held_.size(); ++k) {
        const double change = 4 * (q_[k] - earlier_q_[0][k]) - (q_[k] - earlier_q_[1][k]);
        currents_[0][k] = -(j_[k] + (has_slope ? change / (2 * d) : 0)) / held_[k].weight;
    }
}

void SourceCurrents::interpolate(double t, std::span<double> out) const {
    std::fill(out.begin(), out.end(), 0.0);
    for (std::size_t m = 0; m < count_; ++m) {
        double weight = 1;
        for (std::size_t other = 0; other < count_; ++other)
            if (other != m) weight *= (t - times_[other]) / (times_[m] - times_[other]);
        for (std::size_t k = 0; k < out.size(); ++k) out[k] += weight * currents_[m][k];
    }
}

} // namespace stampede::core
