// Parts that some kinds of branches do not join to ground. The matrix is singular if a part's rows sum to
// zero, or if nothing changes when all its voltages rise together. The graph proposes such parts, and the
// terms themselves confirm them, since a device may have terms that it declares no branch for.
#include "circuit/topology/finding.hpp"
#include "circuit/topology/parts.hpp"
#include "circuit/topology/source_samples.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace stampede::core {
namespace {

using Kind = Finding::Kind;
using Verdict = Finding::Verdict;

bool is_always_zero(const Network& network, const Network::Source& source) {
    const std::array sources{&source};
    const SourceSamples samples(sources);
    for (std::size_t sample = 0; sample < samples.size(); ++sample)
        if (samples.value(source.waveform, sample) != 0) return false;
    return !is_varied(network, source.device);
}

/// For each part, the devices of the independent sources that drive a current into it.
std::vector<std::vector<std::uint32_t>> feeders(const Network& network, const Parts& parts) {
    std::vector<std::vector<std::uint32_t>> devices(parts.size());
    for (const auto& source : network.sources) {
        const std::int32_t from = parts.of(source.from), to = parts.of(source.to);
        if (from == to || is_always_zero(network, source)) continue;
        for (const std::int32_t part : {from, to})
            if (part >= 0) devices[part].push_back(source.device);
    }
    return devices;
}

/// For each part, the current that independent sources drive into it.
std::vector<Sum> dc_currents(const Network& network, const Parts& parts) {
    std::vector<Sum> amperes(parts.size());
    for (const auto& source : network.sources)
        for (const auto& [node, sign] : {std::pair(source.from, -1), std::pair(source.to, 1)})
            if (parts.of(node) >= 0)
                amperes[parts.of(node)].add(sign * network.multiplier(source.device, node) *
                                            source.waveform.dc);
    return amperes;
}

/// Parts whose rows sum to a function of time alone.
void find_isolated(const Network& network, const Parts& parts, BranchGraph& graph,
                   std::vector<Finding>& findings) {
    if (parts.size() == 0) return;
    const auto leaks = parts.rows_leave_a_sum(network, false);
    const auto sources = feeders(network, parts);
    const auto devices = parts.devices_at(network);
    for (std::size_t k = 0; k < parts.size(); ++k) {
        Finding finding{Kind::isolated_part, Verdict::mended, devices[k], parts.nodes(k), {}, {}};
        if (leaks[k]) {
            finding.verdict = Verdict::in_doubt;
            finding.remark = "a device there has terms for which it declares no branch";
        } else if (!sources[k].empty()) {
            finding = {Kind::source_cutset,
                       Verdict::unsolvable,
                       sources[k],
                       parts.nodes(k),
                       {},
                       "the current has no other way to go, and nothing sets the voltage"};
        } else {
            finding.rows = {parts.nodes(k).front()};
            finding.remark =
                fmt::format("node {} is taken to be at 0 V", node_name(network, finding.rows[0]));
        }
        graph.conductive.join(parts.nodes(k).front(), STAMPEDE_GROUND); // also so that it is reported once
        findings.push_back(std::move(finding));
    }
}

/// Parts that only current sources reach, some of them controlled.
void find_controlled_cutsets(const Network& network, const Parts& parts, BranchGraph& graph,
                             std::vector<Finding>& findings) {
    if (parts.size() == 0) return;
    const auto read = parts.level_is_read(network, false);
    const auto devices = parts.devices_across(network);
    for (std::size_t k = 0; k < parts.size(); ++k) {
        findings.push_back({Kind::source_cutset,
                            read[k] ? Verdict::in_doubt : Verdict::unsolvable,
                            devices[k],
                            parts.nodes(k),
                            {},
                            read[k] ? "only feedback through controlled sources can set the voltage"
                                    : "the current has no other way to go, and nothing sets the voltage"});
        graph.conductive.join(parts.nodes(k).front(), STAMPEDE_GROUND);
    }
}

/// Parts that only capacitors and current sources reach.
void find_open(const Network& network, const Parts& parts, std::vector<Finding>& findings) {
    if (parts.size() == 0) return;
    const auto leaks = parts.rows_leave_a_sum(network, true);
    const auto read = parts.level_is_read(network, true);
    const auto devices = parts.devices_across(network);
    std::vector<bool> is_driven(parts.size());
    for_each_branch(network, [&](const Edge& edge) {
        if (edge.kind != STAMPEDE_CONTROLLED_CURRENT || parts.of(edge.from) == parts.of(edge.to)) return;
        for (const std::int32_t part : {parts.of(edge.from), parts.of(edge.to)})
            if (part >= 0) is_driven[part] = true;
    });
    const auto amperes = dc_currents(network, parts);
    for (std::size_t k = 0; k < parts.size(); ++k) {
        const bool in_doubt = (leaks[k] || is_driven[k]) && read[k];
        findings.push_back({Kind::no_dc_path, in_doubt ? Verdict::in_doubt : Verdict::solvable, devices[k],
                            parts.nodes(k), parts.nodes(k),
                            in_doubt ? "only feedback through controlled sources can set the operating point"
                                     : "the operating point takes the charge there to be zero"});
        if (!leaks[k] && !is_driven[k] && amperes[k].remains())
            findings.back().caveat =
                fmt::format(", but there is none while sources drive {:.6g} A in", amperes[k].value);
    }
}

} // namespace

void find_floating_parts(const Network& network, BranchGraph& graph, std::vector<Finding>& findings) {
    const auto dc_paths = [&] {
        Components joined = graph.conductive;
        joined.join(graph.voltages);
        joined.join(graph.inductors);
        return joined;
    };
    Components joined = dc_paths();
    if (Parts(network, joined).size() == 0) return;

    joined.join(graph.capacitive);
    joined.join(graph.controlled_currents);
    find_isolated(network, Parts(network, joined), graph, findings);

    joined = dc_paths();
    joined.join(graph.capacitive);
    find_controlled_cutsets(network, Parts(network, joined), graph, findings);

    joined = dc_paths();
    find_open(network, Parts(network, joined), findings);
}

} // namespace stampede::core
