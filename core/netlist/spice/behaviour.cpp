#include "netlist/spice/behaviour.hpp"

#include "netlist/characters.hpp"
#include "support/text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace stampede::core::netlist {
namespace {

std::string voltage(std::string_view plus, std::string_view minus) {
    return minus == "0" ? fmt::format("v({})", plus) : fmt::format("v({},{})", plus, minus);
}

std::string take_voltage(Scanner& line) {
    const std::string_view plus = line.name();
    return voltage(plus, line.name());
}

std::vector<std::string_view> take_values(Scanner& line) {
    std::vector<std::string_view> values;
    for (line.skip_brackets(); !line.at_end() && line.peek_key().empty(); line.skip_brackets())
        values.push_back(line.value());
    return values;
}

/// The product of the inputs at these positions, which do not fall: {0, 0, 1} is x0^2 * x1.
std::string monomial(const std::vector<std::string>& inputs, const std::vector<std::size_t>& positions) {
    std::string text;
    for (auto at = positions.begin(); at != positions.end();) {
        const auto next = std::upper_bound(at, positions.end(), *at);
        text += " * " + inputs[*at] + (next - at > 1 ? fmt::format("^{}", next - at) : "");
        at = next;
    }
    return text;
}

/// Steps through SPICE's order of terms: 1, x0, x1, x0^2, x0 x1, x1^2, x0^3, ...
void next_monomial(std::vector<std::size_t>& positions, std::size_t input_count) {
    const auto last = std::lower_bound(positions.begin(), positions.end(), input_count - 1);
    if (last == positions.begin())
        positions.assign(positions.size() + 1, 0);
    else
        std::fill(last - 1, positions.end(), *(last - 1) + 1);
}

std::string polynomial(Scanner& line, bool of_voltages) {
    line.skip_brackets();
    const auto count = parse_number(line.name());
    if (!count || *count < 1 || *count != std::floor(*count))
        line.fail("expected the number of inputs, as in POLY(2)");
    std::vector<std::string> inputs;
    while (static_cast<double>(inputs.size()) < *count && !line.at_end() && line.peek_key().empty())
        inputs.push_back(of_voltages ? take_voltage(line) : fmt::format("i({})", line.name()));
    std::vector<std::string_view> coefficients = take_values(line);
    constexpr std::size_t most_coefficients = 2000;
    if (coefficients.empty() || coefficients.size() > most_coefficients)
        line.fail(fmt::format("POLY takes its inputs and then 1 to {} coefficients", most_coefficients));
    if (inputs.size() == 1 && coefficients.size() == 1)
        coefficients.insert(coefficients.begin(), "0"); // a lone one is the gain
    if (line.peek_key() == "ic") {                      // only a first guess
        line.take_key();
        take_values(line);
    }

    std::string sum;
    std::vector<std::size_t> positions;
    for (const std::string_view coefficient : coefficients) {
        const auto number = parse_number(coefficient);
        if (number != 0.0)
            sum += (sum.empty() ? "" : " + ") +
                   (number ? std::string(coefficient) : fmt::format("({})", coefficient)) +
                   monomial(inputs, positions);
        next_monomial(positions, inputs.size());
    }
    return sum.empty() ? "0" : sum;
}

std::string table(std::string_view input, Scanner& line) {
    line.take('=');
    std::string text = fmt::format("table({}", input);
    for (const std::string_view value : take_values(line)) text.append(", ").append(value);
    return text + ')';
}

/// The input of "TABLE {input} = (x, y) ...", whose braces and sign may be left out.
std::string_view take_table_input(Scanner& line) {
    line.take('=');
    const std::string_view rest = line.rest();
    std::size_t end = rest.find('=');
    if (rest.starts_with('{')) end = closing_bracket(rest, 0);
    if (rest.starts_with('\'')) end = rest.find('\'', 1);
    if (end == std::string_view::npos) return line.value();
    end += rest[end] == '=' ? 0 : 1;
    line = {rest.substr(end), line.where()};
    return rest.substr(0, end);
}

/// Takes a keyword, unless it is the name of a controlling node.
std::string_view take_keyword(Scanner& line) {
    const std::string_view word = line.peek_word();
    if (!has_word("value vol cur poly table tbl laplace freq chebyshev", word)) return {};
    Scanner after = line;
    after.take_word(word);
    const bool is_keyword = std::string_view("={('").find(after.peek()) != std::string_view::npos ||
                            after.rest().starts_with("v(") || after.rest().starts_with("i(");
    if (!is_keyword) return {};
    line = after;
    return word;
}

std::optional<std::string> controlled_value(Scanner& line, bool by_voltage) {
    line.skip_brackets();
    std::string control;
    std::string_view keyword = take_keyword(line);
    if (keyword.empty()) { // LTspice has its keywords after the control
        control = by_voltage ? take_voltage(line) : fmt::format("i({})", line.name());
        line.skip_brackets();
        keyword = take_keyword(line);
    }
    if (keyword.empty()) return std::nullopt;
    if (has_word("laplace freq chebyshev", keyword))
        throw InputError(line.where(),
                         fmt::format("a source in the frequency domain ('{}') is not supported", keyword));
    if (keyword == "poly") return polynomial(line, by_voltage);
    if (keyword == "table" || keyword == "tbl")
        return table(control.empty() ? take_table_input(line) : control, line);
    line.take('=');
    return std::string(line.expression());
}

/// Whether an expression reads time, a voltage or a current: itself, or through functions and parameters.
bool reads_signals(std::string_view value, const Definition& definition) {
    std::vector<std::string_view> pending{value};
    std::set<std::string_view> seen;
    while (!pending.empty()) {
        const std::string_view text = pending.back();
        pending.pop_back();
        for (const std::string_view word : identifiers(text)) {
            const std::string_view after = trimmed(text.substr(word.data() + word.size() - text.data()));
            if (word == "time" || ((word == "v" || word == "i") && after.starts_with('('))) return true;
            if (!seen.insert(word).second) continue;
            for (const Definition* scope = &definition; scope != nullptr; scope = scope->parent) {
                if (const auto found = scope->functions.find(word); found != scope->functions.end())
                    pending.push_back(found->second.body.text);
                if (const auto found = scope->parameter_positions.find(word);
                    found != scope->parameter_positions.end())
                    pending.push_back(scope->parameters[found->second].text);
            }
        }
    }
    return false;
}

/// A capacitance means i = C dv/dt, and an inductance v = L di/dt, as in ngspice.
std::optional<std::string> varying_passive(std::string_view name, const std::string& across, Scanner& line,
                                           const Definition& scope) {
    if (is_digit(line.peek()) && parse_number(Scanner(line).value())) return std::nullopt;
    const std::string_view key = line.take_key();
    if (!key.empty() && key != name.substr(0, 1) && key != "value") return std::nullopt;
    const std::string_view value = line.expression();
    if (!reads_signals(value, scope)) return std::nullopt;
    if (name[0] == 'r') return fmt::format("r={}", value);
    if (name[0] == 'c') return fmt::format("i=({}) * ddt({})", value, across);
    return fmt::format("v=({}) * ddt(i({}))", value, name);
}

} // namespace

std::optional<RewrittenLine> rewrite_behaviour(std::string_view name, Scanner line, const Definition& scope) {
    const char letter = name[0];
    const bool is_passive = letter == 'r' || letter == 'c' || letter == 'l';
    if (!is_passive && (letter < 'e' || letter > 'h')) return std::nullopt;
    const std::string_view plus = line.name();
    const std::string_view minus = line.name();
    if (is_passive) {
        if (line.rest().find_first_of("{'(=") == std::string_view::npos) return std::nullopt;
        const auto law = varying_passive(name, voltage(plus, minus), line, scope);
        if (!law) return std::nullopt;
        return RewrittenLine{'b', fmt::format("{} {} {} {}", plus, minus, *law, line.rest())};
    }
    const auto value = controlled_value(line, letter == 'e' || letter == 'g');
    if (!value) return std::nullopt;
    return RewrittenLine{letter, fmt::format("{} {} value={} {}", plus, minus, *value, line.rest())};
}

} // namespace stampede::core::netlist
