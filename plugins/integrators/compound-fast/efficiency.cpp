#include "efficiency.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>

namespace stampede::compound_fast {

namespace {

// Ratios of instruction counts on transistor circuits. The plan is flat near its best, so rough values do.
constexpr double step_overhead = 6;     ///< of any step, whatever its size
constexpr double bypassed_share = 0.6;  ///< of the work on an unknown, if its devices are skipped
constexpr double compound_excess = 0.7; ///< for each unknown, of a compound step over a single-rate one
constexpr double subsystem_steps = 16;  ///< making a subsystem, in steps of it

/// Errors are sorted into levels by powers of two, from 2^-lowest_level up.
constexpr int level_count = 96, lowest_level = 64;

int level_of(double error) {
    constexpr int mantissa_bits = 52, bias = 1023;
    const int exponent = static_cast<int>(std::bit_cast<uint64_t>(error) >> mantissa_bits) - bias;
    return std::clamp(exponent + 1 + lowest_level, 0, level_count - 1);
}

} // namespace

double Forecast::factor(double other_step) const {
    return std::pow(other_step / step, power);
}

EfficiencyModel::EfficiencyModel(const System& system, bool bypass) : weights_(system.size()) {
    // The entries of a row stand for the devices on it.
    const Pattern pattern = system.pattern();
    const auto size = static_cast<double>(system.size());
    const double per_entry = size / static_cast<double>(pattern.entries());
    for (std::size_t i = 0; i < weights_.size(); ++i)
        weights_[i] = static_cast<float>(per_entry * static_cast<double>(pattern[i].size()));
    single_rate_step_ = step_overhead + size * (bypass ? bypassed_share : 1);
    compound_step_ = single_rate_step_ + 4 * step_overhead + size * compound_excess;
}

bool EfficiencyModel::can_reach(const System& system, double speedup) {
    return step_overhead + bypassed_share * static_cast<double>(system.size()) >
           speedup * (step_overhead + 2);
}

double EfficiencyModel::refinement_step(Indices active) const {
    double work = step_overhead;
    for (const uint32_t unknown : active) work += weights_[unknown];
    return work;
}

double EfficiencyModel::subsystem(Indices active) const {
    return subsystem_steps * refinement_step(active);
}

StepPlan EfficiencyModel::best(const Forecast& forecast, const Outlook& outlook) const {
    std::array<double, level_count> weight{}, largest{};
    double active = step_overhead;
    for (std::size_t i = 0; i < weights_.size(); ++i) {
        const double error = forecast.errors[i];
        if (error == 0) continue;
        const int level = level_of(error);
        weight[level] += weights_[i];
        largest[level] = std::max(largest[level], error);
        active += weights_[i];
    }

    StepPlan best;
    double latent_error = 0;
    const double ratio = std::exp2(-1.0 / forecast.power);
    double allowed = forecast.step * std::pow(std::ldexp(safety, lowest_level), 1.0 / forecast.power);
    for (int level = 0; level + 1 < level_count && allowed > outlook.fine_step; ++level, allowed *= ratio) {
        active -= weight[level];
        latent_error = std::max(latent_error, largest[level]);
        const double step = std::min(allowed, outlook.longest), q = step / outlook.fine_step;
        const double refinement = active + outlook.recruits * step;
        const double compound = compound_step_ + subsystem_steps * refinement;
        const double speedup = (single_rate_step_ / compound) / (1 / q + refinement / compound);
        if (speedup > best.speedup) best = {step, speedup, latent_error};
    }
    return best;
}

double optimal_balance(const Errors& errors, double load, int coarse_power, int fine_power) {
    constexpr double least = 0.02, most = 0.9;
    if (errors.interpolation <= least * errors.latent) return least;
    // The work 1/H + E/h is least where g (K+1) w^(1 + 1/(K+1)) = (k+1) (1-w)^(1 + 1/(k+1)).
    const double coarse = 1.0 / coarse_power, fine = 1.0 / fine_power;
    const double g =
        load * std::pow(errors.refinement / safety, fine) * std::pow(safety / errors.interpolation, coarse);
    double low = least, high = most;
    for (int halving = 0; halving < 10; ++halving) {
        const double w = (low + high) / 2;
        (g * coarse_power * std::pow(w, 1 + coarse) > fine_power * std::pow(1 - w, 1 + fine) ? high : low) =
            w;
    }
    // Beyond rI / rC it is the latent part's own error that limits H.
    return std::min(high, errors.interpolation / errors.latent);
}

} // namespace stampede::compound_fast
