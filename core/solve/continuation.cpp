#include "solve/continuation.hpp"

#include "solve/near_singularity.hpp"
#include "solve/newton.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

namespace stampede::core {
namespace {

/// In siemens: an ampere moves a pinned node by far less than vntol.
constexpr double pin_conductance = 1e10;
/// A stage starts near its solution, so more would be better spent on a shorter one.
constexpr int iterations_per_stage = 40;
/// A node within this share of the rails' span from one has arrived there, and may pass.
constexpr double rail_margin = 0.01;
/// A junction bends as sharply far above ground as near it, so a node's size is at most a volt.
constexpr double most_node_size = 1;
/// The last update of the true problem, in tolerances: small signals are taken about this point.
constexpr double final_update = 1e-2;
/// An iteration that takes more than this many updates may be in a cycle, which shorter ones break. Their
/// reach falls while they do not shrink, but not so far that the iterations left would get nowhere.
constexpr int usual_iterations = 8;
constexpr double reach_cut = 0.6, least_reach = 0.02;
/// One that takes twice as many may be at the limit of precision. A residual is rounding if it is this share
/// of its terms, some of which cancel inside a device; or so many amperes, at a node that has no terms but
/// its neighbours' noise.
constexpr double rounding_share = 1e-13, rounding_current = 1e-17;
/// An update of this many tolerances says no more than which way each node should go.
constexpr double astronomical = 1e12;

/// Keeps the devices that are marked as off at their starting points until the rest of the circuit has
/// settled. Their tangents count as limited, so no iteration converges meanwhile; without any, it does
/// nothing.
class Hold {
public:
    Hold(bool cold, int most_iterations) : iterations_left_(cold ? most_iterations / 2 : 0) {}

