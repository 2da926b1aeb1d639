#include "circuit/device_builder.hpp"

#include <fmt/format.h>

#include <cmath>

namespace stampede::core {

/// Calls a member for the plugin. A failure is kept for the end of its build.
template <auto Member, class Result, class... Arguments>
Result DeviceBuilder::call(stampede_builder* abi, Arguments... arguments) {
    DeviceBuilder& self = *static_cast<DeviceBuilder*>(abi);
    if constexpr (std::is_void_v<Result>) {
        self.context_.guarded([&] { (self.*Member)(arguments...); });
    } else {
        Result result = STAMPEDE_GROUND;
        self.context_.guarded([&] { result = (self.*Member)(arguments...); });
        return result;
    }
}

DeviceBuilder::DeviceBuilder(Network& whole, Network& into, Context& context, const BuildSettings& settings)
    : stampede_builder{}, whole_(whole), into_(into), circuit_(*whole.circuit), context_(context),
      hosts_(circuit_.models.size()) {
    size = sizeof(stampede_builder);
    transient_step = settings.transient_step;
    transient_stop = settings.transient_stop;
    add_unknown = call<&DeviceBuilder::take_unknown>;
    current_of = call<&DeviceBuilder::find_current>;
    node = call<&DeviceBuilder::find_node>;
    parameter_of = call<&DeviceBuilder::find_value>;
    add_linear = call<&DeviceBuilder::take_linear>;
    add_source = call<&DeviceBuilder::take_source>;
    add_element = call<&DeviceBuilder::take_element>;
    add_branch = call<&DeviceBuilder::take_branch>;
    add_noise = call<&DeviceBuilder::take_noise>;
    set_initial = call<&DeviceBuilder::take_initial>;
    set_delay = call<&DeviceBuilder::take_delay>;
    keep = call<&DeviceBuilder::take_object>;
    extension = [](stampede_builder*, const char*) -> const void* { return nullptr; };
    set_thermal = call<&DeviceBuilder::take_thermal>;
}

bool DeviceBuilder::build(std::uint32_t number, const stampede_value* other_values) {
    constexpr double zero_celsius = 273.15;
    device_ = number;
    if (is_again()) forget_last();
    if (other_values == nullptr) circuit_.gather_values(device(), values_);
    values = other_values != nullptr ? other_values : values_.data();
    terminals = whole_.terminals_of(device_).data();
    terminal_count = device().terminal_count;
    instance = device().name.c_str();
    temperature = circuit_.options.temp + zero_celsius;
    nominal_temperature = circuit_.options.tnom + zero_celsius;
    add_output = nullptr;
    if (whole_.with_outputs.contains(device_)) add_output = call<&DeviceBuilder::take_output>;

    HostedPlugin& hosted = host_of(device().model);
    hosted.speak_for(device().name, device().where);
    if (!hosted.check(hosted.table<stampede_device>().build(hosted.self(), this)))
        refuse("could not be built");
    return !is_again() || (fits_ && next_inner_unknown() == STAMPEDE_GROUND);
}

HostedPlugin& DeviceBuilder::host_of(std::uint32_t model) {
    if (hosts_[model] != nullptr) return *hosts_[model];
    const PluginPtr& plugin = circuit_.models[model].plugin;
    for (const Network* network : {&whole_, &into_})
        for (const auto& hosted : network->plugins)
            if (&hosted->plugin() == plugin.get() && hosted->belongs_to(context_))
                return *(hosts_[model] = hosted.get());
    into_.plugins.push_back(std::make_unique<HostedPlugin>(context_, plugin, nullptr, Location{}));
    return *(hosts_[model] = into_.plugins.back().get());
}

void DeviceBuilder::forget_last() {
    [](auto&... lists) {
        (lists.clear(), ...);
    }(into_.linear, into_.sources, into_.kernels, into_.elements, into_.element_unknowns,
      into_.element_constants, into_.branches, into_.noises, into_.initials, into_.output_terms,
      into_.objects, kernels_, constants_by_hash_);
    next_unknown_ = whole_.starts[device_].unknowns;
    fits_ = true;
}

void DeviceBuilder::refuse(std::string_view fault) const {
    throw InputError(device().where,
                     fmt::format("{} ({}) {}", device().name, circuit_.plugin_of(device()).name(), fault));
}

void DeviceBuilder::check_unknowns(std::initializer_list<std::int32_t> unknowns) const {
    for (const std::int32_t unknown : unknowns)
        if (unknown < STAMPEDE_GROUND || unknown >= std::ssize(whole_.unknowns))
            refuse("uses an unknown that does not exist");
}

std::int32_t DeviceBuilder::new_unknown(std::uint32_t owner, const char* label, std::uint32_t nature) {
    auto& labels = whole_.labels;
    const auto number =
        static_cast<std::uint32_t>(std::find(labels.begin() + 1, labels.end(), label) - labels.begin());
    if (number == labels.size()) labels.emplace_back(label);
    whole_.unknowns.push_back({nature, static_cast<std::int32_t>(owner), number});
    return static_cast<std::int32_t>(whole_.unknowns.size() - 1);
}

std::int32_t DeviceBuilder::own_current(std::uint32_t owner) {
    const std::string& name = circuit_.devices[owner].name;
    if (const auto known = whole_.currents.find(name); known != whole_.currents.end()) return known->second;
    if (is_again()) {
        fits_ = false;
        return STAMPEDE_GROUND;
    }
    whole_.unknowns.push_back({STAMPEDE_CURRENT, static_cast<std::int32_t>(owner), 0});
    return whole_.currents[name] = static_cast<std::int32_t>(whole_.unknowns.size() - 1);
}

/// Of those that the device had; ground after the last.
std::int32_t DeviceBuilder::next_inner_unknown() {
    while (next_unknown_ < whole_.starts[device_ + 1].unknowns) {
        const std::uint32_t unknown = next_unknown_++;
        if (whole_.unknowns[unknown].label > 0 && !whole_.is_of_ammeter(unknown))
            return static_cast<std::int32_t>(unknown);
    }
    return STAMPEDE_GROUND;
}

std::int32_t DeviceBuilder::take_unknown(const char* label, std::uint32_t nature) {
    if (nature == STAMPEDE_TEMPERATURE) {
        const std::int32_t unknown = take_unknown(label, STAMPEDE_VOLTAGE);
        take_thermal(unknown);
        return unknown;
    }
    if (nature > STAMPEDE_CURRENT) refuse("has an unknown that is no voltage, current or temperature");
    if (*label == '\0' && nature == STAMPEDE_CURRENT &&
        (is_again() || !whole_.currents.contains(device().name)))
        return own_current(device_);
    if (!is_again()) return new_unknown(device_, label, nature);
    const std::int32_t unknown = next_inner_unknown();
    fits_ = fits_ && unknown != STAMPEDE_GROUND && whole_.unknowns[unknown].nature == nature &&
            whole_.labels[whole_.unknowns[unknown].label] == label;
    return unknown;
}

std::int32_t DeviceBuilder::find_current(const char* name) {
    if (device().name == name) return own_current(device_);
    const std::uint32_t owner = devices_.require(name, device().where, device().name);
    if (circuit_.devices[owner].multiplier > device().multiplier && context_.reporter && !is_again())
        context_.reporter(Severity::warning,
                          located(device().where,
                                  fmt::format("{} reads the current of one copy of {}, not that of all {:g}",
                                              device().name, name, circuit_.devices[owner].multiplier)));
    return own_current(owner);
}

std::int32_t DeviceBuilder::find_node(const char* name) {
    if (std::string_view(name) == "0") return STAMPEDE_GROUND;
    return static_cast<std::int32_t>(nodes_.require(name, device().where, device().name));
}

double DeviceBuilder::find_value(const char* name, const char* parameter) {
    const std::uint32_t owner = devices_.require(name, device().where, device().name);
    const Plugin& plugin = circuit_.plugin_of(circuit_.devices[owner]);
    const int found = find_parameter(plugin.parameters(), parameter);
    if (found < 0 || !is_plain_number(plugin.parameters()[found]))
        refuse(fmt::format("needs the number '{}' of {}, which is a {} and has none", parameter, name,
                           plugin.name()));
    whole_.readers.emplace(owner, device_);
    return circuit_.value_of(circuit_.devices[owner], found).number;
}

void DeviceBuilder::take_linear(std::int32_t row, std::int32_t column, double g, double c) {
    check_unknowns({row, column});
    if (!std::isfinite(g) || !std::isfinite(c))
        refuse("has values that give it an infinite or undefined term");
    if (row < 0 || column < 0 || (g == 0 && c == 0)) return;
    const double m = whole_.multiplier(device_, row);
    into_.linear.push_back({row, column, m * g, m * c});
}

void DeviceBuilder::take_source(const stampede_waveform* waveform, std::int32_t from, std::int32_t to) {
    check_unknowns({from, to});
    into_.sources.push_back({*waveform, from, to, device_});
}

void DeviceBuilder::take_element(const stampede_kernel* kernel, const std::int32_t* unknowns,
                                 const double* constants, void* object) {
    if (!reaches(*kernel, &stampede_kernel::admittance) || kernel->stamp == nullptr)
        refuse("has a kernel that is too small or lacks stamp");
    const auto [at, is_new] = kernels_.try_emplace(kernel, static_cast<std::uint32_t>(into_.kernels.size()));
    if (is_new) into_.kernels.push_back(kernel);
    for (const std::int32_t unknown : std::span(unknowns, kernel->unknown_count)) check_unknowns({unknown});
    into_.elements.push_back({at->second, device_, into_.element_unknowns.size(),
                              keep_constants({constants, kernel->constant_count}), object});
    into_.element_unknowns.insert(into_.element_unknowns.end(), unknowns, unknowns + kernel->unknown_count);
}

/// Returns where they begin. Elements with equal constants share them.
std::size_t DeviceBuilder::keep_constants(std::span<const double> constants) {
    auto& kept = into_.element_constants;
    const std::string_view bytes(reinterpret_cast<const char*>(constants.data()), constants.size_bytes());
    const auto [at, is_new] =
        constants_by_hash_.try_emplace(std::hash<std::string_view>{}(bytes), kept.size());
    if (!is_new && at->second + constants.size() <= kept.size() &&
        bytes == std::string_view(reinterpret_cast<const char*>(kept.data() + at->second), bytes.size()))
        return at->second;
    kept.insert(kept.end(), constants.begin(), constants.end());
    return kept.size() - constants.size();
}

void DeviceBuilder::take_branch(const stampede_branch* branch) {
    check_unknowns({branch->from, branch->to, branch->current});
    into_.branches.push_back({*branch, device_});
}

void DeviceBuilder::take_noise(const stampede_noise* noise) {
    if (!is_again()) return;
    check_unknowns({noise->from, noise->to});
    auto& kept = into_.noises.emplace_back(Network::Noise{*noise, device_});
    kept.white *= device().multiplier;
    kept.flicker *= device().multiplier;
}

void DeviceBuilder::take_initial(std::int32_t from, std::int32_t to, double value, double capacitance) {
    check_unknowns({from, to});
    into_.initials.push_back({from, to, value, capacitance * device().multiplier});
}

void DeviceBuilder::take_delay(double delay) {
    if (!(delay > 0)) refuse("needs a delay above 0");
    into_.delay = std::min(into_.delay, delay);
}

void DeviceBuilder::take_object(void* object, void (*release)(void*)) {
    into_.objects.push_back({device_, {object, release}});
}

void DeviceBuilder::take_thermal(std::int32_t unknown) {
    check_unknowns({unknown});
    if (unknown == STAMPEDE_GROUND) return;
    if (whole_.unknowns[unknown].nature != STAMPEDE_VOLTAGE) refuse("calls a current a temperature");
    whole_.unknowns[unknown].thermal = true;
    for (std::uint32_t k = 0; k < terminal_count; ++k)
        if (const std::int32_t outer = circuit_.terminals_of(device())[k];
            terminals[k] == unknown && outer >= 0)
            whole_.unknowns[outer].thermal = true;
}

void DeviceBuilder::take_output(std::uint32_t output, std::int32_t reading, double weight) {
    const bool has_element = !into_.elements.empty() && into_.elements.back().device == device_;
    const stampede_kernel* kernel = has_element ? into_.kernels[into_.elements.back().kernel] : nullptr;
    const bool reads =
        has_element && reaches(*kernel, &stampede_kernel::reading_count) && kernel->read != nullptr;
    if (output >= circuit_.plugin_of(device()).outputs().size() || reading < STAMPEDE_TERMINAL_CURRENT ||
        reading >= (reads ? std::int64_t{kernel->reading_count} : 0))
        refuse("adds to an output, or from a reading, that does not exist");
    into_.output_terms.push_back(
        {device_, output, static_cast<std::uint32_t>(into_.elements.size() - 1), reading, weight});
}

} // namespace stampede::core
