#include "netlist/spice/scanner.hpp"

#include "netlist/characters.hpp"

#include <fmt/format.h>

namespace stampede::core::netlist {
namespace {

constexpr bool is_separator(char c) {
    return is_space(c) || c == ',';
}

constexpr bool is_operator(char c) {
    return c == '+' || c == '-' || c == '*' || c == '/' || c == '^';
}

} // namespace

char Scanner::peek() {
    while (!rest_.empty() && is_separator(rest_[0])) rest_.remove_prefix(1);
    return rest_.empty() ? '\0' : rest_[0];
}

bool Scanner::take(char c) {
    if (peek() != c) return false;
    rest_.remove_prefix(1);
    return true;
}

void Scanner::skip_brackets() {
    while (peek() == '(' || peek() == ')') rest_.remove_prefix(1);
}

std::string_view Scanner::peek_word() {
    peek();
    const std::size_t length = identifier_length(rest_);
    const bool ends = length == rest_.size() || is_separator(rest_[length]) ||
                      std::string_view("(){='\"").find(rest_[length]) != std::string_view::npos;
    return rest_.substr(0, ends ? length : 0);
}

bool Scanner::take_word(std::string_view word) {
    if (peek_word() != word) return false;
    rest_.remove_prefix(word.size());
    return true;
}

std::size_t Scanner::key_length(std::size_t at) const {
    const std::size_t length = identifier_length(rest_.substr(at));
    std::size_t next = at + length;
    while (next < rest_.size() && is_space(rest_[next])) ++next;
    const std::string_view after = rest_.substr(next, 2);
    return after.starts_with('=') && after != "==" ? length : 0;
}

std::string_view Scanner::peek_key() {
    peek();
    return rest_.substr(0, key_length(0));
}

std::string_view Scanner::take_key() {
    const std::string_view key = peek_key();
    if (!key.empty()) rest_.remove_prefix(rest_.find('=') + 1);
    return key;
}

std::string_view Scanner::name() {
    skip_brackets();
    if (key_length(0) > 0) return {};
    if (rest_.starts_with('"')) return unquoted(advance(after_group(0)));
    std::size_t length = 0;
    for (std::size_t depth = 0; length < rest_.size() && !is_space(rest_[length]); ++length) {
        const char c = rest_[length];
        if (depth == 0 && (c == ',' || c == ')')) break;
        if (c == '(') ++depth;
        if (c == ')') --depth;
    }
    return advance(length);
}

std::string_view Scanner::value() {
    peek();
    std::size_t length = 0;
    while (true) {
        while (length < rest_.size() && !is_separator(rest_[length]) && rest_[length] != ')')
            length = after_group(length);
        // "a * b" and "a + b" go on, but "a -b" is two values.
        std::size_t next = length;
        while (next < rest_.size() && is_space(rest_[next])) ++next;
        if (length == 0 || next == length || next == rest_.size()) break;
        const bool lone_operator =
            is_operator(rest_[next]) && next + 1 < rest_.size() && is_space(rest_[next + 1]);
        const bool after_operator = is_operator(rest_[length - 1]) && length > 1 && key_length(next) == 0;
        if (!lone_operator && !after_operator && rest_[next] != '*' && rest_[next] != '/') break;
        length = next;
    }
    return advance(length);
}

std::string_view Scanner::expression() {
    peek();
    std::size_t length = 0;
    while (length < rest_.size() && rest_[length] != ')') {
        if (length > 0 && is_separator(rest_[length - 1]) && key_length(length) > 0) break;
        length = after_group(length);
    }
    while (length > 0 && is_separator(rest_[length - 1])) --length;
    return advance(length);
}

std::string_view Scanner::token(Arena& arena) {
    std::string result;
    bool glued = true;
    while (glued && !at_end()) {
        std::size_t length = 0;
        while (length < rest_.size() && !is_separator(rest_[length])) length = after_group(length);
        result += advance(length);
        glued = result.ends_with('=') || peek() == '=' || (peek() == '(' && (result == "v" || result == "i"));
    }
    if (result.find_first_of("{'\"") == std::string::npos) std::erase_if(result, is_space);
    return arena.text(result);
}

void Scanner::fail(std::string_view text) const {
    throw InputError(where_, std::string(text) + decimal_comma_hint(text_));
}

std::string_view Scanner::advance(std::size_t length) {
    const std::string_view piece = rest_.substr(0, length);
    rest_.remove_prefix(length);
    return piece;
}

std::size_t Scanner::after_group(std::size_t at) const {
    const char c = rest_[at];
    std::size_t end = at;
    if (c == '(' || c == '{') end = closing_bracket(rest_, at);
    if (c == '\'' || c == '"') end = rest_.find(c, at + 1);
    if (end == std::string_view::npos)
        throw InputError(where_, fmt::format("the {} in '{}' is never closed", c, excerpt(rest_)));
    return end + 1;
}

} // namespace stampede::core::netlist
