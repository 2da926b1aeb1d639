#pragma once

#include "netlist/reader.hpp"
#include "netlist/spice/scanner.hpp"

namespace stampede::core::netlist {

/// Reads a card that stands by itself, such as .param or .save. `card` is its name, and `line` the rest.
/// Returns false if there is no such card.
bool read_directive(std::string_view card, Scanner line, Reader& reader, Definition& scope);

/// The names of those cards, and of the ones that give a file its structure.
std::vector<std::string> directive_names();

/// Reads "key=value ..." to the end of the line, as .param, .subckt and an instance have them.
std::vector<Argument> read_assignments(Scanner& line);

/// Takes "params:" if it is next.
bool take_params_keyword(Scanner& line);

} // namespace stampede::core::netlist
