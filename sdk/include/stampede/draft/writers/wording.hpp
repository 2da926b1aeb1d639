// Numbers and users' text as results show them.
#pragma once

#include "../../results.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <string_view>

namespace stampede {

inline bool is_continuation(char byte) {
    return (static_cast<unsigned char>(byte) & 0xc0U) == 0x80U;
}

/// The first character and its length in bytes, which is 0 if it is not UTF-8.
inline std::pair<char32_t, std::size_t> decode(std::string_view text) {
    const auto first = static_cast<unsigned char>(text.front());
    const std::size_t length = std::countl_one(first);
    if (length == 0) return {first, 1};
    if (length == 1 || length > std::min<std::size_t>(4, text.size())) return {0, 0};
    char32_t code = first & (0x7fU >> length);
    for (const char byte : text.substr(1, length - 1)) {
        if (!is_continuation(byte)) return {0, 0};
        code = code << 6U | (static_cast<unsigned char>(byte) & 0x3fU);
    }
    constexpr std::array<char32_t, 5> least{0, 0, 0x80, 0x800, 0x10000};
    const bool surrogate = code >= 0xd800 && code < 0xe000;
    return {code, code < least[length] || code > 0x10ffff || surrogate ? 0 : length};
}

/// "V", "Hz" and so on, or nothing.
inline std::string_view unit_of(std::uint32_t quantity) {
    switch (quantity) {
    case STAMPEDE_TIME: return "s";
    case STAMPEDE_FREQUENCY: return "Hz";
    case STAMPEDE_VOLTAGE: return "V";
    case STAMPEDE_CURRENT: return "A";
    case STAMPEDE_TEMPERATURE: return "K";
    case STAMPEDE_POWER: return "W";
    case STAMPEDE_CONDUCTANCE: return "S";
    case STAMPEDE_CAPACITANCE: return "F";
    case STAMPEDE_RESISTANCE: return "ohm";
    case STAMPEDE_CHARGE: return "C";
    default: return "";
    }
}

/// With an SI prefix: "4.7 kHz". Without a unit, a plain number.
inline std::string engineering(double value, std::string_view unit, int digits = 4) {
    constexpr std::array prefixes{"a", "f", "p", "n", "µ", "m", "", "k", "M", "G", "T"};
    constexpr int no_prefix = 6;
    if (value == 0) value = 0; // not -0
    if (unit.empty()) return fmt::format("{:.{}g}", value, digits);
    // What will round up to 1000 takes the next prefix.
    const double rounded_up = std::abs(value) * (1 + 0.5 * std::pow(10, -digits));
    const bool in_range = rounded_up >= 1e-18 && rounded_up < 1e15;
    const int power = in_range ? static_cast<int>(std::floor(std::log10(rounded_up) / 3)) : 0;
    const int prefix = std::clamp(power + no_prefix, 0, static_cast<int>(prefixes.size()) - 1);
    return fmt::format("{:.{}g} {}{}", value / std::pow(1000, prefix - no_prefix), digits, prefixes[prefix],
                       unit);
}

/// On one line and valid UTF-8: control characters become spaces, and stray bytes question marks.
inline std::string printable(std::string_view text) {
    std::string result;
    while (!text.empty()) {
        const auto [code, length] = decode(text);
        const bool control = code < 0x20 || (code >= 0x7f && code < 0xa0) || code == 0xfffe || code == 0xffff;
        result += length == 0 ? "?" : control ? " " : text.substr(0, length);
        text.remove_prefix(std::max<std::size_t>(length, 1));
    }
    return result;
}

/// "-" for an empty cell.
inline std::string cell_text(const Cell& cell) {
    if (cell.text) return printable(*cell.text);
    if (!cell.has_number()) return "-";
    const bool count = std::abs(cell.number) < 1e9 && cell.number == std::round(cell.number);
    return engineering(cell.number, "", count ? 9 : 6);
}

/// The number of characters in UTF-8 text.
inline std::size_t text_width(std::string_view text) {
    return text.size() - std::count_if(text.begin(), text.end(), is_continuation);
}

/// The first `most` characters, ending in "..." if there were more.
inline std::string shortened(std::string_view text, std::size_t most) {
    if (text_width(text) <= most) return std::string(text);
    std::size_t end = 0;
    for (std::size_t kept = 0; kept + 3 < most; ++kept)
        for (++end; is_continuation(text[end]);) ++end;
    return std::string(text.substr(0, end)) + "...";
}

/// Rows under their column names, aligned for a terminal.
inline std::string aligned(const Table& table) {
    std::vector<std::vector<std::string>> lines(1);
    for (const auto& column : table.columns) lines[0].push_back(printable(column));
    for (const auto& row : table.rows)
        std::transform(row.begin(), row.end(), std::back_inserter(lines.emplace_back()), cell_text);

    // A line's last cell may run on, so a long remark does not widen its column.
    std::vector<std::size_t> widths;
    for (const auto& line : lines) {
        widths.resize(std::max(widths.size(), line.size()));
        for (std::size_t k = 0; k + 1 < line.size(); ++k)
            widths[k] = std::max(widths[k], text_width(line[k]));
    }
    std::string result;
    for (const auto& line : lines) {
        if (line.empty()) continue;
        for (std::size_t k = 0; k < line.size(); ++k)
            result.append("  ").append(line[k]).append(widths[k] - std::min(widths[k], text_width(line[k])),
                                                       ' ');
        result.erase(result.find_last_not_of(' ') + 1);
        result += '\n';
    }
    return result;
}

} // namespace stampede
