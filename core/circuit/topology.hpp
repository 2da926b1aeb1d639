#pragma once

#include "circuit/network.hpp"

namespace stampede::core {

/// What a simulation needs to know of a network's graph.
struct Topology {
    std::vector<std::uint8_t> index_2; ///< for each unknown

    /// Rows whose equations j = 0 depend on each other, so that an operating point leaves their total charge
    /// or flux open: nodes with no DC path to ground, or the inductors of a loop of inductors and voltage
    /// sources. The operating point takes that total to be zero, and says so.
    struct OpenGroup {
        std::vector<std::int32_t> rows;
        std::string note;          ///< what was assumed, with names and place
        std::string contradiction; ///< the refusal, should the sources not sum to zero there
    };
    std::vector<OpenGroup> open_groups;
    /// The network was changed to make it solvable, which other values of its sources might not allow.
    bool is_mended = false;
};

/// Throws InputError, by name, for a circuit that no analysis can solve. Where a harmless change makes it
/// solvable, such as tying an isolated part to ground, makes the change and says so.
Topology prepare_topology(Network& network, const Reporter& reporter);

} // namespace stampede::core
