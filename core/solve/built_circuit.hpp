#pragma once

#include "equations/topology.hpp"
#include "solve/system.hpp"

namespace stampede::core {

/// A circuit made ready for one analysis. The flat circuit and the context must outlive it.
struct BuiltCircuit {
    /// Without a reduction, `x` has every unknown of the network.
    BuiltCircuit(const FlatCircuit& circuit, Context& context, const BuildSettings& settings = {},
                 Reduction reduction = Reduction::none)
        : network(build_network(circuit, context, settings)),
          topology(prepare_topology(network, context.reporter)), wiring(network, topology.index_2, reduction),
          system(wiring, context), equations(system.equations()), x(equations.size()) {
        context.statistics.unknowns = std::max<std::uint64_t>(context.statistics.unknowns, equations.size());
    }

    Network network;
    Topology topology;
    Wiring wiring;
    System system;
    Equations& equations; ///< the system's
    std::vector<double> x;
};

} // namespace stampede::core
