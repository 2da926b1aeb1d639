#pragma once

#include "equations/equations.hpp"

namespace stampede::core {

/// How fast the elements that read a column may bend, by what their kernels declare.
enum class Bend : std::uint8_t {
    none,     ///< only linear terms read it
    gentle,   ///< over tenths of a volt
    junction, ///< over kT/q
    sharp     ///< over any distance, however short
};

/// Where a set of equations is nonlinear, and how much.
struct Bends {
    explicit Bends(const Equations& equations);

    std::vector<Bend> by_column;
    /// The nodes to which an element that is not gentle adds a conductance.
    std::vector<std::uint32_t> junction_nodes;
    /// For each of those, where these conductances are among the assembly's outputs.
    Lists<std::uint32_t> junction_terms;
    /// The pairs of unknown nodes that such an element joins; the second is STAMPEDE_NONE for a known one.
    std::vector<std::pair<std::uint32_t, std::uint32_t>> junctions;
    bool reads_time = false; ///< some element does
};

} // namespace stampede::core
