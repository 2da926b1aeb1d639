#include "netlist/flatten/changes.hpp"

#include "netlist/characters.hpp"
#include "support/text.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace stampede::core::netlist {
namespace {

bool is_number(const stampede_parameter& parameter) {
    return parameter.type == STAMPEDE_REAL || parameter.type == STAMPEDE_INTEGER ||
           parameter.type == STAMPEDE_FLAG || parameter.type == STAMPEDE_EXPRESSION;
}

/// The name of the first number that may stand on the device's line by itself.
std::string_view main_parameter(const Plugin& plugin, std::string_view device) {
    for (const stampede_spice_form& form : plugin.spice_forms())
        for (const std::string_view name : words(form.positional))
            if (is_number(
                    plugin.parameters()[require_parameter(plugin.parameters(), name, plugin.name(), {})]))
                return name;
    throw InputError(fmt::format("'{0}' has no main value to set; name a parameter, as in {0}.NAME", device));
}

} // namespace

double scale_factor(const stampede_parameter& parameter, double scale) {
    if (scale == 1 || parameter.type != STAMPEDE_REAL || parameter.unit == nullptr) return 1;
    const std::string_view unit = parameter.unit;
    if (unit == "m") return scale;
    return unit == "m^2" || unit == "m2" ? scale * scale : 1;
}

bool Changes::Change::is_within(std::string_view owner) const {
    return key.size() == owner.size() + 1 + argument.key.size() && key.starts_with(owner);
}

Changes::Changes(const Overrides& overrides, Frame& top, Arena& arena) {
    for (const auto& [written_key, written_value] : overrides.parameters) {
        const std::string_view key = arena.text(lower(written_key));
        Argument value{key, arena.text(lower(written_value))};
        value.expression = parse_expression(value.text, arena, {});
        if (top.find(key) != nullptr)
            top.set(*arena.keep(value), nullptr);
        else
            add(key, value);
    }
}

void Changes::add(std::string_view key, const Argument& value) {
    Change& change = changes_.emplace_back(Change{key, value});
    change.argument.key = key.substr(key.rfind('.') + 1);
}

std::vector<Argument> Changes::take(std::string_view name, const Plugin& plugin, bool is_device) {
    std::vector<Argument> arguments;
    for (Change& change : changes_) {
        const bool is_whole = is_device && change.key == name;
        if (!is_whole && !change.is_within(name)) continue;
        change.taken = true;
        Argument& argument = arguments.emplace_back(change.argument);
        if (is_whole) argument.key = main_parameter(plugin, name);
        const std::size_t position =
            require_parameter(plugin.parameters(), argument.key, name, argument.where);
        argument.parameter = static_cast<std::uint32_t>(position);
        if (!is_number(plugin.parameters()[position]))
            throw InputError(argument.where,
                             fmt::format("cannot set '{}': it is not a single number", change.key));
    }
    return arguments;
}

void Changes::apply(Frame& instance, Frame& top) {
    const std::string_view name = std::string_view(instance.prefix).substr(0, instance.prefix.size() - 1);
    for (Change& change : changes_) {
        if (!change.is_within(name) || instance.find(change.argument.key) == nullptr) continue;
        change.taken = true;
        instance.set(change.argument, &top);
    }
}

void Changes::check_all_taken(const FlatCircuit& circuit, const Definition& top) const {
    for (const Change& change : changes_) {
        if (change.taken) continue;
        const std::size_t dot = change.key.rfind('.');
        const std::string ending(dot != std::string_view::npos ? change.key.substr(dot) : "");
        std::vector<std::string> known;
        for (const Argument& parameter : top.parameters) known.emplace_back(parameter.key);
        for (const FlatDevice& device : circuit.devices) known.push_back(device.name + ending);
        for (const FlatModel& model : circuit.models)
            if (!model.name.empty() && !ending.empty()) known.push_back(model.name + ending);
        throw InputError(change.argument.where,
                         fmt::format("cannot set '{}': the circuit has no such parameter, device or model{}",
                                     excerpt(change.key), suggestion(change.key, known)));
    }
}

} // namespace stampede::core::netlist

namespace stampede::core {

std::optional<Site> site_of(const std::string& key, const Description& description,
                            const FlatCircuit& circuit) {
    const std::size_t dot = key.rfind('.');
    const std::string_view owner = std::string_view(key).substr(0, dot),
                           last = std::string_view(key).substr(dot + 1);
    const auto is_owner = [&](const auto& item) { return dot != key.npos && item.name == owner; };
    const auto declares = [&](const netlist::Definition& part) {
        return part.parameter_positions.contains(last);
    };
    if (description.top().parameter_positions.contains(key) ||
        std::ranges::any_of(circuit.models, is_owner) ||
        (std::ranges::any_of(circuit.scopes, is_owner) &&
         std::ranges::any_of(description.definitions, declares)))
        return std::nullopt;
    const auto whole = std::ranges::find(circuit.devices, key, &FlatDevice::name);
    const auto owning = std::ranges::find_if(circuit.devices, is_owner);
    if ((whole == circuit.devices.end()) == (owning == circuit.devices.end())) return std::nullopt;

    const auto device = std::min(whole, owning);
    const Plugin& plugin = circuit.plugin_of(*device);
    const int position =
        find_parameter(plugin.parameters(), device == whole ? netlist::main_parameter(plugin, key) : last);
    if (position < 0) return std::nullopt;
    const stampede_parameter& parameter = plugin.parameters()[position];
    if (!is_plain_number(parameter) || (parameter.flags & (STAMPEDE_NO_EFFECT | STAMPEDE_UNSUPPORTED)) != 0)
        return std::nullopt;
    return Site{static_cast<std::uint32_t>(device - circuit.devices.begin()),
                static_cast<std::uint32_t>(position),
                netlist::scale_factor(parameter, circuit.options.scale)};
}

} // namespace stampede::core
