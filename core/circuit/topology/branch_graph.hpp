#pragma once

#include "circuit/topology/graph.hpp"

namespace stampede::core {

/// A kernel's branches, of which a controlled one that carries only charge counts as capacitive. They are
/// followed by a controlled branch to ground for each row that has terms but no branch.
std::vector<stampede_branch> branches_of(const stampede_kernel& kernel);

/// Whether the guess's device has a branch at the guess's node, among those at the front of `branches`.
bool device_declares(std::span<const Edge> branches, const Edge& guess);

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
    std::span<const Edge> rest = network.branches; // which, like the elements, are in the devices' order
    for (const auto& element : network.elements) {
        while (!rest.empty() && rest.front().device < element.device) rest = rest.subspan(1);
        const auto unknowns = network.unknowns_of(element);
        const auto place = [&](std::int32_t own) { return own < 0 ? STAMPEDE_GROUND : unknowns[own]; };
        const auto& shape = shapes[element.kernel];
        for (std::size_t k = 0, declared = network.kernels[element.kernel]->branch_count; k < shape.size();
             ++k) {
            const Edge edge{
                {shape[k].kind, place(shape[k].from), place(shape[k].to), place(shape[k].current)},
                element.device};
            if (is_node(edge.from) && is_node(edge.to) && (k < declared || !device_declares(rest, edge)))
                visit(edge);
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
