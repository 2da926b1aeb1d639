#include "circuit/signals.hpp"

#include "circuit/lookup.hpp"

#include <fmt/format.h>

namespace stampede::core {
namespace {

using Terminal = Network::Terminal;

std::uint32_t quantity_by_unit(const char* unit) {
    constexpr std::pair<std::string_view, std::uint32_t> known[] = {
        {"V", STAMPEDE_VOLTAGE},      {"A", STAMPEDE_CURRENT},     {"K", STAMPEDE_TEMPERATURE},
        {"W", STAMPEDE_POWER},        {"S", STAMPEDE_CONDUCTANCE}, {"F", STAMPEDE_CAPACITANCE},
        {"ohm", STAMPEDE_RESISTANCE}, {"C", STAMPEDE_CHARGE}};
    for (const auto& [symbol, quantity] : known)
        if (unit != nullptr && symbol == unit) return quantity;
    return STAMPEDE_OTHER;
}

/// What a signal of devices means in a circuit that need not have been built.
struct Request {
    std::optional<Output> output; ///< without its flows; none for a current
    std::vector<Terminal> terminals;
};

class Reader {
public:
    Reader(const FlatCircuit& circuit, bool in_time) : circuit_(circuit), in_time_(in_time) {}

    /// Of anything but a voltage.
    Request read(const SavedSignal& signal) {
        const std::string_view name = signal.name;
        const std::size_t open = name.rfind('[');
        where_ = signal.where;
        if (name.starts_with('@') && open != name.npos && name.ends_with(']'))
            return output(signal.name, devices_.require(name.substr(1, open - 1), where_),
                          name.substr(open + 1, name.size() - open - 2));
        if (name.starts_with("i(") && name.ends_with(')')) return {{}, {terminal(inside(name))}};
        if (name.starts_with("p(") && name.ends_with(')'))
            return {Output{{signal.name, STAMPEDE_POWER}}, powered(inside(name))};
        throw InputError(where_,
                         fmt::format("'{}' is no signal; write v(node), v(node,node) or i(device)", name));
    }

    Probe voltage(const SavedSignal& signal, const Network& network) {
        const std::string_view nodes = inside(signal.name);
        const std::size_t comma = nodes_.find(nodes) ? nodes.npos : nodes.find(',');
        where_ = signal.where;
        const std::int32_t plus = node(nodes.substr(0, comma), network);
        return {signal.name, plus,
                comma != nodes.npos ? node(nodes.substr(comma + 1), network) : STAMPEDE_GROUND,
                plus >= 0 ? network.quantity(plus) : std::uint32_t{STAMPEDE_VOLTAGE}};
    }

    static bool is_voltage(const SavedSignal& signal) {
        return signal.name.starts_with("v(") && signal.name.ends_with(')');
    }

private:
    static std::string_view inside(std::string_view signal) { return signal.substr(2, signal.size() - 3); }

    std::int32_t node(std::string_view name, const Network& network) {
        if (const auto found = nodes_.find(name)) return static_cast<std::int32_t>(*found);
        if (name == "0" || name == "gnd") return STAMPEDE_GROUND;
        const std::size_t mark = name.rfind('#');
        if (mark == name.npos) return static_cast<std::int32_t>(nodes_.require(name, where_));
        const std::uint32_t device = devices_.require(name.substr(0, mark), where_);
        std::vector<std::string> known;
        for (std::uint32_t k = network.starts[device].unknowns; k < network.starts[device + 1].unknowns;
             ++k) {
            if (network.unknowns[k].label == 0 || network.is_of_ammeter(k)) continue;
            if (known.emplace_back(network.labels[network.unknowns[k].label]) == name.substr(mark + 1) ||
                inner_label(name.substr(mark + 1)) == known.back())
                return static_cast<std::int32_t>(k);
        }
        throw InputError(where_, fmt::format("there is no inner node '{}': {} has {}", name,
                                             name.substr(0, mark), known.empty() ? "none" : listed(known)));
    }

    /// SPICE names an inner node by its terminal, "base", and devices here by the resistance before it, "rb".
    static std::string inner_label(std::string_view spice) {
        return spice == "internal" ? "rs" : spice.size() > 2 ? std::string{'r', spice[0]} : "";
    }

