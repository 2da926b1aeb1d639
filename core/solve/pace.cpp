#include "solve/pace.hpp"

#include "solve/extremes.hpp"

#include <stampede/draft/methods/time_resolution.hpp>

#include <algorithm>
#include <cmath>

namespace stampede::core {
namespace {

constexpr stampede_limits no_limits{infinity, infinity};
/// About kT/q: no semiconductor turns on and off again within that.
constexpr double semiconductor_stride = 0.025;
/// A quiet step's end is off the line of the step before by at most this share of the tolerance. So the
/// longer steps cost no accuracy, even at order 1.
constexpr double straightness = 0.01;
/// The test looks back, so a quiet step may only double, and aims at half of what is allowed.
constexpr double most_growth = 2, aim = 0.5;
/// A system that is far from quiet is left alone for some steps, which makes the test cost next to nothing.
constexpr double far_from_quiet = 10;
constexpr int steps_of_rest = 14;
/// In a step, an edge moves by a share of its height or by a fraction of a MOSFET's threshold, whichever is
/// more.
constexpr double edge_share = 0.05, least_edge_move = 0.2;

} // namespace

Pace::Pace(const Equations& equations, const Bends& bends, Structure& structure)
    : equations_(equations), bends_(bends), structure_(structure) {}

const std::vector<double>& Pace::strides() {
    const Options& options = equations_.context.options;
    for (auto column = static_cast<std::uint32_t>(strides_.size()); column < bends_.by_column.size();
         ++column) {
        const Bend bend = bends_.by_column[column];
        strides_.push_back(bend == Bend::none                              ? infinity
                           : equations_.nature(column) == STAMPEDE_CURRENT ? options.abstol
                           : bend == Bend::sharp                           ? options.vntol
                                                                           : semiconductor_stride);
    }
    return strides_;
}

/// The step just taken, over the longest that would have been quiet. Notes its slopes.
double Pace::unrest(double h, const double* x, const Tolerances& tolerances) {
    const std::vector<double>&last = tolerances.swings().last, &stride = strides();
    const double* inputs = equations_.assembly.x.data();
    slopes_.resize(last.size());
    double bend = 0, motion = 0;
    for (std::size_t k = 0; k < last.size(); ++k) {
        const bool is_unknown = k < equations_.size();
        if (!is_unknown && stride[k] == infinity) continue;
        const double move = (is_unknown ? x[k] : inputs[k]) - last[k], turn = std::abs(move - h * slopes_[k]);
        slopes_[k] = move / h;
        if (k != equations_.assembly.one()) motion = std::max(motion, (std::abs(move) + turn) / stride[k]);
        if (is_unknown) bend = std::max(bend, turn / (straightness * tolerances.local[k]));
    }
    return std::max(motion, std::sqrt(bend * 2 * h / (h + slopes_step_)));
}

void Pace::commit(double t, const double* x, const Tolerances& tolerances) {
    const double before = tolerances.swings().time(), h = t - before;
    quiet_until_ = 0;
    if (2 * h < bound_ || max_step_ <= bound_ || bends_.reads_time || --rest_ >= 0) return;
    const double found = unrest(h, x, tolerances);
    const bool has_history = slopes_time_ == before;
    slopes_time_ = t;
    slopes_step_ = h;
    rest_ = has_history && found > far_from_quiet ? steps_of_rest : 0;
    if (!has_history || aim * h <= found * bound_) return;

    quiet_step_ = std::max(h * std::min(most_growth, aim / found), bound_);
    // Nothing is known of what follows a corner.
    const double corner = source_limits(before + time_resolution(before)).breakpoint;
    quiet_until_ = corner == infinity ? corner : corner - time_resolution(corner);
}

// A state, such as Meyer's charge, is summed along the path, and no estimate sees what a step cuts off.
double Pace::step_on_edge(std::uint32_t source, double t, double corner) const {
    if (corner == infinity) return infinity;
    const stampede_waveform& waveform = equations_.wiring.network.sources[source].waveform;
    const double from = waveform.value(waveform.self, t), to = waveform.value(waveform.self, corner);
    const double move = std::max(least_edge_move, edge_share * std::max(std::abs(from), std::abs(to)));
    return (corner - t) * move / std::abs(to - from);
}

stampede_limits Pace::source_limits(double t) const {
    stampede_limits result = no_limits;
    for (const auto& from : equations_.inputs.varying) {
        stampede_limits own = no_limits;
        equations_.inputs.restrict(own, from.source, t);
        if (equations_.has(STAMPEDE_HAS_STATE) &&
            bends_.by_column[equations_.assembly.first_input() + from.input] != Bend::none)
            own.max_step = std::min(own.max_step, step_on_edge(from.source, t, own.breakpoint));
        result = {std::min(result.breakpoint, own.breakpoint), std::min(result.max_step, own.max_step)};
    }
    for (const std::uint32_t source : equations_.wiring.loose_sources)
        equations_.inputs.restrict(result, source, t);
    return result;
}

stampede_limits Pace::limits(double t) const {
    stampede_limits result = source_limits(t);
    result.max_step = std::min(result.max_step, longest_step(t));
    return result;
}

void Pace::list_drives() {
    drives_.emplace();
    const auto add = [&](std::uint32_t row, std::uint32_t input, std::uint32_t source) {
        drives_->push_back({row, input, no_limits});
        drive_sources_.push_back(source);
    };
    std::vector<std::uint32_t> sources(equations_.assembly.inputs.size(), STAMPEDE_NONE);
    for (const auto& from : equations_.inputs.varying) sources[from.input] = from.source;
    for (std::uint32_t row = 0; row < equations_.size(); ++row)
        for (const std::uint32_t input : structure_.inputs_by_row()[row])
            if (sources[input] != STAMPEDE_NONE) add(row, input, sources[input]);
    for (const std::uint32_t source : equations_.wiring.loose_sources)
        add(STAMPEDE_NONE, STAMPEDE_NONE, source);
    for (const Batch& batch : equations_.assembly.batches)
        if ((batch.kernel.flags & STAMPEDE_TIME_DEPENDENT) != 0)
            for (const std::uint32_t row : batch.unknowns)
                if (row < equations_.size()) drives_->push_back({row, STAMPEDE_NONE, {infinity, bound_}});
}

/// Between its corners a waveform is smooth, so one that is flat for a while stays so.
bool Pace::moves(std::uint32_t source, double t, double corner) const {
    const stampede_waveform& waveform = equations_.wiring.network.sources[source].waveform;
    return waveform.value(waveform.self, t) !=
           waveform.value(waveform.self, t + std::min(bound_, corner - t) / 2);
}

const std::vector<stampede_drive>& Pace::drives(double t) {
    if (!drives_) list_drives();
    for (std::size_t k = 0; k < drive_sources_.size(); ++k) {
        stampede_drive& drive = (*drives_)[k];
        if (k > 0 && drive_sources_[k] == drive_sources_[k - 1] && drive.input == (*drives_)[k - 1].input) {
            drive.limits = (*drives_)[k - 1].limits;
            continue;
        }
        drive.limits = no_limits;
        equations_.inputs.restrict(drive.limits, drive_sources_[k], t);
        if (drive.input != STAMPEDE_NONE && bound_ < drive.limits.max_step &&
            bends_.by_column[equations_.assembly.first_input() + drive.input] != Bend::none &&
            moves(drive_sources_[k], t, drive.limits.breakpoint))
            drive.limits.max_step = bound_;
    }
    return *drives_;
}

} // namespace stampede::core
