#include "circuit/topology/branch_graph.hpp"

namespace stampede::core {

std::vector<stampede_branch> branches_of(const stampede_kernel& kernel) {
    struct Use {
        bool current = false, charge = false, has_branch = false;
    };
    std::vector<Use> uses(kernel.unknown_count);
    for (const auto& entry : std::span(kernel.g_entries, kernel.g_count)) uses[entry.row].current = true;
    for (const auto& entry : std::span(kernel.c_entries, kernel.c_count)) uses[entry.row].charge = true;

    std::vector<stampede_branch> branches(kernel.branches, kernel.branches + kernel.branch_count);
    for (stampede_branch& branch : branches)
        for (const std::int32_t end : {branch.from, branch.to}) {
            if (end < 0) continue;
            uses[end].has_branch = true;
            if (branch.kind == STAMPEDE_CONTROLLED_CURRENT && uses[end].charge && !uses[end].current)
                branch.kind = STAMPEDE_CAPACITIVE;
        }
    for (std::int32_t row = 0; row < std::ssize(uses); ++row) {
        const Use& use = uses[row];
        if (!use.has_branch && (use.current || use.charge))
            branches.push_back({STAMPEDE_CONTROLLED_CURRENT, row, STAMPEDE_GROUND, STAMPEDE_GROUND});
    }
    return branches;
}

bool device_declares(std::span<const Edge> branches, const Edge& guess) {
    for (const Edge& edge : branches) {
        if (edge.device != guess.device) break;
        if (edge.from == guess.from || edge.to == guess.from) return true;
    }
    return guess.from == STAMPEDE_GROUND;
}

BranchGraph::BranchGraph(const Network& network)
    : conductive(network.unknowns.size()), capacitive(network.unknowns.size()) {
    for_each_branch(network, [&](const Edge& edge) {
        switch (edge.kind) {
        case STAMPEDE_CONDUCTIVE: conductive.join(edge.from, edge.to); break;
        case STAMPEDE_CAPACITIVE: capacitive.join(edge.from, edge.to); break;
        case STAMPEDE_INDUCTIVE: inductors.push_back(edge); break;
        case STAMPEDE_VOLTAGE_SOURCE:
        case STAMPEDE_CONTROLLED_VOLTAGE: voltages.push_back(edge); break;
        case STAMPEDE_CURRENT_SOURCE: independent_currents.push_back(edge); break;
        default: controlled_currents.push_back(edge);
        }
    });
}

} // namespace stampede::core
