#pragma once

#include "netlist/expression/built_in.hpp"
#include "netlist/expression/frame.hpp"
#include "netlist/expression/terms.hpp"

#include <optional>

namespace stampede::core::netlist {

/// Gives expressions their meaning in a frame. Every failure is an InputError.
class Evaluator {
public:
    /// The full name of a node, as it is written in an instance.
    using NodeNames = std::function<std::string(std::string_view node, const Frame& instance)>;

    /// Without `node_names`, nodes keep the names that they are written with.
    Evaluator(Arena& arena, const Options& options, NodeNames node_names = {})
        : arena_(arena), options_(options), node_names_(std::move(node_names)), terms_(arena) {}

    Draws draws;
    std::span<const BuiltInFunction> further_functions;

    /// A finite value that depends on no signal.
    double number(const Argument& argument, Frame& frame);
    /// The same, of text that has not been parsed yet.
    double number(std::string_view text, const Location& where, Frame& frame);
    /// Works out one of the frame's parameters, to see that it can be.
    void check(Binding& binding, Frame& frame);
    /// The expression for a device to evaluate.
    std::span<stampede_term> terms(const Argument& argument, Frame& frame);
    /// A name with each $(expression) replaced by its value. The result lasts until the next call.
    std::string_view expand(std::string_view name, const Location& where, Frame& frame);

private:
    struct Context {
        Frame* frame;
        const Location* where;
        /// While a parameter's own value is worked out, its name means the one further out.
        const Binding* defined = nullptr;
        /// The instance whose line this is. Its parameters serve where the caller has none of a name.
        Frame* callee = nullptr;
        std::span<const std::string_view> argument_names = {};
        std::span<const Operand> arguments = {};
        bool in_built_in = false;
    };

    Operand start(const Argument& argument, Frame& frame);
    Operand evaluate(const Expression& expression, const Context& context);
    Operand operation(const Expression& expression, const Context& context);
    Operand signal(const Expression& expression, const Context& context);
    Operand name(std::string_view name, const Context& context);
    Operand parameter(Binding& binding, Frame& frame);
    std::optional<Operand> predefined(std::string_view name);
    Operand call(const Expression& expression, const Context& context);
    Operand call_built_in(std::string_view name, std::vector<Operand>& arguments, const Context& context);
    Operand draw(Draw kind, const Context& context);
    Operand table(std::span<const Operand> arguments, const Context& context);
    std::string expanded(std::string_view name, const Context& context);
    const Expression& parsed(std::string_view text, const Location& where);
    [[noreturn]] static void refuse_name(std::string_view name, const Context& context);
    [[noreturn]] void refuse_function(std::string_view name, const Context& context) const;

    Arena& arena_;
    const Options& options_;
    NodeNames node_names_;
    Terms terms_;
    std::unordered_map<std::string_view, const Expression*> parsed_;
    std::string expanded_;
    std::size_t depth_ = 0, steps_ = 0;
    bool for_device_ = false; ///< `x` has a meaning
};

} // namespace stampede::core::netlist
