#include "analysis/continuation.hpp"

#include <algorithm>
#include <cmath>

namespace stampede::core {
namespace {

constexpr std::uint32_t slot = 0;
constexpr double pin_conductance = 1e10;
constexpr int iterations_per_stage = 40;

} // namespace

Continuation::Continuation(Equations& equations)
    : a(equations.size()), b(equations.size()), equations_(equations), anchor_(equations.size()),
      last_step_(equations.size()) {}

bool Continuation::is_node(std::uint32_t unknown) const {
    return equations_.wiring.network.unknowns[equations_.rows[unknown]].nature == STAMPEDE_VOLTAGE;
}

Continuation::Residual Continuation::find_residual(std::span<const double> x, double shunt) {
    const Assembly& assembly = equations_.assembly;
    const Options& options = equations_.context.options;
    Residual verdict;
    for (std::uint32_t row = 0; row < x.size(); ++row) {
        const double leak = is_node(row) ? shunt * (x[row] - anchor_[row]) : 0;
        equations_.update[row] = b[row] - a[row] * equations_.charges[row] - equations_.currents[row] - leak;
    }
    for (const auto& [row, value] : pins) equations_.update[row] -= pin_conductance * (x[row] - value);

    for (std::uint32_t row = 0; row < x.size() && (verdict.small || verdict.rounding); ++row) {
        double terms = pin_conductances_[row] * std::abs(x[row]);
        for (std::uint32_t k = assembly.columns.starts[row]; k < assembly.columns.starts[row + 1]; ++k)
            terms += std::abs((a[row] * assembly.tangent[k].c + assembly.tangent[k].g) *
                              assembly.x[assembly.columns.items[k]]);
        const double residual = std::abs(equations_.update[row]);
        verdict.small &= residual <= options.reltol * terms + (is_node(row) ? options.abstol : options.vntol);
        verdict.rounding &= residual <= 4 * std::numeric_limits<double>::epsilon() * terms;
    }
    return verdict;
}

bool Continuation::factor(double shunt) {
    const Factorizations& matrix = equations_.matrix;
    return equations_.matrix.factor_custom(slot, false, [&](std::span<double> values) {
        for (std::uint32_t row = 0; row < equations_.size(); ++row)
            for (std::uint32_t k = matrix.pattern.starts[row]; k < matrix.pattern.starts[row + 1]; ++k) {
                const Pair& entry = equations_.assembly.tangent[matrix.places[k]];
                values[k] = a[row] * entry.c + entry.g;
                if (matrix.pattern.items[k] == row && is_node(row))
                    values[k] += shunt + pin_conductances_[row];
            }
    });
}

// Each node's update is cut by itself. Scaling all alike would stall on a chain of gates, where the tangent
// predicts astronomical values at the far end, but with the right signs.
double Continuation::damp_and_measure(std::span<const double> x, double reach) {
    const double reltol = equations_.context.options.reltol;
    double norm = 0;
    for (std::uint32_t k = 0; k < x.size(); ++k) {
        const double full = equations_.update[k];
        const double most = is_node(k) ? reach * std::max(largest_source_, std::abs(x[k])) : 1e100;
        last_step_[k] = std::isnan(full) ? 0 : std::clamp(full, -most, most);
        norm = std::isnan(full)
                   ? 1e300
                   : std::max(norm,
                              std::abs(full) / (reltol * std::abs(x[k]) + equations_.accuracy.absolute(k)));
    }
    return norm;
}

int Continuation::newton(std::vector<double>& x, double shunt, int most_iterations, bool cold) {
    const bool linear = equations_.has(STAMPEDE_IS_LINEAR);
    pin_conductances_.assign(x.size(), 0.0);
    for (const auto& [row, value] : pins) pin_conductances_[row] += pin_conductance;
    trial_ = x;
    std::fill(last_step_.begin(), last_step_.end(), 0.0);
    double last_norm = std::numeric_limits<double>::infinity(), reach = linear ? 1e100 : 1;

    for (int iteration = 1; iteration <= most_iterations; ++iteration) {
        equations_.move_to(t, trial_.data());
        const std::uint32_t start = cold && iteration == 1 ? STAMPEDE_START : 0;
        const bool limited = equations_.renew_tangent(STAMPEDE_LIMIT | start, 0).limited;
        if (!equations_.assembly.read_tangent(equations_.charges.data(), equations_.currents.data())) {
            if (iteration == 1) return 0;
            for (std::size_t k = 0; k < x.size(); ++k) trial_[k] -= (last_step_[k] *= 0.5);
            continue;
        }
        const Residual residual = find_residual(trial_, shunt);
        if (iteration > 1 && !limited && residual.rounding) {
            x = trial_;
            return iteration;
        }
        if ((!linear || iteration == 1) && !factor(shunt)) return 0;
        equations_.matrix.solve(slot, equations_.update.data());
        equations_.context.statistics.newton_iterations += 1;

        const double norm = damp_and_measure(trial_, reach);
        for (std::size_t k = 0; k < x.size(); ++k) trial_[k] += last_step_[k];
        // On the way to the true problem, the tolerances are enough. There, rounding may stop the descent.
        const bool settled = norm <= (shunt > 0 ? 1 : 1e-2) || (norm <= 1 && last_norm <= 1);
        if (!limited && residual.small && settled) {
            x = trial_;
            return iteration;
        }
        // Shorter steps break a cycle.
        if (!linear && iteration > 8)
            reach = norm >= last_norm && !limited ? std::max(0.6 * reach, 0.02) : std::min(1.2 * reach, 1.0);
        last_norm = norm;
    }
    return 0;
}

bool Continuation::iterate(std::vector<double>& x, bool cold) {
    const Network& network = equations_.wiring.network;
    largest_source_ = 1;
    for (const auto& source : network.sources)
        largest_source_ =
            std::max(largest_source_, std::abs(source_value(source.waveform, equations_.drive(), t)));
    if (newton(x, 0.0, static_cast<int>(equations_.context.options.itl1), cold) > 0) return true;
    trouble = equations_.trouble();
    return false;
}

bool Continuation::step_gmin(std::vector<double>& x) {
    std::fill(anchor_.begin(), anchor_.end(), 0.0);
    double shunt = 1e-2, factor = 10;
    if (newton(x, shunt, 2 * iterations_per_stage, true) == 0) return false;
    for (int stage = 0; stage < 200 && factor > 1.001; ++stage) {
        const double next =
            shunt / factor < 0.1 * std::max(equations_.context.options.gmin, 1e-15) ? 0 : shunt / factor;
        const int iterations = newton(x, next, iterations_per_stage);
        if (iterations == 0) {
            if (next == 0) return false;
            factor = std::pow(factor, 0.25);
            continue;
        }
        if (next == 0) return true;
        shunt = next;
        if (iterations < 10) factor = std::min(factor * factor, 100.0);
    }
    return false;
}

bool Continuation::step_sources(std::vector<double>& x) {
    const Drive full = equations_.drive();
    const auto solve_at = [&](double scale) {
        equations_.set_drive({full.by_time, full.steady, scale * full.scale});
        return newton(x, 0, iterations_per_stage) > 0;
    };
    std::fill(x.begin(), x.end(), 0.0);
    double scale = 0, stride = solve_at(0) ? 0.05 : 0;
    for (int stage = 0; stage < 500 && scale < 1 && stride > 1e-6; ++stage) {
        const double next = std::min(scale + stride, 1.0);
        const bool solved = solve_at(next);
        scale = solved ? next : scale;
        stride *= solved ? 1.5 : 0.25;
    }
    equations_.set_drive(full);
    return scale == 1;
}

// Backward Euler with the same made-up capacitance at every node; `shunt` is that capacitance over the step.
bool Continuation::relax(std::vector<double>& x) {
    double shunt = 1;
    for (int stage = 0; stage < 2000 && shunt < 1e12; ++stage) {
        anchor_ = x;
        const int iterations = newton(x, shunt, iterations_per_stage / 2);
        shunt *= iterations == 0 ? 8 : iterations < 6 ? 0.25 : 0.7;
        if (shunt > 1e-14) continue;
        if (newton(x, 0, iterations_per_stage) > 0) return true;
        if (shunt < 1e-20) break;
    }
    return false;
}

std::optional<std::string_view> Continuation::solve(std::vector<double>& x, bool cold) {
    if (iterate(x, cold)) return "";
    if (equations_.has(STAMPEDE_IS_LINEAR)) return {};
    const std::vector<double> guess = x;
    if (step_gmin(x)) return "gmin stepping";
    if (step_sources(x)) return "source stepping";
    x = guess;
    if (relax(x)) return "pseudo-transient continuation";
    x = guess;
    return {};
}

} // namespace stampede::core
