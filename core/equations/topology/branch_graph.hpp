#pragma once

#include "equations/topology/graph.hpp"

namespace stampede::core {

/// A kernel's branches, made complete: a controlled branch that carries only charge counts as capacitive, and
/// a row that may have terms but has no branch gets a controlled one to ground.
std::vector<stampede_branch> branches_of(const stampede_kernel& kernel);

/// Calls visit(edge) for every branch between nodes: the devices' own, then those of their elements.
template <class Visit>
void for_each_branch(const Network& network, Visit visit) {
    const auto is_node = [&](std::int32_t end) {
        return end < 0 || network.unknowns[end].nature == STAMPEDE_VOLTAGE;
    };
    for (const Edge& edge : network.branches)
        if (is_node(edge.from) && is_node(edge.to)) visit(edge);

    std::vector<std::vector<stampede_branch>> shapes;
    for (const stampede_kernel* kernel : network.kernels) shapes.push_back(branches_of(*kernel));
    for (const auto& element : network.elements) {
        const auto unknowns = network.unknowns_of(element);
        const auto place = [&](std::int32_t own) { return own < 0 ? STAMPEDE_GROUND : unknowns[own]; };
        for (const stampede_branch& own : shapes[element.kernel]) {
            const Edge edge{{own.kind, place(own.from), place(own.to), place(own.current)}, element.device};
            if (is_node(edge.from) && is_node(edge.to)) visit(edge);
        }
    }
}

/// A network's branches by kind. Of the two plentiful kinds, only what they connect is kept.
struct BranchGraph {
    explicit BranchGraph(const Network& network);

    Components conductive, capacitive;
    std::vector<Edge> voltages; ///< sources, whether independent or controlled
    std::vector<Edge> inductors;
    std::vector<Edge> controlled_currents;
    std::vector<Edge> independent_currents;
};

} // namespace stampede::core
