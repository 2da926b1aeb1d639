#pragma once

#include "netlist/expression/evaluator.hpp"

namespace stampede::core::netlist {

/// What the option `scale` multiplies a parameter by.
double scale_factor(const stampede_parameter& parameter, double scale);

/// The parameters that the command line or a sweep sets, until their devices and models come by.
class Changes {
public:
    /// Sets the top-level parameters at once.
    Changes(const Overrides& overrides, Frame& top, Arena& arena);

    [[nodiscard]] bool empty() const { return changes_.empty(); }
    /// Adds one that the file itself asks for.
    void add(std::string_view key, const Argument& value);
    /// The arguments for a device or a model of this full name.
    std::vector<Argument> take(std::string_view name, const Plugin& plugin, bool is_device);
    /// Sets the parameters of an instance of a subcircuit.
    void apply(Frame& instance, Frame& top);
    /// Throws InputError for one that nothing took.
    void check_all_taken(const FlatCircuit& circuit, const Definition& top) const;

private:
    struct Change {
        std::string_view key; ///< the argument's key is what follows its last dot
        Argument argument;
        bool taken = false;

        [[nodiscard]] bool is_within(std::string_view owner) const;
    };

    std::deque<Change> changes_;
};

} // namespace stampede::core::netlist