    /// "m1" or "m1:gate", which may be cut short or be a number from 1.
    Terminal terminal(std::string_view name) {
        const std::size_t colon = devices_.find(name) ? name.npos : name.rfind(':');
        const std::uint32_t device = devices_.require(name.substr(0, colon), where_);
        if (colon == name.npos) return {device, 0};
        const FlatDevice& flat = circuit_.devices[device];
        const std::string_view wanted = name.substr(colon + 1);
        const auto all = words(circuit_.plugin_of(flat).table<stampede_device>().terminals);
        std::vector<std::string> known;
        std::vector<std::uint32_t> fitting;
        for (std::uint32_t k = 0; k < std::min<std::size_t>(flat.terminal_count, all.size()); ++k) {
            if (known.emplace_back(all[k]) == wanted || std::to_string(k + 1) == wanted) return {device, k};
            if (all[k].starts_with(wanted)) fitting.push_back(k);
        }
        if (fitting.size() == 1) return {device, fitting[0]};
        throw InputError(where_, fmt::format("'{}' is not one of the terminals of {}: {}", wanted, flat.name,
                                             listed(known)));
    }

    /// Of a device, or of all within an instance of a subcircuit. Of two terminals the first is enough.
    std::vector<Terminal> powered(std::string_view name) {
        std::vector<Terminal> terminals;
        const auto add = [&](std::uint32_t device) {
            const auto nodes = circuit_.terminals_of(circuit_.devices[device]);
            for (std::uint32_t k = 0; k < nodes.size(); ++k)
                if (nodes.size() == 2 ? k == 0 : nodes[k] != STAMPEDE_GROUND)
                    terminals.emplace_back(device, k);
        };
        const auto scope = devices_.find(name) || name.empty() ? std::nullopt : scopes_.find(name);
        if (!scope) add(devices_.require(name, where_));
        for (std::uint32_t device = 0; scope && device < circuit_.devices.size(); ++device) {
            std::uint32_t around = circuit_.devices[device].scope;
            while (around > *scope) around = circuit_.scopes[around].parent;
            if (around == *scope) add(device);
        }
        return terminals;
    }

    Request output(const std::string& signal, std::uint32_t device, std::string_view name) const {
        const Plugin& plugin = circuit_.plugin_of(circuit_.devices[device]);
        std::vector<std::string> known;
        for (std::uint32_t k = 0; k < plugin.outputs().size(); ++k) {
            const stampede_output& declared = plugin.outputs()[k];
            if (known.emplace_back(declared.name) != name && !has_word(declared.aliases, name)) continue;
            Request request{
                Output{{signal, quantity_by_unit(declared.unit)}, Output::Kind::declared, device, k}};
            if (in_time_ && declared.terminal > 0 &&
                declared.terminal <= circuit_.devices[device].terminal_count)
                request.terminals = {{device, declared.terminal - 1}};
            return request;
        }
        const int position = find_parameter(plugin.parameters(), name);
        if (position >= 0 && is_plain_number(plugin.parameters()[position])) {
            const stampede_parameter& parameter = plugin.parameters()[position];
            if ((parameter.flags & STAMPEDE_NO_DEFAULT) != 0 &&
                circuit_.value_of(circuit_.devices[device], position).given == 0)
                throw InputError(
                    where_, fmt::format("{} is not given, and only the device knows its default", signal));
            return {Output{{signal, quantity_by_unit(parameter.unit)},
                           Output::Kind::parameter,
                           device,
                           static_cast<std::uint32_t>(position)}};
        }
        known.insert(known.end(), {"i", "p"});
        throw InputError(where_,
                         fmt::format("there is no {}: the outputs of a {} are {}{}", signal, plugin.name(),
                                     listed(known, known.size()), suggestion(name, known)));
    }

