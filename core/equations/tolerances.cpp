#include "equations/tolerances.hpp"

#include <stampede/every_width.hpp>

#include <algorithm>
#include <cmath>

namespace stampede::core {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr double peak_fading = 0.998, noise_fading = 0.98; // in each step
/// Records count when they are beaten by this factor, so that bounds are seldom set anew.
constexpr double record_margin = 1.25;
/// A junction's tangent is off by v^2 / 2 kT/q at a distance v: by 80 uV at this one.
constexpr double most_slack = 2e-3;

double larger(double a, double b) {
    return a > b ? a : b;
}
double smaller(double a, double b) {
    return a < b ? a : b;
}

STAMPEDE_EVERY_WIDTH
double largest_ratio(std::size_t count, const double* error, const double* tolerance, const double* x,
                     const double* origin, double reltol) {
    double most = 0, sum = 0;
#pragma omp simd reduction(max : most) reduction(+ : sum)
    for (std::size_t k = 0; k < count; ++k) {
        most = larger(most, std::abs(error[k]) / larger(tolerance[k], reltol * std::abs(x[k] - origin[k])));
        sum += error[k];
    }
    return std::isfinite(sum) ? most : infinity;
}

STAMPEDE_EVERY_WIDTH
double furthest_beyond(std::size_t count, const double* x, const double* origin, const double* reach) {
    double most = 0;
#pragma omp simd reduction(max : most)
    for (std::size_t k = 0; k < count; ++k) most = larger(most, std::abs(x[k] - origin[k]) - reach[k]);
    return most;
}

struct Renewal {
    const double *x, *floors, *ceilings, *absolutes;
    double *peaks, *noise, *local, *strict, *slack;
};

STAMPEDE_EVERY_WIDTH
void renew_range(std::size_t first, std::size_t end, Renewal v, double reltol) {
#pragma omp simd
    for (std::size_t k = first; k < end; ++k) {
        v.peaks[k] = larger(larger(std::abs(v.x[k]), v.floors[k]), peak_fading * v.peaks[k]);
        v.noise[k] = larger(noise_fading * v.noise[k], v.absolutes[k]);
        const double relative = reltol * smaller(v.peaks[k], v.ceilings[k]);
        v.local[k] = v.strict[k] = relative + v.noise[k];
        v.slack[k] = smaller(2 * relative, most_slack);
    }
}

} // namespace

Tolerances::Tolerances(const Wiring& wiring, std::span<const std::uint32_t> rows, const Assembly& assembly,
                       const Options& options)
    : network_(&wiring.network), assembly_(&assembly), reltol_(options.reltol), vntol_(options.vntol),
      abstol_(options.abstol), chgtol_(options.chgtol), natures_(rows.size()) {
    for (auto* each :
         {&origins_, &peaks_, &noise_, &charge_floors_, &floors_, &ceilings_, &reaches_, &absolutes_})
        each->resize(rows.size());
    for (std::uint32_t k = 0; k < rows.size(); ++k) {
        const Network::Unknown& unknown = wiring.network.unknowns[rows[k]];
        natures_[k] = static_cast<std::uint8_t>(unknown.nature);
        absolutes_[k] = wiring.index_2[rows[k]] != 0 ? infinity : absolute(k);
        if (unknown.device >= 0 && unknown.nature == STAMPEDE_VOLTAGE) inner_nodes_.push_back(k);
    }
    local = strict = absolutes_;
}

void Tolerances::begin(const Assembly& assembly, const double* x) {
    begun_ = true;
    std::copy_n(x, origins_.size(), origins_.begin());
    for (std::size_t k = 0; k < origins_.size(); ++k) {
        const double capacitance = std::abs(assembly.tangent[assembly.diagonal[k]].c);
        charge_floors_[k] = capacitance > 0 ? chgtol_ / capacitance : infinity;
    }
    input_origins_.assign(assembly.x.begin() + assembly.first_input(), assembly.x.end());
}

/// Raises the circuit's records, and says whether any has been beaten.
bool Tolerances::measure_circuit(const Assembly& assembly, const double* x) {
    bool beaten = false;
    const auto raise = [&](double& record, double value) {
        if (value <= record_margin * record) return;
        record = value;
        beaten = true;
    };
    const auto measure = [&](std::uint32_t nature, double value, double origin) {
        raise(largest_[nature], std::abs(value));
        if (nature == STAMPEDE_VOLTAGE) raise(swing_, std::abs(value - origin));
    };
    const double beyond = assembly.largest_over_rows([&](std::size_t first, std::size_t end) {
        return furthest_beyond(end - first, x + first, origins_.data() + first, reaches_.data() + first);
    });
    if (beyond > 0)
        for (std::size_t k = 0; k < origins_.size(); ++k) measure(natures_[k], x[k], origins_[k]);
    for (std::size_t k = 0; k < input_origins_.size(); ++k)
        if (assembly.inputs[k] < network_->unknowns.size())
            measure(network_->unknowns[assembly.inputs[k]].nature, assembly.x[assembly.first_input() + k],
                    input_origins_[k]);
    return beaten;
}

