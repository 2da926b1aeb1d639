#include "pace.hpp"

#include "tame.hpp"

#include <stampede/draft/devices/waveform.hpp>

namespace behavioural {
using namespace stampede;

namespace {

/// A value and its derivative by time.
struct Motion {
    double value, rate;

    Motion operator-(const Motion& other) const { return {value - other.value, rate - other.rate}; }
    /// Until it reaches `level`, if it goes on so.
    [[nodiscard]] double time_to(double level) const {
        const double time = (level - value) / rate;
        if (time > 0) return time;
        return infinity;
    }
};

using Motions = std::array<Motion, 3>;

Motions operands_of(const Atom& atom, const Motion* motions) {
    Motions result{};
    for (std::size_t k = 0; k < atom.operands.size(); ++k) {
        result[k].value = atom.operands[k].constant;
        for (const auto& [source, weight] : atom.operands[k].weights) {
            result[k].value += weight * motions[source].value;
            result[k].rate += weight * motions[source].rate;
        }
    }
    return result;
}

Motion motion_of(const Atom& atom, const Motions& operands, double t) {
    if (atom.operation == STAMPEDE_OP_TIME) return {t, 1};
    const auto [a, b, c] = operands;
    const Partials f = atom.operation == STAMPEDE_OP_TABLE
                           ? look_up(atom.points.data(), atom.points.size() / 2, a.value)
                           : tame(atom.operation, a.value, b.value, c.value);
    return {f.value, f.by_a * a.rate + f.by_b * b.rate + f.by_c * c.rate};
}

/// A sinusoid needs steps of a fixed angle. Other curves do what they do near 0, so they may be neared by
/// halves.
double smooth_step(const Atom& atom, const Motions& operands) {
    const auto [a, b, c] = operands;
    switch (atom.operation) {
    case STAMPEDE_OP_SIN:
    case STAMPEDE_OP_COS:
    case STAMPEDE_OP_TAN: return two_pi / steps_per_cycle / std::abs(a.rate);
    case STAMPEDE_OP_EXP:
    case STAMPEDE_OP_TANH:
    case STAMPEDE_OP_ATAN: return std::max(1.0, std::abs(a.value)) / (2 * std::abs(a.rate));
    case STAMPEDE_OP_DIVIDE:
        if (b.rate != 0) return std::abs(b.value / (2 * b.rate));
        return infinity;
    default: return infinity;
    }
}

/// Calls visit(motion, level) for each level at which the atom has a kink.
template <class Visit>
void for_each_kink(const Atom& atom, const Motions& operands, Visit visit) {
    const auto [a, b, c] = operands;
    switch (atom.operation) {
    case STAMPEDE_OP_ABS:
    case STAMPEDE_OP_MIN:
    case STAMPEDE_OP_MAX: visit(a - b, 0.0); break;
    case op_clamp:
        visit(a - b, 0.0);
        visit(a - c, 0.0);
        break;
    default:
        for (std::size_t k = 0; k < atom.points.size(); k += 2) visit(a, atom.points[k]);
    }
}

double time_to_edge(const Atom& atom, const Motions& operands) {
    const Motion a = operands[0];
    if (atom.operation == op_guarded) return a.time_to(0);
    if (atom.operation == op_held_floor) return a.time_to(forgiving_floor(a.value) + (a.rate > 0 ? 1 : 0));
    double time = infinity;
    for_each_kink(atom, operands,
                  [&](Motion motion, double level) { time = std::min(time, motion.time_to(level)); });
    return time;
}

bool is_affine_in_time(const Atom& atom, const std::vector<Atom>& atoms) {
    for (const Sum& operand : atom.operands)
        for (const auto& part : operand.weights)
            if (atoms[part.first].operation != STAMPEDE_OP_TIME) return false;
    return true;
}

} // namespace

Pace::Pace(const std::vector<Atom>& atoms, double stop) : stop_(stop) {
    std::vector<uint32_t> moved_to(atoms.size());
    std::vector<Motion> at_start;
    for (std::size_t k = 0; k < atoms.size(); ++k) {
        if (atoms[k].reads_unknowns) continue;
        moved_to[k] = static_cast<uint32_t>(atoms_.size());
        Atom& atom = atoms_.emplace_back(atoms[k]);
        for (Sum& operand : atom.operands) {
            std::map<uint32_t, double> weights;
            for (const auto& [source, weight] : operand.weights) weights[moved_to[source]] = weight;
            operand.weights = std::move(weights);
        }
        const Motions operands = operands_of(atom, at_start.data());
        at_start.push_back(motion_of(atom, operands, 0));
        if (is_affine_in_time(atom, atoms_))
            for_each_kink(atom, operands,
                          [&](Motion motion, double level) { corners_.push_back(motion.time_to(level)); });
    }
    std::sort(corners_.begin(), corners_.end());
}

double Pace::next_breakpoint(double t) const {
    const auto next = std::upper_bound(corners_.begin(), corners_.end(), t);
    if (next == corners_.end()) return infinity;
    return *next;
}

double Pace::max_step(double t) const {
    const double least = 1e-10 * stop_;
    const Bounds now = bounds_at(t);
    // Time may also act through the unknowns, in ways that cannot be foreseen; SPICE's own bound covers that.
    double step = std::max(std::min(now.smooth, stop_ / 50), least);
    // A chirp, or a bell at its top, has no speed yet but soon will.
    while (now.smooth > step / 2 && step > least && bounds_at(t + step).smooth < step / 2) step /= 2;
    // An edge is passed by a hair: then its guard has changed sign, however soon it changes back.
    return std::min(step, now.to_edge + std::max(least, 1e-6 * step));
}

Pace::Bounds Pace::bounds_at(double t) const {
    Scratch<Motion> scratch(atoms_.size());
    Motion* motions = scratch.data();
    Bounds bounds;
    for (std::size_t k = 0; k < atoms_.size(); ++k) {
        const Atom& atom = atoms_[k];
        const Motions operands = operands_of(atom, motions);
        motions[k] = motion_of(atom, operands, t);
        bounds.smooth = std::min(bounds.smooth, smooth_step(atom, operands));
        const bool jumps = atom.operation == op_guarded || atom.operation == op_held_floor;
        if (jumps || !is_affine_in_time(atom, atoms_))
            bounds.to_edge = std::min(bounds.to_edge, time_to_edge(atom, operands));
    }
    return bounds;
}

} // namespace behavioural
