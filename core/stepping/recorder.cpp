#include "stepping/recorder.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace stampede::core {

Recorder::Recorder(Equations& equations, const std::vector<Probe>& probes, Sink& sink, double first_time)
    : sink_(sink), first_time_(first_time), tolerance_(equations.context.options.output_tol),
      sampler_(equations) {
    const Options& options = equations.context.options;
    constexpr double infinity = std::numeric_limits<double>::infinity();
    for (const Probe& probe : probes)
        columns_.push_back({sampler_.add(probe.plus), sampler_.add(probe.minus),
                            probe.nature == STAMPEDE_VOLTAGE ? options.vntol : options.abstol, infinity,
                            -infinity});

    // Recovered currents follow the sampler's values.
    const auto& held = equations.wiring.held;
    std::unordered_map<std::int32_t, std::uint32_t> places;
    for (std::size_t k = 0; k < held.size(); ++k) places.emplace(held[k].current, sampler_.size() + k);
    for (std::size_t k = 0; k < probes.size(); ++k) {
        const auto found = places.find(probes[k].plus);
        if (found == places.end()) continue;
        if (!currents_) currents_.emplace(equations);
        columns_[k].plus = found->second;
    }
    values_.resize(sampler_.size() + held.size());
    for (auto* row : {&begin_row_, &end_row_, &third_row_, &two_thirds_row_}) row->resize(probes.size() + 1);
}

void Recorder::fill(const Piece& piece, double t, std::vector<double>& row) {
    sampler_.sample(piece, t, values_.data());
    if (currents_) currents_->interpolate(t, std::span(values_).subspan(sampler_.size()));
    row[0] = t;
    for (std::size_t k = 0; k < columns_.size(); ++k)
        row[k + 1] = values_[columns_[k].plus] - values_[columns_[k].minus];
}

// A cubic that is d1 and d2 off its chord at the thirds has a second derivative of 9 (2 d1 - d2) / h^2 at the
// first, and at most 9 (5 d1 - 4 d2) / h^2 at the nearer end. Each of n chords is off by h^2 / 8 n^2 of that.
int Recorder::segments_needed() {
    constexpr double most_segments = 64;
    double worst = 0, sum = 0;
    for (std::size_t k = 0; k < columns_.size(); ++k) {
        Column& column = columns_[k];
        const double a = begin_row_[k + 1], b = end_row_[k + 1], first = third_row_[k + 1],
                     second = two_thirds_row_[k + 1];
        column.low = std::min({column.low, a, first, b});
        column.high = std::max({column.high, a, first, b});
        const double d1 = first - (a + (b - a) * (1.0 / 3)), d2 = second - (a + (b - a) * (2.0 / 3));
        const double deviation = 9.0 / 8 * std::max(std::abs(5 * d1 - 4 * d2), std::abs(5 * d2 - 4 * d1));
        const double allowed = std::max(tolerance_ * (column.high - column.low), column.floor);
        if (deviation > worst * allowed) worst = deviation / allowed;
        sum += d1 + d2;
    }
    if (!std::isfinite(sum))
        throw SimulationError(
            fmt::format("at t = {:g} s the method gave a value that is not finite", end_row_[0]));
    return worst <= 1 ? 1 : static_cast<int>(std::min(std::ceil(std::sqrt(worst)), most_segments));
}

void Recorder::write_interval(const Piece& piece, double begin, double end) {
    if (end < first_time_) return;
    if (currents_) currents_->advance(piece, begin, end);
    if (!started_) {
        begin = std::max(begin, first_time_);
        fill(piece, begin, begin_row_);
        sink_.row(begin_row_);
        started_ = true;
    }
    if (end <= begin) return;
    const double length = end - begin;
    fill(piece, begin + length * (1.0 / 3), third_row_);
    fill(piece, begin + length * (2.0 / 3), two_thirds_row_);
    fill(piece, end, end_row_);
    const int segments = segments_needed();
    for (int k = 1; k < segments; ++k) {
        const double t = begin + length * k / segments;
        if (t <= begin_row_[0] || t >= end) continue;
        fill(piece, t, begin_row_);
        sink_.row(begin_row_);
    }
    sink_.row(end_row_);
    begin_row_.swap(end_row_);
}

void Recorder::write_end(const Piece& piece) {
    if (piece.end < first_time_) return;
    restart();
    if (currents_) currents_->advance(piece, piece.begin, piece.end);
    fill(piece, piece.end, begin_row_);
    sink_.row(begin_row_);
    started_ = true;
}

void Recorder::write(const Piece& piece) {
    double begin = piece.begin;
    for (const double t : piece.inner_times) {
        if (t <= begin || t >= piece.end) continue;
        write_interval(piece, begin, t);
        begin = t;
    }
    write_interval(piece, begin, piece.end);
}

} // namespace stampede::core
