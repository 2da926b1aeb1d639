#include "netlist/expression/evaluator.hpp"

#include "netlist/characters.hpp"
#include "netlist/limits.hpp"
#include "support/text.hpp"

#include <fmt/format.h>

#include <cmath>

namespace stampede::core::netlist {

using State = Binding::State;

namespace {

/// ngspice's pwl(x, x0, y0, ...) is a table whose first and last lines go on beyond its ends.
Operand with_sloping_ends(Operand value, std::span<const Operand> arguments, Terms& terms) {
    if (arguments.size() < 5) return value;
    const auto apply = [&](std::uint32_t operation, Operand a, Operand b) {
        return terms.apply(operation, std::array{a, b});
    };
    for (const auto& [end, inner] :
         {std::pair<std::size_t, std::size_t>{1, 3}, {arguments.size() - 2, arguments.size() - 4}}) {
        const double run = arguments[end].number - arguments[inner].number;
        const double slope = (arguments[end + 1].number - arguments[inner + 1].number) / run;
        const Operand beyond = apply(run > 0 ? STAMPEDE_OP_MAX : STAMPEDE_OP_MIN,
                                     apply(STAMPEDE_OP_SUBTRACT, arguments[0], arguments[end]), {0});
        value = apply(STAMPEDE_OP_ADD, value, apply(STAMPEDE_OP_MULTIPLY, {slope}, beyond));
    }
    return value;
}

} // namespace

double Evaluator::number(const Argument& argument, Frame& frame) {
    if (argument.expression == nullptr) return argument.number;
    for_device_ = false;
    const Operand value = start(argument, frame);
    if (value.is_known() && std::isfinite(value.number)) return value.number;
    throw InputError(argument.where,
                     fmt::format("'{}' {}", excerpt(argument.text),
                                 value.is_known()
                                     ? "is not a finite number"
                                     : "depends on time, a voltage or a current, but must be a "
                                       "constant here; a behavioural source can follow such a value"));
}

double Evaluator::number(std::string_view text, const Location& where, Frame& frame) {
    return number(Argument{.text = text, .where = where, .expression = &parsed(text, where)}, frame);
}

void Evaluator::check(Binding& binding, Frame& frame) {
    for_device_ = false;
    depth_ = steps_ = 0;
    parameter(binding, frame);
}

std::span<stampede_term> Evaluator::terms(const Argument& argument, Frame& frame) {
    for_device_ = true;
    const Operand value = start(argument, frame);
    if (value.is_known() && !std::isfinite(value.number))
        throw InputError(argument.where, fmt::format("'{}' is not a finite number", excerpt(argument.text)));
    return terms_.finish(value);
}

std::string_view Evaluator::expand(std::string_view name, const Location& where, Frame& frame) {
    if (name.find("$(") == std::string_view::npos) return name;
    depth_ = steps_ = 0;
    expanded_ = expanded(name, {&frame, &where});
    return expanded_;
}

Operand Evaluator::start(const Argument& argument, Frame& frame) {
    terms_.clear();
    depth_ = steps_ = 0;
    if (argument.expression == nullptr) return {argument.number};
    return evaluate(*argument.expression, {&frame, &argument.where});
}

Operand Evaluator::evaluate(const Expression& expression, const Context& context) {
    if (++depth_ > limits::evaluation_depth)
        throw InputError(
            *context.where,
            fmt::format("operators, parameters and functions are nested deeper than the limit of {}; "
                        "is there a recursion, in which a function calls itself?",
                        limits::evaluation_depth));
    if (++steps_ > limits::evaluation_steps)
        throw InputError(*context.where,
                         fmt::format("the expression expands to more than the limit of {} operations",
                                     limits::evaluation_steps));
    Operand result;
    switch (expression.kind) {
    case Expression::Kind::number: result = {expression.number}; break;
    case Expression::Kind::name: result = name(expression.name, context); break;
    case Expression::Kind::operation: result = operation(expression, context); break;
    case Expression::Kind::call: result = call(expression, context); break;
    case Expression::Kind::fault: throw InputError(std::string(expression.name));
    }
    --depth_;
    return result;
}

Operand Evaluator::operation(const Expression& expression, const Context& context) {
    if (expression.operands.empty()) return signal(expression, context);
    std::array<Operand, 3> values{evaluate(*expression.operands[0], context)};
    if (expression.operation == STAMPEDE_OP_SELECT && values[0].is_known() && !std::isnan(values[0].number))
        return evaluate(*expression.operands[values[0].number != 0 ? 1 : 2], context);
    for (std::size_t i = 1; i < expression.operands.size(); ++i)
        values[i] = evaluate(*expression.operands[i], context);
    return terms_.apply(expression.operation, std::span(values).first(expression.operands.size()));
}

Operand Evaluator::signal(const Expression& expression, const Context& context) {
    const std::string written = expanded(expression.name, context);
    const Frame& instance = *context.frame->instance;
    if (expression.operation == STAMPEDE_OP_CURRENT)
        return terms_.input(STAMPEDE_OP_CURRENT, instance.prefix + written);
    return terms_.input(STAMPEDE_OP_VOLTAGE, node_names_ ? node_names_(written, instance) : written);
}

Operand Evaluator::name(std::string_view name, const Context& context) {
    for (std::size_t i = 0; i < context.arguments.size(); ++i)
        if (context.argument_names[i] == name) return context.arguments[i];
    for (Frame* first : {context.frame, context.callee})
        for (Frame* frame = first; frame != nullptr; frame = frame->outer)
            if (Binding* binding = frame->find(name); binding != nullptr && binding != context.defined)
                return parameter(*binding, *frame);
    if (const auto value = predefined(name)) return *value;
    refuse_name(name, context);
}

Operand Evaluator::parameter(Binding& binding, Frame& frame) {
    const Argument& argument = *binding.argument;
    if (binding.state == State::known) return {binding.value};
    if (binding.state == State::evaluating)
        throw InputError(
            argument.where,
            fmt::format("parameter '{}' depends on itself, through a cycle of others", argument.key));
    Operand value{argument.number};
    if (argument.expression != nullptr) {
        const bool is_default = binding.caller == nullptr;
        binding.state = State::evaluating;
        binding.draws = 0;
        try {
            value = evaluate(*argument.expression, {is_default ? &frame : binding.caller, &argument.where,
                                                    &binding, is_default ? nullptr : &frame});
        } catch (const InputError&) {
            binding.state = State::unread;
            throw;
        }
    }
    binding.state = value.is_known() ? State::known : State::varying;
    binding.value = value.number;
    return value;
}

std::optional<Operand> Evaluator::predefined(std::string_view name) {
    if (name == "time") return terms_.input(STAMPEDE_OP_TIME);
    if (name == "x" && for_device_) return terms_.input(STAMPEDE_OP_OWN);
    if (name == "temp" || name == "temper") return Operand{options_.temp};
    if (name == "tnom") return Operand{options_.tnom};
    if (name == "gmin") return Operand{options_.gmin};
    for (const BuiltInConstant& constant : built_in_constants())
        if (constant.name == name) return Operand{constant.value};
    return std::nullopt;
}

Operand Evaluator::call(const Expression& expression, const Context& context) {
    std::vector<Operand> arguments;
    arguments.reserve(expression.operands.size());
    for (const Expression* operand : expression.operands) arguments.push_back(evaluate(*operand, context));

    for (Frame* frame = context.frame; frame != nullptr && !context.in_built_in; frame = frame->outer) {
        if (frame->definition == nullptr) continue;
        const auto found = frame->definition->functions.find(expression.name);
        if (found == frame->definition->functions.end()) continue;
        const Function& function = found->second;
        if (function.arguments.size() != arguments.size())
            throw InputError(*context.where,
                             fmt::format("function '{}' takes {} argument(s), not {}", expression.name,
                                         function.arguments.size(), arguments.size()));
        if (function.body.expression == nullptr) return {function.body.number};
        return evaluate(*function.body.expression, {context.frame, &function.body.where, context.defined,
                                                    context.callee, function.arguments, arguments});
    }
    return call_built_in(expression.name, arguments, context);
}

Operand Evaluator::call_built_in(std::string_view name, std::vector<Operand>& arguments,
                                 const Context& context) {
    static constexpr std::array<std::string_view, 4> formula_names{"x", "y", "z", "w"};
    if (name == "table" || name == "tbl") return table(arguments, context);
    if (name == "pwl") return with_sloping_ends(table(arguments, context), arguments, terms_);
    while ((name == "min" || name == "max") && arguments.size() > 2) {
        const auto pair = std::span(arguments).last(2);
        pair[0] = terms_.apply(name == "min" ? STAMPEDE_OP_MIN : STAMPEDE_OP_MAX, pair);
        arguments.pop_back();
    }
    for (const auto functions : {built_in_functions(), further_functions}) {
        for (const BuiltInFunction& function : functions) {
            if (function.argument_count != arguments.size() || function.name != name) continue;
            if (function.formula.empty()) return terms_.apply(function.operation, arguments);
            if (function.draw != Draw::none) arguments.push_back(draw(function.draw, context));
            return evaluate(parsed(function.formula, *context.where),
                            {context.frame, context.where, nullptr, nullptr, formula_names, arguments, true});
        }
    }
    refuse_function(name, context);
}

Operand Evaluator::draw(Draw kind, const Context& context) {
    if (context.defined == nullptr) return {draws.next(kind)};
    const Frame& owner = context.callee != nullptr ? *context.callee : *context.frame;
    const std::string name = owner.instance->prefix + std::string(context.defined->argument->key);
    return {draws.of_parameter(kind, name, context.defined->draws++)};
}

/// table(x, x0, y0, x1, y1, ...)
Operand Evaluator::table(std::span<const Operand> arguments, const Context& context) {
    if (arguments.size() < 3 || arguments.size() % 2 == 0)
        throw InputError(*context.where, "a table takes its input and then pairs of x and y");
    std::vector<double> points;
    for (const Operand& point : arguments.subspan(1)) {
        if (!point.is_known() || !std::isfinite(point.number))
            throw InputError(*context.where, "the points of a table must be finite constants");
        points.push_back(point.number);
    }
    if (points[0] > points[points.size() - 2]) { // falling: turn it round
        std::reverse(points.begin(), points.end());
        for (std::size_t k = 0; k < points.size(); k += 2) std::swap(points[k], points[k + 1]);
    }
    for (std::size_t k = 2; k < points.size(); k += 2)
        if (points[k] <= points[k - 2])
            throw InputError(*context.where,
                             fmt::format("the x values of a table must rise, but {} follows {}", points[k],
                                         points[k - 2]));
    return terms_.table(arguments[0], points);
}

std::string Evaluator::expanded(std::string_view name, const Context& context) {
    std::string result;
    for (std::size_t open = name.find("$("); open != std::string_view::npos; open = name.find("$(")) {
        const std::size_t close = closing_bracket(name, open + 1);
        if (close == std::string_view::npos)
            throw InputError(*context.where, fmt::format("'{}' lacks a closing bracket", excerpt(name)));
        const std::string_view text = name.substr(open + 2, close - open - 2);
        const Operand index = evaluate(parsed(text, *context.where), context);
        if (!index.is_known() || index.number != std::floor(index.number) || std::abs(index.number) > 1e15)
            throw InputError(*context.where,
                             fmt::format("'{}' in a name must be a whole number", excerpt(text)));
        result.append(name.substr(0, open)).append(std::to_string(static_cast<std::int64_t>(index.number)));
        name.remove_prefix(close + 1);
    }
    return result.append(name);
}

const Expression& Evaluator::parsed(std::string_view text, const Location& where) {
    if (const auto found = parsed_.find(text); found != parsed_.end()) return *found->second;
    const std::string_view kept = arena_.text(text);
    return *parsed_.emplace(kept, parse_expression(kept, arena_, where)).first->second;
}

void Evaluator::refuse_name(std::string_view name, const Context& context) {
    if (context.defined != nullptr && context.defined->argument->key == name)
        throw InputError(*context.where, fmt::format("parameter '{}' depends on itself", name));
    std::vector<std::string> known(context.argument_names.begin(), context.argument_names.end());
    for (const Frame* frame = context.frame; frame != nullptr; frame = frame->outer)
        for (const Binding& binding : frame->bindings) known.emplace_back(binding.argument->key);
    known.insert(known.end(), {"time", "temp"});
    throw InputError(*context.where,
                     fmt::format("unknown parameter '{}'{}", excerpt(name), suggestion(name, known)));
}

void Evaluator::refuse_function(std::string_view name, const Context& context) const {
    std::vector<std::string> known{"table"};
    for (const Frame* frame = context.frame; frame != nullptr; frame = frame->outer)
        for (const auto& function : frame->instance->definition->functions)
            known.emplace_back(function.first);
    for (const auto functions : {built_in_functions(), further_functions}) {
        for (const BuiltInFunction& function : functions) {
            if (function.name == name)
                throw InputError(*context.where, fmt::format("function '{}' takes {} argument(s)", name,
                                                             function.argument_count));
            if (is_identifier(function.name)) known.emplace_back(function.name);
        }
    }
    throw InputError(*context.where,
                     fmt::format("unknown function '{}'{}", excerpt(name), suggestion(name, known)));
}

} // namespace stampede::core::netlist
