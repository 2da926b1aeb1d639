#include "solve/rounding.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

namespace stampede::core {
namespace {

/// Of a sum of several rounded products, as a share of their sizes.
constexpr double rounding_error = 8 * std::numeric_limits<double>::epsilon();
/// Noise beyond this share of the largest accepted value means a wild iterate, not a limit of precision.
constexpr double most_share = 0.1;
/// By nature: where no current flows at all, its noise is still that of the voltages.
constexpr std::array<double, 2> least_largest{0, 1e-3};

/// Two strides then leave a millivolt of an impulse of a kilovolt.
constexpr double most_feedback = 1e-3;

} // namespace

void Rounding::allow(double a) {
    if (!equations_.factors.factor(STAMPEDE_SLOTS, a, 1)) return;
    allow(STAMPEDE_SLOTS, a);
    matters_ = false;
    for (std::uint32_t k = 0; k < noise_.size(); ++k) matters_ |= noise_[k] > tolerances_.usual(k);
}

// noise = (a C + G)^-1 eps (|a C| + |G|) |x|.
void Rounding::find_noise(std::uint32_t slot, double a, std::span<const double> sizes) {
    const Assembly& assembly = equations_.assembly;
    noise_.resize(equations_.size());
    for (std::uint32_t row = 0; row < noise_.size(); ++row) {
        double terms = 0;
        for (std::uint32_t k = assembly.columns.starts[row]; k < assembly.columns.starts[row + 1]; ++k)
            terms += (std::abs(a * assembly.tangent[k].c) + std::abs(assembly.tangent[k].g)) *
                     std::abs(sizes[assembly.columns.items[k]]);
        // Uneven, so that the errors of two rows that nearly repeat each other do not cancel.
        const double turns = std::numbers::phi * row;
        noise_[row] = rounding_error * terms * (0.5 + turns - std::floor(turns));
    }
    equations_.factors.solve(slot, noise_.data());
}

bool Rounding::spoils(double a) {
    if (!equations_.factors.factor(STAMPEDE_SLOTS, a, 1)) return true;
    const std::vector<double>& x = equations_.assembly.x;
    find_noise(STAMPEDE_SLOTS, a, x);
    for (std::uint32_t k = 0; k < equations_.size(); ++k) {
        const double size = std::abs(x[k]) + tolerances_.swings().widths[k];
        const double allowed = std::isinf(tolerances_.strict[k]) ? equations_.context.options.reltol * size +
                                                                       equations_.absolute_tolerance(k)
                                                                 : tolerances_.strict[k];
        if (!(std::abs(noise_[k]) <= allowed)) return true;
    }
    return false;
}

// The noise that those unknowns cause in themselves, were each of size 1.
bool Rounding::runs_away(double a) {
    const auto has_index_2 = [&](std::uint32_t row) { return equations_.wiring.index_2[row] != 0; };
    if (std::ranges::none_of(equations_.rows, has_index_2)) return false;
    if (!equations_.factors.factor(STAMPEDE_SLOTS, a, 1)) return true;
    std::vector<double> sizes(equations_.assembly.x.size());
    for (std::uint32_t k = 0; k < equations_.size(); ++k) sizes[k] = has_index_2(equations_.rows[k]) ? 1 : 0;
    find_noise(STAMPEDE_SLOTS, a, sizes);
    for (std::uint32_t k = 0; k < equations_.size(); ++k)
        if (sizes[k] * std::abs(noise_[k]) > most_feedback) return true;
    return false;
}

void Rounding::allow(std::uint32_t slot, double a) {
    const Swings& swings = tolerances_.swings();
    std::array<double, 2> largest = least_largest;
    for (std::uint32_t row = 0; row < equations_.size(); ++row) {
        double& of_nature = largest[equations_.nature(row)];
        of_nature = std::max(of_nature, std::abs(swings.last[row]) + swings.widths[row]);
    }
    find_noise(slot, a, equations_.assembly.x);
    for (std::uint32_t k = 0; k < noise_.size(); ++k) {
        noise_[k] = std::isfinite(noise_[k])
                        ? std::min(std::abs(noise_[k]), most_share * largest[equations_.nature(k)])
                        : 0;
        if (noise_[k] > equations_.absolute_tolerance(k))
            note({equations_.rows[k], swings.time(), noise_[k]});
    }
    tolerances_.allow_noise(noise_, 1 / a);
}

void Rounding::note(const Widening& widening) {
    Widening& largest = largest_.try_emplace(widening.unknown, widening).first->second;
    if (widening.noise > largest.noise) largest = widening;
}

void Rounding::copy_from(const Rounding& part) {
    for (const auto& entry : part.largest_) note(entry.second);
}

std::optional<Rounding::Widening> Rounding::worst() const {
    std::optional<Widening> worst;
    double most = 1;
    for (const auto& [unknown, widening] : largest_) {
        const std::optional<std::uint32_t> k = equations_.position_of(unknown);
        const double factor = k ? widening.noise / tolerances_.widest(*k) : 0;
        if (factor <= most) continue;
        most = factor;
        worst = widening;
    }
    return worst;
}

} // namespace stampede::core
