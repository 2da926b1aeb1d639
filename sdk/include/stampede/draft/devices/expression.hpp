// What each operation of "abi/expression.h" means: its value and partial derivatives, for plain numbers.
#pragma once

#include "../../abi/expression.h"

#include <cmath>
#include <cstddef>
#include <limits>

namespace stampede {

/// f(a, b, c), and its derivative by each operand.
struct Partials {
    double value = 0, by_a = 0, by_b = 0, by_c = 0;
};

constexpr int operand_count(uint32_t operation) {
    switch (operation) {
    case STAMPEDE_OP_NUMBER:
    case STAMPEDE_OP_TIME:
    case STAMPEDE_OP_VOLTAGE:
    case STAMPEDE_OP_CURRENT:
    case STAMPEDE_OP_OWN: return 0;
    case STAMPEDE_OP_ADD:
    case STAMPEDE_OP_SUBTRACT:
    case STAMPEDE_OP_MULTIPLY:
    case STAMPEDE_OP_DIVIDE:
    case STAMPEDE_OP_POWER:
    case STAMPEDE_OP_ATAN2:
    case STAMPEDE_OP_MIN:
    case STAMPEDE_OP_MAX:
    case STAMPEDE_OP_GREATER:
    case STAMPEDE_OP_EQUAL:
    case STAMPEDE_OP_IDT: return 2;
    case STAMPEDE_OP_SELECT: return 3;
    default: return 1;
    }
}

/// Whether the value follows from the term and its operands alone, so that `evaluate` can give it.
constexpr bool is_pure(uint32_t operation) {
    return operation == STAMPEDE_OP_NUMBER ||
           (operation >= STAMPEDE_OP_ADD && operation <= STAMPEDE_OP_TABLE);
}

/// Straight lines through `count` points x0, y0, x1, y1, ..., and flat beyond the ends.
inline Partials look_up(const double* points, std::size_t count, double x) {
    if (count == 0) return {std::numeric_limits<double>::quiet_NaN()};
    if (x < points[0]) return {points[1]};
    std::size_t low = 0, high = count - 1;
    if (x >= points[2 * high]) return {points[2 * high + 1]};
    while (high - low > 1) {
        const std::size_t middle = (low + high) / 2;
        (x < points[2 * middle] ? high : low) = middle;
    }
    const double slope = (points[2 * high + 1] - points[2 * low + 1]) / (points[2 * high] - points[2 * low]);
    return {points[2 * low + 1] + slope * (x - points[2 * low]), slope};
}

/// a^b if b is an integer, else |a|^b.
inline Partials power(double a, double b) {
    const double value = std::pow(b == std::floor(b) ? a : std::abs(a), b);
    if (a == 0) return {value, b == 0 ? 0 : b * std::pow(0.0, b - 1), 0};
    return {value, b * value / a, value * std::log(std::abs(a))};
}

/// Outside an operation's domain, and for an operation that is not pure, the value is NaN or infinite.
inline Partials evaluate(const stampede_term& term, double a = 0, double b = 0, double c = 0) {
    switch (term.operation) {
    case STAMPEDE_OP_NUMBER: return {term.number};
    case STAMPEDE_OP_ADD: return {a + b, 1, 1};
    case STAMPEDE_OP_SUBTRACT: return {a - b, 1, -1};
    case STAMPEDE_OP_MULTIPLY: return {a * b, b, a};
    case STAMPEDE_OP_DIVIDE: return {a / b, 1 / b, -a / b / b};
    case STAMPEDE_OP_NEGATE: return {-a, -1};
    case STAMPEDE_OP_POWER: return power(a, b);
    case STAMPEDE_OP_EXP: return {std::exp(a), std::exp(a)};
    case STAMPEDE_OP_LOG: return {std::log(a), 1 / a};
    case STAMPEDE_OP_SQRT: return {std::sqrt(a), 0.5 / std::sqrt(a)};
    case STAMPEDE_OP_ABS: return {std::abs(a), a < 0 ? -1.0 : 1.0};
    case STAMPEDE_OP_SIN: return {std::sin(a), std::cos(a)};
    case STAMPEDE_OP_COS: return {std::cos(a), -std::sin(a)};
    case STAMPEDE_OP_TAN: return {std::tan(a), 1 + std::tan(a) * std::tan(a)};
    case STAMPEDE_OP_ASIN: return {std::asin(a), 1 / std::sqrt(1 - a * a)};
    case STAMPEDE_OP_ACOS: return {std::acos(a), -1 / std::sqrt(1 - a * a)};
    case STAMPEDE_OP_ATAN: return {std::atan(a), 1 / (1 + a * a)};
    case STAMPEDE_OP_ATAN2: return {std::atan2(a, b), b / (a * a + b * b), -a / (a * a + b * b)};
    case STAMPEDE_OP_SINH: return {std::sinh(a), std::cosh(a)};
    case STAMPEDE_OP_COSH: return {std::cosh(a), std::sinh(a)};
    case STAMPEDE_OP_TANH: return {std::tanh(a), 1 - std::tanh(a) * std::tanh(a)};
    case STAMPEDE_OP_ASINH: return {std::asinh(a), 1 / std::sqrt(a * a + 1)};
    case STAMPEDE_OP_ACOSH: return {std::acosh(a), 1 / std::sqrt(a * a - 1)};
    case STAMPEDE_OP_ATANH: return {std::atanh(a), 1 / (1 - a * a)};
    case STAMPEDE_OP_FLOOR: return {std::floor(a)};
    case STAMPEDE_OP_MIN: return b < a ? Partials{b, 0, 1} : Partials{a, 1, 0};
    case STAMPEDE_OP_MAX: return b > a ? Partials{b, 0, 1} : Partials{a, 1, 0};
    case STAMPEDE_OP_GREATER: return {a > b ? 1.0 : 0.0};
    case STAMPEDE_OP_EQUAL: return {a == b ? 1.0 : 0.0};
    case STAMPEDE_OP_SELECT: return a != 0 ? Partials{b, 0, 1, 0} : Partials{c, 0, 0, 1};
    case STAMPEDE_OP_TABLE: return look_up(term.points, term.point_count, a);
    default: return {std::numeric_limits<double>::quiet_NaN()};
    }
}

} // namespace stampede
