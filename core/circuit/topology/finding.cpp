#include "circuit/topology/finding.hpp"

#include "support/text.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace stampede::core {
namespace {

std::string_view title(Finding::Kind kind) {
    switch (kind) {
    case Finding::Kind::source_loop: return "a loop of voltage sources";
    case Finding::Kind::source_cutset: return "a cutset of current sources";
    case Finding::Kind::isolated_part: return "an isolated part, with no path to ground";
    case Finding::Kind::no_dc_path: return "no DC path to ground";
    case Finding::Kind::inductor_loop: return "a loop of inductors and any voltage sources";
    case Finding::Kind::capacitor_loop: return "a capacitor-source loop";
    case Finding::Kind::inductor_cutset: return "an inductor-source cutset";
    }
    return {};
}

template <class Item, class Name>
std::string named(std::string_view what, std::vector<Item> items, std::size_t most, Name name) {
    std::sort(items.begin(), items.end());
    items.erase(std::unique(items.begin(), items.end()), items.end());
    std::vector<std::string> names(items.size());
    for (std::size_t k = 0; k < std::min(items.size(), most + 1); ++k) names[k] = name(items[k]);
    return fmt::format("{}{} {}", what, items.size() > 1 ? "s" : "", listed(names, most));
}

} // namespace

std::string node_name(const Network& network, std::int32_t node) {
    if (node < 0) return "0";
    const std::string signal = network.name(node);
    return signal.substr(2, signal.size() - 3);
}

Location place_of(const Network& network, std::int32_t unknown) {
    const FlatCircuit& circuit = *network.circuit;
    if (const std::int32_t owner = network.unknowns[unknown].device; owner >= 0)
        return circuit.devices[owner].where;
    for (const FlatDevice& device : circuit.devices) {
        const auto terminals = circuit.terminals_of(device);
        if (std::find(terminals.begin(), terminals.end(), unknown) != terminals.end()) return device.where;
    }
    return {};
}

std::string describe(const Network& network, const Finding& finding, std::string_view remark,
                     std::size_t most) {
    const auto& devices = network.circuit->devices;
    std::string members =
        named("node", finding.nodes, most, [&](std::int32_t node) { return node_name(network, node); });
    Location where;
    if (!finding.devices.empty()) {
        const auto name = [&](std::uint32_t device) { return devices[device].name; };
        members = named("device", finding.devices, most, name) + "; " + members;
        where = devices[finding.devices.front()].where;
    }
    return located(where, fmt::format("{} ({}): {}", title(finding.kind), members, remark));
}

} // namespace stampede::core