void Tolerances::set_bounds(Assembly& assembly) {
    const double ceiling = std::max(2 * swing_, 0.01 * largest_[STAMPEDE_VOLTAGE]);
    for (std::size_t k = 0; k < floors_.size(); ++k) {
        const double largest = largest_[natures_[k]];
        // An unknown without charge is controlled only so that it is drawn well.
        floors_[k] = charge_floors_[k] == infinity ? 0.1 * largest : std::min(charge_floors_[k], largest);
        ceilings_[k] = natures_[k] == STAMPEDE_VOLTAGE ? ceiling : infinity;
        reaches_[k] = record_margin * (natures_[k] == STAMPEDE_VOLTAGE ? swing_ : largest);
    }
    const double slack = std::min(reltol_ * std::min(0.2 * largest_[STAMPEDE_VOLTAGE], ceiling), most_slack);
    for (std::size_t k = 0; k < assembly.inputs.size(); ++k)
        if (assembly.inputs[k] < network_->unknowns.size() &&
            network_->unknowns[assembly.inputs[k]].nature == STAMPEDE_VOLTAGE)
            assembly.slack[assembly.first_input() + k] = slack;
}

// An implicit step divides a node's own error by 1 + h G / C.
void Tolerances::let_off_inner_nodes(const Assembly& assembly, double step) {
    constexpr double most = 100;
    for (const std::uint32_t k : inner_nodes_) {
        const Pair& own = assembly.tangent[assembly.diagonal[k]];
        local[k] *= smaller(1 + (step * std::abs(own.g) + 1e-300) / std::abs(own.c), most);
    }
}

void Tolerances::renew(Assembly& assembly, const double* x) {
    const Renewal vectors{x,
                          floors_.data(),
                          ceilings_.data(),
                          absolutes_.data(),
                          peaks_.data(),
                          noise_.data(),
                          local.data(),
                          strict.data(),
                          assembly.slack.data()};
    assembly.for_rows([&](std::size_t first, std::size_t end) { renew_range(first, end, vectors, reltol_); });
}

void Tolerances::commit(Assembly& assembly, double t, const double* x) {
    const bool first = !begun_;
    if (first) {
        begin(assembly, x);
        std::fill(reaches_.begin(), reaches_.end(), -1.0);
    }
    if (measure_circuit(assembly, x) || first) set_bounds(assembly);
    renew(assembly, x);
    if (t > time_) let_off_inner_nodes(assembly, t - time_);
    time_ = t;
}

void Tolerances::allow_noise(std::span<const double> noise, double most_share) {
    for (std::size_t k = 0; k < noise_.size(); ++k) {
        if (!std::isfinite(noise[k])) continue;
        // Noise as large as the signal means a wild iterate, not a limit of precision.
        noise_[k] = std::max(noise_[k], std::min(std::abs(noise[k]), most_share * largest_[natures_[k]]));
        local[k] = std::max(local[k], noise_[k]);
        strict[k] = std::max(strict[k], noise_[k]);
    }
}

double Tolerances::norm(const double* error, const double* x) const {
    return assembly_->largest_over_rows([=, this](std::size_t first, std::size_t end) {
        return largest_ratio(end - first, error + first, local.data() + first, x + first,
                             origins_.data() + first, reltol_);
    });
}

double Tolerances::strict_norm(const double* error, const double* x, const double* weights, std::size_t first,
                               std::size_t end) const {
    if (weights == nullptr)
        return largest_ratio(end - first, error + first, strict.data() + first, x + first,
                             origins_.data() + first, reltol_);
    double most = 0, sum = 0;
    for (std::size_t k = first; k < end; ++k) {
        most = larger(most, weights[k] * std::abs(error[k]) /
                                larger(strict[k], reltol_ * std::abs(x[k] - origins_[k])));
        sum += error[k];
    }
    return std::isfinite(sum) ? most : infinity;
}

void Tolerances::copy_from(const Tolerances& whole, std::span<const std::uint32_t> positions,
                           Assembly& assembly) {
    if (!whole.begun_) return;
    begun_ = true;
    largest_ = whole.largest_;
    swing_ = whole.swing_;
    time_ = whole.time_;
    for (std::size_t k = 0; k < positions.size(); ++k) {
        origins_[k] = whole.origins_[positions[k]];
        peaks_[k] = whole.peaks_[positions[k]];
        noise_[k] = whole.noise_[positions[k]];
        charge_floors_[k] = whole.charge_floors_[positions[k]];
    }
    set_bounds(assembly);
    renew(assembly, assembly.x.data());
    for (const std::uint32_t k : inner_nodes_) local[k] = std::max(local[k], whole.local[positions[k]]);
}

void Tolerances::copy_to(Tolerances& whole, std::span<const std::uint32_t> positions) const {
    for (std::size_t k = 0; k < positions.size(); ++k) {
        whole.peaks_[positions[k]] = peaks_[k];
        whole.local[positions[k]] = local[k];
        whole.strict[positions[k]] = strict[k];
    }
}

} // namespace stampede::core
