#include "netlist/spice/directives.hpp"

#include "netlist/characters.hpp"
#include "support/text.hpp"

#include <fmt/format.h>

#include <array>

namespace stampede::core::netlist {
namespace {

/// Options of other simulators that steer their listings, their solvers or their effort, and not the answer.
constexpr const char* harmless_options =
    "acct noacct list nolist node nomod nopage noecho opts nopts expand library brief ingold post probe "
    "width "
    "numdgt measdgt limpts limtim cptime lvlcod lvltim itl2 itl3 itl5 itl6 srcsteps gminsteps noopiter "
    "stepgmin "
    "gramp pivtol pivrel trtol maxord minord klu sparse keepopinfo noinit noopac norefvalue nomarch interp "
    "plotwinsize plotreltol plotvntol plotabstol fastaccess topologycheck warn maxwarns unwrap filetype "
    "accurate runlvl nobias noout noreuse reduce advconv autoconverge threads co";

struct Card {
    Scanner line;
    Reader& reader;
    Definition& scope;
};

void read_function(Card& card) {
    Scanner& line = card.line;
    const std::string_view name = line.peek_word();
    if (name.empty() || !line.take_word(name) || !line.take('('))
        line.fail("expected a function as name(a, b) {expression}");
    Function function;
    while (!line.take(')')) {
        const std::string_view argument = line.peek_word();
        if (argument.empty()) line.fail(fmt::format("expected the name of an argument of '{}'", name));
        line.take_word(argument);
        function.arguments.push_back(argument);
    }
    line.take('=');
    function.body = {.key = name, .text = line.expression(), .where = line.where()};
    card.scope.functions[name] = std::move(function);
}

void read_functions(Card& card) {
    do read_function(card);
    while (!card.line.at_end());
}

void read_parameters(Card& card) {
    Scanner& line = card.line;
    if (Scanner ahead = line; ahead.take_word(ahead.peek_word()) && ahead.peek() == '(') read_function(card);
    // LTspice lets the sign go: ".param a 1 b 2".
    while (!line.peek_word().empty() && line.peek_key().empty()) {
        const std::string_view name = line.peek_word();
        line.take_word(name);
        card.scope.set_parameter({.key = name, .text = line.value(), .where = line.where()});
    }
    for (const Argument& parameter : read_assignments(line)) card.scope.set_parameter(parameter);
}

void read_model(Card& card) {
    Scanner& line = card.line;
    const std::string_view name = line.name();
    if (line.at_end()) line.fail("a .model card needs a name and a type");
    card.scope.add_model({.name = name, .spice_card = line.rest(), .where = line.where()});
}

void read_options(Card& card) {
    Scanner& line = card.line;
    while (!line.at_end()) {
        Argument option{.key = line.take_key(), .where = line.where()};
        if (option.key.empty()) {
            option.key = line.value();
            if (!starts_identifier(option.key.empty() ? ' ' : option.key[0]))
                line.fail(fmt::format("expected the name of an option, not '{}'", excerpt(option.key)));
            option.text = is_digit(line.peek()) || line.peek() == '.' ? line.value() : "on";
        } else {
            option.text = line.value();
        }
        if (find_parameter(option_parameters(), option.key) >= 0) {
            card.reader.description.options.push_back(option);
        } else if (!has_word(harmless_options, option.key)) {
            std::vector<std::string> known;
            for (const stampede_parameter& parameter : option_parameters())
                known.emplace_back(parameter.name);
            card.reader.warn(line.where(), fmt::format("option '{}' is not supported, and is ignored{}",
                                                       excerpt(option.key), suggestion(option.key, known)));
        }
    }
}

void read_temperature(Card& card) {
    Scanner& line = card.line;
    line.take('=');
    card.reader.description.options.push_back({.key = "temp", .text = line.value(), .where = line.where()});
    if (!line.at_end()) line.fail(".temp takes one temperature; for several, write '.step temp list ...'");
}

void read_node_values(Card& card, std::vector<Argument>& values) {
    Scanner& line = card.line;
    while (!line.at_end()) {
        const std::string_view token = line.token(card.reader.description.arena);
        const std::size_t sign = token.find('=');
        const std::string_view text = sign != std::string_view::npos ? token.substr(sign + 1) : line.value();
        if (text.empty() || parse_number(token))
            line.fail(fmt::format("expected v(node)=value, not '{}'", excerpt(token)));
        card.reader.add_node_value(values,
                                   {.key = token.substr(0, sign), .text = text, .where = line.where()});
    }
}

void read_signals(Card& card, bool limits_saved) {
    Scanner& line = card.line;
    if (card.scope.parent != nullptr)
        return card.reader.warn(
            line.where(),
            "signals named within a subcircuit are ignored; name them at the top, as v(x1.node)");
    if (const auto word = line.peek_word();
        !limits_saved && has_word("op dc ac tran noise tf sens disto pz", word)) {
        line.take_word(word);
        if (!has_word("op dc ac tran", word)) return; // such an analysis has outputs of its own
    }
    if (line.at_end()) card.reader.add_signal("all", limits_saved, line.where());
    while (!line.at_end()) {
        const std::string_view token = line.token(card.reader.description.arena);
        const bool is_layout = token.starts_with('(') || token.starts_with("format=") ||
                               token.starts_with("width=") || token.starts_with("precision=") ||
                               token == "/csdf";
        if (!is_layout) card.reader.add_signal(token, limits_saved, line.where());
    }
}

void read_globals(Card& card) {
    for (auto node = card.line.name(); !node.empty(); node = card.line.name())
        card.reader.description.globals.insert(node);
}

struct Directive {
    const char* names;
    void (*read)(Card&);
};

constexpr std::array<Directive, 11> directives{{
    {".param .params .parameters .csparam", read_parameters},
    {".func .function", read_functions},
    {".model", read_model},
    {".options .option .opt .opts", read_options},
    {".temp", read_temperature},
    {".ic", [](Card& card) { read_node_values(card, card.scope.initial_values); }},
    {".nodeset", [](Card& card) { read_node_values(card, card.scope.nodesets); }},
    {".save", [](Card& card) { read_signals(card, true); }},
    {".print .plot .probe .probe64 .probe/csdf .watch", [](Card& card) { read_signals(card, false); }},
    {".global", read_globals},
    {".backanno .width .protect .unprotect .prot .unprot .endl", [](Card&) {}},
}};

} // namespace

bool read_directive(std::string_view name, Scanner line, Reader& reader, Definition& scope) {
    Card card{line, reader, scope};
    for (const Directive& directive : directives) {
        if (!has_word(directive.names, name)) continue;
        directive.read(card);
        return true;
    }
    return false;
}

std::vector<std::string> directive_names() {
    std::vector<std::string> names{".subckt", ".ends", ".include", ".lib", ".control", ".title", ".end"};
    for (const Directive& directive : directives)
        for (const std::string_view name : words(directive.names)) names.emplace_back(name);
    return names;
}

std::vector<Argument> read_assignments(Scanner& line) {
    std::vector<Argument> assignments;
    for (line.skip_brackets(); !line.at_end(); line.skip_brackets()) {
        const std::string_view key = line.take_key();
        if (key.empty()) line.fail(fmt::format("expected name=value, not '{}'", excerpt(line.rest())));
        assignments.push_back({.key = key, .text = line.expression(), .where = line.where()});
    }
    return assignments;
}

bool take_params_keyword(Scanner& line) {
    line.skip_brackets();
    for (const std::string_view keyword : {"params:", "param:", "params :"}) {
        if (!line.rest().starts_with(keyword)) continue;
        for (const char c : keyword) line.take(c);
        return true;
    }
    return false;
}

} // namespace stampede::core::netlist
