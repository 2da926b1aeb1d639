// Where an atom bends, and whether it can leave its domain.
#pragma once

#include "program.hpp"

namespace behavioural {

/// `operands` are its registers. `proportional` says that the result is proportional to the atom.
std::vector<Landmark> landmarks_of(const Atom& atom, const std::vector<uint32_t>& operands,
                                   bool proportional);

/// What to tell the user when an operation's argument is outside its domain; null if it has none.
const char* domain_fault(uint32_t operation);

/// For each atom, whether its argument can be outside its domain, as that of sqrt(1 + x * x) cannot.
std::vector<bool> may_leave_domain(const std::vector<Atom>& atoms);

} // namespace behavioural
