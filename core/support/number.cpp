#include "support/text.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

namespace stampede::core {
namespace {

struct Suffix {
    std::string_view spelling;
    int exponent;
    double factor = 1;
};

// Longer spellings come before those that they begin with. "r" scales nothing, but marks the point in 2R2.
constexpr std::array<Suffix, 13> suffixes{{{"meg", 6},
                                           {"mil", -6, 25.4},
                                           {"t", 12},
                                           {"g", 9},
                                           {"k", 3},
                                           {"r", 0},
                                           {"m", -3},
                                           {"u", -6},
                                           {"\u00b5", -6},
                                           {"\u03bc", -6},
                                           {"n", -9},
                                           {"p", -12},
                                           {"f", -15}}};

bool is_digit(char c) {
    return c >= '0' && c <= '9';
}

char folded(char c) {
    return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
}

bool is_unit_letter(char c) {
    return (folded(c) >= 'a' && folded(c) <= 'z') || static_cast<unsigned char>(c) >= 0x80;
}

std::string_view take_digits(std::string_view& text) {
    std::size_t count = 0;
    while (count < text.size() && is_digit(text[count])) ++count;
    const std::string_view digits = text.substr(0, count);
    text.remove_prefix(count);
    return digits;
}

/// Takes "e-3", or Fortran's "d-3".
std::optional<int> take_exponent(std::string_view& text) {
    if (text.empty() || (folded(text[0]) != 'e' && folded(text[0]) != 'd')) return std::nullopt;
    std::string_view rest = text.substr(1);
    const bool negative = rest.starts_with('-');
    if (negative || rest.starts_with('+')) rest.remove_prefix(1);
    const std::string_view digits = take_digits(rest);
    if (digits.empty()) return std::nullopt;
    int exponent = 0;
    for (const char digit : digits) exponent = std::min(10 * exponent + (digit - '0'), 9999);
    text = rest;
    return negative ? -exponent : exponent;
}

const Suffix* take_suffix(std::string_view& text) {
    if (text.empty()) return nullptr;
    for (const auto& suffix : suffixes) {
        if (text.size() >= suffix.spelling.size() &&
            std::equal(suffix.spelling.begin(), suffix.spelling.end(), text.begin(),
                       [](char a, char b) { return a == folded(b); })) {
            text.remove_prefix(suffix.spelling.size());
            return &suffix;
        }
    }
    return nullptr;
}

/// whole.fraction * 10^exponent, rounded once, so that 4.7k and 4700 are the same double.
std::optional<double> decimal(std::string_view whole, std::string_view fraction, int exponent) {
    constexpr std::size_t most_digits = 400;
    if (whole.size() + fraction.size() > most_digits) return std::nullopt;
    std::array<char, most_digits + 16> buffer; // NOLINT(*-member-init): only what is written is read
    char* end = std::copy(whole.begin(), whole.end(), buffer.data());
    *end++ = '.';
    end = std::copy(fraction.begin(), fraction.end(), end);
    *end++ = 'e';
    end = std::to_chars(end, buffer.data() + buffer.size(), exponent).ptr;
    double value = 0;
    if (std::from_chars(buffer.data(), end, value).ec == std::errc()) return value;
    return exponent < 0 ? std::optional(0.0) : std::nullopt;
}

} // namespace

std::optional<double> take_number(std::string_view& text) {
    std::string_view rest = text;
    const std::string_view whole = take_digits(rest);
    std::string_view fraction;
    const bool has_point = rest.starts_with('.');
    if (has_point) {
        rest.remove_prefix(1);
        fraction = take_digits(rest);
    }
    if (whole.empty() && fraction.empty()) return std::nullopt;

    const std::optional<int> exponent = take_exponent(rest);
    const Suffix* suffix = take_suffix(rest);
    if (suffix != nullptr && !has_point && !exponent) fraction = take_digits(rest);
    while (!rest.empty() && is_unit_letter(rest[0])) rest.remove_prefix(1);

    const auto value =
        decimal(whole, fraction, exponent.value_or(0) + (suffix != nullptr ? suffix->exponent : 0));
    if (!value) return std::nullopt;
    const double scaled = *value * (suffix != nullptr ? suffix->factor : 1);
    if (!std::isfinite(scaled)) return std::nullopt;
    text = rest;
    return scaled;
}

std::optional<double> parse_number(std::string_view text) {
    const bool negative = text.starts_with('-');
    if (negative || text.starts_with('+')) text.remove_prefix(1);
    const std::optional<double> value = take_number(text);
    if (!value || !text.empty()) return std::nullopt;
    return negative ? -*value : *value;
}

} // namespace stampede::core
