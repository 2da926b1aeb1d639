#include "solve/guards.hpp"

#include "circuit/guard_roles.hpp"

#include <algorithm>
#include <cmath>

namespace stampede::core {
namespace {

/// What solving the equations leaves in an unknown, as a share of its value: some thousand last digits.
constexpr double relative_rounding = 1e-12;
/// An unknown near 0 is mostly a difference of larger ones, so it has this share of vntol or abstol too.
constexpr double absolute_rounding = 1e-3;

} // namespace

Guards::Guards(System& system) : equations_(system.equations()), tolerances_(system.present_tolerances()) {
    for (Batch& batch : equations_.assembly.batches) {
        const std::uint32_t count = batch.kernel.guard_count;
        if (count == 0) continue;
        for (std::uint32_t member = 0; member < batch.elements.size(); ++member)
            for (std::uint32_t slot = 0; slot < count; ++slot) {
                const std::uint32_t role = guard_role(batch.kernel, slot);
                if (role == STAMPEDE_GUARD_MODE) modes.push_back(all_.size());
                if (role == STAMPEDE_GUARD_LANDMARK || role == STAMPEDE_GUARD_SOFT_LANDMARK)
                    landmarks.push_back(all_.size());
                if (role == STAMPEDE_GUARD_ALARM) alarms.push_back(all_.size());
                all_.push_back(
                    {&batch, member, slot, role, batch.at(member, count, slot), all_.size() - slot});
            }
        for (const std::uint32_t column : batch.unknowns)
            if (column < equations_.size()) watched.push_back(column);
    }
    std::sort(watched.begin(), watched.end());
    watched.erase(std::unique(watched.begin(), watched.end()), watched.end());
}

const FlatDevice& Guards::device_of(std::size_t k) const {
    const Network& network = equations_.wiring.network;
    return network.circuit->devices[network.elements[all_[k].batch->elements[all_[k].member]].device];
}

double Guards::level_of(const Guard& guard) const {
    const double level = guard.batch->guards[guard.place];
    // A mode that is on is due to go off at a guard of exactly 0 too.
    return guard.batch->modes[guard.place] == 0 ? level : std::numeric_limits<double>::min() - level;
}

void Guards::measure(std::vector<double>& levels) {
    equations_.renew_guards();
    levels.resize(all_.size());
    for (std::size_t k = 0; k < all_.size(); ++k) levels[k] = level_of(all_[k]);
}

double Guards::doubt_about(std::size_t column, Doubt doubt) const {
    const double size = std::abs(equations_.assembly.x[column]);
    if (column >= equations_.size()) return relative_rounding * size; // a source holds it
    const double absolute = equations_.absolute_tolerance(column);
    if (doubt == Doubt::rounding) return relative_rounding * size + absolute_rounding * absolute;
    // A steady point is solved far more exactly than a step.
    if (equations_.drive().steady) return relative_rounding * size + absolute;
    const double tolerance = tolerances_.strict[column];
    if (std::isfinite(tolerance)) return tolerance;
    return equations_.context.options.reltol * std::max(size, tolerances_.swings().widths[column]) + absolute;
}

bool Guards::is_in_doubt(std::size_t k, double level, Doubt doubt) {
    const Guard& guard = all_[k];
    Batch& batch = *guard.batch;
    const std::size_t outputs = std::max(batch.j_at, batch.q_at) + batch.unknowns.size();
    unread_outputs_.resize(std::max(unread_outputs_.size(), outputs));
    std::vector<double>& x = equations_.assembly.x;
    const Batch::Request request{equations_.drive().steady ? std::uint32_t{STAMPEDE_STEADY} : 0,
                                 equations_.time(),
                                 equations_.drive().scale,
                                 x.data(),
                                 unread_outputs_.data(),
                                 false};
    const std::uint32_t block = guard.member / batch.lanes;

    double reach = 0;
    for (std::uint32_t n = 0; n < batch.kernel.unknown_count && reach <= std::abs(level); ++n) {
        const std::size_t column = batch.unknowns[batch.at(guard.member, batch.kernel.unknown_count, n)];
        const double value = x[column], margin = doubt_about(column, doubt);
        if (margin == 0) continue;
        x[column] = value + margin;
        const stampede_status status = batch.stamp(request, {&block, 1});
        x[column] = value;
        equations_.context.check(status);
        reach += std::abs(level_of(guard) - level);
    }
    return reach > std::abs(level);
}

} // namespace stampede::core
