#pragma once

#include "graph.hpp"

namespace behavioural {

/// The comparisons that need no mode: where one changes, the sum has the same value either way, as in
/// x > 0 ? x : 0. It may overlook one, but names none at which the sum jumps.
std::vector<uint32_t> seamless_comparisons(const std::vector<Atom>& atoms, const Sum& sum);

} // namespace behavioural
