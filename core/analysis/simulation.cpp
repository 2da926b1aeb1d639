#include "analysis/job.hpp"

namespace stampede::core {

void Job::keep_going(double share) const {
    if (simulation.interrupted != nullptr && *simulation.interrupted) throw SimulationError("interrupted");
    if (simulation.progress) simulation.progress(analysis.plugin->name(), share);
}

void Simulation::run() {
    const FlatCircuit circuit = flatten(description, overrides, catalogue, reporter);
    catalogue.unload_unused();
    for (const FlatAnalysis& analysis : circuit.analyses) {
        Context context(catalogue, circuit.options, reporter, statistics, threads);
        const Job job{*this, circuit, analysis, context, sink};
        if (!analysis.plugin->path.empty())
            throw InputError(analysis.where, "analyses that are plugins cannot be run");
        analysis.plugin->table<CoreAnalysis>().run(job);
    }
}

} // namespace stampede::core
