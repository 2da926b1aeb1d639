#pragma once

#include "netlist/expression/draws.hpp"

#include <stampede/abi/expression.h>

#include <span>
#include <string_view>

namespace stampede::core::netlist {

/// A function of the expression language: an operation of the ABI, or a formula in x, y and z.
struct BuiltInFunction {
    std::string_view name;
    std::size_t argument_count;
    std::uint32_t operation;
    std::string_view formula = {};
    Draw draw = Draw::none; ///< if any, the formula gets it after its arguments, and w after z
};

/// Operations of one operand that only measurements have. No device sees them, so the ABI lacks them.
enum : std::uint16_t { op_real_part = 0x1000, op_imaginary_part, op_conjugate, op_unwrap };

struct BuiltInConstant {
    std::string_view name;
    double value;
};

std::span<const BuiltInFunction> built_in_functions();
/// Those that take complex numbers apart.
std::span<const BuiltInFunction> phasor_functions();
std::span<const BuiltInConstant> built_in_constants();

} // namespace stampede::core::netlist
