#include "netlist/flatten/expansion.hpp"

#include "netlist/flatten/size.hpp"
#include "netlist/limits.hpp"
#include "support/text.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace stampede::core::netlist {
namespace {

bool is_current(std::string_view key) {
    return key.starts_with("i(") && key.ends_with(')');
}

} // namespace

void Expansion::expand() {
    names_.reserve(static_cast<std::size_t>(check_size(top_, evaluator_).devices));
    add_initial_currents();
    expand(top_.definition->devices, top_);
    add_node_values(top_);
    values_.resolve_references(names_);
    for (PendingValue& pending : pending_) {
        pending.value.node = names_.require_node(pending.node, pending.value.where);
        if (pending.value.node != STAMPEDE_GROUND)
            pending.list->push_back(pending.value);
        else if (pending.value.value != 0)
            throw InputError(pending.value.where, "the voltage of ground cannot be set");
    }
}

void Expansion::count_item(const Location& where) {
    // Turns and the devices within them are both counted here, which check_size does not do.
    if (++items_ > 2 * limits::expanded_items) refuse_size(where);
}

void Expansion::expand(const std::deque<Device>& devices, Frame& frame) {
    for (const Device& device : devices) {
        count_item(device.where);
        if (device.kind == Device::Kind::group)
            expand_group(*device.group, 0, frame);
        else if (device.kind == Device::Kind::subcircuit)
            expand_instance(device, frame);
        else
            add_device(device, frame);
    }
}

void Expansion::expand_group(const Group& group, std::size_t level, Frame& frame) {
    if (level == group.ranges.size()) {
        if (group.condition == nullptr || evaluator_.number(*group.condition, frame) != 0)
            expand(group.devices, frame);
        return;
    }
    const Argument& index = group.ranges[level];
    const Range range(index, evaluator_, frame);
    Frame turn(index, range.first, frame);
    for (std::size_t k = 0; k < static_cast<std::size_t>(range.count); ++k) {
        count_item(index.where);
        turn.bindings[0].value = range.first + static_cast<double>(k) * range.step;
        expand_group(group, level + 1, turn);
    }
}

void Expansion::expand_instance(const Device& device, Frame& caller) {
    Frame instance(device, caller);
    instance.ports.reserve(device.nodes.size());
    for (const std::string_view node : device.nodes)
        instance.ports.push_back(
            names_.connect(evaluator_.expand(node, device.where, caller), *caller.instance, device.where));
    const std::string name(evaluator_.expand(device.name, device.where, caller));
    saving_.meter_ports(name, instance, device.where);
    names_.add_scope(name, instance, device.where);
    instance.multiplier = multiplier(device, caller);
    changes_.apply(instance, top_);
    expand(instance.definition->devices, instance);
    add_node_values(instance);
    check_arguments_used(instance);
}

/// An instance may set a parameter that its subcircuit uses without declaring it. Any other is a mistake.
void Expansion::check_arguments_used(const Frame& instance) {
    const Definition& definition = *instance.definition;
    for (const Binding& binding : std::span(instance.bindings).subspan(definition.parameters.size())) {
        if (binding.state != Binding::State::unread) continue;
        std::vector<std::string> known{"multiplier"};
        for (const Argument& parameter : definition.parameters) known.emplace_back(parameter.key);
        throw InputError(binding.argument->where,
                         fmt::format("subcircuit '{}' has no parameter '{}'{}", definition.name,
                                     binding.argument->key, suggestion(binding.argument->key, known)));
    }
}

void Expansion::add_node_values(Frame& instance) {
    const auto add = [&](const Argument& value, std::vector<NodeValue>& list) {
        const std::string node(evaluator_.expand(value.key, value.where, instance));
        pending_.push_back(
            {&list, names_.node_name(node, instance), {0, evaluator_.number(value, instance), value.where}});
    };
    for (const Argument& value : instance.definition->initial_values) {
        if (!is_current(value.key))
            add(value, circuit_.initial_values);
        else if (&instance != &top_)
            throw InputError(value.where,
                             "within a subcircuit, give an initial current as the device's 'ic'");
    }
    for (const Argument& value : instance.definition->nodesets) add(value, circuit_.nodesets);
}

/// LTspice's ".ic i(l1)=1" is that device's own `ic`.
void Expansion::add_initial_currents() {
    for (const Argument& value : top_.definition->initial_values) {
        if (!is_current(value.key)) continue;
        changes_.add(
            current_keys_.emplace_back(fmt::format("{}.ic", value.key.substr(2, value.key.size() - 3))),
            value);
        values_.warn(value.where,
                     fmt::format("the initial value of {} counts only in a transient with 'uic'", value.key));
    }
}

double Expansion::multiplier(const Device& device, Frame& frame) {
    const double own = device.multiplier != nullptr ? evaluator_.number(*device.multiplier, frame) : 1;
    if (own <= 0)
        throw InputError(device.where,
                         fmt::format("the multiplier of '{}' must be above 0, not {}", device.name, own));
    return own * frame.instance->multiplier;
}

