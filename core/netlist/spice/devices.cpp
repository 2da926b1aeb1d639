#include "netlist/spice/devices.hpp"

#include "netlist/characters.hpp"
#include "netlist/linker.hpp"
#include "netlist/spice/arguments.hpp"
#include "netlist/spice/behaviour.hpp"
#include "netlist/spice/directives.hpp"
#include "support/text.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace stampede::core::netlist {

std::pair<std::size_t, std::size_t> terminal_range(const Plugin& plugin) {
    const auto& table = plugin.table<stampede_device>();
    std::size_t count = 0;
    for (const char* c = table.terminals; c != nullptr && *c != '\0'; ++c)
        if (*c != ' ' && (c[1] == ' ' || c[1] == '\0')) ++count;
    return {count - std::min<std::size_t>(count, table.optional_terminals), count};
}

void SpiceDevices::load_forms() {
    if (loaded_) return;
    loaded_ = true;
    recent_.resize(251);
    for (const PluginPtr& plugin : linker_.reader.catalogue.all(STAMPEDE_DEVICE)) {
        const auto [least, most] = terminal_range(*plugin);
        for (const stampede_spice_form& spelling : plugin->spice_forms()) {
            if (spelling.card == nullptr || spelling.card[0] < 'a' || spelling.card[0] > 'z') continue;
            Letter& letter = letters_[spelling.card[0] - 'a'];
            if (spelling.model_type == nullptr) {
                letter.without_model.push_back({plugin, &spelling, least, most});
                letter.spellings_without_model.push_back(&spelling);
            } else {
                letter.first_model_position =
                    letter.with_model.empty() ? least : std::min(least, letter.first_model_position);
                letter.with_model.push_back({plugin, &spelling, least, most});
            }
        }
    }
}

void SpiceDevices::read(Device& device, Definition& scope) {
    Scanner line(device.target, device.where);
    device.name = line.name();
    if (device.name.empty())
        line.fail(fmt::format("cannot read '{}': is a '+' missing before it?", excerpt(device.target)));
    char letter = device.name[0];
    if (letter == 'x') return read_instance(device, line, scope);

    load_forms();
    device.kind = Device::Kind::model;
    if (const auto rewritten = rewrite_behaviour(device.name, line, scope)) {
        letter = rewritten->letter;
        line = {linker_.arena.text(rewritten->text), device.where};
    }
    if (const auto [model, position] = find_model(line, letter, scope); model != nullptr)
        return read_with_model(device, line, letter, *model, position, scope);
    const Letter& forms = letters_[letter - 'a'];
    const std::size_t chosen = select_form(forms.spellings_without_model, line, false);
    if (chosen == forms.without_model.size()) refuse_line(device, line, letter, scope);
    read_without_model(device, line, forms.without_model[chosen], scope);
}

void SpiceDevices::read_instance(Device& device, Scanner line, Definition& scope) {
    words_.clear();
    while (!take_params_keyword(line) && !line.at_end() && line.peek_key().empty())
        words_.push_back(line.name());
    if (words_.empty()) line.fail(fmt::format("'{}' names no subcircuit", device.name));
    device.kind = Device::Kind::subcircuit;
    device.target = words_.back();
    words_.pop_back();
    device.nodes = linker_.arena.copy(words_);

    std::vector<Argument> arguments;
    const Definition* subcircuit = scope.find_subcircuit(device.target);
    for (const Argument& argument : read_assignments(line)) {
        if (std::any_of(arguments.begin(), arguments.end(),
                        [&](const Argument& other) { return other.key == argument.key; }))
            line.fail(fmt::format("'{}' is given twice", argument.key));
        if (argument.key == "m" && subcircuit != nullptr && !subcircuit->parameter_positions.contains("m"))
            device.multiplier = linker_.arena.keep(Argument{"multiplier", argument.text, argument.where});
        else
            arguments.push_back(argument);
    }
    device.arguments = linker_.arena.copy(arguments);
}

/// The last word that names a model, and its position: a node may have a model's name, but comes before it.
std::pair<Model*, std::size_t> SpiceDevices::find_model(Scanner line, char letter, Definition& scope) {
    const Letter& forms = letters_[letter - 'a'];
    std::pair<Model*, std::size_t> found{nullptr, 0};
    if (forms.with_model.empty()) return found;
    for (std::size_t position = 0;; ++position) {
        const std::string_view word = line.name();
        if (word.empty() || word[0] == '{' || word[0] == '\'') return found;
        if (position < forms.first_model_position) continue;
        Model* model = scope.find_model(word);
        // "R1 a b 100" has a value, even if some diode's model is named 100.
        const bool may_be_value = found.first != nullptr || !forms.without_model.empty();
        if (model != nullptr && !(may_be_value && parse_number(word))) found = {model, position};
    }
}

