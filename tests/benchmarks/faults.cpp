// Times the fault analysis of a linear circuit against factoring its matrix again for each fault, on one
// thread. The circuit is a mesh of 60 by 60 nodes, unless one is given:
//
//     faults [NETLIST SIGNAL]
#include "netlists.hpp"

#include "library/memory_sink.hpp"
#include "library/simulator.hpp"
#include "solve/operating_point.hpp"
#include "support/paths.hpp"
#include "support/scratch.hpp"

#include <fmt/format.h>

#include <ctime>
#include <sstream>

using namespace stampede;
using namespace stampede::core;

namespace {

template <class Body>
double seconds_of(Body body) {
    const std::clock_t start = std::clock();
    body();
    return static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
}

/// The netlist with a fault analysis in place of its own.
std::string with_faults(const std::string& netlist, const std::string& signal) {
    std::istringstream lines(netlist);
    std::string text;
    for (std::string line; std::getline(lines, line);)
        if (!line.starts_with(".tran") && line != ".end") text += line + '\n';
    return text + ".fault " + signal + '\n';
}

/// One factorisation and one solve, on an ordering that is already made; with new pivots, or the old ones.
double seconds_to_factor(const FlatCircuit& circuit, Context& context, bool new_pivots) {
    constexpr int rounds = 300;
    BuiltCircuit built(circuit, context);
    OperatingPoint(built).find();
    Factorizations& matrix = built.equations.factors;
    const double seconds = seconds_of([&] {
        for (int k = 0; k < rounds; ++k) {
            if (new_pivots) matrix.distrust(0);
            matrix.factor(0, 0, 1 + 1e-3 * k);
            std::vector<double> x = built.x;
            matrix.solve(0, x.data());
        }
    });
    return seconds / rounds;
}

void compare(const std::string& netlist, const std::string& signal) {
    const Reporter quiet = [](Severity, const std::string&) {};
    Catalogue catalogue({test::plugin_folder()}, quiet);
    const test::Scratch folder;
    const auto file = folder.write("faults.cir", with_faults(netlist, signal));
    MemorySink sink;
    Simulator simulation(read_circuit(file, catalogue, false, quiet), {}, catalogue, quiet);
    const double analysis = seconds_of([&] { simulation.run(sink); });
    const auto faults = static_cast<double>(sink.tables.at(0).rows.size() - 1);
    fmt::print("{} faults, the whole analysis: {:.3f} s of processor time\n", faults, analysis);

    const FlatCircuit circuit = flatten(simulation.description, {}, catalogue, quiet);
    Context context(catalogue, circuit.options, quiet, simulation.statistics, 1);
    for (const bool new_pivots : {true, false}) {
        const double each = seconds_to_factor(circuit, context, new_pivots);
        fmt::print(
            "factoring for each, {} pivots: {:.3f} ms a fault, {:.1f} s in all, {:.1f} times as long\n",
            new_pivots ? "new" : "old", 1e3 * each, each * faults, each * faults / analysis);
    }
}

} // namespace

int main(int argc, char** argv) {
    try {
        if (argc == 1)
            compare("mesh\nvin n0_0 0 1\niload n59_59 0 10m\n" + test::rc_mesh(60), "v(n30_30)");
        else if (argc == 3)
            compare(test::read_file(argv[1]), argv[2]);
        else
            throw InputError("usage: faults [NETLIST SIGNAL]");
    } catch (const std::exception& error) {
        fmt::print(stderr, "{}\n", error.what());
        return 1;
    }
}
