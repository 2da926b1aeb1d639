#pragma once

#include "netlist/description.hpp"
#include "netlist/spice/scanner.hpp"

#include <optional>

namespace stampede::core::netlist {

/// What follows the name on a device's line, and the letter that it is to be read under.
struct RewrittenLine {
    char letter;
    std::string text;
};

/// Writes the many spellings of a behavioural source in one way: POLY, TABLE, VALUE, VOL and CUR on E, F, G
/// and H lines as "value={expression}", and an R, C or L whose value reads signals as a B line. Nothing for
/// other lines.
std::optional<RewrittenLine> rewrite_behaviour(std::string_view name, Scanner line, const Definition& scope);

} // namespace stampede::core::netlist
