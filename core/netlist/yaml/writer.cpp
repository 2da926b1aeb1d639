#include "netlist/yaml/writer.hpp"

#include "netlist/characters.hpp"
#include "netlist/yaml/document.hpp"
#include "support/text.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <yaml-cpp/emitter.h>

#include <algorithm>

namespace stampede::core::netlist {
namespace {

namespace fs = std::filesystem;
using YAML::BeginMap, YAML::BeginSeq, YAML::EndMap, YAML::EndSeq, YAML::Flow;

/// Without the braces or quotes that SPICE needs around an expression.
std::string_view bare(std::string_view text) {
    const bool is_braced = text.starts_with('{') && closing_bracket(text, 0) == text.size() - 1;
    const bool is_quoted = text.starts_with('\'') && text.find('\'', 1) == text.size() - 1;
    return is_braced || is_quoted ? trimmed(text.substr(1, text.size() - 2)) : text;
}

/// Of the entries with one key, only the last counts.
std::vector<Argument> last_of_each(std::span<const Argument> entries) {
    std::vector<Argument> result;
    std::set<std::string_view> seen;
    for (auto entry = entries.rbegin(); entry != entries.rend(); ++entry)
        if (seen.insert(entry->key).second) result.push_back(*entry);
    std::reverse(result.begin(), result.end());
    return result;
}

/// The names that a circuit's values mention, with those that the top-level parameters and functions of these
/// names mention in turn.
class Mentions {
public:
    explicit Mentions(const Description& description) : top_(description.top()) {
        for (const Definition& definition : description.definitions) add(definition);
        for (const Group& group : description.groups) {
            add(group.ranges);
            if (group.condition != nullptr) add(group.condition->text);
            add(group.devices);
        }
        add(description.options);
        for (const Analysis& analysis : description.analyses) add(analysis.arguments);
        for (const Argument& parameter : top_.parameters)
            if (parameter.where.file == &description.files.front()) add(parameter.key);
        for (const auto& [name, function] : top_.functions)
            if (function.body.where.file == &description.files.front()) add(name);
    }

    [[nodiscard]] bool has(std::string_view name) const { return names_.contains(name); }

private:
    void add(const Definition& definition) {
        if (definition.state != Definition::State::linked) return;
        add(definition.devices);
        add(definition.initial_values);
        add(definition.nodesets);
        for (const auto& model : definition.models) add(model.second.arguments);
        if (&definition == &top_) return;
        add(definition.parameters);
        for (const auto& function : definition.functions) add(function.second.body.text);
    }
    void add(const std::deque<Device>& devices) {
        for (const Device& device : devices) {
            add(device.arguments);
            if (device.multiplier != nullptr) add(device.multiplier->text);
            for (const std::string_view node : device.nodes)
                if (node.find("$(") != std::string_view::npos) add(node);
        }
    }
    void add(std::span<const Argument> arguments) {
        for (const Argument& argument : arguments) {
            add(argument.text);
            add(argument.items);
        }
    }
    void add(std::string_view first) {
        for (std::vector<std::string_view> pending{first}; !pending.empty();) {
            const std::string_view text = pending.back();
            pending.pop_back();
            for (const std::string_view name : identifiers(text)) {
                if (!names_.insert(name).second) continue;
                if (const auto found = top_.parameter_positions.find(name);
                    found != top_.parameter_positions.end())
                    pending.push_back(top_.parameters[found->second].text);
                if (const auto found = top_.functions.find(name); found != top_.functions.end())
                    pending.push_back(found->second.body.text);
            }
        }
    }

    const Definition& top_;
    std::set<std::string_view> names_;
};

class Writer {
public:
    Writer(const Description& description, const fs::path& folder)
        : description_(description), folder_(folder), mentions_(description) {}

