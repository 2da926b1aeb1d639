#pragma once

#include "circuit/flat_circuit.hpp"

namespace stampede::core {

/// What can be said of a circuit without simulating it.
struct CircuitCheck {
    std::string report;
    std::vector<std::string> faults; ///< why no analysis can solve it
    std::string graph;               ///< in Graphviz's DOT, if asked for
};

CircuitCheck check_circuit(const FlatCircuit& circuit, Catalogue& catalogue, const Reporter& reporter,
                           bool with_graph);

} // namespace stampede::core
