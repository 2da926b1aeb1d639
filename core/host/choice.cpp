#include "host/choice.hpp"

#include "support/text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace stampede::core {
namespace {

std::string_view trimmed(std::string_view text) {
    while (!text.empty() && text.front() == ' ') text.remove_prefix(1);
    while (!text.empty() && text.back() == ' ') text.remove_suffix(1);
    return text;
}

/// The first comma that is outside brackets, as that of v(a,b) is not.
std::size_t next_comma(std::string_view text) {
    int depth = 0;
    for (std::size_t k = 0; k < text.size(); ++k) {
        depth += static_cast<int>(text[k] == '(') - static_cast<int>(text[k] == ')');
        if (text[k] == ',' && depth == 0) return k;
    }
    return text.size();
}

std::vector<std::string> word_list(const char* list) {
    const auto found = words(list);
    return {found.begin(), found.end()};
}

double read_number(const stampede_parameter& parameter, std::string_view written, std::string_view owner,
                   const Location& where) {
    if (parameter.type == STAMPEDE_FLAG) {
        if (has_word("on true yes", lower(written))) return 1;
        if (has_word("off false no", lower(written))) return 0;
    }
    if (const auto number = parse_number(written)) return *number;
    throw InputError(where, fmt::format("'{}' of {} must be {}, not '{}'", parameter.name, owner,
                                        parameter.type == STAMPEDE_FLAG ? "on or off" : "a number", written));
}

} // namespace

Choice Choice::parse(std::string_view text, const Location& where) {
    const std::size_t colon = std::min(text.find(':'), text.size());
    Choice choice{lower(trimmed(text.substr(0, colon))), {}, where};
    if (choice.name.empty() && !text.empty())
        throw InputError(where, fmt::format("'{}' names no plugin", text));
    for (text.remove_prefix(colon); text.size() > 1;) {
        text.remove_prefix(1);
        const std::string_view setting = text.substr(0, next_comma(text));
        text.remove_prefix(setting.size());
        const std::size_t equals = setting.find('=');
        if (equals == std::string_view::npos)
            throw InputError(
                where, fmt::format("'{}' after '{}:' must be KEY=VALUE; separate a list's items by spaces",
                                   setting, choice.name));
        choice.settings.emplace_back(lower(trimmed(setting.substr(0, equals))),
                                     trimmed(setting.substr(equals + 1)));
    }
    return choice;
}

int find_parameter(std::span<const stampede_parameter> parameters, std::string_view name) {
    for (std::size_t k = 0; k < parameters.size(); ++k)
        if (name == parameters[k].name) return static_cast<int>(k);
    for (std::size_t k = 0; k < parameters.size(); ++k)
        if (has_word(parameters[k].aliases, name)) return static_cast<int>(k);
    return -1;
}

std::size_t require_parameter(std::span<const stampede_parameter> parameters, std::string_view name,
                              std::string_view owner, const Location& where) {
    if (const int found = find_parameter(parameters, name); found >= 0)
        return static_cast<std::size_t>(found);
    std::vector<std::string> names;
    for (const auto& parameter : parameters) names.emplace_back(parameter.name);
    throw InputError(where, fmt::format("{} has no parameter '{}'{}", owner, name, suggestion(name, names)));
}

void check_number(const stampede_parameter& parameter, double number, std::string_view owner,
                  const Location& where) {
    const auto refuse = [&](const std::string& must_be) {
        throw InputError(
            where, fmt::format("'{}' of {} must be {}, not {:g}", parameter.name, owner, must_be, number));
    };
    if (!std::isfinite(number)) refuse("a finite number");
    if (parameter.type == STAMPEDE_INTEGER && (number != std::floor(number) || std::abs(number) > INT32_MAX))
        refuse("a whole number");
    if (parameter.type == STAMPEDE_FLAG && number != 0 && number != 1) refuse("on or off");
    if (parameter.minimum == 0 && parameter.maximum == 0) return;
    if ((parameter.flags & STAMPEDE_ABOVE_MINIMUM) != 0 && number <= parameter.minimum)
        refuse(fmt::format("above {:g}", parameter.minimum));
    if (number < parameter.minimum) refuse(fmt::format("at least {:g}", parameter.minimum));
    if (number > parameter.maximum) refuse(fmt::format("at most {:g}", parameter.maximum));
}

