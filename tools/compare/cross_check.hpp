// Solves a circuit again in an independent way, and says how far the first answer is from that.
#pragma once

#include "compare/differences.hpp"
#include "library/simulator.hpp"

#include <set>

namespace stampede::core {

/// How a run and its check compare.
struct Findings {
    struct Plot {
        PlotHeader header;
        std::vector<Difference> signals; ///< the worst first
    };
    struct Figure {
        Measurement first, second;

        /// Infinite if only one has a value.
        [[nodiscard]] Difference difference() const;
    };

    std::string method; ///< of the check; empty without a transient
    Options first, second;
    std::vector<Plot> plots;
    std::vector<Figure> figures;
    std::vector<std::string> mismatches; ///< results that the two runs do not both have

    [[nodiscard]] bool agree() const;
};

class CrossCheck {
public:
    /// The sink that the first run must write to as well. It reads the method from the run's statistics.
    std::unique_ptr<Sink> witness(const Statistics& statistics);

    /// After that run. Throws SimulationError if no second one gets through.
    Findings check(const Simulator& first);

private:
    [[nodiscard]] std::vector<std::string> other_methods(Catalogue& catalogue) const;
    Findings check_by(const std::string& method, const Simulator& first);

    Spool first_results_;
    std::set<std::string> methods_used_;
};

} // namespace stampede::core
