#include "analysis/hosted/shares.hpp"

#include "analysis/hosted/lone_element.hpp"

#include <algorithm>
#include <cmath>

namespace stampede::core {

bool is_ammeter_node(const Network& network, std::size_t unknown) {
    return network.labels[network.unknowns[unknown].label] == "ammeter";
}

/// Calls a member for the plugin. A failure is kept for the end of its build.
template <auto Member, class Result, class... Arguments>
Result Shares::call(stampede_builder* abi, Arguments... arguments) {
    if constexpr (std::is_void_v<Result>) {
        self(abi).quiet_.guarded([&] { (self(abi).*Member)(arguments...); });
    } else {
        Result result = STAMPEDE_GROUND;
        self(abi).quiet_.guarded([&] { result = (self(abi).*Member)(arguments...); });
        return result;
    }
}

Shares::Shares(const Equations& equations)
    : stampede_builder{}, equations_(equations), network_(equations.wiring.network),
      quiet_(equations.context.catalogue, equations.context.options, {}, uncounted_, 1),
      inner_unknowns_(network_.circuit->devices.size()) {
    built_.circuit = network_.circuit;
    built_.unknowns = network_.unknowns;
    for (std::size_t k = 0; k < network_.unknowns.size(); ++k)
        if (network_.unknowns[k].label > 0 && !is_ammeter_node(network_, k))
            inner_unknowns_[network_.unknowns[k].device].push_back(static_cast<std::int32_t>(k));

    constexpr double zero_celsius = 273.15;
    size = sizeof(stampede_builder);
    temperature = quiet_.options.temp + zero_celsius;
    nominal_temperature = quiet_.options.tnom + zero_celsius;
    add_unknown = call<&Shares::next_unknown>;
    current_of = call<&Shares::find_current>;
    node = call<&Shares::find_node>;
    parameter_of = call<&Shares::find_value>;
    add_linear = call<&Shares::take_linear>;
    add_source = call<&Shares::take_source>;
    add_element = call<&Shares::take_element>;
    keep = call<&Shares::take_object>;
    add_branch = [](stampede_builder*, const stampede_branch*) {};
    add_noise = [](stampede_builder*, const stampede_noise*) {};
    set_initial = [](stampede_builder*, std::int32_t, std::int32_t, double, double) {};
    set_delay = [](stampede_builder*, double) {};
    extension = [](stampede_builder*, const char*) -> const void* { return nullptr; };
}

std::optional<stampede_share> Shares::of(std::uint32_t device, const stampede_component& component) {
    device_ = device;
    next_inner_ = 0;
    entries_.clear();
    built_.kernels.clear();
    built_.elements.clear();
    built_.element_unknowns.clear();
    built_.element_constants.clear();
    built_.objects.clear();
    if (!build(component) || next_inner_ != inner_unknowns_[device].size()) return std::nullopt;
    for (std::uint32_t k = 0; k < built_.elements.size(); ++k) evaluate_element(k);
    const auto is_finite = [](const Entry& entry) { return std::isfinite(entry.value); };
    if (!std::all_of(entries_.begin(), entries_.end(), is_finite)) return std::nullopt;
    return gather();
}

bool Shares::build(const stampede_component& component) {
    const PluginPtr& plugin = network_.circuit->models[network_.circuit->devices[device_].model].plugin;
    auto hosted = std::find_if(built_.plugins.begin(), built_.plugins.end(),
                               [&](const auto& candidate) { return &candidate->plugin() == plugin.get(); });
    if (hosted == built_.plugins.end())
        hosted = built_.plugins.insert(hosted,
                                       std::make_unique<HostedPlugin>(quiet_, plugin, nullptr, Location{}));
    terminals = component.terminals;
    terminal_count = component.terminal_count;
    instance = component.name;
    values = component.values;
    try {
        return (*hosted)->check(plugin->table<stampede_device>().build((*hosted)->self(), this));
    } catch (const InputError&) {
        return false;
    }
}

std::int32_t Shares::next_unknown(const char* name, std::uint32_t /*nature*/) {
    const auto& inner = inner_unknowns_[device_];
    if (next_inner_ == inner.size() || network_.labels[network_.unknowns[inner[next_inner_]].label] != name)
        throw InputError("another unknown");
    return inner[next_inner_++];
}

std::int32_t Shares::find_current(const char* name) {
    const auto found = network_.currents.find(name);
    if (found == network_.currents.end()) throw InputError("another unknown");
    return found->second;
}

std::int32_t Shares::find_node(const char* name) {
    return find_probe(network_, std::string("v(") + name + ')', {}).plus;
}

double Shares::find_value(const char* name, const char* parameter) {
    const FlatCircuit& circuit = *network_.circuit;
    const auto other = std::find_if(circuit.devices.begin(), circuit.devices.end(),
                                    [&](const FlatDevice& device) { return device.name == name; });
    if (other == circuit.devices.end()) throw InputError("another device");
    const FlatModel& model = circuit.models[other->model];
    const std::size_t position = require_parameter(model.plugin->parameters(), parameter, name, {});
    double number = model.values[position].number;
    for (const Setting& setting : circuit.settings_of(*other))
        if (setting.parameter == position) number = setting.value.number;
    return number;
}

void Shares::take_linear(std::int32_t row, std::int32_t column, double g, double /*c*/) {
    if (row < 0 || column < 0) return;
    const double entry = network_.multiplier(device_, row) * g;
    add(row, column, entry);
    add(row, STAMPEDE_GROUND, entry * equations_.assembly.x[column]);
}

void Shares::take_source(const stampede_waveform* waveform, std::int32_t from, std::int32_t to) {
    if (from >= 0) add(from, STAMPEDE_GROUND, network_.multiplier(device_, from) * waveform->dc);
    if (to >= 0) add(to, STAMPEDE_GROUND, -network_.multiplier(device_, to) * waveform->dc);
}

void Shares::take_element(const stampede_kernel* kernel, const std::int32_t* unknowns,
                          const double* constants, void* object) {
    built_.elements.push_back({static_cast<std::uint32_t>(built_.kernels.size()), device_,
                               built_.element_unknowns.size(), built_.element_constants.size(), object});
    built_.kernels.push_back(kernel);
    built_.element_unknowns.insert(built_.element_unknowns.end(), unknowns, unknowns + kernel->unknown_count);
    built_.element_constants.insert(built_.element_constants.end(), constants,
                                    constants + kernel->constant_count);
}

void Shares::take_object(void* object, void (*release)(void*)) {
    built_.objects.emplace_back(object, release);
}

void Shares::evaluate_element(std::uint32_t element) {
    const auto first =
        std::partition_point(network_.elements.begin(), network_.elements.end(),
                             [&](const Network::Element& other) { return other.device < device_; });
    const auto original = static_cast<std::uint32_t>(first - network_.elements.begin()) + element;
    LoneElement lone(built_, element, equations_, modes_of(equations_, original));
    const stampede_kernel& kernel = *built_.kernels[element];
    const auto own = built_.unknowns_of(built_.elements[element]);
    quiet_.check(lone.stamp(0), instance);
    for (std::size_t k = 0; k < own.size(); ++k) add(own[k], STAMPEDE_GROUND, lone.j(k));
    quiet_.check(lone.stamp(STAMPEDE_LINEARISE), instance);
    for (std::size_t k = 0; k < kernel.g_count; ++k)
        if (const auto [row, column] = kernel.g_entries[k]; own[column] >= 0)
            add(own[row], own[column], lone.g(k));
}

void Shares::add(std::int32_t row, std::int32_t column, double value) {
    if (row >= 0) entries_.push_back({row, column, value});
}

stampede_share Shares::gather() {
    unknowns_.clear();
    for (const Entry& entry : entries_) {
        unknowns_.push_back(entry.row);
        if (entry.column >= 0) unknowns_.push_back(entry.column);
    }
    std::sort(unknowns_.begin(), unknowns_.end());
    unknowns_.erase(std::unique(unknowns_.begin(), unknowns_.end()), unknowns_.end());
    const std::size_t count = unknowns_.size();
    const auto position = [&](std::uint32_t unknown) -> std::size_t {
        return std::lower_bound(unknowns_.begin(), unknowns_.end(), unknown) - unknowns_.begin();
    };
    j_.assign(count, 0);
    g_.assign(count * count, 0);
    for (const auto& [row, column, value] : entries_)
        (column < 0 ? j_[position(row)] : g_[position(row) * count + position(column)]) += value;
    return {static_cast<std::uint32_t>(count), unknowns_.data(), j_.data(), g_.data()};
}

} // namespace stampede::core