    [[nodiscard]] std::uint32_t flag() const { return iterations_left_ > 0 ? STAMPEDE_HOLD : 0; }
    /// One small update may only mean that some other tangent is still on its way.
    void note(bool small_update) {
        iterations_left_ = small_update && last_was_small_ ? 0 : iterations_left_ - 1;
        last_was_small_ = small_update;
    }

private:
    int iterations_left_;
    bool last_was_small_ = false;
};

/// Leads a solution from share 0 of some change, where it is known, to share 1.
bool follow_path(const std::function<bool(double share)>& solve_at) {
    // A path that needs a shorter stride has a fold.
    constexpr double least_stride = 1e-6;
    constexpr double after_success = 1.5, after_failure = 0.25;
    constexpr int most_stages = 500;

    double share = 0, stride = after_failure;
    for (int stage = 0; stage < most_stages && share < 1 && stride > least_stride; ++stage) {
        const double next = std::min(share + stride, 1.0);
        const bool solved = solve_at(next);
        stride = (next - share) * (solved ? after_success : after_failure);
        share = solved ? next : share;
    }
    return share == 1;
}

} // namespace

Continuation::Continuation(Equations& equations)
    : a(equations.size()), b(a), equations_(equations), q_(a), j_(a), update_(a), anchor_(a), last_step_(a) {}

bool Continuation::is_node(std::uint32_t unknown) const {
    return equations_.wiring.network.unknowns[equations_.rows[unknown]].nature == STAMPEDE_VOLTAGE;
}

Continuation::Residual Continuation::find_residual(std::span<const double> x, double shunt) {
    const Assembly& assembly = equations_.assembly;
    const Options& options = equations_.context.options;
    Residual verdict;
    for (std::uint32_t row = 0; row < x.size(); ++row) {
        const double leak = is_node(row) ? shunt * (x[row] - anchor_[row]) : 0;
        update_[row] = b[row] - a[row] * q_[row] - j_[row] - leak;
    }
    for (const auto& [row, value] : pins) update_[row] -= pin_conductance * (x[row] - value);

    for (std::uint32_t row = 0; row < x.size() && (verdict.small || verdict.rounding); ++row) {
        double terms = pin_conductances_[row] * std::abs(x[row]);
        for (std::uint32_t k = assembly.columns.starts[row]; k < assembly.columns.starts[row + 1]; ++k)
            terms += std::abs((a[row] * assembly.tangent[k].c + assembly.tangent[k].g) *
                              assembly.x[assembly.columns.items[k]]);
        const double residual = std::abs(update_[row]);
        verdict.small &= residual <= options.reltol * terms + (is_node(row) ? options.abstol : options.vntol);
        verdict.rounding &= residual <= rounding_share * terms + rounding_current;
    }
    return verdict;
}

bool Continuation::factor(double shunt, bool unit_gain) {
    const Factorizations& factors = equations_.factors;
    const std::vector<std::uint8_t> moves = unit_gain ? free_nodes() : std::vector<std::uint8_t>();
    return equations_.factors.factor_custom(newton_slot, false, [&](std::span<double> values) {
        for (std::uint32_t row = 0; row < equations_.size(); ++row) {
            double* own = nullptr;
            double others = 0;
            for (std::uint32_t k = factors.pattern.starts[row]; k < factors.pattern.starts[row + 1]; ++k) {
                const Pair& entry = equations_.assembly.tangent[factors.places[k]];
                const std::uint32_t column = factors.pattern.items[k];
                values[k] = a[row] * entry.c + entry.g;
                if (column == row)
                    own = &values[k];
                else if (unit_gain && moves[column] != 0)
                    others += std::abs(values[k]);
            }
            if (own == nullptr || !is_node(row)) continue;
            *own += shunt + pin_conductances_[row];
            if (unit_gain) *own = std::max(*own, others);
        }
    });
}

// A grounded source has an equation of one node alone.
std::vector<std::uint8_t> Continuation::free_nodes() const {
    std::vector<std::uint8_t> marks(equations_.size());
    for (std::uint32_t k = 0; k < marks.size(); ++k) marks[k] = is_node(k) ? 1 : 0;
    for (std::uint32_t row = 0; row < marks.size(); ++row) {
        const auto columns = equations_.factors.pattern[row];
        const auto is_other = [row](std::uint32_t column) { return column != row; };
        if (!is_node(row) && std::count_if(columns.begin(), columns.end(), is_other) == 1)
            marks[*std::find_if(columns.begin(), columns.end(), is_other)] = 0;
    }
    return marks;
}

// Along a chain of gates, the product of the gains may overflow. With a diagonal that holds each node's gain
// to 1, the update still has the right signs.
Continuation::Update Continuation::find_update(double shunt, bool factored) {
    std::vector<double>& update = update_;
    const auto solve = [&] {
        equations_.factors.solve(newton_slot, update.data());
        equations_.context.statistics.newton_iterations += 1;
        return std::all_of(update.begin(), update.end(), [](double value) { return std::isfinite(value); });
    };
    if (!factored && !factor(shunt, false)) return Update::none;
    residual_ = update;
    if (solve()) return Update::exact;
    if (equations_.has(STAMPEDE_IS_LINEAR) || !factor(shunt, true)) return Update::none;
    update = residual_;
    return solve() ? Update::unit_gain : Update::none;
}

void Continuation::find_rails() {
    const Assembly& assembly = equations_.assembly;
    const auto& unknowns = equations_.wiring.network.unknowns;
    low_rail_ = high_rail_ = 0;
    const auto cover = [&](std::uint32_t unknown, double value) {
        if (unknown >= unknowns.size() || unknowns[unknown].nature != STAMPEDE_VOLTAGE) return;
        low_rail_ = std::min(low_rail_, value);
        high_rail_ = std::max(high_rail_, value);
    };
    for (std::uint32_t k = 0; k < assembly.size(); ++k) cover(equations_.rows[k], assembly.x[k]);
    for (std::size_t k = 0; k < assembly.inputs.size(); ++k)
        cover(assembly.inputs[k], assembly.x[assembly.first_input() + k]);
}

// Each node's update is cut by itself. Scaling all alike would stall on a chain of gates, where the tangent
// predicts astronomical values at the far end, but with the right signs. A node that would cross a rail stops
// there for one iteration, since that is where a gate's output belongs.
double Continuation::damp_and_measure(std::span<const double> x, double reach) {
    const double reltol = equations_.context.options.reltol, margin = rail_margin * (high_rail_ - low_rail_);
    const bool damped = !equations_.has(STAMPEDE_IS_LINEAR);
    double norm = 0;
    for (std::uint32_t k = 0; k < x.size(); ++k) {
        double step = update_[k];
        const double size = is_node(k) ? std::min(std::abs(x[k]), most_node_size) : std::abs(x[k]);
        norm = std::max(norm, std::abs(step) / (reltol * size + equations_.absolute_tolerance(k)));
        if (damped && is_node(k)) {
            const double most = reach * std::max(largest_source_, std::abs(x[k]));
            step = std::clamp(step, -most, most);
            if (x[k] < high_rail_ - margin) step = std::min(step, high_rail_ - x[k]);
            if (x[k] > low_rail_ + margin) step = std::max(step, low_rail_ - x[k]);
        }
        last_step_[k] = step;
    }
    return norm;
}

bool Continuation::newton(std::vector<double>& x, double shunt, int most_iterations, bool cold) {
    const bool linear = equations_.has(STAMPEDE_IS_LINEAR);
    pin_conductances_.assign(x.size(), 0.0);
    for (const auto& [row, value] : pins) pin_conductances_[row] += pin_conductance;
    trial_ = x;
    std::fill(last_step_.begin(), last_step_.end(), 0.0);
    double last_norm = std::numeric_limits<double>::infinity(), reach = 1;
    bool leapt = false;
    Hold hold(cold, most_iterations);

    for (int iteration = 1; iteration <= most_iterations; ++iteration) {
        equations_.move_to(t, trial_.data());
        const std::uint32_t start = cold && iteration == 1 ? STAMPEDE_START : 0;
        bool limited = equations_.renew_tangent(STAMPEDE_LIMIT | hold.flag() | start, 0).limited;
        // After a leap to the rails, tangents that lag behind would throw the nodes off again.
        if (limited && leapt) limited = equations_.renew_tangent(STAMPEDE_LIMIT | hold.flag(), 0).limited;
        if (!equations_.assembly.read_tangent(q_.data(), j_.data())) {
            if (iteration == 1) return false;
            for (std::size_t k = 0; k < x.size(); ++k) trial_[k] -= (last_step_[k] *= 0.5);
            continue;
        }
        const Residual residual = find_residual(trial_, shunt);
        if (iteration > 2 * usual_iterations && !limited && residual.rounding) {
            x = trial_;
            return true;
        }
        if (iteration <= (cold ? 2 : 1)) find_rails();
        const Update update = find_update(shunt, linear && iteration > 1);
        if (update == Update::none) return false;

        const double measured = damp_and_measure(trial_, reach);
        const double norm = update == Update::exact ? measured : std::numeric_limits<double>::max();
        leapt = norm > astronomical && start == 0;
        for (std::size_t k = 0; k < x.size(); ++k) trial_[k] += last_step_[k];
        // On the way to the true problem, the tolerances are enough. There, rounding may stop the descent.
        const bool settled = norm <= (shunt > 0 ? 1 : final_update) || (norm <= 1 && last_norm <= 1);
        if (!limited && residual.small && settled) {
            x = trial_;
            return true;
        }
        hold.note(norm <= 1);
        if (!linear && iteration > usual_iterations && norm >= last_norm && !limited)
            reach = std::max(reach_cut * reach, least_reach);
        last_norm = norm;
    }
    return false;
}

bool Continuation::iterate(std::vector<double>& x, bool cold) {
    const Network& network = equations_.wiring.network;
    largest_source_ = 1;
    for (const auto& source : network.sources)
        largest_source_ =
            std::max(largest_source_, std::abs(source_value(source.waveform, equations_.drive(), t)));
    if (newton(x, 0.0, static_cast<int>(equations_.context.options.itl1), cold)) return true;
    trouble = convergence_trouble(equations_, update_);
    return false;
}

// A tenth of gmin, or of a femtosiemens, is as none.
double Continuation::negligible_shunt() const {
    constexpr double negligible_share = 0.1, least_gmin = 1e-15;
    return negligible_share * std::max(equations_.context.options.gmin, least_gmin);
}

bool Continuation::step_gmin(std::vector<double>& x) {
    // In siemens: 100 ohms at each node tame any gain.
    constexpr double first_shunt = 1e-2;
    std::fill(anchor_.begin(), anchor_.end(), 0.0);
    const auto solve_at = [&](double share) {
        const double shunt = share < 1 ? first_shunt * std::pow(negligible_shunt() / first_shunt, share) : 0;
        return newton(x, shunt, iterations_per_stage);
    };
    return newton(x, first_shunt, 2 * iterations_per_stage, true) && follow_path(solve_at);
}

bool Continuation::step_sources(std::vector<double>& x) {
    const Drive full = equations_.drive();
    const auto solve_at = [&](double share) {
        equations_.set_drive({full.by_time, full.steady, share * full.scale});
        return newton(x, 0, iterations_per_stage);
    };
    std::fill(x.begin(), x.end(), 0.0);
    const bool arrived = solve_at(0) && follow_path(solve_at);
    equations_.set_drive(full);
    return arrived;
}

// Backward Euler with the same made-up capacitance at every node; `shunt` is that capacitance over the step.
bool Continuation::relax(std::vector<double>& x) {
    // In siemens. Above it nothing moves.
    constexpr double most_shunt = 1e12;
    // A failure takes back more than two successes, so that they cannot alternate for ever.
    constexpr double after_success = 0.4, after_failure = 8;
    constexpr int most_stages = 2000;

    double shunt = 1;
    for (int stage = 0; stage < most_stages && shunt < most_shunt; ++stage) {
        anchor_ = x;
        shunt *= newton(x, shunt, iterations_per_stage / 2) ? after_success : after_failure;
        if (shunt <= negligible_shunt() && newton(x, 0, iterations_per_stage)) return true;
    }
    return false;
}

std::optional<std::string> Continuation::doubt(std::span<const double> x) const {
    return find_near_singularity(equations_, newton_slot, a, x);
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
