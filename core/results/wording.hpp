// Numbers and users' text as results show them.
#pragma once

#include "results/sink.hpp"

#include <string_view>

namespace stampede::core {

/// "V", "A", "s", "Hz" or nothing.
std::string_view unit_of(Quantity quantity);

/// With an SI prefix: "4.7 kHz". Without a unit, a plain number.
std::string engineering(double value, std::string_view unit, int digits = 4);

/// "-" for an empty cell.
std::string cell_text(const Cell& cell);

/// On one line and valid UTF-8: control characters become spaces, and stray bytes question marks.
std::string printable(std::string_view text);

/// The number of characters in UTF-8 text.
std::size_t text_width(std::string_view text);

/// The first `most` characters, ending in "..." if there were more.
std::string shortened(std::string_view text, std::size_t most);

/// Rows under their column names, aligned for a terminal.
std::string aligned(const Table& table);

} // namespace stampede::core
