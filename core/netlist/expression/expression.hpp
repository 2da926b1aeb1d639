#pragma once

#include "netlist/arena.hpp"
#include "support/diagnostics.hpp"

#include <stampede/abi/expression.h>

namespace stampede::core::netlist {

/// A node of an expression as it was written, before any name has a meaning.
struct Expression {
    enum class Kind : std::uint8_t {
        number,
        name,      ///< of a parameter, an argument or a constant
        operation, ///< of the ABI; a voltage and a current have a `name`
        call,      ///< of the function `name`
        fault      ///< `name` is an error, which counts only if this is evaluated
    };

    Kind kind = Kind::number;
    std::uint32_t operation = STAMPEDE_OP_NUMBER;
    double number = 0;
    std::string_view name = {};
    std::span<const Expression* const> operands = {};
};

/// Reads lower-case text, to which the result points. Throws InputError.
const Expression* parse_expression(std::string_view text, Arena& arena, const Location& where);

} // namespace stampede::core::netlist