void SpiceDevices::read_with_model(Device& device, Scanner line, char letter, Model& model,
                                   std::size_t position, Definition& scope) {
    if (model.plugin == nullptr) link_model(model, letter);
    const Form* form = nullptr;
    for (const Form& candidate : letters_[letter - 'a'].with_model) {
        const bool fits = model.form != nullptr
                              ? std::string_view(candidate.spelling->model_type) == model.form->model_type
                              : true;
        if (candidate.plugin == model.plugin && fits && (form == nullptr || candidate.spelling == model.form))
            form = &candidate;
    }
    if (form == nullptr)
        throw InputError(device.where, fmt::format("'{}' cannot use model '{}', which is a {}", device.name,
                                                   model.name, model.plugin->name()));
    device.model = &model;
    device.target = model.name;
    const bool has_positional = form->spelling->positional != nullptr;
    take_nodes(device, line, has_positional ? std::min(position, form->most_terminals) : position);
    read_values(device, line, *form->spelling, scope);
}

void SpiceDevices::read_without_model(Device& device, Scanner line, const Form& form,
                                      const Definition& scope) {
    device.model = &linker_.bare_model(form.plugin);
    device.target = {};
    std::size_t count = form.least_terminals;
    if (form.most_terminals > count) { // optional terminals get the words that positional values do not need
        std::size_t word_count = 0;
        for (Scanner ahead = line; !ahead.name().empty();) ++word_count;
        count = std::clamp(word_count - std::min(word_count, words(form.spelling->positional).size()), count,
                           form.most_terminals);
    }
    take_nodes(device, line, count);
    read_values(device, line, *form.spelling, scope);
}

void SpiceDevices::take_nodes(Device& device, Scanner& line, std::size_t count) {
    words_.clear();
    while (words_.size() < count) {
        const std::string_view node = line.name();
        if (node.empty()) break;
        // PSpice writes a transistor's substrate in square brackets.
        const bool is_bracketed =
            device.name[0] == 'q' && node.size() > 2 && node[0] == '[' && node.back() == ']';
        words_.push_back(is_bracketed ? node.substr(1, node.size() - 2) : node);
    }
    device.nodes = linker_.arena.copy(words_);
    check_terminals(device);
}

void SpiceDevices::read_values(Device& device, Scanner line, const stampede_spice_form& spelling,
                               const Definition& scope) {
    const std::string_view text = line.rest();
    Values& values = recent_[std::hash<std::string_view>()(text) % recent_.size()];
    if (values.text != text || values.model != device.model || values.scope != &scope ||
        values.spelling != &spelling) {
        const Plugin& plugin = *device.model->plugin;
        ArgumentReader reader(ArgumentReader::Card::device, linker_.keys_of(plugin), spelling,
                              linker_.reader);
        reader.read(line, device.model->name);
        if (spelling.model_type == nullptr) reader.add_implied(device.where);
        const std::span<Argument> arguments = linker_.arena.copy(reader.arguments);
        linker_.bind(arguments, plugin);
        values = {&scope, &spelling, device.model,
                  text,   arguments, reader.multiplier ? linker_.arena.keep(*reader.multiplier) : nullptr};
    }
    device.arguments = values.arguments;
    device.multiplier = values.multiplier;
}

void SpiceDevices::refuse_line(const Device& device, Scanner line, char letter, Definition& scope) {
    const Letter& forms = letters_[letter - 'a'];
    if (forms.with_model.empty() && forms.without_model.empty())
        throw InputError(device.where,
                         fmt::format("'{}' is not supported: no installed device has the letter '{}'",
                                     excerpt(device.name), letter));
    if (forms.with_model.empty())
        line.fail(fmt::format("'{}' needs one of these keys: {}", device.name,
                              forms.without_model[0].spelling->selected_by));
    std::string_view model;
    std::size_t position = 0;
    for (std::string_view word = line.name(); !word.empty(); word = line.name(), ++position) {
        if (scope.find_model(word) != nullptr)
            line.fail(fmt::format("'{}' has {} node(s) before its model, but needs {}", device.name, position,
                                  forms.first_model_position));
        const bool is_value =
            std::all_of(word.begin(), word.end(), [](char c) { return is_digit(c) || c == '.'; }) ||
            has_word("off on", word);
        if (position >= forms.first_model_position && (model.empty() || !is_value)) model = word;
    }
    if (model.empty())
        line.fail(fmt::format("'{}' needs {} node(s) and a model", device.name, forms.first_model_position));
    refuse_model(model, scope, device.where);
}

} // namespace stampede::core::netlist