std::vector<stampede_value> default_values(std::span<const stampede_parameter> parameters) {
    std::vector<stampede_value> values(parameters.size());
    for (std::size_t k = 0; k < parameters.size(); ++k) {
        if (parameters[k].type <= STAMPEDE_FLAG) values[k].number = parameters[k].default_number;
        if (parameters[k].type == STAMPEDE_TEXT)
            values[k].text = parameters[k].default_text != nullptr ? parameters[k].default_text : "";
    }
    return values;
}

stampede_value ValueStore::text(std::string text) {
    stampede_value value{1, 0, {}};
    value.text = texts_.emplace_back(std::move(text)).c_str();
    return value;
}

stampede_value ValueStore::numbers(std::vector<double> numbers) {
    stampede_value value{1, static_cast<std::uint32_t>(numbers.size()), {}};
    value.numbers = numbers_.emplace_back(std::move(numbers)).data();
    return value;
}

stampede_value ValueStore::names(const std::vector<std::string>& names) {
    auto& pointers = names_.emplace_back();
    for (const auto& name : names) pointers.push_back(texts_.emplace_back(name).c_str());
    stampede_value value{1, static_cast<std::uint32_t>(names.size()), {}};
    value.names = pointers.data();
    return value;
}

stampede_value ValueStore::parse(const stampede_parameter& parameter, std::string_view written,
                                 std::string_view owner, const Location& where) {
    const std::string lowered = lower(written);
    switch (parameter.type) {
    case STAMPEDE_TEXT:
        if (parameter.words == nullptr) return text(std::string(written));
        if (has_word(parameter.words, lowered)) return text(lowered);
        throw InputError(where, fmt::format("'{}' of {} must be one of {}, not '{}'{}", parameter.name, owner,
                                            listed(word_list(parameter.words), 20), written,
                                            suggestion(lowered, word_list(parameter.words))));
    case STAMPEDE_NUMBERS: {
        std::vector<double> items;
        for (const auto word : words(lowered.c_str()))
            items.push_back(read_number(parameter, word, owner, where));
        return numbers(std::move(items));
    }
    case STAMPEDE_NAMES:
    case STAMPEDE_DEVICES: return names(word_list(lowered.c_str()));
    case STAMPEDE_EXPRESSION:
        throw InputError(where, fmt::format("'{}' of {} is an expression, which cannot be given here",
                                            parameter.name, owner));
    default:
        const double number = read_number(parameter, written, owner, where);
        check_number(parameter, number, owner, where);
        return {1, 0, {number}};
    }
}

std::vector<stampede_value> bind_settings(std::span<const stampede_parameter> parameters,
                                          const Choice& choice, ValueStore& store) {
    std::vector<stampede_value> values = default_values(parameters);
    for (const auto& [key, written] : choice.settings) {
        const std::size_t k = require_parameter(parameters, key, choice.name, choice.where);
        if (values[k].given != 0)
            throw InputError(choice.where, fmt::format("'{}' of {} is given twice", key, choice.name));
        values[k] = store.parse(parameters[k], written, choice.name, choice.where);
    }
    for (std::size_t k = 0; k < parameters.size(); ++k)
        if ((parameters[k].flags & STAMPEDE_REQUIRED) != 0 && values[k].given == 0)
            throw InputError(choice.where, fmt::format("{0} needs '{1}', as in {0}:{1}=VALUE", choice.name,
                                                       parameters[k].name));
    return values;
}

} // namespace stampede::core
