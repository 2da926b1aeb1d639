#include "check/check.hpp"

#include "check/dependency_dot.hpp"
#include "circuit/topology/index.hpp"
#include "stepping/pencil_index.hpp"
#include "support/text.hpp"

#include <stampede/draft/writers/wording.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace stampede::core {
namespace {

using Verdict = Finding::Verdict;

/// Of names in one list, and of loops or cutsets of index 2.
constexpr std::size_t most_named = 100;

std::string counted(std::size_t count, std::string_view what) {
    return fmt::format("{} {}{}", count, what, count == 1 ? "" : "s");
}

std::string device_counts(const FlatCircuit& circuit) {
    std::map<std::string, std::size_t> counts;
    for (const FlatDevice& device : circuit.devices)
        ++counts[std::string(circuit.models[device.model].plugin->name())];
    std::string kinds;
    for (const auto& [kind, count] : counts)
        kinds += fmt::format("{}{} {}", kinds.empty() ? ": " : ", ", count, kind);
    return fmt::format("Devices    {}{}\n", circuit.devices.size(), kinds);
}

std::string unknown_counts(const Network& network) {
    const std::size_t all = network.unknowns.size(), nodes = network.circuit->nodes.size();
    const auto currents = static_cast<std::size_t>(
        std::count_if(network.unknowns.begin(), network.unknowns.end(),
                      [](const Network::Unknown& unknown) { return unknown.nature == STAMPEDE_CURRENT; }));
    return fmt::format("Unknowns   {}: {}, {} inside devices, {}\n", all, counted(nodes, "node"),
                       counted(all - nodes - currents, "node"), counted(currents, "current"));
}

std::string line_of(const Network& network, const Finding& finding) {
    const char* label = finding.verdict == Verdict::unsolvable ? "Fault"
                        : finding.verdict == Verdict::in_doubt ? "In doubt"
                                                               : "Note";
    return fmt::format("{:<10} {}\n", label,
                       printable(describe(network, finding, finding.remark + finding.caveat, most_named)));
}

/// The devices that the theorems on the index do not cover: those with a controlled branch, and those that
/// declare none, such as a coupling.
std::vector<std::string> devices_in_doubt(const Network& network) {
    const auto& devices = network.circuit->devices;
    std::vector<bool> in_doubt(devices.size());
    for (const std::uint32_t device : network.branchless) in_doubt[device] = true;
    for_each_branch(network, [&](const Edge& edge) {
        if (edge.kind >= STAMPEDE_CONTROLLED_VOLTAGE) in_doubt[edge.device] = true;
    });
    std::vector<std::string> names;
    for (std::size_t k = 0; k < devices.size(); ++k)
        if (in_doubt[k]) names.push_back(devices[k].name);
    return names;
}

/// For a circuit without loops or cutsets of index 2: C is regular if capacitors lead from every node to
/// ground and every current is an inductor's.
int low_index(const Network& network, BranchGraph& graph) {
    std::size_t differential = graph.inductors.size();
    for (std::int32_t k = 0; k < std::ssize(network.unknowns); ++k)
        differential += graph.capacitive.of(k) == STAMPEDE_GROUND ? 1 : 0;
    return differential == network.unknowns.size() ? 0 : 1;
}

/// At a point with nothing special about it: every unknown is a few hundredths of a volt or of an ampere.
PencilIndex numerical_index(const Network& network, Context& context) {
    const Wiring wiring(network, {}, Reduction::none);
    Equations equations(wiring, context);
    std::vector<double> x(equations.size()), q(x), j(x);
    for (std::size_t k = 0; k < x.size(); ++k) x[k] = 0.05 + 0.04 * std::sin(1.0 + static_cast<double>(k));
    if (!equations.linearise_at(0, x.data(), q.data(), j.data())) return {};

    std::vector<std::vector<PencilEntry>> rows(x.size());
    const auto& pattern = equations.factors.pattern;
    for (std::size_t row = 0; row < rows.size(); ++row)
        for (std::uint32_t k = pattern.starts[row]; k < pattern.starts[row + 1]; ++k) {
            const auto& entry = equations.assembly.tangent[equations.factors.places[k]];
            rows[row].push_back({pattern.items[k], entry.c, entry.g});
        }
    return pencil_index(rows);
}

std::string index_lines(const Network& network, Context& context, int by_topology) {
    const std::vector<std::string> doubtful = devices_in_doubt(network);
    if (doubtful.empty()) return fmt::format("DAE index  {}, by topology\n", by_topology);

    const std::string doubt = fmt::format("topology gives {} but is in doubt because of {}", by_topology,
                                          printable(listed(doubtful, 4)));
    const PencilIndex found = numerical_index(network, context);
    if (found.outcome == PencilIndex::Outcome::unknown)
        return fmt::format("DAE index  probably {}: {}, and no numerical test could be made\n", by_topology,
                           doubt);
    if (found.outcome == PencilIndex::Outcome::singular)
        return fmt::format("DAE index  perhaps none: the equations are singular at a test point; {}\n",
                           doubt);
    return fmt::format("DAE index  {}, found numerically at a test point; {}\n", found.index, doubt);
}

std::string index_2_line(const Network& network, const std::vector<std::uint8_t>& marks) {
    std::vector<std::string> names;
    for (std::size_t k = 0; k < marks.size(); ++k)
        if (marks[k] != 0) names.push_back(network.name(k));
    if (names.empty()) return {};
    return fmt::format("Left out of error control: {}\n", printable(listed(names, most_named)));
}

} // namespace

CircuitCheck check_circuit(const FlatCircuit& circuit, Catalogue& catalogue, const Reporter& reporter,
                           bool with_graph) {
    Statistics unused;
    Context context(catalogue, circuit.options, reporter, unused, 1);
    Network network = build_network(circuit, context);
    BranchGraph graph(network);
    std::vector<Finding> findings = find_all(network, graph);

    CircuitCheck check{device_counts(circuit) + unknown_counts(network), {}, {}};
    for (const Finding& finding : findings)
        if (finding.verdict == Verdict::unsolvable)
            check.faults.push_back(describe(network, finding, finding.remark));
    if (check.faults.empty()) mend(network, findings);

    const std::size_t earlier = findings.size(),
                      of_index_2 = name_index_2(network, graph, most_named, findings);
    for (const Finding& finding : findings) check.report += line_of(network, finding);
    if (const std::size_t unnamed = earlier + of_index_2 - findings.size(); unnamed > 0)
        check.report += fmt::format("Note       {} more loops or cutsets of index 2\n", unnamed);
    if (of_index_2 == 0 && findings.empty())
        check.report += "Topology   no loop or cutset of sources, and a DC path from every node to ground\n";

    if (check.faults.empty()) {
        check.report += index_lines(network, context, of_index_2 > 0 ? 2 : low_index(network, graph));
        check.report += index_2_line(network, find_index_2(network, graph));
    } else {
        check.report += "DAE index  none: the circuit has no unique solution\n";
    }
    if (with_graph) {
        const Wiring wiring(network, {}, Reduction::all);
        check.graph = dependency_dot(Equations(wiring, context));
    }
    return check;
}

} // namespace stampede::core
