#include "circuit/topology/index.hpp"

#include "circuit/topology/parts.hpp"

#include <algorithm>
#include <utility>

namespace stampede::core {
namespace {

/// The parts that only inductors and current sources reach.
struct InductorCutsets {
    InductorCutsets(const Network& network, const BranchGraph& graph)
        : parts(behind(network, graph)), has_inductor(parts.size()) {
        for (const Edge& edge : graph.inductors) {
            if (parts.of(edge.from) == parts.of(edge.to)) continue;
            for (const std::int32_t part : {parts.of(edge.from), parts.of(edge.to)})
                if (part >= 0) has_inductor[part] = true;
        }
    }
    static Parts behind(const Network& network, const BranchGraph& graph) {
        Components joined = graph.conductive;
        joined.join(graph.capacitive);
        joined.join(graph.voltages);
        return {network, joined};
    }

    Parts parts;
    std::vector<bool> has_inductor;
};

void mark_loops(BranchGraph& graph, std::vector<std::uint8_t>& marks) {
    std::vector<Edge> contracted = graph.voltages;
    for (Edge& edge : contracted) {
        edge.from = graph.capacitive.of(edge.from);
        edge.to = graph.capacitive.of(edge.to);
    }
    for (const auto& group : loop_groups(contracted))
        for (const std::uint32_t k : group)
            if (contracted[k].current >= 0) marks[contracted[k].current] = 1;
}

/// The rows in which a flagged unknown controls something: a current anywhere but at its own ends, and a
/// voltage in the equation of a controlled source that is not in its part.
std::vector<std::int32_t> controlled_rows(const Network& network, const BranchGraph& graph,
                                          const std::vector<std::uint8_t>& marks) {
    std::vector<const Edge*> sources(marks.size());
    for (const Edge& edge : graph.voltages)
        if (edge.current >= 0) sources[edge.current] = &edge;
    const auto is_end = [](const Edge* of, std::int32_t node) { return node == of->from || node == of->to; };

    std::vector<std::int32_t> rows;
    const auto take = [&](std::int32_t row, std::int32_t column) {
        if (row < 0 || column < 0 || marks[column] == 0) return;
        const Edge *read = sources[column], *reader = sources[row];
        if (reader != nullptr && (read != nullptr || !is_end(reader, column)))
            rows.insert(rows.end(), {reader->from, reader->to});
        else if (read != nullptr && !is_end(read, row))
            rows.push_back(row);
    };
    for (const auto& term : network.linear) take(term.row, term.column);
    const auto is_marked = [&](std::int32_t unknown) { return unknown >= 0 && marks[unknown] != 0; };
    for (const auto& element : network.elements) {
        const auto unknowns = network.unknowns_of(element);
        if (std::none_of(unknowns.begin(), unknowns.end(), is_marked)) continue;
        const stampede_kernel& kernel = *network.kernels[element.kernel];
        for (const auto& [row, column] : std::span(kernel.g_entries, kernel.g_count))
            take(unknowns[row], unknowns[column]);
    }
    return rows;
}

/// Flags the outputs of the sources that flagged unknowns control, and the nodes that follow those at once:
/// all that conductances and voltage sources lead to, short of a node that a capacitor or an independent
/// source holds.
void mark_controlled(const Network& network, const BranchGraph& graph, std::vector<std::uint8_t>& marks) {
    std::vector<std::int32_t> rows = controlled_rows(network, graph, marks);
    if (rows.empty()) return;
    Components held = graph.capacitive, following(marks.size());
    for (const Edge& edge : graph.voltages)
        if (edge.kind == STAMPEDE_VOLTAGE_SOURCE) held.join(edge.from, edge.to);
    const auto is_free = [&](std::int32_t node) {
        return held.of(node) != STAMPEDE_GROUND && network.unknowns[node].nature == STAMPEDE_VOLTAGE;
    };
    for_each_branch(network, [&](const Edge& edge) {
        const bool joins = edge.kind == STAMPEDE_CONDUCTIVE || edge.kind == STAMPEDE_VOLTAGE_SOURCE ||
                           edge.kind == STAMPEDE_CONTROLLED_VOLTAGE;
        if (joins && is_free(edge.from) && is_free(edge.to)) following.join(edge.from, edge.to);
    });
    std::vector<bool> reached(marks.size());
    for (const std::int32_t row : rows)
        if (is_free(row)) reached[following.of(row)] = true;
    // A node with a capacitor stays in the error norm, which is all that watches the capacitor's voltage.
    for_each_branch(network, [&](const Edge& edge) {
        if (edge.kind != STAMPEDE_CAPACITIVE) return;
        held.join(edge.from, STAMPEDE_GROUND);
        held.join(edge.to, STAMPEDE_GROUND);
    });
    for (std::int32_t node = 0; node < std::ssize(marks); ++node)
        if (is_free(node) && reached[following.of(node)]) marks[node] = 1;
}

std::size_t name_loops(const Network& network, const BranchGraph& graph, std::size_t most,
                       std::vector<Finding>& findings) {
    // Capacitors at a source's ends come first, which keeps the loops short.
    std::vector<bool> at_source(network.unknowns.size() + 1);
    for (const Edge& edge : graph.voltages) at_source[edge.from + 1] = at_source[edge.to + 1] = true;
    std::vector<Edge> edges;
    Components joined(network.unknowns.size());
    for (const int ends_at_sources : {2, 1, 0})
        for_each_branch(network, [&](const Edge& edge) {
            if (edge.kind == STAMPEDE_CAPACITIVE &&
                int{at_source[edge.from + 1]} + int{at_source[edge.to + 1]} == ends_at_sources &&
                joined.join(edge.from, edge.to))
                edges.push_back(edge);
        });
    Components by_sources(network.unknowns.size());
    for (const Edge& edge : graph.voltages)
        if (by_sources.join(edge.from, edge.to)) edges.push_back(edge);

    const Forest forest(edges);
    for (const std::uint32_t chord :
         std::span(forest.chords()).first(std::min(most, forest.chords().size()))) {
        Finding finding{Finding::Kind::capacitor_loop,
                        Finding::Verdict::solvable,
                        {},
                        {},
                        {},
                        "the currents of its sources have index 2"};
        for (const std::uint32_t k : forest.loop(chord)) finding.add(edges[k]);
        findings.push_back(std::move(finding));
    }
    return forest.chords().size();
}

std::size_t name_cutsets(const Network& network, const BranchGraph& graph, std::size_t most,
                         std::vector<Finding>& findings) {
    const InductorCutsets cutsets(network, graph);
    const auto devices = cutsets.parts.devices_across(network);
    std::size_t count = 0;
    for (std::size_t k = 0; k < cutsets.parts.size(); ++k)
        if (cutsets.has_inductor[k] && count++ < most)
            findings.push_back({Finding::Kind::inductor_cutset,
                                Finding::Verdict::solvable,
                                devices[k],
                                cutsets.parts.nodes(k),
                                {},
                                "the voltages of those nodes have index 2"});
    return count;
}

} // namespace

std::vector<std::uint8_t> find_index_2(const Network& network, BranchGraph& graph) {
    std::vector<std::uint8_t> marks(network.unknowns.size());
    mark_loops(graph, marks);
    if (!graph.inductors.empty()) {
        const InductorCutsets cutsets(network, graph);
        for (std::size_t k = 0; k < cutsets.parts.size(); ++k)
            for (const std::int32_t node : cutsets.parts.nodes(k))
                marks[node] = cutsets.has_inductor[k] ? 1 : 0;
    }
    // Each round passes through one more controlled source. Few chains are longer, and the cost stays linear.
    constexpr int most_rounds = 4;
    std::ptrdiff_t known = 0;
    for (int round = 0; round < most_rounds; ++round) {
        const std::ptrdiff_t count = std::count(marks.begin(), marks.end(), 1);
        if (std::exchange(known, count) == count) break;
        mark_controlled(network, graph, marks);
    }
    return marks;
}

std::vector<Edge> differentiated_sources(const Network& network, BranchGraph& graph) {
    std::vector<Edge> sources;
    std::vector<std::uint8_t> on_loop(network.unknowns.size());
    mark_loops(graph, on_loop);
    for (const Edge& edge : graph.voltages)
        if (edge.kind == STAMPEDE_CONTROLLED_VOLTAGE && edge.current >= 0 && on_loop[edge.current] != 0)
            sources.push_back(edge);
    if (graph.controlled_currents.empty()) return sources;
    // Also without an inductor: a source that nothing else gives a path to is part of a gyrator or an op amp.
    const Parts parts = InductorCutsets::behind(network, graph);
    for (const Edge& edge : graph.controlled_currents)
        if (parts.of(edge.from) != parts.of(edge.to)) sources.push_back(edge);
    return sources;
}

std::size_t name_index_2(const Network& network, const BranchGraph& graph, std::size_t most,
                         std::vector<Finding>& findings) {
    const std::size_t loops = name_loops(network, graph, most, findings);
    return loops + name_cutsets(network, graph, most, findings);
}

} // namespace stampede::core
