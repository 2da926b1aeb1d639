#include "circuit/network.hpp"

#include "circuit/artefacts.hpp"
#include "circuit/device_builder.hpp"
#include "circuit/signals.hpp"

#include <fmt/format.h>

#include <unordered_set>
#include <utility>

namespace stampede::core {
namespace {

/// Adds the devices whose current another device may read.
void add_read_currents(const FlatCircuit& circuit, std::unordered_set<std::string>& wanted) {
    const auto scan = [&](const stampede_parameter& parameter, const stampede_value& value) {
        if (value.given == 0) return;
        if (parameter.type == STAMPEDE_DEVICES) wanted.insert(value.names, value.names + value.count);
        if (parameter.type == STAMPEDE_EXPRESSION)
            for (const auto& term : std::span(value.expression->terms, value.expression->term_count))
                if (term.operation == STAMPEDE_OP_CURRENT) wanted.insert(term.name);
    };
    for (const auto& model : circuit.models)
        for (std::size_t k = 0; k < model.values.size(); ++k)
            scan(model.plugin->parameters()[k], model.values[k]);
    for (const auto& device : circuit.devices)
        for (const auto& setting : circuit.settings_of(device))
            scan(circuit.plugin_of(device).parameters()[setting.parameter], setting.value);
}

/// Puts ammeters before the terminals whose currents are wanted. Their terms follow those of all devices.
class Ammeters {
public:
    Ammeters(Network& network, Needs needs) : network_(network), needs_(std::move(needs)) {
        add_read_currents(*network.circuit, needs_.currents);
    }

    void insert(std::uint32_t device, DeviceBuilder& builder) {
        const FlatCircuit& circuit = *network_.circuit;
        const FlatDevice& flat = circuit.devices[device];
        for (auto at = needs_.meters.lower_bound({device, 0});
             at != needs_.meters.end() && at->first == device; ++at)
            add({device, at->second},
                network_.meters[*at] = builder.new_unknown(device, Network::ammeter, STAMPEDE_CURRENT), 1,
                builder);
        if (needs_.currents.empty() || circuit.has_own_current(flat) || !needs_.currents.contains(flat.name))
            return;
        if (flat.terminal_count == 0)
            throw InputError(flat.where, flat.name + " has no terminal, so it has no current to read");
        add({device, 0}, builder.own_current(device), flat.multiplier, builder);
    }

    void finish() {
        for (const auto& [branch, copies] : made_) {
            for (const auto& [end, sign] : {std::pair(branch.from, 1.0), std::pair(branch.to, -1.0)}) {
                if (end == STAMPEDE_GROUND) continue;
                network_.linear.push_back({end, branch.current, sign * copies, 0});
                network_.linear.push_back({branch.current, end, sign, 0});
            }
            network_.branches.push_back(branch);
        }
    }

private:
    void add(Network::Terminal terminal, std::int32_t current, double copies, DeviceBuilder& builder) {
        const auto [device, position] = terminal;
        const auto connected = network_.terminals_of(device);
        std::int32_t& end = network_.behind_ammeters.try_emplace(device, connected.begin(), connected.end())
                                .first->second[position];
        const std::int32_t inner = builder.new_unknown(device, Network::ammeter, STAMPEDE_VOLTAGE);
        made_.push_back({{{STAMPEDE_VOLTAGE_SOURCE, end, inner, current}, device}, copies});
        network_.twins.emplace_back(std::exchange(end, inner), inner);
    }

    Network& network_;
    Needs needs_;
    std::vector<std::pair<Network::Branch, double>> made_;
};

} // namespace

Network build_network(const FlatCircuit& circuit, Context& context, const BuildSettings& settings) {
    Network network{.circuit = &circuit, .in_time = settings.transient_stop > 0};
    network.unknowns.resize(circuit.nodes.size());
    network.twins = circuit.twins;
    Needs needs = needs_of(circuit, settings);
    network.with_outputs = std::move(needs.outputs);
    Ammeters ammeters(network, std::move(needs));
    DeviceBuilder builder(network, network, context, settings);
    const auto mark_start = [&] {
        const auto size = [](const auto& list) { return static_cast<std::uint32_t>(list.size()); };
        network.starts.push_back({size(network.unknowns), size(network.linear), size(network.branches)});
    };
    network.starts.reserve(circuit.devices.size() + 1);
    for (std::uint32_t device = 0; device < circuit.devices.size(); ++device) {
        mark_start();
        ammeters.insert(device, builder);
        builder.build(device);
        const Network::Start& start = network.starts.back();
        if (network.linear.size() > start.linear && network.branches.size() == start.branches)
            network.branchless.push_back(device);
    }
    mark_start();
    ammeters.finish();
    for (const Network::LinearTerm& term : settings.added) {
        if (std::max(term.row, term.column) >= std::ssize(network.unknowns))
            throw InputError("a term was added for an unknown that does not exist");
        network.linear.push_back(term);
    }
    if (network.in_time) mirror_artefacts(network);
    return network;
}

std::span<const std::int32_t> Network::terminals_of(std::uint32_t device) const {
    const auto metered = behind_ammeters.find(device);
    return metered != behind_ammeters.end() ? metered->second
                                            : circuit->terminals_of(circuit->devices[device]);
}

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

} // namespace stampede::core
