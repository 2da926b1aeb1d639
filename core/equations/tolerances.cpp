#include "equations/tolerances.hpp"

#include <algorithm>
#include <cmath>
#include <cstdlib>

namespace stampede::core {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();
double tune(const char* n, double d) {
    const char* v = std::getenv(n);
    return v ? std::atof(v) : d;
}
/// Local errors add up over many steps, so each gets only a share of the tolerance.
const double share = tune("T_SHARE", 0.5);
const double slack_share = tune("T_SLACK", 1);
constexpr double fading_per_step = 0.98;
/// A junction's tangent is off by v^2 / 2 kT/q at a distance v: by 20 uV at this one.
const double most_slack = tune("T_MOST", 1e-3);

} // namespace

Tolerances::Tolerances(const Wiring& wiring, std::span<const std::uint32_t> rows, const Options& options)
    : network_(&wiring.network), reltol_(share * options.reltol), vntol_(options.vntol),
      abstol_(options.abstol), chgtol_(options.chgtol), peaks_(rows.size()), least_(rows.size()),
      floors_(rows.size()) {
    natures_.reserve(rows.size());
    index_2_.reserve(rows.size());
    for (std::size_t k = 0; k < rows.size(); ++k) {
        natures_.push_back(static_cast<std::uint8_t>(wiring.network.unknowns[rows[k]].nature));
        index_2_.push_back(wiring.index_2[rows[k]]);
        least_[k] = index_2_[k] != 0 ? infinity : absolute(k);
    }
    local = least_;
}

void Tolerances::set_floors(const Assembly& assembly) {
    if (charge_floors_.empty())
        for (const std::uint32_t place : assembly.diagonal)
            charge_floors_.push_back(chgtol_ / std::max(std::abs(assembly.tangent[place].c), 1e-300));
    for (std::size_t k = 0; k < peaks_.size(); ++k)
        floors_[k] = std::min(charge_floors_[k], 0.1 * largest_[natures_[k]]);
}

void Tolerances::commit(Assembly& assembly, const double* x) {
    // The largest values move the floors only when they have doubled, which is seldom.
    std::array<double, 2> now{};
    for (std::size_t k = 0; k < peaks_.size(); ++k)
        if (std::abs(x[k]) > 2 * largest_[natures_[k]])
            now[natures_[k]] = std::max(now[natures_[k]], std::abs(x[k]));
    if (ceiling_ < 0 || now[0] > 0 || now[1] > 0) {
        for (std::size_t k = 0; k < assembly.inputs.size(); ++k)
            if (assembly.inputs[k] < network_->unknowns.size()) {
                double& largest = now[network_->unknowns[assembly.inputs[k]].nature];
                largest = std::max(largest, std::abs(assembly.x[assembly.first_input() + k]));
            }
        largest_ = {std::max(largest_[0], now[0]), std::max(largest_[1], now[1])};
        ceiling_ = 0;
        set_floors(assembly);
        const double slack = std::min(slack_share * 0.1 * reltol_ * largest_[0], most_slack);
        for (std::size_t k = 0; k < assembly.inputs.size(); ++k)
            if (assembly.inputs[k] < network_->unknowns.size() &&
                network_->unknowns[assembly.inputs[k]].nature == STAMPEDE_VOLTAGE)
                assembly.slack[assembly.first_input() + k] = slack;
    }
    renew(assembly, x, fading_per_step);
}

void Tolerances::renew(Assembly& assembly, const double* x, double fading) {
    double* __restrict peaks = peaks_.data();
    double* __restrict tolerance = local.data();
    double* __restrict slack = assembly.slack.data();
    const double reltol = reltol_, ss = slack_share, ms = most_slack;
    for (std::size_t k = 0, count = peaks_.size(); k < count; ++k) {
        peaks[k] = std::max(std::max(std::abs(x[k]), floors_[k]), fading * peaks[k]);
        tolerance[k] = reltol * peaks[k] + least_[k];
        slack[k] = std::min(ss * reltol * peaks[k], ms);
    }
}

void Tolerances::allow_noise(std::span<const double> noise) {
    for (std::size_t k = 0; k < peaks_.size(); ++k) {
        if (!std::isfinite(noise[k])) continue;
        // Noise as large as the signal means a wild iterate, not a limit of precision.
        const double allowed = std::min(std::abs(noise[k]), 0.05 * largest_[natures_[k]]);
        peaks_[k] = std::max(peaks_[k], allowed / reltol_);
        local[k] = std::max(local[k], allowed);
    }
}

double Tolerances::norm(const double* error, const double* x, const double* weights) const {
    const double* tolerance = local.data();
    const double reltol = reltol_;
    const std::size_t count = local.size();
    double most = 0, sum = 0;
    if (weights != nullptr) {
        for (std::size_t k = 0; k < count; ++k) {
            most = std::max(most, weights[k] * std::abs(error[k]) /
                                      std::max(tolerance[k], reltol * std::abs(x[k])));
            sum += error[k];
        }
    } else {
#pragma omp simd reduction(max : most) reduction(+ : sum)
        for (std::size_t k = 0; k < count; ++k) {
            const double relative = reltol * std::abs(x[k]);
            const double ratio = std::abs(error[k]) / (tolerance[k] > relative ? tolerance[k] : relative);
            most = ratio > most ? ratio : most;
            sum += error[k];
        }
    }
    return std::isfinite(sum) ? most : infinity;
}

void Tolerances::copy_from(const Tolerances& whole, std::span<const std::uint32_t> positions,
                           Assembly& assembly) {
    if (whole.charge_floors_.empty()) return;
    largest_ = whole.largest_;
    charge_floors_.resize(positions.size());
    for (std::size_t k = 0; k < positions.size(); ++k) {
        peaks_[k] = whole.peaks_[positions[k]];
        charge_floors_[k] = whole.charge_floors_[positions[k]];
    }
    commit(assembly, assembly.x.data());
}

void Tolerances::copy_to(Tolerances& whole, std::span<const std::uint32_t> positions) const {
    for (std::size_t k = 0; k < positions.size(); ++k) {
        whole.peaks_[positions[k]] = peaks_[k];
        whole.local[positions[k]] = local[k];
    }
}

} // namespace stampede::core
