#pragma once

#include <stampede/system.hpp>

#include <optional>

namespace stampede::compound_fast {

struct Flaw {
    std::string text;
    std::vector<uint32_t> raised; ///< the unknowns that have index 2 in the part alone
};

/// What would be wrong with these unknowns as an active part at (t, x); nothing if their equations
/// are solvable and of no higher index than they have in the whole.
std::optional<Flaw> flaw_of_part(const System& whole, Indices active, double t, ConstValues x);

} // namespace stampede::compound_fast
