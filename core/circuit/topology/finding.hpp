#pragma once

#include "circuit/topology/branch_graph.hpp"

namespace stampede::core {

/// A loop or a cutset that bears on whether a circuit has a solution, or on its index.
struct Finding {
    enum class Kind {
        source_loop,
        source_cutset,
        isolated_part,
        no_dc_path,
        inductor_loop,
        capacitor_loop,
        inductor_cutset
    };
    enum class Verdict {
        solvable,   ///< as it stands, or under the assumption in `remark`
        mended,     ///< by a conductance at each of `rows`, which carries no current
        in_doubt,   ///< the graph cannot tell
        unsolvable, ///< in every analysis
    };

    Kind kind = Kind::source_loop;
    Verdict verdict = Verdict::solvable;
    std::vector<std::uint32_t> devices; ///< with repeats
    std::vector<std::int32_t> nodes;    ///< on the loop, or cut off from ground; with repeats
    std::vector<std::int32_t> rows;     ///< those to mend, or those that an operating point leaves open
    std::string remark;
    std::string caveat{}; ///< continues the remark, where sources rule an operating point out

    void add(const Edge& edge) {
        devices.push_back(edge.device);
        nodes.insert(nodes.end(), {edge.from, edge.to});
    }
};

/// A node as the user knows it: "out", "0" or "q1#base".
std::string node_name(const Network& network, std::int32_t node);

/// The place of the first device that has to do with an unknown.
Location place_of(const Network& network, std::int32_t unknown);

/// "file:line: a loop of voltage sources (v1 and v2; nodes 0 and a): remark". At most `most` devices and as
/// many nodes are named.
std::string describe(const Network& network, const Finding& finding, std::string_view remark,
                     std::size_t most = 8);

/// Loops of voltage sources. A source that is to be mended becomes a conductance in the graph.
void find_source_loops(const Network& network, BranchGraph& graph, std::vector<Finding>& findings);
/// Loops of inductors and voltage sources.
void find_inductor_loops(const Network& network, const BranchGraph& graph, std::vector<Finding>& findings);
/// Isolated parts, cutsets of current sources and nodes without a DC path. Ties are added to the graph.
void find_floating_parts(const Network& network, BranchGraph& graph, std::vector<Finding>& findings);

/// All of the above.
std::vector<Finding> find_all(const Network& network, BranchGraph& graph);
/// Makes the changes that the findings with the verdict `mended` call for.
void mend(Network& network, std::span<const Finding> findings);

} // namespace stampede::core
