#pragma once

#include <complex>
#include <optional>
#include <vector>

namespace pz {

/// The matrix G + s C, dense.
struct Pencil {
    using Matrix = std::vector<std::vector<double>>;
    Matrix g, c;
};

/// The finite s at which the pencil is singular, nearest to the origin first; nothing if it is so for all s.
std::optional<std::vector<std::complex<double>>> roots(Pencil pencil);

} // namespace pz
