#include "equations/network.hpp"

#include "support/text.hpp"

#include <fmt/core.h>

namespace stampede::core {
namespace {

template <class FindNode>
Probe read_probe(const Network& network, std::string_view signal, const Location& where, FindNode find_node) {
    const std::string name = lower(signal);
    if (name.size() < 4 || (name[0] != 'v' && name[0] != 'i') || name[1] != '(' || name.back() != ')')
        throw InputError(where,
                         fmt::format("'{}' is no signal; write v(node), v(node,node) or i(device)", signal));
    const std::string inside = name.substr(2, name.size() - 3);

    if (name[0] == 'i') {
        if (const auto found = network.currents.find(inside); found != network.currents.end())
            return {name, found->second, STAMPEDE_GROUND, STAMPEDE_CURRENT};
        std::vector<std::string> known;
        for (const auto& device : network.circuit->devices) known.push_back(device.name);
        throw InputError(where, fmt::format("there is no current {}{}", name, suggestion(inside, known)));
    }

    const auto node = [&](const std::string& wanted) -> std::int32_t {
        if (const std::optional<std::int32_t> found = find_node(wanted)) return *found;
        if (wanted == "0" || wanted == "gnd") return STAMPEDE_GROUND;
        std::vector<std::string> known;
        for (const auto& other : network.circuit->nodes) known.push_back(other.name);
        throw InputError(where, fmt::format("there is no node '{}'{}", wanted, suggestion(wanted, known)));
    };
    const std::size_t comma = inside.find(',');
    if (comma == std::string::npos || find_node(inside)) return {name, node(inside)};
    return {name, node(inside.substr(0, comma)), node(inside.substr(comma + 1))};
}

} // namespace

std::string Network::name(std::size_t unknown) const {
    const Unknown& about = unknowns[unknown];
    const char letter = about.nature == STAMPEDE_VOLTAGE ? 'v' : 'i';
    if (about.device < 0) return fmt::format("v({})", circuit->nodes[unknown].name);
    return fmt::format("{}({}{}{})", letter, circuit->devices[about.device].name, about.label > 0 ? "#" : "",
                       labels[about.label]);
}

std::uint32_t Network::scope(std::size_t unknown) const {
    const std::int32_t device = unknowns[unknown].device;
    return device < 0 ? circuit->nodes[unknown].scope : circuit->devices[device].scope;
}

Probe find_probe(const Network& network, std::string_view signal, const Location& where) {
    return read_probe(network, signal, where, [&](const std::string& name) -> std::optional<std::int32_t> {
        const auto& nodes = network.circuit->nodes;
        for (std::size_t k = 0; k < nodes.size(); ++k)
            if (nodes[k].name == name) return static_cast<std::int32_t>(k);
        return {};
    });
}

std::vector<Probe> saved_probes(const Network& network) {
    const FlatCircuit& circuit = *network.circuit;
    std::vector<Probe> probes;
    if (circuit.saved.empty()) {
        for (std::size_t k = 0; k < network.unknowns.size(); ++k)
            if (network.unknowns[k].label == 0)
                probes.push_back({network.name(k), static_cast<std::int32_t>(k), STAMPEDE_GROUND,
                                  network.unknowns[k].nature});
        return probes;
    }

    constexpr std::size_t few = 16; // searching for a few is quicker than indexing all
    if (circuit.saved.size() <= few) {
        for (const auto& saved : circuit.saved)
            probes.push_back(find_probe(network, saved.name, saved.where));
        return probes;
    }
    std::unordered_map<std::string_view, std::int32_t> nodes;
    for (std::size_t k = 0; k < circuit.nodes.size(); ++k)
        nodes.emplace(circuit.nodes[k].name, static_cast<std::int32_t>(k));
    for (const auto& saved : circuit.saved)
        probes.push_back(read_probe(network, saved.name, saved.where, [&](const std::string& name) {
            const auto found = nodes.find(name);
            return found != nodes.end() ? std::optional(found->second) : std::nullopt;
        }));
    return probes;
}

} // namespace stampede::core
