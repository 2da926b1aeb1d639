#include "netlist/characters.hpp"
#include "netlist/expression/expression.hpp"
#include "netlist/limits.hpp"
#include "support/text.hpp"

#include <fmt/format.h>

#include <array>

namespace stampede::core::netlist {
namespace {

using Kind = Expression::Kind;
using Node = const Expression*;

/// An operator is one of the ABI's operations, or else the built-in function that is named as it is spelled.
struct Operator {
    std::string_view spelling;
    int precedence;
    std::uint32_t operation = STAMPEDE_OP_NUMBER;
};

constexpr int power_precedence = 7;

// Longer spellings come before those that they begin with.
constexpr std::array<Operator, 19> operators{{{"||", 1},
                                              {"|", 1},
                                              {"&&", 2},
                                              {"&", 2},
                                              {"==", 3, STAMPEDE_OP_EQUAL},
                                              {"=", 3, STAMPEDE_OP_EQUAL},
                                              {"!=", 3},
                                              {"<>", 3},
                                              {"<=", 4},
                                              {">=", 4},
                                              {"<", 4},
                                              {">", 4, STAMPEDE_OP_GREATER},
                                              {"+", 5, STAMPEDE_OP_ADD},
                                              {"-", 5, STAMPEDE_OP_SUBTRACT},
                                              {"**", power_precedence, STAMPEDE_OP_POWER},
                                              {"^", power_precedence, STAMPEDE_OP_POWER},
                                              {"*", 6, STAMPEDE_OP_MULTIPLY},
                                              {"/", 6, STAMPEDE_OP_DIVIDE},
                                              {"%", 6}}};

class Parser {
public:
    Parser(std::string_view text, Arena& arena, const Location& where)
        : text_(text), rest_(text), arena_(arena), where_(where) {}

    Node whole() {
        const Node result = conditional();
        if (peek() != '\0') fail("an operator", peek() == ',' ? decimal_comma_hint(text_) : "");
        return result;
    }

private:
    /// Counts a level of nesting for as long as it lives.
    class Level {
    public:
        explicit Level(Parser& parser) : depth_(parser.depth_) {
            if (++depth_ > 2 * limits::expression_nesting + 2)
                throw InputError(parser.where_,
                                 fmt::format("the expression is nested deeper than the limit of {}",
                                             limits::expression_nesting));
        }
        ~Level() { --depth_; }
        Level(const Level&) = delete;
        Level& operator=(const Level&) = delete;

    private:
        std::size_t& depth_;
    };

    Node conditional() {
        const Level level(*this);
        const Node condition = binary(0);
        if (!take('?')) return condition;
        const Node then = conditional();
        expect(':');
        return operation(STAMPEDE_OP_SELECT, {condition, then, conditional()});
    }

    /// Operators of equal precedence apply from left to right, as in SPICE even powers do.
    Node binary(int least_precedence) {
        Node left = unary(least_precedence);
        for (const Operator* next = peek_operator(); next != nullptr && next->precedence >= least_precedence;
             next = peek_operator()) {
            rest_.remove_prefix(next->spelling.size());
            const Node right = binary(next->precedence + 1);
            left = next->operation != STAMPEDE_OP_NUMBER ? operation(next->operation, {left, right})
                                                         : call(next->spelling, {left, right});
        }
        return left;
    }

    /// -a^b is -(a^b).
    Node unary(int least_precedence) {
        const Level level(*this);
        const int operand = std::max(least_precedence, power_precedence);
        if (take('+')) return binary(operand);
        if (take('-')) return operation(STAMPEDE_OP_NEGATE, {binary(operand)});
        if (take('!') || take('~')) return call("!", {binary(operand)});
        return primary();
    }

    Node primary() {
        for (const std::string_view pair : {"()", "{}", "''", "\"\""}) {
            if (!take(pair[0])) continue;
            const Node inner = conditional();
            expect(pair[1]);
            return inner;
        }
        if (const auto number = take_number(rest_)) return arena_.keep(Expression{.number = *number});
        const std::string_view name = rest_.substr(0, identifier_length(rest_));
        if (name.empty()) fail("a number or a name");
        rest_.remove_prefix(name.size());
        if (!take('(')) return arena_.keep(Expression{.kind = Kind::name, .name = name});
        return name == "v" || name == "i" ? signal(name == "v") : call(name, arguments());
    }

    Node signal(bool is_voltage) {
        const auto read = [&] {
            return arena_.keep(Expression{.kind = Kind::operation,
                                          .operation = is_voltage ? STAMPEDE_OP_VOLTAGE : STAMPEDE_OP_CURRENT,
                                          .name = signal_name()});
        };
        Node result = read();
        if (is_voltage && take(',')) result = operation(STAMPEDE_OP_SUBTRACT, {result, read()});
        expect(')');
        return result;
    }

    /// Any name of a node or a device, brackets and all.
    std::string_view signal_name() {
        peek();
        std::size_t length = 0;
        for (; length < rest_.size() && rest_[length] != ',' && rest_[length] != ')'; ++length) {
            if (is_space(rest_[length])) break;
            if (rest_[length] == '(') length = std::min(closing_bracket(rest_, length), rest_.size() - 1);
        }
        if (length == 0) fail("a name");
        const std::string_view name = rest_.substr(0, length);
        rest_.remove_prefix(length);
        return name;
    }

    std::vector<Node> arguments() {
        std::vector<Node> result;
        if (take(')')) return result;
        do result.push_back(conditional());
        while (take(','));
        expect(')');
        return result;
    }

    Node operation(std::uint32_t code, const std::vector<Node>& operands) {
        return arena_.keep(
            Expression{.kind = Kind::operation, .operation = code, .operands = arena_.copy(operands)});
    }
    Node call(std::string_view name, const std::vector<Node>& operands) {
        return arena_.keep(Expression{.kind = Kind::call, .name = name, .operands = arena_.copy(operands)});
    }

    char peek() {
        while (!rest_.empty() && is_space(rest_[0])) rest_.remove_prefix(1);
        return rest_.empty() ? '\0' : rest_[0];
    }
    const Operator* peek_operator() {
        peek();
        for (const Operator& candidate : operators)
            if (rest_.starts_with(candidate.spelling)) return &candidate;
        return nullptr;
    }
    bool take(char c) {
        if (peek() != c) return false;
        rest_.remove_prefix(1);
        return true;
    }
    void expect(char c) {
        if (!take(c)) fail(fmt::format("'{}'", c), peek() == ',' ? decimal_comma_hint(text_) : "");
    }
    [[noreturn]] void fail(std::string_view expected, std::string_view hint = {}) const {
        const std::string place = rest_.empty() ? "at its end" : fmt::format("before '{}'", excerpt(rest_));
        throw InputError(where_, fmt::format("cannot read the value '{}': expected {} {}{}", excerpt(text_),
                                             expected, place, hint));
    }

    std::string_view text_, rest_;
    Arena& arena_;
    Location where_;
    std::size_t depth_ = 0;
};

} // namespace

const Expression* parse_expression(std::string_view text, Arena& arena, const Location& where) {
    return Parser(text, arena, where).whole();
}

} // namespace stampede::core::netlist
