#pragma once

#include "netlist/keys.hpp"
#include "netlist/reader.hpp"
#include "netlist/spice/scanner.hpp"

namespace stampede::core::netlist {

bool is_pwl(const stampede_parameter& parameter);

/// Reads what follows PWL into `points`, as times and values in turn: files, relative times, scale factors
/// and REPEAT are worked out. Returns any other setting that this needs: `r`, for REPEAT FOREVER.
std::vector<Argument> read_pwl(Scanner& line, std::vector<Argument>& points, const Keys& keys,
                               Reader& reader);

} // namespace stampede::core::netlist
