#include "analysis/hosted/phasor_arithmetic.hpp"

#include "netlist/expression/built_in.hpp"

#include <stampede/draft/expression.hpp>

#include <optional>

namespace stampede::core {
namespace {

using Kind = ComplexValue::Kind;

/// Sums and real multiples of logarithms are logarithms.
Kind kind_of_arithmetic(std::uint32_t operation, Kind a, Kind b) {
    if (a == Kind::phasor || b == Kind::phasor) return Kind::phasor;
    if (operation == STAMPEDE_OP_MULTIPLY && a == b) return Kind::phasor;
    if (operation == STAMPEDE_OP_DIVIDE && b == Kind::logarithm) return Kind::phasor;
    return Kind::logarithm;
}

/// Nothing, for an operation that needs real numbers.
std::optional<ComplexValue> on_complex(std::uint32_t operation, const ComplexValue& a,
                                       const ComplexValue& b) {
    const Kind arithmetic = kind_of_arithmetic(operation, a.kind, b.kind);
    switch (operation) {
    case STAMPEDE_OP_ADD: return {{a.z + b.z, arithmetic}};
    case STAMPEDE_OP_SUBTRACT: return {{a.z - b.z, arithmetic}};
    case STAMPEDE_OP_MULTIPLY: return {{a.z * b.z, arithmetic}};
    case STAMPEDE_OP_DIVIDE: return {{a.z / b.z, arithmetic}};
    case STAMPEDE_OP_NEGATE: return {{-a.z, a.kind}};
    case STAMPEDE_OP_LOG: return {{std::log(a.z), Kind::logarithm}};
    case STAMPEDE_OP_POWER: return {{std::pow(a.z, b.z), Kind::phasor}};
    case STAMPEDE_OP_SQRT: return {{std::sqrt(a.z), Kind::phasor}};
    case STAMPEDE_OP_EXP: return {{std::exp(a.z), Kind::phasor}};
    case STAMPEDE_OP_SIN: return {{std::sin(a.z), Kind::phasor}};
    case STAMPEDE_OP_COS: return {{std::cos(a.z), Kind::phasor}};
    case STAMPEDE_OP_TAN: return {{std::tan(a.z), Kind::phasor}};
    case STAMPEDE_OP_ASIN: return {{std::asin(a.z), Kind::phasor}};
    case STAMPEDE_OP_ACOS: return {{std::acos(a.z), Kind::phasor}};
    case STAMPEDE_OP_ATAN: return {{std::atan(a.z), Kind::phasor}};
    case STAMPEDE_OP_SINH: return {{std::sinh(a.z), Kind::phasor}};
    case STAMPEDE_OP_COSH: return {{std::cosh(a.z), Kind::phasor}};
    case STAMPEDE_OP_TANH: return {{std::tanh(a.z), Kind::phasor}};
    case STAMPEDE_OP_ASINH: return {{std::asinh(a.z), Kind::phasor}};
    case STAMPEDE_OP_ACOSH: return {{std::acosh(a.z), Kind::phasor}};
    case STAMPEDE_OP_ATANH: return {{std::atanh(a.z), Kind::phasor}};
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
    if (a.kind != Kind::real || b.kind != Kind::real)
        if (const auto result = on_complex(term.operation, a, b)) return *result;
    return {evaluate(term, a.as_real(), b.as_real()).value};
}

} // namespace stampede::core
