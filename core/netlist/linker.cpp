#include "netlist/linker.hpp"

#include "netlist/characters.hpp"
#include "netlist/limits.hpp"
#include "netlist/spice/analyses.hpp"
#include "support/text.hpp"

#include <fmt/format.h>

namespace stampede::core::netlist {
namespace {

using State = Definition::State;

void check_depth(std::size_t depth, const Location& where) {
    if (depth > limits::subcircuit_depth)
        throw InputError(where, fmt::format("subcircuits and repeats are nested deeper than the limit of {}",
                                            limits::subcircuit_depth));
}

std::vector<std::string> visible_subcircuits(const Definition& definition) {
    std::vector<std::string> names;
    for (const Definition* scope = &definition; scope != nullptr; scope = scope->parent)
        for (const auto& subcircuit : scope->subcircuits) names.emplace_back(subcircuit.first);
    return names;
}

} // namespace

void check_terminals(const Device& device) {
    const Plugin& plugin = *device.model->plugin;
    const auto [least, most] = terminal_range(plugin);
    if (device.nodes.size() >= least && device.nodes.size() <= most) return;
    const char* names = plugin.table<stampede_device>().terminals;
    throw InputError(device.where,
                     fmt::format("'{}' has {} node(s), but {} takes {}{}{}", device.name, device.nodes.size(),
                                 plugin.name(), least == most ? "" : fmt::format("{} to ", least), most,
                                 most > 0 ? fmt::format(": {}", names) : ""));
}

void Linker::link() {
    Description& description = reader.description;
    link_definition(description.top(), 0);
    for (Argument& option : description.options) link_option(option);
    for (Analysis& analysis : description.analyses) link_analysis(analysis);
}

void Linker::link_unused() {
    Description& description = reader.description;
    const auto attempt = [&](const Location& where, std::string_view name, const auto& action) {
        try {
            if (where.file == &description.files.front()) action();
        } catch (const InputError& error) {
            reader.warn(where, fmt::format("'{}' is not used, and is left out because of this: {}", name,
                                           error.what()));
            for (Definition& definition : description.definitions)
                if (definition.state == State::linking) definition.fault = error.what();
        }
    };
    for (Definition& definition : description.definitions) {
        if (definition.state == State::unused && definition.parent->state == State::linked)
            attempt(definition.where, definition.name, [&] { link_definition(definition, 0); });
        if (definition.state != State::linked) continue;
        for (auto& entry : definition.models)
            if (Model& model = entry.second; model.plugin == nullptr)
                attempt(model.where, model.name, [&] { spice_.link_model(model, '\0'); });
    }
}

void Linker::link_definition(Definition& definition, std::size_t depth) {
    if (!definition.fault.empty()) throw InputError(definition.fault);
    definition.state = State::linking;
    if (definition.duplicate.file != nullptr)
        reader.warn(definition.duplicate, fmt::format("subcircuit '{}' is defined again; {}", definition.name,
                                                      located(definition.where, "this first one is used")));
    for (Argument& parameter : definition.parameters) compile_for_later(parameter);
    for (auto& function : definition.functions) compile_for_later(function.second.body);
    for (Argument& value : definition.initial_values) compile(value);
    for (Argument& value : definition.nodesets) compile(value);
    link_devices(definition.devices, definition, depth);
    definition.state = State::linked;
}

void Linker::link_devices(std::deque<Device>& devices, Definition& scope, std::size_t depth) {
    for (Device& device : devices) {
        const bool is_spice = device.kind == Device::Kind::spice_line;
        if (is_spice) spice_.read(device, scope);
        if (device.kind == Device::Kind::group) {
            check_depth(depth + 1, device.where);
            link_group(*device.group, scope, depth + 1);
        } else if (device.kind == Device::Kind::subcircuit) {
            link_instance(device, scope, depth + 1);
        } else if (!is_spice) {
            link_device(device, scope);
        }
        if (device.multiplier != nullptr) compile(*device.multiplier);
    }
}

void Linker::link_group(Group& group, Definition& scope, std::size_t depth) {
    for (const Argument& range : group.ranges)
        for (Argument& bound : range.items) compile(bound);
    if (group.condition != nullptr) compile(*group.condition);
    link_devices(group.devices, scope, depth);
}

void Linker::link_instance(Device& device, Definition& scope, std::size_t depth) {
    Definition* subcircuit = scope.find_subcircuit(device.target);
    if (subcircuit == nullptr)
        throw InputError(device.where, fmt::format("unknown subcircuit '{}'{}", excerpt(device.target),
                                                   suggestion(device.target, visible_subcircuits(scope))));
    if (!subcircuit->fault.empty()) throw InputError(subcircuit->fault);
    if (subcircuit->state == State::linking)
        throw InputError(device.where,
                         fmt::format("subcircuit '{}' contains itself, by way of '{}': recursion "
                                     "is not allowed",
                                     subcircuit->name, device.name));
    check_depth(depth, device.where);
    if (subcircuit->state == State::unused) link_definition(*subcircuit, depth);
    if (device.nodes.size() != subcircuit->ports.size())
        throw InputError(device.where,
                         fmt::format("'{}' has {} node(s), but subcircuit '{}' has {} port(s)", device.name,
                                     device.nodes.size(), subcircuit->name, subcircuit->ports.size()));
    device.subcircuit = subcircuit;
    for (Argument& argument : device.arguments) compile(argument);
}

void Linker::link_device(Device& device, Definition& scope) {
    if (device.kind == Device::Kind::model) {
        device.model = &link_model(device, scope);
    } else {
        const Model*& model = models_by_type_[device.target];
        if (model == nullptr)
            model = &bare_model(reader.catalogue.require(STAMPEDE_DEVICE, device.target, device.where));
        device.model = model;
        device.kind = Device::Kind::model;
    }
    check_terminals(device);
    bind(device.arguments, *device.model->plugin);
}

const Model& Linker::link_model(const Device& device, Definition& scope) {
    Model* model = scope.find_model(device.target);
    if (model == nullptr) refuse_model(device.target, scope, device.where);
    if (model->plugin == nullptr) spice_.link_model(*model, '\0');
    return *model;
}

void Linker::link_analysis(Analysis& analysis) {
    if (analysis.name.starts_with('.'))
        read_spice_analysis(analysis, *this);
    else
        analysis.plugin = reader.catalogue.require(STAMPEDE_ANALYSIS, analysis.name, analysis.where);
    bind(analysis.arguments, *analysis.plugin);
}

void Linker::link_option(Argument& option) {
    const auto parameters = option_parameters();
    option.parameter =
        static_cast<std::uint32_t>(require_parameter(parameters, option.key, "the run", option.where));
    bind_value(option, parameters[option.parameter]);
}

const Keys& Linker::keys_of(const Plugin& plugin) {
    return keys_.try_emplace(&plugin, plugin).first->second;
}

const Model& Linker::bare_model(const PluginPtr& plugin) {
    Model& model = reader.description.bare_models[plugin.get()];
    if (model.plugin == nullptr)
        model = {.type = plugin->name(), .owner = &reader.description.top(), .plugin = plugin};
    return model;
}

} // namespace stampede::core::netlist
