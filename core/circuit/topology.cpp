#include "circuit/topology.hpp"

#include "circuit/topology/index.hpp"

#include <fmt/format.h>

namespace stampede::core {
namespace {

Topology::OpenGroup open_group(const Network& network, const Finding& finding) {
    const char* refusal = finding.kind == Finding::Kind::inductor_loop
                              ? "its voltages do not sum to 0, so there is no operating point; add a "
                                "resistance in series, or start a transient with uic"
                              : "a steady current flows in, so there is no operating point; add a "
                                "resistance to ground, or start a transient with uic";
    return {finding.rows, describe(network, finding, finding.remark), describe(network, finding, refusal)};
}

} // namespace

std::vector<Finding> find_all(const Network& network, BranchGraph& graph) {
    std::vector<Finding> findings;
    find_source_loops(network, graph, findings);
    find_floating_parts(network, graph, findings);
    find_inductor_loops(network, graph, findings);
    return findings;
}

/// The rows of a loop or of an isolated part sum to zero. With x[row] added to one of them they sum to
/// x[row], which is therefore 0, so the new term changes no other unknown.
void mend(Network& network, std::span<const Finding> findings) {
    std::vector<bool> mended;
    for (const Finding& finding : findings) {
        if (finding.verdict != Finding::Verdict::mended) continue;
        mended.resize(network.unknowns.size());
        const bool is_tie = finding.kind == Finding::Kind::isolated_part;
        for (const std::int32_t row : finding.rows) {
            network.linear.push_back({row, row, is_tie ? 1.0 : -1.0, 0});
            mended[row] = true;
            if (is_tie && !finding.devices.empty())
                network.branches.push_back(
                    {{STAMPEDE_CONDUCTIVE, row, STAMPEDE_GROUND, STAMPEDE_GROUND}, finding.devices.front()});
        }
    }
    if (mended.empty()) return;
    for (Edge& edge : network.branches)
        if (edge.current >= 0 && mended[edge.current]) edge.kind = STAMPEDE_CONDUCTIVE;
}

Topology prepare_topology(Network& network, const Reporter& reporter) {
    BranchGraph graph(network);
    const std::vector<Finding> findings = find_all(network, graph);
    for (const Finding& finding : findings)
        if (finding.verdict == Finding::Verdict::unsolvable)
            throw InputError(describe(network, finding, finding.remark));

    constexpr std::size_t most_notes = 10;
    std::size_t notes = 0;
    Topology topology{find_index_2(network, graph), {}};
    for (const Finding& finding : findings) {
        if (finding.verdict == Finding::Verdict::solvable)
            topology.open_groups.push_back(open_group(network, finding));
        if (finding.verdict == Finding::Verdict::mended && notes++ < most_notes)
            reporter(Severity::note, describe(network, finding, finding.remark));
    }
    if (notes > most_notes)
        reporter(Severity::note, fmt::format("{} more loops or isolated parts were treated likewise; "
                                             "'stampede check' lists them",
                                             notes - most_notes));
    topology.is_mended = notes > 0;
    mend(network, findings);
    return topology;
}

} // namespace stampede::core
