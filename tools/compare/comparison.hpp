// Work against precision, method by method.
#pragma once

#include "library/simulator.hpp"

#include <optional>

namespace stampede::core {

/// One method at one tolerance.
struct Trial {
    std::string method;
    double reltol = 0;
    std::optional<double> error; ///< nothing if the run did not finish
    std::string remark;          ///< then, why not
    Statistics statistics;
};

/// Runs a circuit under several methods and tolerances, and measures each against a far tighter run.
struct Comparison {
    std::shared_ptr<const Description> description;
    Overrides overrides;
    Catalogue& catalogue;
    Reporter reporter;
    std::vector<std::string> methods = {}; ///< as the user writes them; empty for all that are installed
    std::vector<double> tolerances = {};
    std::vector<std::string> signals = {}; ///< empty for the usual ones
    std::string reference_method = {};     ///< empty for the highest order that gets through
    double most_seconds = 10;              ///< of one trial; the reference may take ten times as long
    std::function<void(std::string_view what, double share)> progress = {};
    const std::atomic<bool>* interrupted = nullptr;

    // Results, which stay if the run is interrupted.
    std::string title = {};
    Trial reference = {};
    std::vector<Trial> trials = {};

    /// Throws InputError, or SimulationError if there is no reference.
    void run();

    /// Hands the table and the diagrams to a sink.
    void report(Sink& sink) const;
};

} // namespace stampede::core
