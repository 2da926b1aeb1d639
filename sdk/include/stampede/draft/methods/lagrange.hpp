// The polynomial through values at distinct nodes, as weights on those values.
#pragma once

#include "../../system.hpp"

#include <array>

namespace stampede::lagrange {

inline constexpr std::size_t most_nodes = 9;

struct Weights {
    std::size_t count = 0;
    std::array<double, most_nodes> of{};
};

/// The product of t - node over all nodes but the one at position `skipped`.
inline double nodal(ConstValues nodes, double t, std::size_t skipped = most_nodes) {
    double product = 1;
    for (std::size_t m = 0; m < nodes.size(); ++m)
        if (m != skipped) product *= t - nodes[m];
    return product;
}

inline double nodal_slope(ConstValues nodes, double t, std::size_t skipped = most_nodes) {
    double product = 1, slope = 0;
    for (std::size_t m = 0; m < nodes.size(); ++m) {
        if (m == skipped) continue;
        slope = slope * (t - nodes[m]) + product;
        product *= t - nodes[m];
    }
    return slope;
}

/// For the value at t.
inline Weights value(ConstValues nodes, double t) {
    Weights weights{nodes.size()};
    for (std::size_t m = 0; m < nodes.size(); ++m)
        weights.of[m] = nodal(nodes, t, m) / nodal(nodes, nodes[m], m);
    return weights;
}

/// For the derivative at t.
inline Weights slope(ConstValues nodes, double t) {
    Weights weights{nodes.size()};
    for (std::size_t m = 0; m < nodes.size(); ++m)
        weights.of[m] = nodal_slope(nodes, t, m) / nodal(nodes, nodes[m], m);
    return weights;
}

/// For `scale` times the leading coefficient, which is the divided difference over all nodes.
inline Weights difference(ConstValues nodes, double scale) {
    Weights weights{nodes.size()};
    for (std::size_t m = 0; m < nodes.size(); ++m) weights.of[m] = scale / nodal(nodes, nodes[m], m);
    return weights;
}

} // namespace stampede::lagrange
