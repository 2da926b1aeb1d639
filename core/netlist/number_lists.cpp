#include "netlist/number_lists.hpp"

#include "netlist/characters.hpp"
#include "netlist/limits.hpp"
#include "netlist/text_file.hpp"
#include "support/text.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace stampede::core::netlist {
namespace {

std::vector<std::string_view> split(std::string_view text, std::string_view separators) {
    std::vector<std::string_view> fields;
    while (!text.empty()) {
        const std::size_t end = std::min(text.find_first_of(separators), text.size());
        if (end > 0) fields.push_back(text.substr(0, end));
        text.remove_prefix(std::min(end + 1, text.size()));
    }
    return fields;
}

[[noreturn]] void refuse_comma(std::string_view text, const Location& where) {
    throw InputError(where,
                     fmt::format("'{}' may be one number with a decimal comma, or two numbers; write a "
                                 "point, or separate all values in the same way",
                                 excerpt(text)));
}

[[noreturn]] void refuse_field(std::string_view field, const Location& where) {
    throw InputError(where, fmt::format("'{}' is not a number", excerpt(field)));
}

/// Whether this is digits, a comma and then a number without a point: "1,5m".
bool could_be_one_number(std::string_view text) {
    const std::size_t comma = text.find(',');
    if (comma == std::string_view::npos || decimal_comma_hint(text).empty()) return false;
    std::string pointed(text);
    pointed[comma] = '.';
    return parse_number(pointed).has_value();
}

/// The fields of a row, without its comment.
std::vector<std::string_view> row_fields(std::string_view row, const Location& where) {
    for (const std::string_view error : {"#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?"})
        if (row.find(error) != std::string_view::npos) refuse_field(error, where);
    row = trimmed(row.substr(0, row.find('#')));
    if (row.starts_with('*') || row.starts_with(';') || row.starts_with("//")) return {};
    // A semicolon separates the fields of some spreadsheets, and begins SPICE's comments.
    const std::size_t semicolon = std::min(row.find(';'), row.size());
    if (split(row.substr(0, semicolon), " \t").size() > 1) row = row.substr(0, semicolon);
    const auto groups = split(row, " \t;()\"");
    const bool has_other_separator = groups.size() > 1 && row.find('(') == std::string_view::npos;
    for (const std::string_view group : groups)
        if (has_other_separator && could_be_one_number(group)) refuse_comma(group, where);
    return split(row, " \t,;()\"");
}

/// Whether the row before the numbers is no heading, but their first row with a spoilt cell.
bool is_spoilt_row(std::string_view row, std::size_t columns) {
    const auto cells = split(row, row.find_first_of(",;\t") == std::string_view::npos ? " " : ",;\t\"");
    return columns > 1 && cells.size() == columns && parse_number(trimmed(cells.back()));
}

} // namespace

std::vector<Argument> read_number_file(std::string_view written, const Location& where, Reader& reader,
                                       bool in_pairs) {
    const std::filesystem::path path = reader.locate(written, where);
    const std::string text = read_text_file(path, where);
    Location place{&reader.description.files.emplace_back(path.string())};
    std::vector<Argument> numbers;
    std::size_t columns = 0;
    std::string_view heading;
    Location heading_place;
    for (std::string_view rest = text; !rest.empty();) {
        const std::string_view row = rest.substr(0, rest.find('\n'));
        rest.remove_prefix(std::min(row.size() + 1, rest.size()));
        ++place.line;
        const auto fields = row_fields(row, place);
        const bool is_heading = numbers.empty() && !fields.empty() && starts_identifier(fields[0][0]);
        if (is_heading) std::tie(heading, heading_place) = std::pair(row, place);
        if (fields.empty() || is_heading) continue;
        if (numbers.empty() && is_spoilt_row(heading, fields.size()))
            refuse_field(row_fields(heading, heading_place)[0], heading_place);
        if (columns != 0 && fields.size() != columns && !decimal_comma_hint(row).empty())
            refuse_comma(row, place);
        columns = fields.size();
        for (const std::string_view field : fields) {
            const auto number = parse_number(field);
            if (!number) refuse_field(field, place);
            numbers.push_back({.text = reader.keep(lower(field)), .where = place, .number = *number});
        }
        if (in_pairs && columns % 2 != 0)
            throw InputError(
                place,
                fmt::format("a waveform needs a time and a value in each row, but this has {} number{}",
                            columns, columns == 1 ? "" : "s"));
        if (numbers.size() > limits::list_items)
            throw InputError(place,
                             fmt::format("there are more numbers than the limit of {}", limits::list_items));
    }
    if (numbers.empty()) throw InputError(where, fmt::format("'{}' holds no numbers", path.string()));
    return numbers;
}

void check_decimal_commas(std::string_view list, const Location& where) {
    if (list.find(',') == std::string_view::npos) return;
    const auto groups = split(list, " \t()");
    const auto suspect = std::find_if(groups.begin(), groups.end(), could_be_one_number);
    if (suspect == groups.end()) return;
    for (std::size_t i = 0; i < groups.size(); ++i) {
        const bool beside_comma = (i > 0 && groups[i - 1].ends_with(',')) ||
                                  (i + 1 < groups.size() && groups[i + 1].starts_with(','));
        if (!beside_comma && parse_number(groups[i])) refuse_comma(*suspect, where);
    }
}

} // namespace stampede::core::netlist
