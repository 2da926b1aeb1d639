#pragma once

#include "analysis/simulation.hpp"
#include "equations/network.hpp"

namespace stampede::core {

/// One analysis of a circuit, and where its results go.
struct Job {
    Simulation& simulation;
    const FlatCircuit& circuit;
    const FlatAnalysis& analysis;
    Context& context;
    Sink& sink;

    /// The value of one of the analysis's parameters.
    [[nodiscard]] const stampede_value& operator[](std::string_view parameter) const {
        return analysis.values[find_parameter(analysis.plugin->parameters(), parameter)];
    }
    /// Reports progress, and throws if the run has been interrupted.
    void keep_going(double share) const;
};

void run_op(const Job& job);
void run_dc(const Job& job);
void run_tran(const Job& job);

/// The table of an analysis that the core holds.
struct CoreAnalysis {
    void (*run)(const Job&);
};

inline Signal signal_of(const Probe& probe) {
    return {probe.name, probe.nature == STAMPEDE_VOLTAGE ? Quantity::voltage : Quantity::current};
}

/// Runs `write_rows` between the beginning and the end of a plot, which also ends if that throws.
template <class Body>
void with_plot(Sink& sink, const PlotHeader& header, Body write_rows) {
    sink.begin_plot(header);
    try {
        write_rows();
    } catch (...) {
        sink.end_plot();
        throw;
    }
    sink.end_plot();
}

} // namespace stampede::core
