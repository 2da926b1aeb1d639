// How time and memory grow with the size of a circuit, and with the simulated time.
#include "netlists.hpp"
#include "timing.hpp"

#include "support/paths.hpp"

#include <nlohmann/json.hpp>

using namespace stampede::test;

namespace {

struct Costs {
    double reading = 1e9, setup = 1e9, step = 1e9; ///< seconds, the least of several runs
    double megabytes = 0;
};

Costs measure(const Scratch& folder, const char* file, int runs) {
    Costs costs;
    for (int run = 0; run < runs; ++run) {
        seconds_of({program(), "run", file, "-o", "c.raw", "--stats", "c.json", "--threads", "1"},
                   folder.path());
        const auto stats = nlohmann::json::parse(folder.read("c.json"));
        const double all = stats["seconds"], setup = stats["setup_seconds"],
                     stepping = stats["transient_seconds"];
        const double attempts = stats["steps"].get<double>() + stats["rejected_steps"].get<double>();
        costs = {std::min(costs.reading, all - setup - stepping), std::min(costs.setup, setup),
                 std::min(costs.step, stepping / attempts), stats["peak_memory_bytes"].get<double>() / 1e6};
    }
    return costs;
}

/// Single-rate, so that every step is one of the whole circuit.
std::string netlist(bool transistors, int devices, double stop) {
    return "scale\n" +
           (transistors ? inverter_array(devices / 20, 10) + "vin in 0 sin(1.5 1.5 500meg)\n.save v(n0_10)\n"
                        : rc_ladder(devices / 2) + "vin n0 0 sin(0 1 500meg)\n.save v(n2)\n") +
           fmt::format(".options method=bdf\n.tran 0.1n {}\n", stop);
}

void grow(bool transistors, bool yaml) {
    Costs last;
    for (const int devices : {10'000, 100'000, 1'000'000}) {
        const Scratch folder;
        folder.write("c.cir", netlist(transistors, devices, 1e-9));
        if (yaml) seconds_of({program(), "convert", "c.cir", "-o", "c.yaml"}, folder.path());
        const Costs costs = measure(folder, yaml ? "c.yaml" : "c.cir", devices < 1'000'000 ? 5 : 2);
        const auto cell = [&](double Costs::*part) {
            return fmt::format("{:.4g} ms", std::stod(fmt::format("{:.3g}", 1e3 * (costs.*part)))) +
                   (last.megabytes > 0 ? fmt::format(" (x{:.1f})", costs.*part / last.*part) : "");
        };
        fmt::print("| {} {} | {} | {} | {} | {} | {:.0f} MB |\n", devices,
                   transistors ? "transistors" : "R and C", yaml ? "YAML" : "SPICE", cell(&Costs::reading),
                   cell(&Costs::setup), cell(&Costs::step), costs.megabytes);
        std::fflush(stdout);
        last = costs;
    }
}

} // namespace

int main() try {
    fmt::print("| devices | format | reading | set-up | one step | memory |\n|---|---|--:|--:|--:|--:|\n");
    for (const bool transistors : {true, false})
        for (const bool yaml : {false, true}) grow(transistors, yaml);
    fmt::print("\n");
    for (const double stop : {1e-6, 1e-5}) {
        const Scratch folder;
        folder.write("c.cir", netlist(true, 1000, stop));
        fmt::print("1000 transistors for {:g} s take {:.1f} MB.\n", stop,
                   measure(folder, "c.cir", 1).megabytes);
    }
} catch (const std::exception& error) {
    fmt::print(stderr, "{}\n", error.what());
    return 1;
}
