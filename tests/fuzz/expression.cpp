#include "netlist/expression/evaluator.hpp"

#include <stampede/draft/devices/expression.hpp>

using namespace stampede::core;
using namespace stampede::core::netlist;

/// The first line is the expression. Any others are the parameters a and b, and the body of f(x).
extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
    std::string_view rest(data, size);
    Arena arena;
    const auto next_line = [&](std::string_view key) {
        const std::string_view text = rest.empty() ? "1" : rest.substr(0, rest.find('\n'));
        rest.remove_prefix(std::min(text.size() + 1, rest.size()));
        return Argument{.key = key, .text = text, .expression = parse_expression(text, arena, {})};
    };
    try {
        const Argument value = next_line("value");
        Definition circuit;
        circuit.set_parameter(next_line("a"));
        circuit.set_parameter(next_line("b"));
        circuit.functions["f"] = {{"x"}, next_line("f")};
        Frame frame(circuit);
        const Options options;
        Evaluator evaluator(arena, options);
        const auto terms = evaluator.terms(value, frame);
        for (std::size_t i = 0; i < terms.size(); ++i)
            for (int k = 0; k < stampede::operand_count(terms[i].operation); ++k)
                if (terms[i].operands[k] >= i) throw std::logic_error("an operand is no earlier term");
        evaluator.number(value, frame);
    } catch (const InputError&) {
        return 0;
    }
    return 0;
}
