#include "analysis/hosted/watched_sink.hpp"
#include "analysis/job.hpp"

#include <algorithm>

namespace stampede::core {
namespace {

using Watchers = std::vector<std::unique_ptr<HostedAnalysis>>;

/// Whether the circuit saves this signal, as far as can be told without building it.
bool saves(const FlatCircuit& circuit, const std::string& signal) {
    const auto is_it = [&](const SavedSignal& saved) { return saved.name == signal; };
    return circuit.saved.empty() ? signal.starts_with("v(")
                                 : std::any_of(circuit.saved.begin(), circuit.saved.end(), is_it);
}

std::shared_ptr<const FlatCircuit> flat_circuit(const Simulation& simulation, const Reporter& reporter) {
    auto circuit = std::make_shared<FlatCircuit>(
        flatten(simulation.description, simulation.overrides, simulation.catalogue, reporter));
    if (simulation.amend) simulation.amend(*circuit);
    return circuit;
}

/// Starts the analyses that watch others, and adds what they need to the signals that are saved.
Watchers start_watchers(Simulation& simulation, std::shared_ptr<const FlatCircuit>& circuit) {
    Watchers watchers;
    std::vector<SavedSignal> missing;
    for (std::size_t k = 0; k < circuit->analyses.size(); ++k) {
        const FlatAnalysis& analysis = circuit->analyses[k];
        if (!HostedAnalysis::watches(*analysis.plugin)) continue;
        watchers.push_back(std::make_unique<HostedAnalysis>(simulation, circuit, k));
        for (const std::string& signal : watchers.back()->watched_signals())
            if (!saves(*circuit, signal)) missing.push_back({signal, analysis.where});
    }
    if (missing.empty()) return watchers;
    simulation.overrides.signals.insert(simulation.overrides.signals.end(), missing.begin(), missing.end());
    circuit = flat_circuit(simulation, [](Severity, const std::string&) {});
    return watchers;
}

/// A misspelt plugin is refused before any analysis writes results, and also if none would use it.
void check_choices(const FlatCircuit& circuit, const Overrides& overrides, Catalogue& catalogue) {
    const Options& options = circuit.options;
    for (const auto& [kind, key, choice] : {std::tuple{STAMPEDE_INTEGRATOR, "method", &options.method},
                                            {STAMPEDE_CONTROLLER, "controller", &options.controller},
                                            {STAMPEDE_PARTITIONER, "partitioner", &options.partitioner},
                                            {STAMPEDE_SOLVER, "solver", &options.solver}}) {
        const bool overridden =
            std::any_of(overrides.options.begin(), overrides.options.end(),
                        [name = key](const auto& option) { return option.first == name; });
        std::vector<Choice> choices{*choice};
        for (const FlatAnalysis& analysis : circuit.analyses) {
            const int position =
                analysis.plugin->path.empty() ? find_parameter(analysis.plugin->parameters(), key) : -1;
            if (!overridden && position >= 0 && analysis.values[position].given != 0)
                choices.push_back(Choice::parse(analysis.values[position].text, analysis.where));
        }
        ValueStore store;
        for (const Choice& made : choices)
            if (made)
                bind_settings(catalogue.require(kind, made.name, made.where)->parameters(), made, store);
    }
}

void run_analysis(Simulation& simulation, const std::shared_ptr<const FlatCircuit>& circuit,
                  std::size_t position, Sink& sink) {
    const FlatAnalysis& analysis = circuit->analyses[position];
    if (!analysis.plugin->path.empty()) return HostedAnalysis(simulation, circuit, position).run(sink);
    Context context(simulation.catalogue, circuit->options, simulation.reporter, simulation.statistics,
                    simulation.threads);
    analysis.plugin->table<CoreAnalysis>().run({simulation, *circuit, analysis, context, sink});
}

} // namespace

void Job::keep_going(double share) const {
    if (simulation.interrupted != nullptr && *simulation.interrupted) throw SimulationError("interrupted");
    if (simulation.progress) simulation.progress(analysis.plugin->name(), share);
}

void Simulation::run() {
    auto circuit = flat_circuit(*this, reporter);
    check_choices(*circuit, overrides, catalogue);
    measurements.clear();
    const Watchers watchers = start_watchers(*this, circuit);
    for (std::size_t k = 0; k < circuit->analyses.size(); ++k) {
        const Plugin& plugin = *circuit->analyses[k].plugin;
        if (plugin.descriptor->table == nullptr || HostedAnalysis::watches(plugin)) continue;
        std::vector<HostedAnalysis*> its_watchers;
        for (const auto& watcher : watchers)
            if (watcher->watched() == k) its_watchers.push_back(watcher.get());
        WatchedSink watched(sink, its_watchers);
        run_analysis(*this, circuit, k, its_watchers.empty() ? sink : watched);
    }
    for (const auto& watcher : watchers) watcher->run(sink);
}

} // namespace stampede::core
