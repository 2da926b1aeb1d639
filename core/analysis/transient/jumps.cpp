#include "analysis/transient/jumps.hpp"

#include "analysis/operating_point.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace stampede::core {

Jumps::Jumps(BuiltCircuit& circuit, Modes& modes)
    : circuit_(circuit), equations_(circuit.equations), modes_(modes), solver_(equations_), q_(circuit.x),
      next_q_(q_), guess_(q_) {}

// As in SPICE, a node without an initial value starts at 0, also one that a source holds; and a capacitor's
// own initial value sets its own charge alone.
void Jumps::load_initial_charges() {
    const Network& network = circuit_.network;
    std::vector<double> start(network.unknowns.size());
    const auto value = [&](std::int32_t unknown) { return unknown < 0 ? 0 : start[unknown]; };
    for (const NodeValue& given : network.circuit->initial_values)
        if (given.node >= 0) start[given.node] = given.value;
    for (const auto& initial : network.initials) {
        if (initial.capacitance != 0) continue;
        if (initial.from >= 0)
            start[initial.from] = value(initial.to) + initial.value;
        else if (initial.to >= 0)
            start[initial.to] = -initial.value;
    }

    Assembly& assembly = equations_.assembly;
    for (std::size_t k = 0; k < circuit_.x.size(); ++k) circuit_.x[k] = start[equations_.rows[k]];
    equations_.move_to(0, circuit_.x.data());
    for (std::size_t k = 0; k < assembly.inputs.size(); ++k)
        if (assembly.inputs[k] < start.size())
            assembly.x[assembly.first_input() + k] = start[assembly.inputs[k]];
    equations_.renew_tangent(0, 0);
    assembly.read_tangent(q_.data(), equations_.currents.data());
    assembly.commit();
    equations_.set_drive(equations_.drive());

    for (const auto& initial : network.initials) {
        const double extra = initial.capacitance * (initial.value - value(initial.from) + value(initial.to));
        for (const auto& [node, sign] : {std::pair(initial.from, 1), std::pair(initial.to, -1)})
            if (const auto row = node < 0 ? std::nullopt : equations_.position_of(node))
                q_[*row] += sign * extra;
    }
}

bool Jumps::step(double end, double length) {
    std::vector<double>& x = circuit_.x;
    solver_.t = end;
    for (std::size_t k = 0; k < x.size(); ++k) {
        solver_.a[k] = 1 / length;
        solver_.b[k] = q_[k] / length;
    }
    const auto newton = [&](double accuracy) {
        guess_ = x;
        if (!equations_.solve_step({sizeof(stampede_newton), end, 1 / length, solver_.b.data(), guess_.data(),
                                    next_q_.data(), accuracy, nullptr}))
            return false;
        x = guess_;
        return true;
    };
    // Just past a fold there is no solution nearby, yet loose tolerances pass one, and the jump is never
    // made.
    const bool stuck = repeats_ >= 3;
    const auto solve = [&] {
        if (newton(stuck ? 1e-3 : 0.5)) return true;
        guess_ = x;
        if (solver_.iterate(x) || solver_.relax(x))
            return equations_.linearise_at(end, x.data(), next_q_.data(), equations_.currents.data());
        x = guess_;
        return stuck && newton(0.5);
    };
    // One switch may set off others at the same moment. If they never rest, the next step goes on from here.
    constexpr std::size_t most_rounds = 12;
    if (!solve()) return false;
    for (std::size_t round = 0; round < most_rounds && modes_.flip(end, x); ++round)
        if (!solve()) return false;
    q_.swap(next_q_);
    equations_.commit_at(end, x.data());
    return true;
}

// The first step may carry an impulse in unknowns of index 2, and the second clears it.
double Jumps::step_twice(double t, double length, double latest, bool time_passes) {
    int failures = 0;
    for (int done = 0; done < 2 && (t < latest || !time_passes);) {
        const double end = time_passes ? std::min(t + length, latest) : t;
        if (step(end, time_passes ? end - t : length)) {
            t = end;
            ++done;
        } else if (++failures < 4) {
            length *= 30;
        } else {
            throw SimulationError(
                fmt::format("at t = {:.9g} s no step could be taken: {}", t, solver_.trouble));
        }
    }
    return t;
}

void Jumps::initialise(bool uic, double instant) {
    const FlatCircuit& flat = *circuit_.network.circuit;
    equations_.set_drive({.by_time = true, .steady = true});
    if (uic) {
        load_initial_charges();
        equations_.set_drive({.by_time = true, .steady = false}); // nothing has crossed a delay yet
        equations_.accuracy.commit(equations_.assembly, 0, circuit_.x.data());
    } else {
        OperatingPoint point(circuit_);
        point.find(true);
        point.linearise();
        equations_.assembly.read_tangent(q_.data(), equations_.currents.data());
    }
    if (flat.options.consistent && (uic || !flat.initial_values.empty())) {
        step_twice(0, instant, 0, false);
        // Each step has let the charges drift as much as the second. A third takes back the drift of all
        // three.
        for (std::size_t k = 0; k < q_.size(); ++k) q_[k] += 3 * (next_q_[k] - q_[k]);
        step(0, instant);
    }
    equations_.set_drive({.by_time = true, .steady = false});
}

double Jumps::cross(double t, double length, double latest) {
    equations_.values_at(t, circuit_.x.data(), q_.data(), equations_.currents.data());
    modes_.flip(t, circuit_.x);
    repeats_ = t - last_end_ < 100 * length ? repeats_ + 1 : 0;
    return last_end_ = step_twice(t, length, latest, true);
}

} // namespace stampede::core
