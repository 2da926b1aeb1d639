#include "fixture.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

namespace stampede::test {
namespace {
using namespace core;

std::string text_of(const stampede_parameter& parameter, const stampede_value& value) {
    switch (parameter.type) {
    case STAMPEDE_TEXT: return value.text;
    case STAMPEDE_NUMBERS:
        return fmt::format("{:.10g}", fmt::join(std::span(value.numbers, value.count), ","));
    case STAMPEDE_NAMES:
    case STAMPEDE_DEVICES: return fmt::format("{}", fmt::join(std::span(value.names, value.count), "|"));
    case STAMPEDE_EXPRESSION: return fmt::format("<{} terms>", value.expression->term_count);
    default: return fmt::format("{:.10g}", value.number);
    }
}

/// In the order of the alphabet, so that plugins are free to reorder their parameters.
std::string given(const Plugin& plugin, const std::vector<stampede_value>& values) {
    std::vector<std::string> settings;
    for (std::size_t i = 0; i < values.size(); ++i)
        if (values[i].given != 0)
            settings.push_back(fmt::format(" {}={}", plugin.parameters()[i].name,
                                           text_of(plugin.parameters()[i], values[i])));
    std::sort(settings.begin(), settings.end());
    return fmt::format("{}", fmt::join(settings, ""));
}

std::vector<stampede_value> values_of(const FlatCircuit& circuit, const FlatDevice& device) {
    std::vector<stampede_value> values = circuit.models[device.model].values;
    for (const Setting& setting : circuit.settings_of(device)) values[setting.parameter] = setting.value;
    return values;
}

template <class Read>
Loaded load_with(Read read, const Overrides& overrides) {
    std::string messages;
    const Reporter reporter = [&](Severity, const std::string& text) { messages += text + '\n'; };
    FlatCircuit circuit = flatten(read(reporter), overrides, catalogue(), reporter);
    return {std::move(circuit), messages};
}

} // namespace

const FlatDevice& Loaded::device(std::string_view name) const {
    for (const FlatDevice& each : devices)
        if (each.name == name) return each;
    throw std::runtime_error(fmt::format("no device '{}'", name));
}

stampede_value Loaded::value(std::string_view name, std::string_view parameter) const {
    const FlatDevice& found = device(name);
    return values_of(*this,
                     found)[require_parameter(models[found.model].plugin->parameters(), parameter, name, {})];
}

std::string Loaded::describe(std::string_view name) const {
    const FlatDevice& found = device(name);
    const Plugin& plugin = *models[found.model].plugin;
    std::string text(plugin.name());
    for (const std::int32_t node : terminals_of(found)) text += ' ' + (node < 0 ? "0" : nodes[node].name);
    return text + given(plugin, values_of(*this, found)) +
           (found.multiplier != 1 ? fmt::format(" *{}", found.multiplier) : "");
}

std::string Loaded::describe() const {
    std::string text;
    for (const FlatDevice& each : devices) text += fmt::format("{}: {}\n", each.name, describe(each.name));
    for (const FlatAnalysis& analysis : analyses)
        text += fmt::format(".{}{}\n", analysis.plugin->name(), given(*analysis.plugin, analysis.values));
    for (const NodeValue& each : initial_values)
        text += fmt::format(".ic {}={}\n", nodes[each.node].name, each.value);
    for (const NodeValue& each : nodesets)
        text += fmt::format(".nodeset {}={}\n", nodes[each.node].name, each.value);
    for (const SavedSignal& signal : saved) text += fmt::format(".save {}\n", signal.name);
    return text;
}

Catalogue& catalogue() {
    static const auto instance = [] {
        auto made =
            std::make_unique<Catalogue>(std::vector{plugin_folder()}, [](Severity, const std::string&) {});
        return made;
    }();
    return *instance;
}

Loaded load_file(const std::filesystem::path& file, const Overrides& overrides) {
    return load_with(
        [&](const Reporter& reporter) { return read_circuit(file, catalogue(), false, reporter); },
        overrides);
}

Loaded load(const std::string& cards, const Overrides& overrides) {
    return load_with(
        [&](const Reporter& reporter) {
            return read_circuit_text("c.cir", "title\n" + cards, catalogue(), false, reporter);
        },
        overrides);
}

Loaded load_yaml(const std::string& text) {
    return load_with(
        [&](const Reporter& reporter) {
            return read_circuit_text("c.yaml", text, catalogue(), false, reporter);
        },
        {});
}

} // namespace stampede::test
