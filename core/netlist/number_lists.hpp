#pragma once

#include "netlist/reader.hpp"

namespace stampede::core::netlist {

/// The numbers of a data file, row after row. Spaces, commas or semicolons separate them; comments and a
/// heading are skipped. With `in_pairs`, each row must hold whole pairs of a time and a value.
std::vector<Argument> read_number_file(std::string_view written, const Location& where, Reader& reader,
                                       bool in_pairs);

/// Throws InputError if some values are separated by spaces alone and others by a bare comma, as in "0 1,5
/// 2": that comma may be a decimal one.
void check_decimal_commas(std::string_view list, const Location& where);

} // namespace stampede::core::netlist
