#include "netlist/flatten/saving.hpp"

#include "support/text.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace stampede::core::netlist {
namespace {

std::string_view inside(std::string_view signal) {
    return signal.substr(2, signal.size() - 3);
}

} // namespace

Saving::Saving(const Description& description, const Overrides& overrides, FlatCircuit& circuit, Names& names,
               Catalogue& catalogue)
    : circuit_(circuit), names_(names), catalogue_(catalogue), save_all_(description.save_all),
      wanted_(description.saved) {
    for (const SavedSignal& signal : overrides.signals) wanted_.push_back({signal.name, signal.where});
    for (const Signal& signal : wanted_) wanted_names_.insert(signal.name);
}

/// Whatever plugin SPICE's letter V stands for.
std::uint32_t Saving::meter_model(const Location& where) {
    if (meter_model_) return *meter_model_;
    for (const PluginPtr& plugin : catalogue_.all(STAMPEDE_DEVICE))
        for (const stampede_spice_form& form : plugin->spice_forms()) {
            if (!has_word(form.card, "v") || form.selected_by != nullptr) continue;
            circuit_.models.push_back({"", plugin, default_values(plugin->parameters())});
            return *(meter_model_ = circuit_.models.size() - 1);
        }
    throw InputError(where, "the current of a port cannot be measured: no voltage source is installed");
}

void Saving::meter_ports(std::string_view name, Frame& instance, const Location& where) {
    if (wanted_.empty()) return;
    const Frame& caller = *instance.outer->instance;
    for (std::size_t k = 0; k < instance.ports.size(); ++k) {
        const std::string port = fmt::format("{}:{}", name, instance.definition->ports[k]);
        if (!wanted_names_.contains("i(" + caller.prefix + port + ")") &&
            !(caller.scope == 0 && wanted_names_.contains(all_currents)))
            continue;
        const std::uint32_t model = meter_model(where);
        FlatDevice& meter = names_.add_device(port, caller, where);
        meter.model = model;
        meter.multiplier = caller.multiplier;
        meter.first_terminal = static_cast<std::uint32_t>(circuit_.terminals.size());
        meter.terminal_count = 2;
        const auto [outer, inner] =
            circuit_.twins.emplace_back(instance.ports[k], names_.connect(port, caller, where));
        circuit_.terminals.insert(circuit_.terminals.end(), {outer, inner});
        instance.ports[k] = inner;
    }
}

std::string Saving::node_name(std::string_view name, const Location& where) const {
    const std::size_t mark = names_.find_node(name) ? name.npos : name.rfind('#');
    if (mark == name.npos) return std::string(names_.name_of(names_.require_node(name, where)));
    return names_.require_device(name.substr(0, mark), where).name + std::string(name.substr(mark));
}

/// The signal under the names that its nodes or its device have in the flat circuit.
std::string Saving::resolved(const Signal& signal) const {
    const auto device = [&](std::string_view name) { return names_.require_device(name, signal.where).name; };
    if (signal.name[0] == '@') {
        const std::size_t open = signal.name.rfind('[');
        return '@' + device(signal.name.substr(1, open - 1)) + std::string(signal.name.substr(open));
    }
    const std::string_view name = inside(signal.name);
    if (signal.name[0] == 'p')
        return names_.has_scope(name) ? std::string(signal.name) : "p(" + device(name) + ")";
    if (signal.name[0] == 'i') {
        const std::size_t colon = names_.find_device(name) != nullptr ? name.npos : name.rfind(':');
        return fmt::format("i({}{})", device(name.substr(0, colon)),
                           colon != name.npos ? name.substr(colon) : "");
    }
    const std::size_t comma = names_.find_node(name) ? name.npos : name.find(',');
    if (comma == name.npos) return "v(" + node_name(name, signal.where) + ")";
    return fmt::format("v({},{})", node_name(name.substr(0, comma), signal.where),
                       node_name(name.substr(comma + 1), signal.where));
}

/// Whether it is saved where nothing is asked for.
bool Saving::is_usual(const std::string& name) const {
    if (name[0] == 'v') return names_.find_node(inside(name)).has_value();
    const FlatDevice* device = name[0] == 'i' ? names_.find_device(inside(name)) : nullptr;
    return device != nullptr && circuit_.has_own_current(*device);
}

void Saving::add(std::string name, const Location& where) {
    if (listed_.insert(name).second) circuit_.saved.push_back({std::move(name), where});
}

/// A terminal goes by its first letter, if that tells it from the others.
void Saving::add_terminal_currents(const FlatDevice& device) {
    if (device.terminal_count == 0) return;
    if (device.terminal_count <= 2 || circuit_.has_own_current(device)) return add("i(" + device.name + ")");
    const auto all = words(circuit_.plugin_of(device).table<stampede_device>().terminals);
    for (const std::string_view terminal :
         std::span(all).first(std::min<std::size_t>(device.terminal_count, all.size()))) {
        const bool is_apart =
            std::ranges::count(all, terminal[0], [](std::string_view other) { return other[0]; }) == 1;
        add(fmt::format("i({}:{})", device.name, is_apart ? terminal.substr(0, 1) : terminal));
    }
}

void Saving::add_declared_currents(const FlatDevice& device) {
    bool any = false;
    for (const stampede_output& output : circuit_.plugin_of(device).outputs()) {
        if ((output.flags & STAMPEDE_SAVED_CURRENT) == 0) continue;
        add(fmt::format("@{}[{}]", device.name, output.name));
        any = true;
    }
    if (!any && device.terminal_count > 0) add("i(" + device.name + ")");
}

void Saving::list_signals() {
    for (const Signal& signal : wanted_)
        if (signal.name != all_currents) add(resolved(signal), signal.where);
    const bool wants_terminals = wanted_names_.contains(all_currents);
    const bool wants_currents = wants_terminals || circuit_.options.savecurrents;
    if (save_all_ && !wants_currents &&
        std::ranges::all_of(listed_, [&](const auto& name) { return is_usual(name); }))
        return circuit_.saved.clear();
    if (save_all_)
        for (const FlatNode& node : circuit_.nodes) add("v(" + node.name + ")");
    for (const FlatDevice& device : circuit_.devices) {
        if (save_all_ && circuit_.has_own_current(device)) add("i(" + device.name + ")");
        if (wants_terminals && device.scope == 0) add_terminal_currents(device);
        if (circuit_.options.savecurrents) add_declared_currents(device);
    }
}

} // namespace stampede::core::netlist
