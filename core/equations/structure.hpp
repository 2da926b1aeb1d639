#pragma once

#include "equations/equations.hpp"
#include "equations/projector.hpp"

namespace stampede::core {

/// What depends on what in a set of equations. Each part is made when first asked for.
class Structure {
public:
    /// `parent` is that of the equations' parent, if they have one.
    Structure(const Equations& equations, Structure* parent) : equations_(equations), parent_(parent) {}

    // As stampede_system specifies them.
    const std::vector<stampede_unknown>& unknowns();
    const Lists<std::uint32_t>& inputs_by_row();
    const Lists<std::uint32_t>& conduction_by_row();
    const Projector& projector();

    /// The unknowns in blocks, which no equation joins. A node that a source holds joins nothing.
    const Lists<std::uint32_t>& blocks();

private:
    const Equations& equations_;
    Structure* parent_;
    std::vector<stampede_unknown> unknowns_;
    std::optional<Lists<std::uint32_t>> inputs_by_row_, conduction_, blocks_;
    std::optional<Projector> projector_;
};

} // namespace stampede::core
