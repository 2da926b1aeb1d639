#pragma once

#include "library/task_runner.hpp"
#include "netlist/netlist.hpp"
#include "support/measurement.hpp"
#include "support/sink.hpp"
#include "support/statistics.hpp"

#include <set>

namespace stampede::core {

class LiveCircuit;

/// One circuit, which can be altered and run again. Simulators share nothing but a catalogue and a
/// description.
///
/// It keeps the circuit as built for steady analyses, and the last operating point. A change of numbers
/// builds only the instances that it touches. Changes take effect when the circuit is next needed.
class Simulator {
public:
    Simulator(std::shared_ptr<const Description> read, Overrides given, Catalogue& plugins, Reporter report);
    ~Simulator();
    Simulator(const Simulator&) = delete;
    Simulator& operator=(const Simulator&) = delete;

    const std::shared_ptr<const Description> description;
    Catalogue& catalogue;
    Reporter reporter;
    unsigned threads = 1;
    /// Called now and then with the share of the current analysis that is done. May be empty.
    std::function<void(std::string_view analysis, double share)> progress;
    /// Once this is set, the run ends with a SimulationError and its results so far. May be null.
    const std::atomic<bool>* interrupted = nullptr;
    /// Who does the tasks of an analysis that has many. If null, this thread does.
    TaskRunner* workers = nullptr;
    /// Changes the flat circuit's options and analyses where overrides cannot. May be empty.
    std::function<void(FlatCircuit&)> amend;
    Statistics statistics;
    std::vector<Measurement> measurements; ///< of the last run

    [[nodiscard]] const Overrides& overrides() const { return overrides_; }
    void alter(Overrides overrides);
    /// Sets one of the overrides' parameters, or "temp". Throws InputError if a device cannot have the value.
    void set(const std::string& key, double value);
    /// The next analysis starts as it would in a new simulator, to the last bit.
    /// The solver, which may keep figures until it ends, has then added them to the statistics.
    void restart();

    /// These throw InputError or SimulationError. The first runs the circuit's analyses in order, leaving
    /// aside its steps and samples. The second runs one, with those of the circuit that it watches or that
    /// watch it.
    void run(Sink& sink);
    void run(FlatAnalysis analysis, Sink& sink);

    /// As the overrides make it. Throws InputError.
    std::shared_ptr<const FlatCircuit> circuit();
    /// The same, built. While anything else holds it, the next call builds another.
    std::shared_ptr<LiveCircuit> steady();
    /// Lets another circuit start from the last operating point.
    void lend_point(LiveCircuit& other) const;
    /// Has a device built again, whose terms in that have been tampered with.
    void touch(std::uint32_t device) { touched_.insert(device); }
    /// Frees its memory.
    void drop_steady() { steady_.reset(); }
    /// Has these signals saved from now on, as a watching analysis needs them.
    void provide(std::span<const std::string> signals, const Location& where);
    /// Reports progress, and throws if the run has been interrupted.
    void keep_going(std::string_view analysis, double share) const;

private:
    FlatCircuit flatten_anew();
    void run_cards(const std::vector<FlatAnalysis>& cards, const FlatAnalysis* only, Sink& sink);

    Overrides overrides_;
    std::vector<SavedSignal> watched_;
    std::shared_ptr<FlatCircuit> flat_;
    bool is_stale_ = true, restarts_ = false;
    std::set<std::string> said_; ///< by the last flattening
    std::map<std::string, std::optional<Site>> sites_;
    std::shared_ptr<LiveCircuit> steady_;
    std::set<std::uint32_t> touched_; ///< the devices in which that lags behind the flat circuit
};

/// The options of the circuits that an analysis drives: its own choices over the file's, under the overrides.
Options options_for(const FlatAnalysis& analysis, Options options, const Overrides& overrides);

/// Replaces the key's value, or adds it, so that it wins over all others.
void put_override(std::vector<std::pair<std::string, std::string>>& overrides, const std::string& key,
                  std::string value);

} // namespace stampede::core
