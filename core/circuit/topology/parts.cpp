#include "circuit/topology/parts.hpp"

#include "circuit/topology/branch_graph.hpp"

namespace stampede::core {

Parts::Parts(const Network& network, Components& components) : parts_(network.unknowns.size(), -1) {
    for (std::int32_t node = 0; node < std::ssize(parts_); ++node) {
        const std::int32_t lowest = components.of(node);
        if (lowest == STAMPEDE_GROUND || network.unknowns[node].nature != STAMPEDE_VOLTAGE) continue;
        if (lowest == node) nodes_.emplace_back();
        parts_[node] = lowest == node ? static_cast<std::int32_t>(nodes_.size() - 1) : parts_[lowest];
        nodes_[parts_[node]].push_back(node);
    }
}

std::vector<bool> Parts::leaves_a_sum(const Network& network, bool steady, bool over_rows) const {
    std::unordered_map<std::uint64_t, std::array<Sum, 2>> sums; // by part and by the index not summed over
    for (const auto& term : network.linear) {
        const std::int32_t part = of(over_rows ? term.row : term.column);
        if (part < 0) continue;
        auto& [g, c] = sums[std::uint64_t(part) << 32 | std::uint32_t(over_rows ? term.column : term.row)];
        g.add(term.g);
        if (!steady) c.add(term.c);
    }
    std::vector<bool> remains(size());
    for (const auto& [key, sum] : sums)
        if (sum[0].remains() || sum[1].remains()) remains[key >> 32] = true;
    return remains;
}

std::vector<bool> Parts::rows_leave_a_sum(const Network& network, bool steady) const {
    return leaves_a_sum(network, steady, true);
}

std::vector<bool> Parts::level_is_read(const Network& network, bool steady) const {
    std::vector<bool> read = leaves_a_sum(network, steady, false);
    for (const auto& element : network.elements) {
        const stampede_kernel& kernel = *network.kernels[element.kernel];
        const auto unknowns = network.unknowns_of(element);
        for (const auto& entries : {std::span(kernel.g_entries, kernel.g_count),
                                    std::span(kernel.c_entries, steady ? 0 : kernel.c_count)})
            for (const auto& entry : entries)
                if (const std::int32_t part = of(unknowns[entry.column]); part >= 0) read[part] = true;
    }
    return read;
}

std::vector<std::vector<std::uint32_t>> Parts::devices_at(const Network& network) const {
    std::vector<std::vector<std::uint32_t>> devices(size());
    const FlatCircuit& circuit = *network.circuit;
    for (std::uint32_t device = 0; device < circuit.devices.size(); ++device)
        for (const std::int32_t terminal : circuit.terminals_of(circuit.devices[device]))
            if (of(terminal) >= 0) devices[of(terminal)].push_back(device);
    return devices;
}

std::vector<std::vector<std::uint32_t>> Parts::devices_across(const Network& network) const {
    std::vector<std::vector<std::uint32_t>> devices(size());
    for_each_branch(network, [&](const Edge& edge) {
        if (of(edge.from) == of(edge.to)) return;
        for (const std::int32_t part : {of(edge.from), of(edge.to)})
            if (part >= 0) devices[part].push_back(edge.device);
    });
    return devices;
}

} // namespace stampede::core
