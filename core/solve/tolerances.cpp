#include "solve/tolerances.hpp"

#include "solve/extremes.hpp"

#include <stampede/every_width.hpp>

#include <algorithm>
#include <array>
#include <cmath>

namespace stampede::core {
namespace {

/// By nature. A node without charge is exact at each solution point, and is controlled only to be drawn well.
/// So its floor, and a current's at most, is this share of its block's largest swing. Currents span more
/// decades.
constexpr std::array<double, 2> share_of_block{0.01, 0.1};
/// By nature. A current that leaks is not followed up every decade of its exponential.
constexpr std::array<double, 2> least_block_swing{0, 1e-5};
/// The floors are set anew when a block's swing has grown, or the swings have faded, by this factor.
constexpr double stale_floors = 2;
/// The size of a node that a junction holds. At the default reltol it allows 1 mV, which is 4% of the
/// junction's current.
constexpr double junction_size = 1;
/// How far a node inside a device may be let off: beyond that, its kinks would spoil Newton's first guess.
constexpr double most_let_off = 100;
/// No value is known to more digits than a solution with an everyday condition number leaves.
constexpr double precision = 1e-10;
/// An allowance for rounding halves in some 35 steps, in which a step that it has freed can grow.
constexpr double noise_fading = 0.98;
/// Once the step has grown by more than its usual ups and downs, the allowance shrinks in proportion.
constexpr double steps_of_grace = 100;

STAMPEDE_EVERY_WIDTH
double largest_ratio(std::size_t count, const double* error, const double* tolerance, const double* x,
                     const double* last, double reltol) {
    double most = 0, sum = 0;
#pragma omp simd reduction(max : most) reduction(+ : sum)
    for (std::size_t k = 0; k < count; ++k) {
        most = larger(most, std::abs(error[k]) / larger(tolerance[k], reltol * std::abs(x[k] - last[k])));
        sum += error[k];
    }
    return std::isfinite(sum) ? most : infinity;
}

STAMPEDE_EVERY_WIDTH
double furthest_beyond(std::size_t count, const double* values, const double* bounds) {
    double most = 0;
#pragma omp simd reduction(max : most)
    for (std::size_t k = 0; k < count; ++k) most = larger(most, values[k] - bounds[k]);
    return most;
}

struct Renewal {
    const double *x, *swings, *floors, *absolutes;
    double *noise, *local, *strict;
};

STAMPEDE_EVERY_WIDTH
void renew_range(std::size_t first, std::size_t end, Renewal v, double reltol, double noise_kept) {
#pragma omp simd
    for (std::size_t k = first; k < end; ++k) {
        v.noise[k] = larger(noise_kept * v.noise[k], v.absolutes[k] + precision * std::abs(v.x[k]));
        v.local[k] = v.strict[k] = reltol * larger(v.swings[k], v.floors[k]) + v.noise[k];
    }
}

} // namespace

Tolerances::Tolerances(const Equations& equations, const Bends& bends, Structure* structure)
    : assembly_(&equations.assembly), bends_(&bends), structure_(structure),
      reltol_(equations.context.options.reltol), vntol_(equations.context.options.vntol),
      chgtol_(equations.context.options.chgtol), swings_(equations), natures_(equations.size()),
      absolutes_(equations.size()), noise_(absolutes_), floors_(absolutes_), greatest_sizes_(absolutes_) {
    for (std::uint32_t k = 0; k < equations.size(); ++k) {
        const Network::Unknown& unknown = equations.wiring.network.unknowns[equations.rows[k]];
        natures_[k] = static_cast<std::uint8_t>(unknown.nature);
        absolutes_[k] =
            equations.wiring.index_2[equations.rows[k]] != 0 ? infinity : equations.absolute_tolerance(k);
        if (unknown.device >= 0 && unknown.nature == STAMPEDE_VOLTAGE) inner_nodes_.push_back(k);
    }
    local = strict = absolutes_;
    for (const auto& [one, other] : bends.junctions)
        if (other != STAMPEDE_NONE && absolutes_[one] == infinity && absolutes_[other] == infinity)
            floating_junctions_.emplace_back(one, other);
}

void Tolerances::find_charge_floors() {
    records_.resize(floors_.size());
    for (std::size_t k = 0; k < floors_.size(); ++k) {
        const double capacitance = std::abs(assembly_->tangent[assembly_->diagonal[k]].c);
        charge_floors_.push_back(capacitance > 0 ? chgtol_ / capacitance : infinity);
    }
}

bool Tolerances::has_record_swing() const {
    return assembly_->largest_over_rows([&](std::size_t first, std::size_t end) {
        return furthest_beyond(end - first, swings_.widths.data() + first, records_.data() + first);
    }) > 0;
}

void Tolerances::set_floors() {
    const Lists<std::uint32_t>& blocks = structure_->blocks();
    for (std::size_t block = 0; block < blocks.size(); ++block) {
        std::array<double, 2> largest = least_block_swing;
        // An unknown of index 2 may have had an impulse, whose height means nothing.
        for (const std::uint32_t k : blocks[block])
            if (absolutes_[k] < infinity)
                largest[natures_[k]] = std::max(largest[natures_[k]], swings_.widths[k]);
        for (const std::uint32_t k : blocks[block]) {
            const bool holds_charge = natures_[k] == STAMPEDE_VOLTAGE && charge_floors_[k] < infinity;
            floors_[k] = std::min(charge_floors_[k],
                                  (holds_charge ? 1 : share_of_block[natures_[k]]) * largest[natures_[k]]);
            greatest_sizes_[k] = std::max({greatest_sizes_[k], floors_[k], swings_.widths[k]});
            records_[k] = stale_floors * largest[natures_[k]] + absolutes_[k];
        }
    }
    faded_ = 1;
}

// An error e in the node's voltage is one of g e in the junctions' current, of which the rest of the node
// takes its share.
double Tolerances::junction_tolerance(std::size_t number) const {
    const std::uint32_t node = bends_->junction_nodes[number];
    const Pair& own = assembly_->tangent[assembly_->diagonal[node]];
    double g = 0;
    for (const std::uint32_t term : bends_->junction_terms[number]) g += assembly_->output(term);
    const double rest = std::abs(own.g - g) + std::abs(own.c) * per_step_;
    return reltol_ * junction_size * (1 + (rest + 1e-300) / std::abs(g)) + noise_[node];
}

void Tolerances::renew(double noise_kept) {
    const Renewal vectors{swings_.last.data(), swings_.widths.data(), floors_.data(), absolutes_.data(),
                          noise_.data(),       local.data(),          strict.data()};
    assembly_->for_rows(
        [&](std::size_t first, std::size_t end) { renew_range(first, end, vectors, reltol_, noise_kept); });
}

void Tolerances::commit(double t, const double* x) {
    if (t > swings_.time()) per_step_ = 1 / (t - swings_.time());
    faded_ *= swings_.commit(t, x);
    if (structure_ != nullptr) {
        if (charge_floors_.empty()) find_charge_floors();
        if (faded_ * stale_floors < 1 || has_record_swing()) set_floors();
    }
    // Rounding falls as the step grows, and a wide tolerance must not outlast its cause.
    const double growth = noisy_step_ > 0 ? std::max(1 / (per_step_ * noisy_step_), 1.0) : 1;
    noisy_step_ *= growth;
    renew(noise_fading / growth);
    // An implicit step divides a node's own error by 1 + h G / C.
    for (const std::uint32_t k : inner_nodes_) {
        const Pair& own = assembly_->tangent[assembly_->diagonal[k]];
        local[k] *= smaller(1 + (std::abs(own.g) + 1e-300) / (std::abs(own.c) * per_step_), most_let_off);
    }
    for (std::size_t number = 0; number < bends_->junction_nodes.size(); ++number) {
        const std::uint32_t k = bends_->junction_nodes[number];
        if (local[k] <= reltol_ * junction_size) continue;
        const double most = junction_tolerance(number);
        local[k] = smaller(local[k], most);
        strict[k] = smaller(strict[k], most);
    }
}

void Tolerances::allow_noise(std::span<const double> noise, double step) {
    noisy_step_ = steps_of_grace * step;
    for (std::size_t k = 0; k < noise_.size(); ++k) {
        noise_[k] = std::max(noise_[k], noise[k]);
        local[k] = std::max(local[k], noise_[k]);
        strict[k] = std::max(strict[k], noise_[k]);
    }
}

void Tolerances::forget_noise() {
    noise_ = absolutes_;
    renew(1);
}

double Tolerances::norm(const double* error, const double* x) const {
    double most = assembly_->largest_over_rows([=, this](std::size_t first, std::size_t end) {
        return largest_ratio(end - first, error + first, local.data() + first, x + first,
                             swings_.last.data() + first, reltol_);
    });
    // A junction may have begun to conduct within the step.
    for (std::size_t number = 0; number < bends_->junction_nodes.size(); ++number)
        if (const double size = std::abs(error[bends_->junction_nodes[number]]);
            size > most * reltol_ * junction_size)
            most = larger(most, size / junction_tolerance(number));
    return larger(most, floating_norm(error, x, nullptr));
}

double Tolerances::floating_norm(const double* error, const double* x, const double* weights) const {
    double most = 0;
    for (const auto& [one, other] : floating_junctions_) {
        const double tolerance = reltol_ * larger(std::abs(x[one] - x[other]), junction_size) + vntol_ +
                                 precision * std::abs(x[one]);
        most = larger(most, (weights != nullptr ? weights[one] : 1) * std::abs(error[one] - error[other]) /
                                tolerance);
    }
    return most;
}

double Tolerances::strict_norm(const double* error, const double* x, const double* weights, std::size_t first,
                               std::size_t end) const {
    const double* last = swings_.last.data();
    if (weights == nullptr)
        return largest_ratio(end - first, error + first, strict.data() + first, x + first, last + first,
                             reltol_);
    double most = 0, sum = 0;
    for (std::size_t k = first; k < end; ++k) {
        most = larger(most, weights[k] * std::abs(error[k]) /
                                larger(strict[k], reltol_ * std::abs(x[k] - last[k])));
        sum += error[k];
    }
    return std::isfinite(sum) ? most : infinity;
}

void Tolerances::copy_from(const Tolerances& whole, std::span<const std::uint32_t> positions) {
    swings_.copy_from(whole.swings_, positions);
    per_step_ = whole.per_step_;
    noisy_step_ = whole.noisy_step_;
    for (std::size_t k = 0; k < positions.size(); ++k) {
        noise_[k] = whole.noise_[positions[k]];
        floors_[k] = whole.floors_[positions[k]];
        local[k] = whole.local[positions[k]];
        strict[k] = whole.strict[positions[k]];
    }
}

void Tolerances::copy_to(Tolerances& whole, std::span<const std::uint32_t> positions) const {
    swings_.copy_to(whole.swings_, positions);
    for (std::size_t k = 0; k < positions.size(); ++k) {
        whole.local[positions[k]] = local[k];
        whole.strict[positions[k]] = strict[k];
    }
}

} // namespace stampede::core
