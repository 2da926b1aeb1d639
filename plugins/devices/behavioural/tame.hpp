// Operations continued beyond their domains, where Newton's iterates and untaken branches may stray.
#pragma once

#include "graph.hpp"

#include <stampede/draft/devices/expression.hpp>

#include <algorithm>

namespace behavioural {

/// Beyond this argument the exponential goes on as a straight line.
inline constexpr double largest_exponent = 500;
/// What a divisor of exactly 0 stands for.
inline constexpr double nearly_zero = 1e-32;
/// What a logarithm's argument of 0 or less stands for.
inline constexpr double least_argument = 1e-300;

/// A quotient that is whole but for rounding counts as whole.
inline double forgiving_floor(double a) {
    return std::floor(a + std::min(1e-15 * std::abs(a), 1e-3));
}

/// As stampede::evaluate, but finite.
inline stampede::Partials tame(uint32_t operation, double a, double b = 0, double c = 0) {
    constexpr double huge = 1e200;
    switch (operation) {
    case op_guarded:
    case op_seamless: return {a > 0 ? 1.0 : 0.0};
    case op_held_floor:
    case STAMPEDE_OP_FLOOR: return {forgiving_floor(a)};
    case op_clamp:
        if (std::max(a, b) > c) return {c, 0, 0, 1};
        return a < b ? stampede::Partials{b, 0, 1} : stampede::Partials{a, 1};
    case STAMPEDE_OP_DIVIDE:
        if (b == 0) return {a / nearly_zero};
        break;
    case STAMPEDE_OP_POWER:
        if (a == 0 && b < 0) return {1 / nearly_zero};
        break;
    case STAMPEDE_OP_LOG:
        if (a < least_argument) return {std::log(least_argument)};
        break;
    case STAMPEDE_OP_SQRT: a = std::max(a, 0.0); break;
    case STAMPEDE_OP_ASIN:
    case STAMPEDE_OP_ACOS: a = std::clamp(a, -1.0, 1.0); break;
    case STAMPEDE_OP_ACOSH: a = std::max(a, 1.0); break;
    case STAMPEDE_OP_ATANH:
        if (std::abs(a) >= 1) return {std::atanh(std::nextafter(std::copysign(1.0, a), 0.0))};
        break;
    default: break;
    }
    const stampede::Partials exact = stampede::evaluate({.operation = operation}, a, b, c);
    if (std::isinf(exact.value)) return {std::copysign(huge, exact.value)};
    const auto finite = [](double slope) { return std::isfinite(slope) ? slope : 0; };
    return {exact.value, finite(exact.by_a), finite(exact.by_b), finite(exact.by_c)};
}

/// Room for a few values on the stack. Only a very long expression allocates.
template <class Value>
class Scratch {
public:
    explicit Scratch(std::size_t size) : many_(size > few_.size() ? size : 0) {}
    Value* data() { return many_.empty() ? few_.data() : many_.data(); }

private:
    std::array<Value, 512> few_;
    std::vector<Value> many_;
};

} // namespace behavioural
