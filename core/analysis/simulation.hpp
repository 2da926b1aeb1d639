#pragma once

#include "analysis/measurement.hpp"
#include "analysis/workers.hpp"
#include "netlist/netlist.hpp"
#include "results/sink.hpp"
#include "support/statistics.hpp"

namespace stampede::core {

/// Adds op, dc and tran to the catalogue, so that readers treat them like any other analysis.
void add_core_analyses(Catalogue& catalogue);

/// One run of a circuit's analyses. Simulations share nothing but the catalogue and the description.
struct Simulation {
    std::shared_ptr<const Description> description;
    Overrides overrides;
    Catalogue& catalogue;
    Sink& sink;
    Reporter reporter;
    unsigned threads = 1;
    /// Called now and then with the share of the current analysis that is done. May be empty.
    std::function<void(std::string_view analysis, double share)> progress = {};
    /// Once this is set, the run ends with a SimulationError and its results so far. May be null.
    const std::atomic<bool>* interrupted = nullptr;
    /// Who does the tasks of an analysis that has many. If null, this thread does.
    Workers* workers = nullptr;
    /// Changes the flat circuit's options and analyses where overrides cannot. May be empty.
    std::function<void(FlatCircuit&)> amend = {};
    Statistics statistics = {};
    std::vector<Measurement> measurements = {};

    /// Flattens the circuit and runs its analyses in order, leaving aside its steps and samples. Throws
    /// InputError or SimulationError.
    void run();
};

} // namespace stampede::core
