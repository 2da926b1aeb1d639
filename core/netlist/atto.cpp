#include "netlist/atto.hpp"

#include "netlist/characters.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace stampede::core::netlist {
namespace {

bool is_a_after_digit(char before, char c) {
    return c == 'a' && (is_digit(before) || before == '.');
}

/// The length of a name, of a signal such as v(1a), or else of one character.
std::size_t length_of_other(std::string_view text) {
    if (text.starts_with("v(") || text.starts_with("i("))
        return std::min(closing_bracket(text, 1), text.size());
    return std::max<std::size_t>(identifier_length(text), 1);
}

} // namespace

void AttoOrAmperes::settle(Argument& argument, bool is_capacitance) {
    std::string_view rest = argument.text;
    if (std::adjacent_find(rest.begin(), rest.end(), is_a_after_digit) == rest.end()) return;
    const bool in_yaml = argument.where.file == nullptr || is_yaml(*argument.where.file);
    // Within a capacitance's expression a number may be anything, as in 1n * i(v1) / 2a.
    const bool is_in_farads = is_capacitance && parse_number(unquoted(rest));
    std::string settled;
    while (!rest.empty()) {
        const std::string_view start = rest;
        const std::optional<double> value = take_number(rest);
        if (!value) rest.remove_prefix(length_of_other(rest));
        const std::string_view word = start.substr(0, start.size() - rest.size());
        const std::string_view letters = word.substr(word.find_last_of("0123456789.") + 1);
        const bool is_disputed = value && *value != 0 && letters.starts_with('a');
        const bool means_atto = is_disputed && (is_in_farads || letters.starts_with("af") || letters == "aa");
        if (means_atto)
            warn(argument.where, in_yaml ? Reading::unit_in_yaml : Reading::atto, word);
        else if (is_disputed && !in_yaml)
            warn(argument.where, Reading::unit, word);
        settled += means_atto && !in_yaml ? fmt::format("{:.15g}", *value * 1e-18) : std::string(word);
    }
    argument.text = reader_.keep(settled);
}

void AttoOrAmperes::warn(const Location& where, Reading reading, std::string_view number) {
    if (!warned_.emplace(where.file, reading).second) return;
    const char* meaning = "atto, as in ngspice 46; ngspice 39 and LTspice ignore it";
    if (reading == Reading::unit) meaning = "a unit and is ignored, as in LTspice; to ngspice 46 it is atto";
    if (reading == Reading::unit_in_yaml) meaning = "a unit and is ignored; for atto, write e-18";
    reader_.warn(where,
                 fmt::format("in '{}' and its like in this file, the 'a' is {}", excerpt(number), meaning));
}

} // namespace stampede::core::netlist
