#pragma once

#include "circuit/signals.hpp"
#include "circuit/topology.hpp"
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
        count_unknowns();
    }
    /// Takes the network of an unreduced circuit, and nothing that has come of solving it.
    BuiltCircuit(Network built, Topology known, Context& context)
        : network(std::move(built)), topology(std::move(known)),
          wiring(network, topology.index_2, Reduction::none), system(wiring, context),
          equations(system.equations()), x(equations.size()) {
        count_unknowns();
    }

    Network network;
    Topology topology;
    Wiring wiring;
    System system;
    Equations& equations; ///< the system's
    std::vector<double> x;

private:
    void count_unknowns() const {
        Statistics& statistics = equations.context.statistics;
        statistics.unknowns = std::max<std::uint64_t>(statistics.unknowns, equations.size());
    }
};

} // namespace stampede::core
