#include "netlist/flatten/values.hpp"

#include "netlist/characters.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace stampede::core::netlist {

stampede_value Values::of(const Argument& argument, const Plugin& plugin, std::string_view owner,
                          Frame& frame) {
    const stampede_parameter& parameter = plugin.parameters()[argument.parameter];
    stampede_value value{.given = 1, .count = static_cast<std::uint32_t>(argument.items.size())};
    bool is_default = false;
    switch (parameter.type) {
    case STAMPEDE_TEXT:
        value.text = arena_.text(with_braces_evaluated(argument.text, argument.where, frame)).data();
        value.count = 0;
        is_default = parameter.default_text != nullptr && argument.text == parameter.default_text;
        break;
    case STAMPEDE_NUMBERS: {
        std::vector<double> numbers;
        numbers.reserve(argument.items.size());
        for (const Argument& item : argument.items) numbers.push_back(evaluator_.number(item, frame));
        value.numbers = arena_.copy(numbers).data();
        break;
    }
    case STAMPEDE_NAMES:
    case STAMPEDE_DEVICES:
        value.names = names(argument, parameter.type == STAMPEDE_DEVICES, frame).data();
        break;
    case STAMPEDE_EXPRESSION: value.expression = expression(argument, frame); break;
    default:
        value = number(argument, parameter, owner, frame);
        is_default = value.number == parameter.default_number;
    }
    if ((parameter.flags & STAMPEDE_UNSUPPORTED) != 0 && !is_default)
        warn(argument.where,
             fmt::format("{} does not support '{}': it is ignored, which may change the answer",
                         plugin.name(), parameter.name));
    return value;
}

stampede_value Values::number(const Argument& argument, const stampede_parameter& parameter,
                              std::string_view owner, Frame& frame) {
    stampede_value value{.given = 1};
    value.number = parameter.default_number;
    if ((parameter.flags & STAMPEDE_NO_EFFECT) != 0) return value;
    value.number = evaluator_.number(argument, frame);
    check_number(parameter, value.number, owner, argument.where);
    return value;
}

std::span<const char*> Values::names(const Argument& argument, bool are_devices, Frame& frame) {
    std::vector<const char*> texts;
    for (const Argument& item : argument.items) {
        const std::string name(evaluator_.expand(item.text, item.where, frame));
        texts.push_back(arena_
                            .text(are_devices ? frame.instance->prefix + name
                                              : with_braces_evaluated(name, item.where, frame))
                            .data());
    }
    const std::span<const char*> kept = arena_.copy(texts);
    if (are_devices)
        for (const char*& name : kept) references_.push_back({&name, false, argument.where});
    return kept;
}

const stampede_expression* Values::expression(const Argument& argument, Frame& frame) {
    const std::span<stampede_term> terms = evaluator_.terms(argument, frame);
    for (stampede_term& term : terms)
        if (term.name != nullptr)
            references_.push_back({&term.name, term.operation == STAMPEDE_OP_VOLTAGE, argument.where});
    return arena_.keep(stampede_expression{static_cast<std::uint32_t>(terms.size()), terms.data()});
}

std::string Values::with_braces_evaluated(std::string_view text, const Location& where, Frame& frame) {
    std::string result;
    for (std::size_t open = text.find('{'); open != std::string_view::npos; open = text.find('{')) {
        const std::size_t close = closing_bracket(text, open);
        if (close == std::string_view::npos) break;
        result += text.substr(0, open);
        const std::string_view braces = text.substr(open, close + 1 - open);
        try {
            result += fmt::format("{}", evaluator_.number(braces, where, frame));
        } catch (const InputError&) {
            result += braces; // it may name what only the plugin knows, such as an earlier measurement
        }
        text.remove_prefix(close + 1);
    }
    return result.append(text);
}

void Values::resolve_references(const Names& names) {
    for (const auto& [name, is_node, where] : references_) {
        const std::string_view found = is_node ? names.name_of(names.require_node(*name, where))
                                               : std::string_view(names.require_device(*name, where).name);
        if (found != *name) *name = arena_.text(found).data();
    }
    references_.clear();
}

void Values::warn(const Location& where, std::string_view text) {
    if (warned_.emplace(text).second && reporter_) reporter_(Severity::warning, located(where, text));
}

bool are_constant(std::span<const Argument> arguments, const Plugin& plugin) {
    const auto is_plain = [](const Argument& argument) {
        return argument.expression == nullptr && argument.text.find('{') == std::string_view::npos;
    };
    return std::all_of(arguments.begin(), arguments.end(), [&](const Argument& argument) {
        const std::uint32_t type = plugin.parameters()[argument.parameter].type;
        return type != STAMPEDE_DEVICES && type != STAMPEDE_NAMES && is_plain(argument) &&
               std::all_of(argument.items.begin(), argument.items.end(), is_plain);
    });
}

} // namespace stampede::core::netlist