    const FlatCircuit& circuit_;
    bool in_time_;
    Location where_;
    Lookup<FlatNode> nodes_{circuit_.nodes, "node"};
    Lookup<FlatDevice> devices_{circuit_.devices, "device"};
    Lookup<Scope> scopes_{circuit_.scopes, "instance"};
};

/// Otherwise it takes a meter, which counts all parallel copies.
bool is_device_current(const FlatCircuit& circuit, Terminal terminal) {
    const FlatDevice& device = circuit.devices[terminal.first];
    return terminal.second == 0 && (device.multiplier == 1 || device.terminal_count == 0);
}

std::int32_t current_into(const Network& network, Terminal terminal, const Location& where = {}) {
    if (const auto meter = network.meters.find(terminal); meter != network.meters.end()) return meter->second;
    const std::string& device = network.circuit->devices[terminal.first].name;
    const auto own = network.currents.find(device);
    if (terminal.second > 0 || own == network.currents.end())
        throw InputError(where, "the current of " + device + " is not among the unknowns");
    return own->second;
}

void add_signal(const SavedSignal& signal, Reader& reader, const Network& network, Signals& signals) {
    if (Reader::is_voltage(signal)) return signals.probes.push_back(reader.voltage(signal, network));
    Request request = reader.read(signal);
    if (!request.output)
        return signals.probes.push_back({signal.name,
                                         current_into(network, request.terminals[0], signal.where),
                                         STAMPEDE_GROUND, STAMPEDE_CURRENT});
    Output& output = signals.outputs.emplace_back(std::move(*request.output));
    for (const Terminal& terminal : request.terminals) {
        const auto nodes = network.circuit->terminals_of(network.circuit->devices[terminal.first]);
        const std::int32_t node = nodes[terminal.second];
        if (output.kind == Output::Kind::power && node >= 0 && network.unknowns[node].thermal) continue;
        output.flows.push_back(
            {current_into(network, terminal), {{}, node, nodes.size() == 2 ? nodes[1] : STAMPEDE_GROUND}});
    }
}

} // namespace

Needs needs_of(const FlatCircuit& circuit, const BuildSettings& settings) {
    Needs needs;
    const bool in_time = settings.transient_stop > 0;
    Reader reader(circuit, in_time);
    for (const auto* signals : {&circuit.saved, &settings.signals})
        for (const SavedSignal& signal : *signals) {
            if (Reader::is_voltage(signal)) continue;
            const Request request = reader.read(signal);
            if (request.output && request.output->kind == Output::Kind::declared)
                needs.outputs.insert(request.output->device);
            for (const Terminal& terminal : request.terminals)
                if (is_device_current(circuit, terminal))
                    needs.currents.insert(circuit.devices[terminal.first].name);
                else
                    needs.meters.insert(terminal);
        }
    const auto is_listed = [](const stampede_output& output) {
        return (output.flags & STAMPEDE_LISTED) != 0;
    };
    double room = in_time ? 0 : circuit.options.listed;
    for (std::uint32_t k = 0; k < circuit.devices.size(); ++k) {
        const FlatDevice& device = circuit.devices[k];
        if (circuit.saved.empty() && !is_device_current(circuit, {k, 0}) && circuit.has_own_current(device))
            needs.meters.emplace(k, 0);
        if (room > 0 && std::ranges::any_of(circuit.plugin_of(device).outputs(), is_listed)) {
            needs.outputs.insert(k);
            --room;
        }
    }
    return needs;
}

Signals saved_signals(const Network& network) {
    const FlatCircuit& circuit = *network.circuit;
    Signals signals;
    Reader reader(circuit, network.in_time);
    for (const SavedSignal& signal : circuit.saved) add_signal(signal, reader, network, signals);
    for (std::uint32_t k = 0; circuit.saved.empty() && k < network.unknowns.size(); ++k) {
        const Network::Unknown& unknown = network.unknowns[k];
        const Terminal first(unknown.device, 0);
        if (unknown.label > 0 ||
            (unknown.device >= 0 && !is_device_current(circuit, first) && !network.meters.contains(first)))
            continue;
        signals.probes.push_back(
            {network.name(k),
             unknown.device < 0 ? static_cast<std::int32_t>(k) : current_into(network, first),
             STAMPEDE_GROUND, network.quantity(k)});
    }
    return signals;
}

Probe find_probe(const Network& network, std::string_view signal, const Location& where) {
    Signals signals;
    Reader reader(*network.circuit, false);
    add_signal({lower(signal), where}, reader, network, signals);
    if (signals.probes.empty()) throw InputError(where, fmt::format("'{}' is no voltage or current", signal));
    return signals.probes[0];
}

std::vector<stampede_column> Signals::columns() const {
    std::vector<stampede_column> all;
    all.reserve(probes.size() + outputs.size());
    for (const Probe& probe : probes) all.push_back({probe.name.c_str(), probe.quantity});
    for (const Output& output : outputs) all.push_back({output.column.name.c_str(), output.column.quantity});
    return all;
}

} // namespace stampede::core
