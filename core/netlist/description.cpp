#include "netlist/description.hpp"

#include <fmt/format.h>

namespace stampede::core::netlist {

bool same_place(const Location& a, const Location& b) {
    return a.file == b.file && a.line == b.line && a.column == b.column;
}

void Definition::set_parameter(const Argument& parameter) {
    const auto [entry, is_new] = parameter_positions.emplace(parameter.key, parameters.size());
    if (is_new)
        parameters.push_back(parameter);
    else
        parameters[entry->second] = parameter;
}

void Definition::set_ports(std::vector<std::string_view> names) {
    ports = std::move(names);
    for (std::uint32_t i = 0; i < ports.size(); ++i)
        if (!port_positions.emplace(ports[i], i).second && ports[i] != "0")
            throw InputError(where, fmt::format("subcircuit '{}' has two ports named '{}'", name, ports[i]));
}

void Definition::add_model(const Model& model) {
    const auto [entry, is_new] = models.emplace(model.name, model);
    Model& kept = entry->second;
    kept.owner = this;
    const bool same_card = !model.spice_card.empty() && model.spice_card == kept.spice_card;
    if (!is_new && !same_card && !same_place(kept.where, model.where)) kept.duplicate = model.where;
}

Model* Definition::find_model(std::string_view wanted) {
    for (Definition* scope = this; scope != nullptr; scope = scope->parent)
        if (const auto found = scope->models.find(wanted); found != scope->models.end())
            return &found->second;
    return nullptr;
}

Definition* Definition::find_subcircuit(std::string_view wanted) {
    for (Definition* scope = this; scope != nullptr; scope = scope->parent)
        if (const auto found = scope->subcircuits.find(wanted); found != scope->subcircuits.end())
            return found->second;
    return nullptr;
}

Definition& Description::add_subcircuit(Definition& parent, std::string_view name, const Location& where) {
    Definition& definition = definitions.emplace_back();
    definition.name = name;
    definition.where = where;
    definition.parent = &parent;
    const auto [entry, is_new] = parent.subcircuits.emplace(name, &definition);
    if (!is_new && !same_place(entry->second->where, where)) entry->second->duplicate = where;
    return definition;
}

} // namespace stampede::core::netlist
