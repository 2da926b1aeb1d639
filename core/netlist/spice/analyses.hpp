#pragma once

#include "netlist/linker.hpp"

namespace stampede::core::netlist {

/// Finds the plugin that declares an analysis's card, and reads the card's values.
void read_spice_analysis(Analysis& analysis, Linker& linker);

} // namespace stampede::core::netlist
