#include "stepping/jumps.hpp"

#include "solve/extremes.hpp"
#include "solve/operating_point.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace stampede::core {
namespace {

/// A stride has no error estimate, so it may move a charge by only this many tolerances: a hundredth of its
/// size, of which backward Euler gets a hundredth wrong.
constexpr double most_move = 10;
/// A stride that moves too much is cut to move this share of what it may.
constexpr double aim = 0.3;
/// One switch may set off others at the same moment. If they never rest, the next step goes on from there.
constexpr std::size_t most_rounds = 12;
/// A stride without a solution is lost in rounding, so a longer one is tried.
constexpr double lengthening = 30;
constexpr int most_failures = 6;
/// In seconds. No lumped model has a time constant this short.
constexpr double briefest_instant = 1e-15;

std::vector<double> initial_point(const Network& network) {
    std::map<std::int32_t, std::int32_t> outermost;
    const auto outer = [&](std::int32_t node) { return outermost.contains(node) ? outermost[node] : node; };
    for (const auto& [before, behind] : network.twins) outermost[behind] = outer(before);

    std::vector<double> start(network.unknowns.size());
    const auto value = [&](std::int32_t unknown) { return unknown < 0 ? 0 : start[unknown]; };
    for (const NodeValue& given : network.circuit->initial_values)
        if (outer(given.node) >= 0) start[outer(given.node)] = given.value;
    for (const auto& initial : network.initials) {
        if (initial.capacitance != 0) continue;
        const std::int32_t from = outer(initial.from), to = outer(initial.to);
        if (from >= 0)
            start[from] = value(to) + initial.value;
        else if (to >= 0)
            start[to] = -initial.value;
    }
    for (const auto& [behind, before] : outermost) start[behind] = value(before);
    return start;
}

} // namespace

Jumps::Jumps(BuiltCircuit& circuit, Modes& modes)
    : circuit_(circuit), equations_(circuit.equations), modes_(modes), solver_(equations_), q_(circuit.x),
      next_q_(q_), j_(q_), guess_(q_) {}

// As in SPICE, a node without an initial value starts at 0, also one that a source holds; and a capacitor's
// own initial value sets its own charge alone.
void Jumps::load_initial_charges() {
    const Network& network = circuit_.network;
    const std::vector<double> start = initial_point(network);
    const auto value = [&](std::int32_t unknown) { return unknown < 0 ? 0 : start[unknown]; };

    Assembly& assembly = equations_.assembly;
    for (std::size_t k = 0; k < circuit_.x.size(); ++k) circuit_.x[k] = start[equations_.rows[k]];
    equations_.move_to(0, circuit_.x.data());
    for (std::size_t k = 0; k < assembly.inputs.size(); ++k)
        if (assembly.inputs[k] < start.size())
            assembly.x[assembly.first_input() + k] = start[assembly.inputs[k]];
    equations_.renew_tangent(0, 0);
    assembly.read_tangent(q_.data(), j_.data());
    assembly.commit();
    equations_.set_drive(equations_.drive());

    for (const auto& initial : network.initials) {
        const double extra = initial.capacitance * (initial.value - value(initial.from) + value(initial.to));
        for (const auto& [node, sign] : {std::pair(initial.from, 1), std::pair(initial.to, -1)})
            if (const auto row = node < 0 ? std::nullopt : equations_.position_of(node))
                q_[*row] += sign * extra;
    }
}

/// Leaves x as it is if it fails.
bool Jumps::solve(double end, double length) {
    std::vector<double>& x = circuit_.x;
    solver_.t = end;
    for (std::size_t k = 0; k < x.size(); ++k) {
        solver_.a[k] = 1 / length;
        solver_.b[k] = q_[k] / length;
    }
    guess_ = x;
    if (circuit_.system.solve_step({sizeof(stampede_newton), end, 1 / length, solver_.b.data(), x.data(),
                                    next_q_.data(), 1, nullptr}))
        return true;
    x = guess_;
    if (solver_.iterate(x) || solver_.relax(x))
        return equations_.linearise_at(end, x.data(), next_q_.data(), j_.data());
    x = guess_;
    return false;
}

/// Finds the charges after a stride, and leaves x as it is.
bool Jumps::try_out(double end, double length) {
    before_ = circuit_.x;
    const bool solved = solve(end, length);
    circuit_.x = before_;
    return solved;
}

bool Jumps::stride(double end, double length) {
    if (!solve(end, length)) return false;
    for (std::size_t round = 0; round < most_rounds && modes_.flip(end, circuit_.x); ++round)
        if (!solve(end, length)) return false;
    q_.swap(next_q_);
    circuit_.system.commit_at(end, circuit_.x.data());
    return true;
}

// The first stride may carry an impulse, and the second clears it. Without an observer no time passes.
double Jumps::stride_twice(double t, double length, double latest, const Observer& observer) {
    int failures = 0;
    for (int done = 0; done < 2 && (t < latest || !observer);) {
        const double end = observer ? std::min(t + length, latest) : t;
        before_ = circuit_.x;
        if (stride(end, observer ? end - t : length)) {
            if (observer) observer(StraightLine{t, end, before_, circuit_.x}.piece());
            t = end;
            ++done;
        } else if (++failures < most_failures) {
            length *= lengthening;
        } else {
            throw SimulationError(
                fmt::format("at t = {:.9g} s no step could be taken: {}", t, solver_.trouble));
        }
    }
    return t;
}

