#pragma once

#include "equations/equations.hpp"

namespace stampede::core {

/// The dependency graph in Graphviz's DOT: an arrow from each unknown or input to every other unknown whose
/// equation reads it. Subcircuit instances are clusters.
std::string dependency_dot(const Equations& equations);

} // namespace stampede::core
