#pragma once

#include "support/text.hpp"

namespace stampede::core::netlist {

constexpr bool is_space(char c) {
    return c == ' ' || c == '\t' || c == '\n' || c == '\f' || c == '\v';
}
constexpr bool is_digit(char c) {
    return c >= '0' && c <= '9';
}
constexpr bool is_letter(char c) {
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
}
/// Of the name of a parameter or a function. Anything beyond ASCII counts as a letter.
constexpr bool starts_identifier(char c) {
    return is_letter(c) || c == '_' || static_cast<unsigned char>(c) >= 0x80;
}
constexpr bool continues_identifier(char c) {
    return starts_identifier(c) || is_digit(c) || c == '.' || c == '$' || c == '#';
}

/// How many characters at the front are a name such as a parameter has.
constexpr std::size_t identifier_length(std::string_view text) {
    if (text.empty() || !starts_identifier(text[0])) return 0;
    std::size_t length = 1;
    while (length < text.size() && continues_identifier(text[length])) ++length;
    return length;
}
constexpr bool is_identifier(std::string_view text) {
    return !text.empty() && identifier_length(text) == text.size();
}

/// The words of a text that could be names of parameters or functions.
inline std::vector<std::string_view> identifiers(std::string_view text) {
    std::vector<std::string_view> found;
    while (!text.empty()) {
        if (take_number(text)) continue;
        const std::size_t length = identifier_length(text);
        if (length > 0) found.push_back(text.substr(0, length));
        text.remove_prefix(length > 0 ? length : 1);
    }
    return found;
}

constexpr std::string_view trimmed(std::string_view text) {
    while (!text.empty() && is_space(text.front())) text.remove_prefix(1);
    while (!text.empty() && is_space(text.back())) text.remove_suffix(1);
    return text;
}

/// Without a pair of quotes around it.
constexpr std::string_view unquoted(std::string_view text) {
    const bool quoted = text.size() >= 2 && (text[0] == '"' || text[0] == '\'') && text.back() == text[0];
    return quoted ? text.substr(1, text.size() - 2) : text;
}

/// The position of the bracket that closes the one at `open`, or npos.
constexpr std::size_t closing_bracket(std::string_view text, std::size_t open) {
    const char close = text[open] == '(' ? ')' : '}';
    std::size_t depth = 0;
    for (std::size_t at = open; at < text.size(); ++at) {
        if (text[at] == text[open]) ++depth;
        if (text[at] == close && --depth == 0) return at;
    }
    return std::string_view::npos;
}

/// The user's text, short enough for a message.
inline std::string excerpt(std::string_view text) {
    constexpr std::size_t longest = 80;
    return text.size() <= longest ? std::string(text) : std::string(text.substr(0, longest)) + "...";
}

/// What to add to a message about this text, if it has a comma between digits.
inline std::string decimal_comma_hint(std::string_view text) {
    for (std::size_t at = 1; at + 1 < text.size(); ++at)
        if (text[at] == ',' && is_digit(text[at - 1]) && is_digit(text[at + 1]))
            return "; if that is a decimal comma, write a point instead";
    return {};
}

} // namespace stampede::core::netlist
