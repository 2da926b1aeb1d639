#pragma once

#include <stampede/system.hpp>

#include <optional>

namespace stampede::compound_fast {

/// What would be wrong with these unknowns as an active part at (t, x), in words; nothing if their equations
/// are solvable and of no higher index than they have in the whole.
std::optional<std::string> flaw_of_part(const System& whole, Indices active, double t, ConstValues x);

} // namespace stampede::compound_fast
