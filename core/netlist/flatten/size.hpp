#pragma once

#include "netlist/expression/evaluator.hpp"

namespace stampede::core::netlist {

/// The values of an index of a repeat: first, first + step, ...
struct Range {
    double first = 0, step = 1;
    double count = 0;

    Range(const Argument& range, Evaluator& evaluator, Frame& frame);
};

struct Size {
    double devices = 0;
    double items = 0; ///< devices, instances and turns
    double depth = 0;
    bool has_groups = false;
};

/// Throws InputError if the circuit would expand beyond the limits. It expands nothing: a repeat is judged by
/// its middle turn, so the size is an estimate.
Size check_size(Frame& top, Evaluator& evaluator);

[[noreturn]] void refuse_size(const Location& where);
[[noreturn]] void refuse_depth(const Location& where);

} // namespace stampede::core::netlist
