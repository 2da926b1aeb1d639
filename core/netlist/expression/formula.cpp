#include "netlist/expression/formula.hpp"

#include "netlist/characters.hpp"
#include "netlist/flatten/changes.hpp"
#include "netlist/signal_names.hpp"
#include "support/text.hpp"

#include <stampede/draft/devices/expression.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <complex>

namespace stampede::core {
namespace {

using namespace netlist;
using Part = Formula::Part;

/// A name in an expression, with what it has in brackets if it is a signal.
struct Word {
    std::string_view text;
    std::vector<std::string> signals = {}; ///< the second is subtracted; ground is empty
    Part part = Part::plain;
};

std::optional<Part> part_named(std::string_view function) {
    constexpr std::array endings{"", "m", "db", "p", "r", "i"};
    if (function[0] != 'v' && function[0] != 'i') return std::nullopt;
    for (std::size_t k = 0; k < endings.size(); ++k)
        if (function.substr(1) == endings.at(k)) return static_cast<Part>(k);
    return std::nullopt;
}

/// "@m1[gm]", "p(r1)" or "ib(q1)", unless the circuit has a function of that name.
std::optional<Word> device_word(std::string_view text, const Description& description) {
    const std::string_view function = text.substr(0, identifier_length(text));
    const bool is_call = text.substr(function.size()).starts_with('(');
    const bool wraps_output = is_call && function.size() == 1 && text.substr(2).starts_with('@');
    std::size_t close = text.starts_with('@') ? text.find(']') : text.npos;
    if (wraps_output || (is_call && has_word("p ib ic id ie ig is ix", function) &&
                         !description.top().functions.contains(function)))
        close = closing_bracket(text, function.size());
    if (close == text.npos) return std::nullopt;
    const std::string signal = plain_signal(std::string(text.substr(0, close + 1)));
    if (signal.empty()) return std::nullopt;
    return Word{text.substr(0, close + 1), {signal}, signal[0] == 'i' ? Part::plain : Part::real};
}

Word first_word(std::string_view text, const Description& description) {
    if (const auto word = device_word(text, description)) return *word;
    std::size_t length = identifier_length(text);
    if (length == 0) { // a number with its suffix, or any one character
        for (length = 1; is_digit(text[0]) && length < text.size() && continues_identifier(text[length]);)
            ++length;
        return {text.substr(0, length)};
    }
    const auto part = part_named(text.substr(0, length));
    const std::size_t close =
        text.substr(length).starts_with('(') ? closing_bracket(text, length) : text.npos;
    if (!part || close == text.npos) return {text.substr(0, length)};

    const std::string_view inside = text.substr(length + 1, close - length - 1);
    // im(v(out)) is LTspice's imaginary part, and im(r1) is SPICE's magnitude of a current.
    if (text.starts_with("im(") && inside.find('(') != text.npos) return {text.substr(0, length)};

    Word word{text.substr(0, close + 1), {}, *part};
    const auto add = [&](std::string_view name) {
        word.signals.push_back(name == "0" || name == "gnd" ? "" : fmt::format("{}({})", text[0], name));
    };
    const std::size_t comma = text[0] == 'v' ? inside.find(',') : text.npos;
    add(trimmed(inside.substr(0, comma)));
    if (comma != text.npos) add(trimmed(inside.substr(comma + 1)));
    return word;
}

std::vector<Word> words_of(std::string_view text, const Description& description) {
    std::vector<Word> words;
    for (; !text.empty(); text.remove_prefix(words.back().text.size()))
        words.push_back(first_word(text, description));
    return words;
}

int column_of(const PlotHeader& plot, std::string_view name) {
    const auto found = std::find_if(plot.signals.begin(), plot.signals.end(),
                                    [&](const Column& signal) { return signal.name == name; });
    return found != plot.signals.end() ? static_cast<int>(found - plot.signals.begin()) : -1;
}

} // namespace

int require_column(const PlotHeader& plot, const std::string& name, const Location& where) {
    const int exact = column_of(plot, name),
              column = exact >= 0 ? exact : column_of(plot, without_letter(name));
    if (column >= 0 || name.empty()) return column;
    std::vector<std::string> known;
    for (const Column& signal : plot.signals) known.push_back(signal.name);
    throw InputError(where, fmt::format("there is no {} in {}{}", name, plot.name, suggestion(name, known)));
}

std::vector<std::string> signals_in(std::string_view expression, const Description& description) {
    std::vector<std::string> signals;
    for (const Word& word : words_of(expression, description))
        for (const std::string& signal : word.signals)
            if (!signal.empty()) signals.push_back(signal);
    return signals;
}

Formula::Formula(std::string_view expression, const PlotHeader& plot, const Setting& setting)
    : complex_(plot.complex) {
    Argument argument{.text = arena_->text(expression), .where = setting.where};
    argument.expression =
        parse_expression(arena_->text(with_inputs(expression, plot, setting)), *arena_, setting.where);
    Frame top(setting.description.top());
    const Changes changes(setting.overrides, top, *arena_);
    Evaluator evaluator(*arena_, setting.options);
    evaluator.draws = Draws(setting.overrides.sample);
    // Measurements keep no phase, so to ask for that of one is refused.
    if (plot.complex) evaluator.further_functions = phasor_functions();
    terms_ = evaluator.terms(argument, top);
    for (stampede_term& term : terms_) {
        if (term.operation == STAMPEDE_OP_VOLTAGE && term.name[0] == '#')
            term.number = parse_number(term.name + 1).value_or(0);
        else if (!is_pure(term.operation) && term.operation < op_real_part)
            throw InputError(setting.where, fmt::format("'{}' cannot be worked out from {}",
                                                        excerpt(expression), plot.name));
    }
    values_.resize(terms_.size(), {std::numeric_limits<double>::quiet_NaN()});
}

/// The expression with each input written as the voltage of a node, v(#0), which the evaluator leaves open.
std::string Formula::with_inputs(std::string_view expression, const PlotHeader& plot,
                                 const Setting& setting) {
    const Location& where = setting.where;
    std::string result;
    for (const Word& word : words_of(expression, setting.description)) {
        Input input{-1, -1, word.part};
        if (!word.signals.empty()) input.plus = require_column(plot, word.signals[0], where);
        if (word.signals.size() > 1) input.minus = require_column(plot, word.signals[1], where);
        if (word.signals.empty() && is_identifier(word.text)) input.plus = column_of(plot, word.text);
        if (word.signals.empty() && input.plus == 0 && plot.swept) input.part = Part::real;
        for (const Measurement& measurement : setting.measurements)
            if (input.plus < 0 && measurement.name == word.text) input.constant = measurement.value;
        const bool is_call =
            expression.substr(word.text.data() + word.text.size() - expression.data()).starts_with('(');
        if (word.signals.empty() && is_call) { // SPICE writes an expression of signals as par('...')
            result += word.text == "par" ? "" : word.text;
        } else if (word.signals.empty() && input.plus < 0 && !input.constant) {
            result += word.text;
        } else {
            result += fmt::format("v(#{})", inputs_.size());
            inputs_.push_back(input);
        }
    }
    if (!inputs_.empty()) return result;
    // The evaluator refuses a constant that is not finite, which here is only a failed measurement.
    inputs_.push_back({-1, -1, Part::real});
    return '(' + result + ") + v(#0)";
}

ComplexValue Formula::read(const Input& input, std::span<const double> row) const {
    if (input.constant) return {*input.constant};
    const auto at = [&](int column) -> std::complex<double> {
        if (column < 0) return 0;
        return complex_ ? std::complex(row[2 * column], row[2 * column + 1]) : row[column];
    };
    const std::complex<double> z = at(input.plus) - at(input.minus);
    switch (input.part) {
    case Part::plain: return {z, complex_ ? ComplexValue::Kind::phasor : ComplexValue::Kind::real};
    case Part::magnitude: return {std::abs(z)};
    case Part::decibels: return {20 * std::log10(std::abs(z))};
    case Part::phase: return {std::arg(z)};
    case Part::real: return {z.real()};
    default: return {z.imag()};
    }
}

double Formula::of(std::span<const double> row) {
    for (std::size_t k = 0; k < terms_.size(); ++k) {
        const stampede_term& term = terms_[k];
        if (term.operation == STAMPEDE_OP_VOLTAGE) {
            values_[k] = read(inputs_[static_cast<std::size_t>(term.number)], row);
            if (std::isnan(values_[k].z.real())) return values_[k].z.real();
            continue;
        }
        const auto operand = [&](int n) {
            return n < operand_count(term.operation) ? values_[term.operands[n]] : ComplexValue{};
        };
        values_[k] = evaluate_complex(term, {operand(0), operand(1), operand(2)}, values_[k].z.real());
    }
    return values_.back().as_real();
}

} // namespace stampede::core
