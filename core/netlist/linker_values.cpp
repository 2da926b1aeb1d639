#include "netlist/characters.hpp"
#include "netlist/linker.hpp"
#include "netlist/number_lists.hpp"
#include "netlist/spice/scanner.hpp"
#include "netlist/spice/waveform.hpp"
#include "netlist/text_file.hpp"
#include "support/text.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace stampede::core::netlist {
namespace {

using Shape = Argument::Shape;

/// A list's items with spaces between them.
std::string joined(const Argument& argument) {
    if (argument.shape == Shape::scalar) return std::string(argument.text);
    if (argument.shape == Shape::map)
        throw InputError(argument.where, "expected a value or a list here, not a map");
    std::string text;
    for (const Argument& item : argument.items) text += (text.empty() ? "" : " ") + joined(item);
    return text;
}

/// {name: bdf, max_order: 3} as "bdf:max_order=3".
std::string choice_text(const Argument& map) {
    std::string name, settings;
    for (const Argument& item : map.items) {
        if (item.key == "name")
            name = joined(item);
        else
            settings += fmt::format("{}{}={}", settings.empty() ? ':' : ',', item.key, joined(item));
    }
    if (name.empty()) throw InputError(map.where, fmt::format("'{}' needs a 'name'", map.key));
    return name + settings;
}

void check_word(const Argument& argument, const stampede_parameter& parameter) {
    if (parameter.words == nullptr || has_word(parameter.words, argument.text)) return;
    const auto views = words(parameter.words);
    const std::vector<std::string> choices(views.begin(), views.end());
    throw InputError(argument.where, fmt::format("'{}' cannot be '{}'; its values are {}{}", parameter.name,
                                                 excerpt(argument.text), listed(choices),
                                                 suggestion(argument.text, choices)));
}

} // namespace

void Linker::bind(std::span<Argument> arguments, const Plugin& plugin) {
    const Keys& keys = keys_of(plugin);
    for (auto argument = arguments.begin(); argument != arguments.end(); ++argument) {
        const stampede_parameter& parameter = keys.require(argument->key, argument->where);
        argument->parameter = keys.position(parameter);
        argument->key = parameter.name;
        if (std::any_of(arguments.begin(), argument,
                        [&](const Argument& earlier) { return earlier.parameter == argument->parameter; }))
            throw InputError(argument->where, fmt::format("'{}' is given twice", parameter.name));
        bind_value(*argument, parameter);
    }
}

void Linker::bind_value(Argument& argument, const stampede_parameter& parameter) {
    switch (parameter.type) {
    case STAMPEDE_FLAG:
        if (has_word("true on yes false off no", argument.text))
            argument.number = has_word("true on yes", argument.text) ? 1 : 0;
        else
            compile(argument);
        break;
    case STAMPEDE_TEXT:
        if (argument.shape != Shape::scalar)
            argument.text =
                arena.text(argument.shape == Shape::map ? choice_text(argument) : joined(argument));
        argument.shape = Shape::scalar;
        if (argument.key == "file")
            argument.text = arena.text(find_file(argument.text, argument.where).string());
        check_word(argument, parameter);
        break;
    case STAMPEDE_NUMBERS: bind_numbers(argument, parameter); break;
    case STAMPEDE_NAMES:
    case STAMPEDE_DEVICES: {
        std::vector<Argument> names;
        if (argument.shape == Shape::list)
            for (const Argument& item : argument.items)
                names.push_back({.text = arena.text(joined(item)), .where = item.where});
        else
            for (Scanner line(arena.text(joined(argument)), argument.where); !line.at_end();)
                names.push_back({.text = line.token(arena), .where = argument.where});
        argument.items = arena.copy(names);
        argument.shape = Shape::list;
        break;
    }
    default:
        if ((parameter.flags & STAMPEDE_NO_EFFECT) == 0)
            compile(argument, parameter.unit != nullptr && parameter.unit[0] == 'F');
    }
}

void Linker::bind_numbers(Argument& argument, const stampede_parameter& parameter) {
    std::vector<Argument> numbers;
    const bool names_a_file =
        argument.shape == Shape::map && argument.items.size() == 1 && argument.items[0].key == "file";
    if (names_a_file) {
        numbers = read_number_file(argument.items[0].text, argument.where, reader, is_pwl(parameter));
    } else if (argument.shape == Shape::map && parameter.words != nullptr) {
        const auto positions = words(parameter.words);
        for (const Argument& item : argument.items) {
            const auto position = static_cast<std::size_t>(
                std::find(positions.begin(), positions.end(), item.key) - positions.begin());
            if (position == positions.size()) {
                const std::vector<std::string> known(positions.begin(), positions.end());
                throw InputError(item.where,
                                 fmt::format("unknown key '{}' in '{}', which has {}{}", excerpt(item.key),
                                             parameter.name, listed(known), suggestion(item.key, known)));
            }
            numbers.resize(std::max(numbers.size(), position + 1));
            compile(numbers[position] = item);
        }
    } else {
        collect_numbers(argument, numbers);
    }
    argument.items = arena.copy(numbers);
    argument.shape = Shape::list;
}

void Linker::collect_numbers(const Argument& argument, std::vector<Argument>& numbers) {
    if (argument.shape == Shape::list)
        for (const Argument& item : argument.items) collect_numbers(item, numbers);
    else
        compile(numbers.emplace_back(argument));
}

void Linker::compile(Argument& argument, bool is_capacitance) {
    if (argument.shape != Shape::scalar) {
        // YAML reads SPICE's {x} as a map of one key with no value.
        const bool is_braced = argument.shape == Shape::map && argument.items.size() == 1 &&
                               argument.items[0].shape == Shape::scalar && argument.items[0].text.empty();
        if (!is_braced)
            throw InputError(argument.where, fmt::format("'{}' takes one value, not a {}", argument.key,
                                                         argument.shape == Shape::map ? "map" : "list"));
        argument.text = argument.items[0].key;
        argument.shape = Shape::scalar;
    }
    if (argument.text.empty())
        throw InputError(argument.where, fmt::format("'{}' has no value", excerpt(argument.key)));
    atto_.settle(argument, is_capacitance);
    if (const auto number = parse_number(argument.text))
        argument.number = *number;
    else
        argument.expression = parse_expression(argument.text, arena, argument.where);
}

void Linker::compile_for_later(Argument& argument) {
    try {
        compile(argument);
    } catch (const InputError& error) {
        argument.expression =
            arena.keep(Expression{.kind = Expression::Kind::fault, .name = arena.text(error.what())});
    }
}

} // namespace stampede::core::netlist
