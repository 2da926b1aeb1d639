#include "graph.hpp"

#include <stampede/draft/devices/expression.hpp>

#include <algorithm>

namespace behavioural {
using namespace stampede;

Sum& Sum::add(const Sum& other, double factor) {
    constant += factor * other.constant;
    for (const auto& [atom, weight] : other.weights)
        if ((weights[atom] += factor * weight) == 0) weights.erase(atom);
    return *this;
}

Sum operator*(double factor, const Sum& sum) {
    return Sum().add(sum, factor);
}
Sum operator+(Sum a, const Sum& b) {
    return a.add(b);
}
Sum operator-(Sum a, const Sum& b) {
    return a.add(b, -1);
}

std::vector<bool> needed_by(const std::vector<Atom>& atoms, const Sum& sum) {
    std::vector<bool> needed(atoms.size());
    const auto mark = [&](const Sum& reader) {
        for (const auto& part : reader.weights) needed[part.first] = true;
    };
    mark(sum);
    for (std::size_t k = atoms.size(); k-- > 0;)
        if (needed[k]) std::for_each(atoms[k].operands.begin(), atoms[k].operands.end(), mark);
    return needed;
}

Sum Graph::lower(Terms terms, const Sum* own) {
    // A long sum arrives as a chain of partial sums, which are dropped once used to keep memory linear.
    std::vector<std::size_t> last_use(terms.size());
    const auto operands = [&](std::size_t k) {
        return std::span(terms[k].operands).first(operand_count(terms[k].operation));
    };
    for (std::size_t k = 0; k < terms.size(); ++k)
        for (const uint32_t operand : operands(k)) last_use[operand] = k;

    std::vector<Sum> sums(terms.size());
    for (std::size_t k = 0; k < terms.size(); ++k) {
        sums[k] = lower(terms[k], sums, own);
        for (const uint32_t operand : operands(k))
            if (last_use[operand] == k) sums[operand] = {};
    }
    return sums.empty() ? Sum() : sums.back();
}

Sum Graph::lower(const stampede_term& term, const std::vector<Sum>& earlier, const Sum* own) {
    const auto operand = [&](int k) {
        return k < static_cast<int>(operand_count(term.operation)) ? earlier[term.operands[k]] : Sum();
    };
    switch (term.operation) {
    case STAMPEDE_OP_NUMBER: return {term.number};
    case STAMPEDE_OP_TIME: return add({.operation = STAMPEDE_OP_TIME, .varies = true});
    case STAMPEDE_OP_VOLTAGE: return unknown(builder_.node(term.name));
    case STAMPEDE_OP_CURRENT: return unknown(builder_.current_of(term.name));
    case STAMPEDE_OP_OWN:
        if (own == nullptr) throw Refusal("x has a meaning only in a charge or a flux");
        return *own;
    case STAMPEDE_OP_TABLE:
        if (term.point_count == 0) throw Refusal("a table needs at least one point");
        return add({.operation = STAMPEDE_OP_TABLE,
                    .operands = {operand(0)},
                    .points = {term.points, term.points + std::size_t{2} * term.point_count}});
    default:
        if (term.operation > STAMPEDE_OP_IDT) throw Refusal("the expression has an unknown operation");
        return apply(term.operation, operand(0), operand(1), operand(2));
    }
}

Sum Graph::unknown(Unknown unknown) {
    if (unknown == STAMPEDE_GROUND) return {};
    Sum& known = unknowns_[unknown];
    if (known.is_constant())
        known = add({.operation = op_unknown, .unknown = unknown, .reads_unknowns = true, .varies = true});
    return known;
}

// NOLINTBEGIN(misc-no-recursion): an operation is rewritten as simpler ones, a few levels deep at most

Sum Graph::apply(uint32_t operation, const Sum& a, const Sum& b, const Sum& c) {
    if (is_pure(operation) && a.is_constant() && b.is_constant() && c.is_constant()) {
        const double value = evaluate({.operation = operation}, a.constant, b.constant, c.constant).value;
        if (std::isfinite(value)) return {value};
    }
    switch (operation) {
    case STAMPEDE_OP_ADD: return a + b;
    case STAMPEDE_OP_SUBTRACT: return a - b;
    case STAMPEDE_OP_NEGATE: return -1 * a;
    case STAMPEDE_OP_MULTIPLY:
        if (a.is_constant()) return a.constant * b;
        if (b.is_constant()) return b.constant * a;
        break;
    case STAMPEDE_OP_DIVIDE:
        if (b.is_constant() && b.constant != 0) return (1 / b.constant) * a;
        break;
    case STAMPEDE_OP_POWER: return power(a, b);
    case STAMPEDE_OP_LOG: return logarithm(a);
    case STAMPEDE_OP_SINH: return 0.5 * (apply(STAMPEDE_OP_EXP, a) - apply(STAMPEDE_OP_EXP, -1 * a));
    case STAMPEDE_OP_COSH: return 0.5 * (apply(STAMPEDE_OP_EXP, a) + apply(STAMPEDE_OP_EXP, -1 * a));
    case STAMPEDE_OP_MIN:
    case STAMPEDE_OP_MAX: return extreme(operation, a, b);
    case STAMPEDE_OP_GREATER:
        if (varies(a - b)) return add({op_guarded, {a - b}});
        break;
    case STAMPEDE_OP_FLOOR:
        if (varies(a)) return add({op_held_floor, {a}});
        break;
    case STAMPEDE_OP_SELECT:
        if (a.is_constant()) return a.constant != 0 ? b : c;
        break;
    case STAMPEDE_OP_IDT:
        if (!b.is_constant()) throw Refusal("the initial value of an integral must be a constant");
        break;
    default: break;
    }
    Atom atom{operation, {a, b, c}};
    atom.operands.resize(operand_count(operation));
    // These two become unknowns of their own.
    atom.reads_unknowns = atom.varies = operation == STAMPEDE_OP_DDT || operation == STAMPEDE_OP_IDT;
    return add(std::move(atom));
}

/// Small whole powers are products.
Sum Graph::power(const Sum& base, const Sum& exponent) {
    const double n = exponent.constant;
    if (!exponent.is_constant() || n != std::floor(n) || std::abs(n) > 16)
        return add({STAMPEDE_OP_POWER, {base, exponent}});
    if (n == 0) return {1};
    if (n < 0) return apply(STAMPEDE_OP_DIVIDE, {1}, power(base, {-n}));
    const Sum half = power(base, {std::floor(n / 2)});
    const Sum even = apply(STAMPEDE_OP_MULTIPLY, half, half);
    return std::fmod(n, 2) == 0 ? even : apply(STAMPEDE_OP_MULTIPLY, even, base);
}

/// log(c + w e^u) = m + log(c e^-m + w e^(u - m)), which with m = max(u, 0) cannot overflow.
Sum Graph::logarithm(const Sum& a) {
    if (a.weights.size() != 1 || a.constant <= 0 ||
        atoms_[a.weights.begin()->first].operation != STAMPEDE_OP_EXP)
        return add({STAMPEDE_OP_LOG, {a}});
    const auto [atom, w] = *a.weights.begin();
    const Sum u = atoms_[atom].operands[0], m = apply(STAMPEDE_OP_MAX, u, {0});
    if (lone_atom(m, STAMPEDE_OP_MAX) != nullptr) atoms_[m.weights.begin()->first].is_rounded = true;
    return m + add({STAMPEDE_OP_LOG,
                    {a.constant * apply(STAMPEDE_OP_EXP, -1 * m) + w * apply(STAMPEDE_OP_EXP, u - m)}});
}

// NOLINTEND(misc-no-recursion)

/// A minimum of a maximum, or the reverse, is a clamp. Newton needs to know of both its ends at once.
Sum Graph::extreme(uint32_t operation, const Sum& a, const Sum& b) {
    const bool is_min = operation == STAMPEDE_OP_MIN;
    const uint32_t opposite = is_min ? STAMPEDE_OP_MAX : STAMPEDE_OP_MIN;
    const bool inner_first = lone_atom(a, opposite) != nullptr;
    const Atom* inner = lone_atom(inner_first ? a : b, opposite);
    if (inner == nullptr) return add({operation, {a, b}});

    // The clamped signal is taken to be the operand with the larger gain. Either choice has the same value.
    const auto gain = [](const Sum& sum) {
        double total = 0;
        for (const auto& part : sum.weights) total += std::abs(part.second);
        return total;
    };
    const bool swapped = gain(inner->operands[1]) > gain(inner->operands[0]);
    // max(min(u, high), low) = -min(max(-u, -high), -low)
    const double sign = is_min ? 1 : -1;
    return sign * add({op_clamp,
                       {sign * inner->operands[swapped ? 1 : 0], sign * inner->operands[swapped ? 0 : 1],
                        sign * (inner_first ? b : a)}});
}

Sum Graph::add(Atom atom) {
    const bool frozen = atom.operation == op_guarded || atom.operation == op_held_floor ||
                        atom.operation == STAMPEDE_OP_EQUAL;
    for (const Sum& operand : atom.operands) {
        atom.varies |= !frozen && varies(operand);
        for (const auto& part : operand.weights) atom.reads_unknowns |= atoms_[part.first].reads_unknowns;
    }
    atoms_.push_back(std::move(atom));
    return {0, {{static_cast<uint32_t>(atoms_.size() - 1), 1}}};
}

const Atom* Graph::lone_atom(const Sum& sum, uint32_t operation) const {
    if (sum.constant != 0 || sum.weights.size() != 1) return nullptr;
    const auto [atom, weight] = *sum.weights.begin();
    return weight == 1 && atoms_[atom].operation == operation ? &atoms_[atom] : nullptr;
}

bool Graph::varies(const Sum& sum) const {
    return std::any_of(sum.weights.begin(), sum.weights.end(),
                       [&](const auto& part) { return atoms_[part.first].varies; });
}

} // namespace behavioural
