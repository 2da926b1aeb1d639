#pragma once

#include "equations/assembly.hpp"

namespace stampede::core {

/// P, the projector onto the sums of rows that hold no charge. Rows are joined by the entries of C into
/// groups. Where a group's charges sum to zero, P has 1/m in each entry of its m by m block.
class Projector {
public:
    explicit Projector(const Assembly& assembly);
    /// v = (I - P) v.
    void remove(double* v) const;

private:
    Lists<std::uint32_t> groups_;
};

} // namespace stampede::core