    std::string write() {
        out_ << BeginMap << "stampede" << 1;
        if (!description_.title.empty()) out_ << "title" << description_.title;
        std::vector<std::string> libraries;
        for (const auto& library : description_.libraries) libraries.push_back(relative(library.first));
        write_list("plugins", libraries);
        write_list("globals", description_.globals);
        write_definition(description_.top());
        write_values("options", last_of_each(description_.options), Flow);
        write_analyses();
        std::vector<std::string_view> saved;
        if (description_.save_all && !description_.saved.empty()) saved.emplace_back("all");
        for (const Signal& signal : description_.saved) saved.push_back(signal.name);
        write_list("save", saved);
        out_ << EndMap;
        return std::string(out_.c_str()) + '\n';
    }

private:
    void write(std::string_view text) {
        // The emitter would leave these plain, but within brackets the parser stops at them.
        if (text.find_first_of("?:") != std::string_view::npos || text == "-") out_ << YAML::DoubleQuoted;
        out_ << std::string(text);
    }
    void write_entry(std::string_view key, std::string_view value) {
        write(key);
        write(value);
    }

    template <class Names>
    void write_list(const char* key, const Names& names) {
        if (names.empty()) return;
        out_ << key << Flow << BeginSeq;
        for (const auto& name : names) write(name);
        out_ << EndSeq;
    }

    void write_values(const char* key, std::span<const Argument> values, YAML::EMITTER_MANIP style) {
        if (values.empty()) return;
        out_ << key << style << BeginMap;
        for (const Argument& value : values) write_entry(value.key, bare(value.text));
        out_ << EndMap;
    }

    /// Writes "key:" and then each entry that is wanted, or nothing if none is.
    template <class Map, class Wanted, class Write>
    void write_section(const char* key, const Map& entries, Wanted wanted, Write write_one) {
        if (std::none_of(entries.begin(), entries.end(), wanted)) return;
        out_ << key << BeginMap;
        for (const auto& entry : entries)
            if (wanted(entry)) write_one(entry);
        out_ << EndMap;
    }

    void write_definition(const Definition& definition) {
        const auto is_needed = [&](std::string_view name) {
            return definition.parent != nullptr || mentions_.has(name);
        };
        write_list("ports", definition.ports);
        write_section(
            "params", definition.parameters,
            [&](const Argument& parameter) { return is_needed(parameter.key); },
            [&](const Argument& parameter) { write_entry(parameter.key, bare(parameter.text)); });
        write_section(
            "functions", definition.functions, [&](const auto& entry) { return is_needed(entry.first); },
            [&](const auto& entry) {
                write_entry(fmt::format("{}({})", entry.first, fmt::join(entry.second.arguments, ", ")),
                            bare(entry.second.body.text));
            });
        write_section(
            "models", definition.models, [](const auto& entry) { return entry.second.plugin != nullptr; },
            [&](const auto& entry) { write_model(entry.second); });
        write_section(
            "subcircuits", definition.subcircuits,
            [](const auto& entry) { return entry.second->state == Definition::State::linked; },
            [&](const auto& entry) {
                write(entry.first);
                out_ << BeginMap;
                write_definition(*entry.second);
                out_ << EndMap;
            });
        write_devices(definition.devices);
        write_values("ic", last_of_each(definition.initial_values), Flow);
        write_values("nodeset", last_of_each(definition.nodesets), Flow);
    }

    void write_model(const Model& model) {
        write(model.name);
        out_ << (model.arguments.size() > most_in_a_line ? YAML::Block : Flow) << BeginMap;
        write_entry("type", model.plugin->name());
        write_arguments(model.arguments, model.plugin.get());
        out_ << EndMap;
    }

    void write_devices(const std::deque<Device>& devices) {
        if (devices.empty()) return;
        out_ << "devices" << BeginMap;
        for (const Device& device : devices)
            device.group != nullptr ? write_group(device) : write_device(device);
        out_ << EndMap;
    }

