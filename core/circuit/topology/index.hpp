// Index 2 by topology: the currents of the voltage sources on loops of capacitors and sources, and the
// voltages behind cutsets of inductors and current sources.
#pragma once

#include "circuit/topology/finding.hpp"

namespace stampede::core {

/// A flag for each unknown. What a controlled source derives from such an unknown is flagged too.
std::vector<std::uint8_t> find_index_2(const Network& network, BranchGraph& graph);

/// The controlled sources on such loops and in such cutsets, which alone can raise the index further.
std::vector<Edge> differentiated_sources(const Network& network, BranchGraph& graph);

/// Names the members of independent loops and cutsets, at most `most` of either. Returns how many there are.
std::size_t name_index_2(const Network& network, const BranchGraph& graph, std::size_t most,
                         std::vector<Finding>& findings);

} // namespace stampede::core
