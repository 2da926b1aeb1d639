#include "circuit/flat_circuit.hpp"

#include <algorithm>
#include <cstring>

namespace stampede::core {
namespace {

bool same_text(const char* a, const char* b) {
    return a == b || (a != nullptr && b != nullptr && std::strcmp(a, b) == 0);
}

/// By their bits, since a list has NaN for what is left out.
bool same_numbers(const double* a, const double* b, std::size_t count) {
    return std::ranges::equal(std::as_bytes(std::span(a, count)), std::as_bytes(std::span(b, count)));
}

bool same_term(const stampede_term& a, const stampede_term& b) {
    return a.operation == b.operation && std::ranges::equal(a.operands, b.operands) && a.number == b.number &&
           same_text(a.name, b.name) && a.point_count == b.point_count &&
           same_numbers(a.points, b.points, 2 * std::size_t{a.point_count});
}

bool same_value(const stampede_parameter& parameter, const stampede_value& a, const stampede_value& b) {
    if (a.given != b.given || a.count != b.count) return false;
    if (a.given == 0) return true;
    const auto terms = [](const stampede_value& v) {
        return std::span(v.expression->terms, v.expression->term_count);
    };
    switch (parameter.type) {
    case STAMPEDE_TEXT: return same_text(a.text, b.text);
    case STAMPEDE_NUMBERS: return same_numbers(a.numbers, b.numbers, a.count);
    case STAMPEDE_NAMES:
    case STAMPEDE_DEVICES: return std::equal(a.names, a.names + a.count, b.names, same_text);
    case STAMPEDE_EXPRESSION: return std::ranges::equal(terms(a), terms(b), same_term);
    default: return a.number == b.number;
    }
}

bool same_structure(const FlatCircuit& a, const FlatCircuit& b) {
    const auto same_device = [](const FlatDevice& one, const FlatDevice& other) {
        return one.name == other.name && one.model == other.model && one.multiplier == other.multiplier &&
               one.terminal_count == other.terminal_count;
    };
    using std::ranges::equal;
    return a.terminals == b.terminals && same_but_for_temperature(a.options, b.options) &&
           equal(a.devices, b.devices, same_device) &&
           equal(a.nodes, b.nodes, {}, &FlatNode::name, &FlatNode::name) &&
           equal(a.models, b.models, {}, &FlatModel::plugin, &FlatModel::plugin) &&
           equal(a.saved, b.saved, {}, &SavedSignal::name, &SavedSignal::name);
}

} // namespace

stampede_value FlatCircuit::value_of(const FlatDevice& device, std::uint32_t parameter) const {
    const auto own = settings_of(device);
    const auto found = std::ranges::find(own, parameter, &Setting::parameter);
    return found != own.end() ? found->value : models[device.model].values[parameter];
}

void FlatCircuit::gather_values(const FlatDevice& device, std::vector<stampede_value>& values) const {
    values = models[device.model].values;
    for (const Setting& setting : settings_of(device)) values[setting.parameter] = setting.value;
}

void FlatCircuit::set_value(FlatDevice& device, std::uint32_t parameter, const stampede_value& value) {
    for (Setting& setting : std::span(settings).subspan(device.first_setting, device.setting_count)) {
        if (!device.owns_settings || setting.parameter != parameter) continue;
        setting.value = value;
        return;
    }
    std::vector<Setting> own{{parameter, value}};
    for (const Setting& setting : settings_of(device))
        if (setting.parameter != parameter) own.push_back(setting);
    device.first_setting = static_cast<std::uint32_t>(settings.size());
    device.setting_count = static_cast<std::uint32_t>(own.size());
    device.owns_settings = true;
    settings.insert(settings.end(), own.begin(), own.end());
}

// Plugins may hold on to what any other value points to, so only numbers can change under them.
std::optional<std::vector<std::uint32_t>> FlatCircuit::take_numbers(const FlatCircuit& other) {
    if (!same_structure(*this, other)) return std::nullopt;
    const bool warmed = options.temp != other.options.temp || options.tnom != other.options.tnom;
    std::vector<bool> changed_models(models.size(), warmed);
    for (std::size_t m = 0; m < models.size(); ++m)
        for (std::size_t k = 0; k < models[m].values.size(); ++k) {
            const stampede_parameter& parameter = models[m].plugin->parameters()[k];
            if (same_value(parameter, models[m].values[k], other.models[m].values[k])) continue;
            if (!is_plain_number(parameter)) return std::nullopt;
            models[m].values[k] = other.models[m].values[k];
            changed_models[m] = true;
        }

    std::vector<std::uint32_t> changed, set;
    for (std::uint32_t d = 0; d < devices.size(); ++d) {
        set.clear();
        for (const auto list : {settings_of(devices[d]), other.settings_of(other.devices[d])})
            for (const Setting& setting : list) set.push_back(setting.parameter);
        bool differs = changed_models[devices[d].model];
        for (const std::uint32_t k : set) {
            const stampede_parameter& parameter = plugin_of(devices[d]).parameters()[k];
            const stampede_value wanted = other.value_of(other.devices[d], k);
            if (same_value(parameter, value_of(devices[d], k), wanted)) continue;
            if (!is_plain_number(parameter)) return std::nullopt;
            set_value(devices[d], k, wanted);
            differs = true;
        }
        if (differs) changed.push_back(d);
    }
    options = other.options;
    analyses = other.analyses;
    initial_values = other.initial_values;
    nodesets = other.nodesets;
    is_random = other.is_random;
    return changed;
}

} // namespace stampede::core
