// What most tests need: the real program, run on a netlist.
//
//     const auto result = simulate("rc\nV1 a 0 1\nR1 a b 1k\nC1 b 0 1u\n.tran 1u 5m uic", {"--method",
//     "bdf"}); CHECK_THAT(result.plot().at("v(b)", 1e-3), WithinRel(1 - std::exp(-1), 1e-3));
#pragma once

#include "support/paths.hpp"
#include "support/process.hpp"
#include "support/raw_plot.hpp"

#include <map>

namespace stampede::test {

struct Result : Outcome {
    std::vector<RawPlot> plots;          ///< also those that a failed run left
    std::map<std::string, double> stats; ///< the numbers of --stats
    std::string method;                  ///< of --stats

    /// The last plot. Throws the program's message if the run failed.
    [[nodiscard]] const RawPlot& plot() const;
    /// The same for the last plot whose name starts so: "Operating Point", "AC".
    [[nodiscard]] const RawPlot& plot(std::string_view name) const;
};

/// `stampede run FILE -o RAW --stats JSON ARGUMENTS...`, run in the file's folder but writing elsewhere.
Result simulate_file(const std::filesystem::path& file, const Words& arguments = {});
/// The same for the text of circuit.cir, whose first line is its title.
Result simulate(std::string_view spice, const Words& arguments = {});
/// The same for the text of circuit.yaml.
Result simulate_yaml(std::string_view yaml, const Words& arguments = {});

} // namespace stampede::test