void Expansion::add_device(const Device& device, Frame& frame) {
    const std::uint32_t model = flat_model(*device.model, frame);
    FlatDevice& flat =
        names_.add_device(evaluator_.expand(device.name, device.where, frame), *frame.instance, device.where);
    flat.model = model;
    flat.multiplier = multiplier(device, frame);
    flat.first_terminal = static_cast<std::uint32_t>(circuit_.terminals.size());
    flat.terminal_count = static_cast<std::uint32_t>(device.nodes.size());
    for (const std::string_view node : device.nodes)
        circuit_.terminals.push_back(
            names_.connect(evaluator_.expand(node, device.where, frame), *frame.instance, device.where));
    add_settings(device, flat, frame);
}

void Expansion::add_settings(const Device& device, FlatDevice& flat, Frame& frame) {
    const Plugin& plugin = *device.model->plugin;
    const std::vector<Argument> changed = changes_.take(flat.name, plugin, true);
    ModelNeeds& needs = needs_[flat.model];
    if (changed.empty() && needs.arguments != nullptr && needs.arguments == device.arguments.data()) {
        flat.first_setting = needs.first_setting;
        flat.setting_count = needs.setting_count;
        return;
    }
    flat.first_setting = static_cast<std::uint32_t>(circuit_.settings.size());
    for (const Argument& argument : device.arguments) add_setting(argument, flat, frame);
    for (const Argument& argument : changed) add_setting(argument, flat, top_);

    const auto settings = circuit_.settings_of(flat);
    for (const std::uint32_t parameter : needs.required)
        if (std::none_of(settings.begin(), settings.end(),
                         [&](const Setting& setting) { return setting.parameter == parameter; }))
            throw InputError(device.where, fmt::format("'{}' needs a value for '{}'", flat.name,
                                                       plugin.parameters()[parameter].name));
    if (changed.empty() && are_constant(device.arguments, plugin)) {
        needs.arguments = device.arguments.data();
        needs.first_setting = flat.first_setting;
        needs.setting_count = flat.setting_count;
    }
}

void Expansion::add_setting(const Argument& argument, FlatDevice& flat, Frame& frame) {
    const Plugin& plugin = *circuit_.models[flat.model].plugin;
    Setting setting{argument.parameter, values_.of(argument, plugin, flat.name, frame)};
    if (const double factor = scale_factor(plugin.parameters()[argument.parameter], circuit_.options.scale);
        factor != 1)
        setting.value.number *= factor;
    for (Setting& earlier : std::span(circuit_.settings).subspan(flat.first_setting)) {
        if (earlier.parameter != setting.parameter) continue;
        earlier = setting;
        return;
    }
    circuit_.settings.push_back(setting);
    ++flat.setting_count;
}

/// A model within a subcircuit is made anew for each instance, unless it reads no parameter.
std::uint32_t Expansion::flat_model(const Model& model, Frame& frame) {
    if (const auto shared = top_.models.find(&model); shared != top_.models.end()) return shared->second;
    Frame* owner = &frame;
    while (owner->definition != model.owner) owner = owner->outer;
    if (const auto made = owner->models.find(&model); made != owner->models.end()) return made->second;

    const Plugin& plugin = *model.plugin;
    FlatModel flat{std::string(model.name), model.plugin, default_values(plugin.parameters())};
    apply_default_sizes(flat);
    for (const Argument& argument : model.arguments)
        flat.values[argument.parameter] = values_.of(argument, plugin, model.name, *owner);
    if (!model.name.empty())
        for (const Argument& argument : changes_.take(model.name, plugin, false))
            flat.values[argument.parameter] = values_.of(argument, plugin, model.name, top_);

    needs_.resize(circuit_.models.size());
    ModelNeeds& needs = needs_.emplace_back();
    for (std::uint32_t i = 0; i < flat.values.size(); ++i)
        if ((plugin.parameters()[i].flags & STAMPEDE_REQUIRED) != 0 && flat.values[i].given == 0)
            needs.required.push_back(i);
    const auto position = static_cast<std::uint32_t>(circuit_.models.size());
    circuit_.models.push_back(std::move(flat));
    (are_constant(model.arguments, plugin) ? top_ : *owner).models.emplace(&model, position);
    return position;
}

/// SPICE's options defl, defw, defad and defas, for whatever is written on an M line.
void Expansion::apply_default_sizes(FlatModel& model) const {
    const auto parameters = model.plugin->parameters();
    const auto forms = model.plugin->spice_forms();
    if (forms.empty() || forms[0].card == nullptr || forms[0].card[0] != 'm') return;
    const Options& options = circuit_.options;
    for (const auto& [name, size] :
         {std::pair{"l", options.defl}, {"w", options.defw}, {"ad", options.defad}, {"as", options.defas}}) {
        const int position = find_parameter(parameters, name);
        if (size == 0 || position < 0) continue;
        model.values[position].given = 1;
        model.values[position].number = size;
    }
}

} // namespace stampede::core::netlist
