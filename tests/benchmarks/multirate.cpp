// Times the transients of the multirate methods against single-rate ones, and on chains of growing length.
#include "timing.hpp"

#include "support/simulate.hpp"

#include <fmt/format.h>

using namespace stampede::test;

namespace {

/// The median time of the transient alone.
double transient_seconds(const std::string& circuit, Words arguments, int runs) {
    arguments.insert(arguments.end(), {"--threads", "1"});
    std::vector<double> seconds(runs);
    for (double& each : seconds) {
        const Result result = simulate_file(source_tree() / "circuits" / circuit, arguments);
        if (result.status != 0) throw std::runtime_error(result.err);
        each = result.stats.at("transient_seconds");
    }
    return median(seconds);
}

void compare(const char* name, const std::string& circuit, const Words& parameters) {
    fmt::print("| {} |", name);
    for (const Words& method : {Words{"bdf", "--option", "bypass=off"}, Words{"bdf"}, Words{"compound-fast"},
                                Words{"trapezoidal"}, Words{"sf-trapezoidal"}}) {
        Words arguments = parameters;
        arguments.emplace_back("--method");
        arguments.insert(arguments.end(), method.begin(), method.end());
        fmt::print(" {:.0f} |", 1e3 * transient_seconds(circuit, arguments, 3));
    }
    fmt::print("\n");
    std::fflush(stdout);
}

} // namespace

int main() try {
    fmt::print("| circuit | `bdf`, no bypass | `bdf` | `compound-fast` | `trapezoidal` | `sf-trapezoidal` |\n"
               "|---|--:|--:|--:|--:|--:|\n");
    compare("chain of 1,000 inverters", "inverter_chain.yaml", {"--param", "stages=1000"});
    compare("matrix of 20 by 50 inverters", "inverter_matrix.yaml",
            {"--param", "rows=20", "--param", "columns=50"});
    compare("charge pump with 100 bias taps", "charge_pump.yaml", {});

    fmt::print("\n| stages | `compound-fast` | times the row above |\n|--:|--:|--:|\n");
    double before = 0;
    for (const int stages : {1000, 10000}) {
        const double seconds =
            transient_seconds("inverter_chain.yaml", {"--param", fmt::format("stages={}", stages)}, 7);
        fmt::print("| {} | {:.0f} | {} |\n", stages, 1e3 * seconds,
                   before > 0 ? fmt::format("{:.1f}", seconds / before) : "");
        before = seconds;
    }
} catch (const std::exception& error) {
    fmt::print(stderr, "{}\n", error.what());
    return 1;
}
