#include "stepping/recorder.hpp"

#include "solve/extremes.hpp"

#include <fmt/format.h>
#include <stampede/draft/methods/time_resolution.hpp>

#include <algorithm>
#include <cmath>
#include <utility>

namespace stampede::core {

namespace {

/// The share of a step over which a jump at its beginning is drawn.
constexpr double jump_share = 1e-3;
/// Two steps before its crest, a sine at eight points a period has a third of the curvature.
constexpr double curvature_margin = 4;
/// A polynomial that passes its ends by no more than this many tolerances may be wrong to do so at all.
constexpr double doubtful_crest = 2;
/// A derivative has no tolerance, and counts as at least this share of its whole range; an output, of its
/// value.
constexpr double least_derivative = 1e-3;

} // namespace

Recorder::Recorder(System& system, const Signals& signals, Writer writer, double first_time)
    : system_(system), write_row_(std::move(writer)), first_time_(first_time),
      tolerance_(system.equations().context.options.output_tol),
      reltol_(system.equations().context.options.reltol), sampler_(system.equations()),
      outputs_(signals.outputs), devices_(system.equations()) {
    const std::vector<Probe>& probes = signals.probes;
    Equations& equations = system.equations();
    const Options& options = equations.context.options;
    const auto position = [&](std::int32_t unknown) {
        return unknown < 0 ? STAMPEDE_NONE : equations.position_of(unknown).value_or(STAMPEDE_NONE);
    };
    const auto has_index_2 = [&](std::int32_t unknown) {
        return position(unknown) != STAMPEDE_NONE && equations.wiring.index_2[unknown] != 0;
    };
    for (const Probe& probe : probes)
        columns_.push_back({sampler_.add(probe.plus),
                            sampler_.add(probe.minus),
                            probe.quantity == STAMPEDE_CURRENT ? options.abstol : options.vntol,
                            infinity,
                            -infinity,
                            {position(probe.plus), position(probe.minus)},
                            has_index_2(probe.plus) || has_index_2(probe.minus)});
    add_outputs();
    saves_index_2_ = std::ranges::any_of(columns_, &Column::is_derivative);

    // Recovered currents follow the sampler's values.
    const auto& held = equations.wiring.held;
    std::unordered_map<std::int32_t, std::uint32_t> places;
    for (std::size_t k = 0; k < held.size(); ++k) places.emplace(held[k].current, sampler_.size() + k);
    for (std::size_t k = 0; k < probes.size(); ++k) {
        const auto found = places.find(probes[k].plus);
        if (found == places.end()) continue;
        if (!currents_) currents_.emplace(equations);
        columns_[k].plus = found->second;
        columns_[k].is_derivative = true;
    }
    has_derivatives_ = std::ranges::any_of(columns_, &Column::is_derivative);
    values_.resize(sampler_.size() + held.size());
    for (auto* row : {&older_row_, &old_row_, &begin_row_, &end_row_, &third_row_, &two_thirds_row_})
        row->resize(columns_.size() + 1);
}

void Recorder::add_outputs() {
    if (outputs_.empty()) return;
    const Equations& equations = system_.equations();
    const Options& options = equations.context.options;
    for (const std::int32_t unknown : devices_.unknowns_of(outputs_))
        output_inputs_.emplace_back(unknown, sampler_.add(unknown));
    network_x_.resize(equations.wiring.network.unknowns.size());
    for (const Output& output : outputs_) {
        const std::uint32_t quantity = output.column.quantity;
        const bool flows = quantity == STAMPEDE_CURRENT || quantity == STAMPEDE_POWER;
        Column column{
            0,        0,         quantity == STAMPEDE_VOLTAGE ? options.vntol : flows ? options.abstol : 0,
            infinity, -infinity, {STAMPEDE_NONE, STAMPEDE_NONE}};
        column.is_output = true;
        for (const Output::Flow& flow : output.flows) {
            if (equations.wiring.index_2[flow.current] == 0) continue;
            column.is_derivative = true;
            column.terms[0] = equations.position_of(flow.current).value_or(STAMPEDE_NONE);
        }
        columns_.push_back(column);
    }
}

void Recorder::fill(const Piece& piece, double t, Row& row) {
    sampler_.sample(piece, t, values_.data());
    if (currents_) currents_->interpolate(t, std::span(values_).subspan(sampler_.size()));
    row[0] = t;
    const std::size_t probes = columns_.size() - outputs_.size();
    for (std::size_t k = 0; k < probes; ++k)
        row[k + 1] = values_[columns_[k].plus] - values_[columns_[k].minus];
    if (outputs_.empty()) return;
    for (const auto& [unknown, place] : output_inputs_) network_x_[unknown] = values_[place];
    devices_.move_to(t, network_x_);
    for (std::size_t k = 0; k < outputs_.size(); ++k) row[probes + k + 1] = devices_.of(outputs_[k]);
}

/// 0 if it has no unknown, and infinite if one is of index 2.
double Recorder::tolerance_of(const Column& column) const {
    double sum = 0;
    for (const std::uint32_t term : column.terms)
        if (term != STAMPEDE_NONE) sum += system_.present_tolerances().local[term];
    return sum;
}

// Start-up is forgotten here too, but nothing is drawn more finely than it is known.
double Recorder::allowed(const Column& column) const {
    const double whole = column.high - column.low;
    if (column.is_output)
        return std::max(tolerance_ * std::max(whole, least_derivative * std::abs(column.high)), column.floor);
    const double known = column.is_derivative ? least_derivative * whole : tolerance_of(column) / reltol_;
    const double size = column.recent_high - column.recent_low;
    return std::max(tolerance_ * std::min(whole, std::max(size, known)), column.floor);
}

// A cubic that is d1 and d2 off its chord at the thirds has a second derivative of 9 (2 d1 - d2) / h^2 at the
// first, and at most 9 (5 d1 - 4 d2) / h^2 at the nearer end. Each of n chords is off by h^2 / 8 n^2 of that.
int Recorder::segments_needed() {
    constexpr double most_segments = 64;
    const double kept = fading(begin_row_[0], end_row_[0]);
    double worst = 0, sum = 0;
    for (std::size_t k = 0; k < columns_.size(); ++k) {
        Column& column = columns_[k];
        const double a = begin_row_[k + 1], b = end_row_[k + 1], first = third_row_[k + 1],
                     second = two_thirds_row_[k + 1];
        column.low = std::min({column.low, a, first, b});
        column.high = std::max({column.high, a, first, b});
        column.recent_low = std::min({a + kept * (column.recent_low - a), a, first, b});
        column.recent_high = std::max({a + kept * (column.recent_high - a), a, first, b});
        const double d1 = first - (a + (b - a) * (1.0 / 3)), d2 = second - (a + (b - a) * (2.0 / 3));
        const double deviation = 9.0 / 8 * std::max(std::abs(5 * d1 - 4 * d2), std::abs(5 * d2 - 4 * d1));
        if (deviation > column.floor) worst = std::max(worst, deviation / allowed(column));
        if (!column.is_output) sum += d1 + d2;
    }
    if (!std::isfinite(sum))
        throw SimulationError(
            fmt::format("at t = {:g} s the method gave a value that is not finite", end_row_[0]));
    return worst <= 1 ? 1 : static_cast<int>(std::min(std::ceil(std::sqrt(worst)), most_segments));
}

/// How far the signal may sag below the lower end of the interval (if negative), or rise above the higher.
double Recorder::foretold_bulge(std::size_t place) const {
    if (points_ < 3) return 0;
    const auto slope = [place](const Row& a, const Row& b) { return (b[place] - a[place]) / (b[0] - a[0]); };
    const auto curvature = [&](const Row& a, const Row& b, const Row& c) {
        return (slope(b, c) - slope(a, b)) / (c[0] - a[0]);
    };
    const double now = curvature(old_row_, begin_row_, end_row_),
                 before = curvature(older_row_, old_row_, begin_row_);
    if (!(now * before > 0)) return 0;
    const double half = (end_row_[0] - begin_row_[0]) / 2;
    return -std::copysign(curvature_margin * std::min(std::abs(now), std::abs(before)), now) * half * half;
}

void Recorder::trim(Row& row) const {
    for (std::size_t place = 1; place < row.size(); ++place) {
        const auto [low, high] = std::minmax(begin_row_[place], end_row_[place]);
        if (row[place] >= low && row[place] <= high) continue;
        const double bulge = foretold_bulge(place);
        const double trimmed =
            std::clamp(row[place], low + std::min(bulge, 0.0), high + std::max(bulge, 0.0));
        const Column& column = columns_[place - 1];
        if (column.is_derivative || column.is_output ||
            std::abs(row[place] - trimmed) <= doubtful_crest * tolerance_of(column))
            row[place] = trimmed;
    }
}

void Recorder::write_between(const Piece& piece, int segments) {
    const double begin = begin_row_[0], end = end_row_[0];
    double last = begin;
    for (int k = 1; k < segments; ++k) {
        const double t = begin + (end - begin) * k / segments;
        if (t <= last || t >= end) continue;
        fill(piece, t, third_row_);
        trim(third_row_);
        write_row_(third_row_);
        last = t;
    }
}

// A recovered current is known just after a corner. Of an unknown of index 2 the method has only the old
// value there: if the first step's end is not where the old slope leads, that end is the best guess.
void Recorder::write_jumps(const Piece& piece) {
    const double begin = begin_row_[0], length = end_row_[0] - begin, t = begin + jump_share * length;
    if (!(t > begin)) return;
    fill(piece, t, third_row_);
    bool jumps = false;
    for (std::size_t place = 1; place < third_row_.size(); ++place) {
        const Column& column = columns_[place - 1];
        if (!column.is_derivative) continue;
        const double before = begin_row_[place];
        if (column.terms[0] != STAMPEDE_NONE || column.terms[1] != STAMPEDE_NONE) {
            const double slope = begin > old_row_[0] ? (before - old_row_[place]) / (begin - old_row_[0]) : 0;
            const bool goes_on = std::abs(end_row_[place] - before) <= 2 * std::abs(slope) * length;
            third_row_[place] = goes_on ? before : end_row_[place];
        }
        jumps |= std::abs(third_row_[place] - before) > allowed(column);
    }
    if (!jumps) return;
    write_row_(third_row_);
    begin_row_.swap(third_row_);
}

void Recorder::restart() {
    points_ = 1;
    if (currents_) currents_->restart();
}

void Recorder::write_interval(const Piece& piece, double begin, double end) {
    if (end < first_time_) return;
    // A method that owns the breakpoints passes corners unannounced.
    if (const double after = begin + time_resolution(begin); has_derivatives_ && after >= corner_) {
        corner_ = system_.pace().source_limits(after).breakpoint;
        restart();
    }
    if (currents_) currents_->advance(piece, begin, end);
    if (!std::exchange(started_, true)) {
        fill(piece, std::max(begin, first_time_), begin_row_);
        write_row_(begin_row_);
    }
    if (end <= begin_row_[0]) return;
    fill(piece, end, end_row_);
    if (has_derivatives_ && points_ == 1) write_jumps(piece);
    const double from = begin_row_[0], length = end - from;
    fill(piece, from + length * (1.0 / 3), third_row_);
    fill(piece, from + length * (2.0 / 3), two_thirds_row_);
    write_between(piece, segments_needed());
    write_row_(end_row_);

    older_row_.swap(old_row_);
    old_row_.swap(begin_row_);
    begin_row_.swap(end_row_);
    points_ = std::min(points_ + 1, 3);
}

void Recorder::write_end(const Piece& piece) {
    if (piece.end < first_time_) return;
    restart();
    if (currents_) currents_->advance(piece, piece.begin, piece.end);
    fill(piece, piece.end, begin_row_);
    write_row_(begin_row_);
    old_row_ = begin_row_;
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
