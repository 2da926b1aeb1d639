#include "netlist/expression/phasor_arithmetic.hpp"

#include "netlist/expression/built_in.hpp"

#include <stampede/draft/devices/expression.hpp>

#include <optional>

namespace stampede::core {
namespace {

using Sort = ComplexValue::Kind;

/// Sums and real multiples of logarithms are logarithms.
Sort kind_of_arithmetic(std::uint32_t operation, Sort a, Sort b) {
    if (a == Sort::phasor || b == Sort::phasor) return Sort::phasor;
    if (operation == STAMPEDE_OP_MULTIPLY && a == b) return Sort::phasor;
    if (operation == STAMPEDE_OP_DIVIDE && b == Sort::logarithm) return Sort::phasor;
    return Sort::logarithm;
}

/// Nothing, for an operation that needs real numbers.
std::optional<ComplexValue> on_complex(std::uint32_t operation, const ComplexValue& a,
                                       const ComplexValue& b) {
    const Sort arithmetic = kind_of_arithmetic(operation, a.kind, b.kind);
    switch (operation) {
    case STAMPEDE_OP_ADD: return {{a.z + b.z, arithmetic}};
    case STAMPEDE_OP_SUBTRACT: return {{a.z - b.z, arithmetic}};
    case STAMPEDE_OP_MULTIPLY: return {{a.z * b.z, arithmetic}};
    case STAMPEDE_OP_DIVIDE: return {{a.z / b.z, arithmetic}};
    case STAMPEDE_OP_NEGATE: return {{-a.z, a.kind}};
    case STAMPEDE_OP_LOG: return {{std::log(a.z), Sort::logarithm}};
    case STAMPEDE_OP_POWER: return {{std::pow(a.z, b.z), Sort::phasor}};
    case STAMPEDE_OP_SQRT: return {{std::sqrt(a.z), Sort::phasor}};
    case STAMPEDE_OP_EXP: return {{std::exp(a.z), Sort::phasor}};
    case STAMPEDE_OP_SIN: return {{std::sin(a.z), Sort::phasor}};
    case STAMPEDE_OP_COS: return {{std::cos(a.z), Sort::phasor}};
    case STAMPEDE_OP_TAN: return {{std::tan(a.z), Sort::phasor}};
    case STAMPEDE_OP_ASIN: return {{std::asin(a.z), Sort::phasor}};
    case STAMPEDE_OP_ACOS: return {{std::acos(a.z), Sort::phasor}};
    case STAMPEDE_OP_ATAN: return {{std::atan(a.z), Sort::phasor}};
    case STAMPEDE_OP_SINH: return {{std::sinh(a.z), Sort::phasor}};
    case STAMPEDE_OP_COSH: return {{std::cosh(a.z), Sort::phasor}};
    case STAMPEDE_OP_TANH: return {{std::tanh(a.z), Sort::phasor}};
    case STAMPEDE_OP_ASINH: return {{std::asinh(a.z), Sort::phasor}};
    case STAMPEDE_OP_ACOSH: return {{std::acosh(a.z), Sort::phasor}};
    case STAMPEDE_OP_ATANH: return {{std::atanh(a.z), Sort::phasor}};
    default: return std::nullopt;
    }
}

/// The angle, in degrees, with as many whole turns as bring it nearest to `before`.
double unwrapped(double angle, double before) {
    constexpr double turn = 360;
    return std::isnan(before) ? angle : before + std::remainder(angle - before, turn);
}

} // namespace

ComplexValue evaluate_complex(const stampede_term& term, const std::array<ComplexValue, 3>& operands,
                              double before) {
    const auto& [a, b, c] = operands;
    switch (term.operation) {
    case netlist::op_real_part: return {a.z.real()};
    case netlist::op_imaginary_part: return {a.z.imag()};
    case netlist::op_conjugate: return {std::conj(a.z), a.kind};
    case netlist::op_unwrap: return {unwrapped(a.as_real(), before)};
    case STAMPEDE_OP_SELECT: return a.as_real() != 0 ? b : c;
    default: break;
    }
    if (a.kind != Sort::real || b.kind != Sort::real)
        if (const auto result = on_complex(term.operation, a, b)) return *result;
    return {evaluate(term, a.as_real(), b.as_real()).value};
}

} // namespace stampede::core
