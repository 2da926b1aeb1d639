#pragma once

#include "netlist/expression/evaluator.hpp"
#include "netlist/flatten/names.hpp"

namespace stampede::core::netlist {

/// Turns arguments into the checked values that plugins receive.
class Values {
public:
    Values(Evaluator& evaluator, Arena& arena, const Reporter& reporter)
        : evaluator_(evaluator), arena_(arena), reporter_(reporter) {}

    /// `owner` names what has the argument, for messages.
    stampede_value of(const Argument& argument, const Plugin& plugin, std::string_view owner, Frame& frame);
    /// Once all is expanded: checks the nodes and devices that values name.
    void resolve_references(const Names& names);
    /// Each text is reported once, however often its subcircuit is placed.
    void warn(const Location& where, std::string_view text);

private:
    struct Reference {
        const char** name;
        bool is_node;
        Location where;
    };

    stampede_value number(const Argument& argument, const stampede_parameter& parameter,
                          std::string_view owner, Frame& frame);
    std::span<const char*> names(const Argument& argument, bool are_devices, Frame& frame);
    const stampede_expression* expression(const Argument& argument, Frame& frame);
    std::string with_braces_evaluated(std::string_view text, const Location& where, Frame& frame);

    Evaluator& evaluator_;
    Arena& arena_;
    const Reporter& reporter_;
    std::vector<Reference> references_;
    std::set<std::string> warned_;
};

/// Whether the arguments have the same values in every frame.
bool are_constant(std::span<const Argument> arguments, const Plugin& plugin);

} // namespace stampede::core::netlist
