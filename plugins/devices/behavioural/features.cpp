#include "features.hpp"

#include <algorithm>
#include <cmath>

namespace behavioural {
using namespace stampede;

namespace {

/// A step that moves a sigmoid's argument by less than this has an end well within the bend.
constexpr double sigmoid_width = 3;

/// Whether the atom is a sum times a positive multiple of itself.
bool is_square(const Atom& atom) {
    if (atom.operation != STAMPEDE_OP_MULTIPLY) return false;
    const Sum &a = atom.operands[0], &b = atom.operands[1];
    if (a.is_constant() || b.is_constant()) return false;
    const double ratio = b.weights.begin()->second / a.weights.begin()->second;
    return ratio > 0 && ratio * a == b;
}

/// Between two such points a table is monotonic, so the ends of a step show what it has passed.
std::vector<Landmark> turning_points(const std::vector<double>& points, uint32_t input) {
    std::vector<Landmark> found;
    int before = 0;
    for (std::size_t k = 0; k < points.size(); k += 2) {
        const double rise = k + 2 < points.size() ? points[k + 3] - points[k + 1] : 0;
        const int after = (rise > 0 ? 1 : 0) - (rise < 0 ? 1 : 0);
        if (after != before) found.push_back({.source = input, .at = points[k]});
        before = after;
    }
    return found;
}

} // namespace

std::vector<Landmark> landmarks_of(const Atom& atom, const std::vector<uint32_t>& operands,
                                   bool proportional) {
    // Pace foresees what time alone does, and a step cannot change what has only modes for arguments.
    if (!atom.reads_unknowns || !(atom.varies || atom.operation == op_seamless)) return {};
    const Landmark kink{.source = operands[0]};
    const Landmark soft{.source = operands[0], .scale = 1 / sigmoid_width, .soft = true};
    const auto against = [&](Landmark landmark, std::size_t k) {
        landmark.other = operands[k];
        return landmark;
    };
    switch (atom.operation) {
    case STAMPEDE_OP_ABS:
    case op_seamless: return {kink};
    case STAMPEDE_OP_MIN:
    case STAMPEDE_OP_MAX: return {against(atom.is_rounded ? soft : kink, 1)};
    case op_clamp: return {against(kink, 1), against(kink, 2)};
    case STAMPEDE_OP_TABLE: return turning_points(atom.points, operands[0]);
    case STAMPEDE_OP_TANH:
    case STAMPEDE_OP_ATAN: return {soft};
    default: break;
    }
    // Inside another function these make sigmoids and bells: 1 / (1 + exp(x)), exp(-x^2), 1 / (1 + x^2).
    if (!proportional && atom.operation == STAMPEDE_OP_EXP) return {soft};
    if (!proportional && is_square(atom)) return {kink};
    return {};
}

const char* domain_fault(uint32_t operation) {
    switch (operation) {
    case STAMPEDE_OP_SQRT: return "the argument of sqrt is negative; it is taken as 0";
    case STAMPEDE_OP_LOG:
        return "the argument of a logarithm (ln, log, log10) is negative; it is taken as 1e-300";
    case STAMPEDE_OP_POWER:
        return "the base of a fractional power (pow, ^, **) is negative; its magnitude is taken, as by pwr";
    case STAMPEDE_OP_ASIN: return "the argument of asin is not between -1 and 1; the nearer is taken";
    case STAMPEDE_OP_ACOS: return "the argument of acos is not between -1 and 1; the nearer is taken";
    case STAMPEDE_OP_ATANH: return "the argument of atanh is not between -1 and 1; the nearer is taken";
    case STAMPEDE_OP_ACOSH: return "the argument of acosh is below 1; it is taken as 1";
    default: return nullptr;
    }
}

std::vector<bool> may_leave_domain(const std::vector<Atom>& atoms) {
    std::vector<bool> never_negative(atoms.size()), result(atoms.size());
    for (std::size_t k = 0; k < atoms.size(); ++k) {
        const Atom& atom = atoms[k];
        const auto positive = [&](std::size_t operand) {
            const Sum& sum = atom.operands[operand];
            return sum.constant >= 0 && std::all_of(sum.weights.begin(), sum.weights.end(), [&](auto part) {
                       return part.second > 0 && never_negative[part.first];
                   });
        };
        result[k] = domain_fault(atom.operation) != nullptr;
        switch (atom.operation) {
        case STAMPEDE_OP_ABS:
        case STAMPEDE_OP_EXP: never_negative[k] = true; break;
        case STAMPEDE_OP_MAX: never_negative[k] = positive(0) || positive(1); break;
        case op_clamp: never_negative[k] = positive(1) && positive(2); break;
        case STAMPEDE_OP_MULTIPLY: never_negative[k] = is_square(atom) || (positive(0) && positive(1)); break;
        case STAMPEDE_OP_SQRT: never_negative[k] = true; [[fallthrough]];
        case STAMPEDE_OP_LOG:
        case STAMPEDE_OP_POWER: result[k] = !positive(0); break;
        default: break;
        }
    }
    return result;
}

} // namespace behavioural
