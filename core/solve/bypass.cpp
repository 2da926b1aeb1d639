#include "solve/bypass.hpp"

#include "solve/extremes.hpp"

#include <stampede/every_width.hpp>

#include <algorithm>
#include <cmath>

namespace stampede::core {
namespace {

/// The slack, in tolerances. A tangent's error is of second order in it, so it may exceed them.
constexpr double slack_in_tolerances = 2;
/// At the default reltol. Newton's method allows four times this: 1 mV, at which a junction's tangent is off
/// by 0.07% of its current, and 8 mV, which is as little to a MOSFET.
constexpr double most_at_junction = 0.25e-3, most_if_gentle = 2e-3, default_reltol = 1e-3;
/// A junction's tangent is off by v^2 / (2 kT/q) at a distance v: at vntol, by nothing that any gain would
/// show.
constexpr double least_in_absolute_tolerances = 1;

/// An audit passes with an error below this share of the tolerance, which step control does not notice.
constexpr double bearable_error = 0.1;
/// Trust falls fast and returns slowly. At its least, every element that moves at all is evaluated.
constexpr double distrust = 0.25, recovery = 2, least_trust = 1e-6;
/// An audit costs up to three steps of a circuit that is mostly bypassed.
constexpr int longest_interval = 64;

struct Slack {
    const double *swings, *floors, *floor_shares, *least, *most;
    double* slack;
};

STAMPEDE_EVERY_WIDTH
void renew_range(Slack v, double share, std::size_t first, std::size_t end) {
#pragma omp simd
    for (std::size_t k = first; k < end; ++k)
        v.slack[k] =
            smaller(share * larger(v.swings[k], v.floor_shares[k] * v.floors[k]) + v.least[k], v.most[k]);
}

} // namespace

Bypass::Bypass(Equations& equations, const Bends& bends)
    : assembly_(equations.assembly), reltol_(equations.context.options.reltol) {
    if (assembly_.batches.empty()) return;
    const double tightening = std::min(std::sqrt(reltol_ / default_reltol), 1.0);
    for (std::uint32_t column = 0; column < assembly_.x.size(); ++column) {
        const bool gentle = bends.by_column[column] <= Bend::gentle;
        least_.push_back(least_in_absolute_tolerances * equations.absolute_tolerance(column));
        most_.push_back(tightening * (gentle ? most_if_gentle : most_at_junction));
        floor_shares_.push_back(gentle ? 1 : 0);
    }
}

void Bypass::renew(const Tolerances& tolerances) {
    if (assembly_.batches.empty()) return;
    const double share = slack_in_tolerances * reltol_;
    const Slack vectors{tolerances.swings().widths.data(),
                        tolerances.floors().data(),
                        floor_shares_.data(),
                        least_.data(),
                        most_.data(),
                        assembly_.slack.data()};
    assembly_.for_rows([&](std::size_t first, std::size_t end) { renew_range(vectors, share, first, end); });
    for (std::size_t k = assembly_.first_input(); k < most_.size(); ++k)
        assembly_.slack[k] = smaller(share * vectors.swings[k] + least_[k], most_[k]);
}

void Bypass::audited(double error) {
    if (error > bearable_error) {
        record_.trust = std::max(distrust * record_.trust, least_trust);
        record_.interval = 1;
    } else {
        if (recovery * recovery * error < bearable_error)
            record_.trust = std::min(recovery * record_.trust, 1.0);
        record_.interval = std::min(2 * record_.interval, longest_interval);
    }
    record_.countdown = record_.interval;
}

} // namespace stampede::core