    void write_group(const Device& device) {
        const Group& group = *device.group;
        if (group.devices.empty()) return;
        out_ << fmt::format("group {}", ++groups_) << BeginMap;
        if (!group.ranges.empty()) {
            out_ << "repeat" << Flow << BeginMap;
            write_arguments(group.ranges, nullptr);
            out_ << EndMap;
        }
        if (group.condition != nullptr) write_entry("if", bare(group.condition->text));
        write_devices(group.devices);
        out_ << EndMap;
    }

    void write_device(const Device& device) {
        write(device.name);
        out_ << Flow << BeginMap;
        if (device.subcircuit != nullptr)
            write_entry("subcircuit", device.subcircuit->name);
        else if (device.model->name.empty())
            write_entry("type", device.model->type);
        else
            write_entry("model", device.model->name);
        write_list("nodes", device.nodes);
        if (device.multiplier != nullptr) write_entry("multiplier", bare(device.multiplier->text));
        const bool clashes =
            std::any_of(device.arguments.begin(), device.arguments.end(), [](const Argument& argument) {
                return has_word(device_keys, argument.key) || argument.key == "devices";
            });
        if (clashes) out_ << "params" << BeginMap;
        write_arguments(device.arguments, device.model != nullptr ? device.model->plugin.get() : nullptr);
        if (clashes) out_ << EndMap;
        out_ << EndMap;
    }

    void write_analyses() {
        if (description_.analyses.empty()) return;
        out_ << "analyses" << BeginSeq;
        for (const Analysis& analysis : description_.analyses) {
            out_ << BeginMap << std::string(analysis.plugin->name()) << Flow << BeginMap;
            write_arguments(analysis.arguments, analysis.plugin.get());
            out_ << EndMap << EndMap;
        }
        out_ << EndSeq;
    }

    void write_arguments(std::span<const Argument> arguments, const Plugin* plugin) {
        const stampede_parameter any_number{};
        for (const Argument& argument : arguments) {
            const stampede_parameter& parameter =
                plugin != nullptr ? plugin->parameters()[argument.parameter] : any_number;
            if ((parameter.flags & STAMPEDE_NO_EFFECT) != 0) continue;
            write(argument.key);
            if (parameter.type == STAMPEDE_TEXT)
                write(argument.key == "file" ? relative(argument.text) : argument.text);
            else if (argument.shape == Argument::Shape::scalar)
                write(bare(argument.text));
            else
                write_items(argument, parameter);
        }
    }

    void write_items(const Argument& list, const stampede_parameter& parameter) {
        const bool are_names = parameter.type == STAMPEDE_NAMES || parameter.type == STAMPEDE_DEVICES;
        const auto positions = words(are_names ? nullptr : parameter.words);
        const bool by_name = !list.items.empty() && list.items.size() <= positions.size();
        const bool in_pairs = list.key == "pwl" && list.items.size() % 2 == 0;
        out_ << Flow << (by_name ? BeginMap : BeginSeq);
        for (std::size_t i = 0; i < list.items.size(); ++i) {
            const std::string_view text = list.items[i].text;
            if (by_name && text.empty()) continue;
            if (by_name) write(positions[i]);
            if (in_pairs && i % 2 == 0) out_ << BeginSeq;
            write(are_names ? text : bare(text));
            if (in_pairs && i % 2 == 1) out_ << EndSeq;
        }
        out_ << (by_name ? EndMap : EndSeq);
    }

    [[nodiscard]] std::string relative(const fs::path& file) const {
        std::error_code error;
        const fs::path path = fs::proximate(file, folder_.empty() ? "." : folder_, error);
        return error ? file : path;
    }

    static constexpr std::size_t most_in_a_line = 8;

    const Description& description_;
    const fs::path& folder_;
    Mentions mentions_;
    YAML::Emitter out_;
    std::size_t groups_ = 0;
};

} // namespace

std::string write_yaml(const Description& description, const fs::path& folder) {
    return Writer(description, folder).write();
}

} // namespace stampede::core::netlist
