// Whether a matrix that could be factored is singular but for rounding.
#pragma once

#include "equations/equations.hpp"

#include <optional>

namespace stampede::core {

/// For an operating point x, whose matrix G + a C is factored in `slot`, with an a for each row. Returns a
/// message that names the unknown which rounding decides, if there is one.
std::optional<std::string> find_near_singularity(const Equations& equations, std::uint32_t slot,
                                                 std::span<const double> a, std::span<const double> x);

/// The same for whatever is solved with the complex factors of G + i omega C.
std::optional<std::string> find_near_singularity(const Equations& equations, std::uint32_t slot,
                                                 double omega);

} // namespace stampede::core