double Jumps::above_rounding(double shortest, double longest) {
    double length = shortest;
    while (length < longest && circuit_.system.rounding().runs_away(1 / length))
        length = std::min(lengthening * length, longest);
    return length;
}

// A charge may jump at once, where a source forces it to; but no transient may get under way. So a stride is
// to leave each near where the briefest one does: beside its own size, or if that is 0, beside the largest
// voltage.
double Jumps::harmless_instant(double shortest, double instant) {
    const double briefest = above_rounding(std::max(shortest, briefest_instant), instant);
    if (instant <= briefest || !try_out(0, briefest)) return instant;

    const Assembly& assembly = equations_.assembly;
    const Options& options = equations_.context.options;
    double volts = 0;
    for (std::uint32_t k = 0; k < assembly.x.size(); ++k)
        if (equations_.nature(k) == STAMPEDE_VOLTAGE &&
            (k >= q_.size() || std::isfinite(circuit_.system.present_tolerances().local[k])))
            volts = std::max(volts, std::abs(assembly.x[k]));
    const std::vector<double> jumped = next_q_;
    const auto is_under_way = [&] {
        for (std::uint32_t k = 0; k < q_.size(); ++k) {
            if (q_[k] == 0 && equations_.nature(k) != STAMPEDE_VOLTAGE) continue;
            const double size = q_[k] != 0 ? std::max(std::abs(q_[k]), std::abs(jumped[k]))
                                           : volts * std::abs(assembly.tangent[assembly.diagonal[k]].c);
            if (std::abs(next_q_[k] - jumped[k]) > aim * options.reltol * size + options.chgtol) return true;
        }
        return false;
    };
    while (instant > briefest && try_out(0, instant) && is_under_way())
        instant = std::max(instant / lengthening, briefest);
    return instant;
}

void Jumps::find_initial_point(bool uic, double shortest, double instant) {
    const FlatCircuit& flat = *circuit_.network.circuit;
    equations_.set_drive({.by_time = true, .steady = true});
    if (uic) {
        load_initial_charges();
        equations_.set_drive({.by_time = true, .steady = false}); // nothing has crossed a delay yet
        circuit_.system.commit_tolerances(0, circuit_.x.data());
    } else {
        OperatingPoint point(circuit_);
        point.find(true);
        point.linearise();
        equations_.assembly.read_tangent(q_.data(), j_.data());
    }
    if (flat.options.consistent && (uic || !flat.initial_values.empty())) {
        instant = harmless_instant(shortest, instant);
        stride_twice(0, instant, 0, {});
        // Each stride has let the charges drift as much as the second. A third takes back the drift of all
        // three.
        for (std::size_t k = 0; k < q_.size(); ++k) q_[k] += 3 * (next_q_[k] - q_[k]);
        stride(0, instant);
    }
    equations_.set_drive({.by_time = true, .steady = false});
}

/// By the last solution, over the most that a stride may.
double Jumps::charge_moved() const {
    const Assembly& assembly = equations_.assembly;
    const std::vector<double>& tolerances = circuit_.system.present_tolerances().local;
    double most = 0;
    for (std::uint32_t k = 0; k < q_.size(); ++k) {
        const double capacitance = std::abs(assembly.tangent[assembly.diagonal[k]].c);
        const double allowed =
            capacitance * tolerances[k] + equations_.context.options.reltol * std::abs(q_[k]);
        if (capacitance > 0) most = std::max(most, std::abs(next_q_[k] - q_[k]) / (most_move * allowed));
    }
    return most;
}

// What moves a charge is a transient, however fast, and the method is to follow it. Only if no stride is
// short enough is it an impulse.
double Jumps::harmless_length(double t, const Lengths& lengths) {
    const double shortest = above_rounding(lengths.shortest, lengths.longest);
    double length = std::max(lengths.wanted, shortest);
    while (length > shortest) {
        const double end = std::min(t + length, lengths.latest);
        const double moved = try_out(end, end - t) ? charge_moved() : 0;
        if (moved <= 1) break;
        length = std::max(aim * (end - t) / moved, shortest);
    }
    return length;
}

bool Jumps::is_harmless(double t, double end) {
    equations_.linearise_at(t, circuit_.x.data(), q_.data(), j_.data());
    return try_out(end, end - t) && charge_moved() <= 1;
}

Jumps::Landing Jumps::cross(double t, const Lengths& lengths, const Observer& observer) {
    equations_.linearise_at(t, circuit_.x.data(), q_.data(), j_.data());
    modes_.flip(t, circuit_.x);
    const double length = harmless_length(t, lengths);
    return {stride_twice(t, length, lengths.latest, observer), length < lengths.wanted ? length : infinity};
}

} // namespace stampede::core
