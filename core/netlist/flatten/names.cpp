#include "netlist/flatten/names.hpp"

#include "netlist/characters.hpp"
#include "netlist/limits.hpp"
#include "support/text.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace stampede::core::netlist {
namespace {

bool is_ground(std::string_view node) {
    return node == "0" || node == "gnd" || node == "gnd!";
}

std::string with_dots(std::string_view name) {
    std::string result(name);
    std::replace(result.begin(), result.end(), ':', '.');
    return result;
}

template <class Item>
std::string nearest(std::string_view name, const std::vector<Item>& items) {
    std::vector<std::string> names;
    names.reserve(items.size());
    for (const Item& item : items) names.push_back(item.name);
    return suggestion(name, names);
}

} // namespace

Names::Names(const Description& description, FlatCircuit& circuit)
    : description_(description), circuit_(circuit), nodes_(circuit.nodes), devices_(circuit.devices),
      scopes_(circuit.scopes), ports_(1) {
    circuit.scopes.emplace_back();
}

void Names::reserve(std::size_t device_count) {
    circuit_.devices.reserve(device_count);
    devices_.reserve(device_count);
}

std::optional<std::int32_t> Names::shared_node(std::string_view node, const Frame& instance) {
    if (node == "0") return STAMPEDE_GROUND;
    // A port named gnd follows what the caller wires to it.
    if (!instance.ports.empty()) {
        const auto& positions = instance.definition->port_positions;
        if (const auto port = positions.find(node); port != positions.end())
            return instance.ports[port->second];
    }
    return is_ground(node) ? std::optional(STAMPEDE_GROUND) : std::nullopt;
}

bool Names::is_global(std::string_view node) const {
    return node.starts_with("$g_") || description_.globals.contains(node);
}

std::string_view Names::full_name(std::string_view name, const Frame& instance, const Location& where) {
    if (instance.prefix.size() + name.size() > limits::name_length)
        throw InputError(where,
                         fmt::format("the name '{}' is longer than the limit of {} characters",
                                     excerpt(instance.prefix + std::string(name)), limits::name_length));
    if (instance.prefix.empty()) return name;
    return buffer_.assign(instance.prefix).append(name);
}

std::int32_t Names::connect(std::string_view node, const Frame& instance, const Location& where) {
    if (const auto shared = shared_node(node, instance)) return *shared;
    const bool global = instance.scope != 0 && is_global(node);
    const std::string_view name = global ? node : full_name(node, instance, where);
    const std::size_t position = nodes_.find_or_reserve(name);
    if (position == circuit_.nodes.size())
        circuit_.nodes.push_back({std::string(name), global ? 0 : instance.scope});
    return static_cast<std::int32_t>(position);
}

std::string Names::node_name(std::string_view node, const Frame& instance) const {
    if (const auto shared = shared_node(node, instance)) return std::string(name_of(*shared));
    return (is_global(node) ? "" : instance.prefix) + std::string(node);
}

FlatDevice& Names::add_device(std::string_view name, const Frame& instance, const Location& where) {
    const std::string_view full = full_name(name, instance, where);
    const std::size_t position = devices_.find_or_reserve(full);
    if (position < circuit_.devices.size())
        throw InputError(where, fmt::format("there are two devices named '{}'; {}", full,
                                            located(circuit_.devices[position].where, "this is the first")));
    return circuit_.devices.emplace_back(
        FlatDevice{.name = std::string(full), .where = where, .scope = instance.scope});
}

void Names::add_scope(std::string_view name, Frame& instance, const Location& where) {
    const Frame& parent = *instance.outer->instance;
    const std::string_view full = full_name(name, parent, where);
    if (scopes_.find_or_reserve(full) < circuit_.scopes.size())
        throw InputError(where, fmt::format("there are two instances named '{}'", full));
    instance.scope = static_cast<std::uint32_t>(circuit_.scopes.size());
    instance.prefix.assign(full).push_back('.');
    circuit_.scopes.push_back({std::string(full), parent.scope});
    ports_.push_back({instance.definition, port_nodes_.size()});
    port_nodes_.insert(port_nodes_.end(), instance.ports.begin(), instance.ports.end());
}

std::optional<std::int32_t> Names::find_node(std::string_view name) const {
    if (is_ground(name)) return STAMPEDE_GROUND;
    if (const std::int32_t node = nodes_.find(name); node >= 0) return node;
    for (std::size_t dot = name.find('.'); dot != std::string_view::npos; dot = name.find('.', dot + 1)) {
        const std::int32_t scope = scopes_.find(name.substr(0, dot));
        if (scope <= 0) continue;
        const auto& positions = ports_[scope].definition->port_positions;
        if (const auto port = positions.find(name.substr(dot + 1)); port != positions.end())
            return port_nodes_[ports_[scope].first + port->second];
    }
    return name.find(':') != std::string_view::npos ? find_node(with_dots(name)) : std::nullopt;
}

std::int32_t Names::require_node(std::string_view name, const Location& where) const {
    if (const auto node = find_node(name)) return *node;
    throw InputError(where, fmt::format("unknown node '{}'{}", excerpt(name), nearest(name, circuit_.nodes)));
}

const FlatDevice* Names::find_device(std::string_view name) const {
    std::int32_t position = devices_.find(name);
    if (position < 0) position = devices_.find(with_dots(name));
    // ngspice writes the device's letter before its path: v.x1.v2.
    if (position < 0 && name.size() > 2 && name[1] == '.') position = devices_.find(name.substr(2));
    return position >= 0 ? &circuit_.devices[position] : nullptr;
}

const FlatDevice& Names::require_device(std::string_view name, const Location& where) const {
    if (const FlatDevice* device = find_device(name)) return *device;
    if (has_scope(name))
        throw InputError(
            where,
            fmt::format("'{}' is an instance of a subcircuit; name a device within it, or a port", name));
    throw InputError(where,
                     fmt::format("unknown device '{}'{}", excerpt(name), nearest(name, circuit_.devices)));
}

std::string_view Names::name_of(std::int32_t node) const {
    return node == STAMPEDE_GROUND ? std::string_view("0") : circuit_.nodes[node].name;
}

} // namespace stampede::core::netlist
