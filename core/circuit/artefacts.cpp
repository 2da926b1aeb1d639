#include "circuit/artefacts.hpp"

namespace stampede::core {
namespace {

/// In siemens. Only a modelling device puts a negative capacitor beside so small a resistance.
constexpr double least_conductance = 1e3;
/// In seconds. Mirroring delays a signal by twice the time constant, which no op amp could show.
constexpr double slowest_artefact = 1e-11;

} // namespace

void mirror_artefacts(Network& network) {
    std::vector<double> g(network.unknowns.size()), c(g);
    for (const Network::LinearTerm& term : network.linear) {
        if (term.row != term.column) continue;
        g[term.row] += term.g;
        c[term.row] += term.c;
    }
    for (std::int32_t node = 0; node < std::ssize(g); ++node)
        if (network.unknowns[node].nature == STAMPEDE_VOLTAGE && g[node] > least_conductance && c[node] < 0 &&
            -c[node] < slowest_artefact * g[node])
            network.linear.push_back({node, node, 0, -2 * c[node]});
}

} // namespace stampede::core
