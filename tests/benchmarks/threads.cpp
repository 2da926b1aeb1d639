// Times two threads against one, on circuits from tiny to large.
#include "netlists.hpp"
#include "timing.hpp"

#include "support/paths.hpp"

using namespace stampede::test;

namespace {

void compare(const char* name, const std::string& netlist) {
    const Scratch folder;
    folder.write("c.cir", name + ("\n" + netlist));
    const auto on = [&](const char* threads) {
        return seconds_of({program(), "run", "c.cir", "-o", "c.raw", "--threads", threads}, folder.path());
    };
    std::vector<double> alone, ratios;
    for (int run = 0; run < 5; ++run) {
        alone.push_back(on("1"));
        ratios.push_back(alone.back() / on("2"));
    }
    fmt::print("| {} | {:.2f} s | {:.2f} |\n", name, median(alone), median(ratios));
    std::fflush(stdout);
}

} // namespace

int main() try {
    fmt::print("| circuit | one thread | gain of two |\n|---|--:|--:|\n");
    const std::string clock = "vin in 0 pulse(0 3 0 0.3n 0.3n 0.7n 2n)\n.save v(n0_10)\n";
    std::string short_channels = inverter_array(250, 20);
    for (const char* given : {"level=1 vto=0.6", "level=1 vto=-0.6"})
        short_channels.replace(short_channels.find(given), 7,
                               "level=3 tox=20n nsub=5e16 xj=0.2u vmax=150k theta=0.1");
    for (const char* unused : {"lambda=0.05", "lambda=0.06"})
        short_channels.erase(short_channels.find(unused), 11);
    compare("10,000 transistors of level 3, all switching", short_channels + clock + ".tran 0.1n 60n\n");
    compare("10,000 transistors, all switching", inverter_array(250, 20) + clock + ".tran 0.1n 100n\n");
    compare("2,000 transistors, all switching", inverter_array(50, 20) + clock + ".tran 0.1n 200n\n");
    compare("adder, 256 bits, 9,216 transistors", adder(256) + ".save v(c256)\n.tran 0.1n 100n\n");
    compare("adder, 64 bits", adder(64) + ".save v(c64)\n.tran 0.1n 200n\n");
    compare("ring oscillator, 75 stages", ring_oscillator(75) + ".save v(n0)\n.tran 0.1n 2u\n");
    compare("chain of 5,000 inverters, one pulse",
            inverter_array(1, 5000) +
                "vin in 0 pwl(0 0 1n 0 1.3n 3 11n 3 11.3n 0)\n.save v(n0_900)\n.tran 0.1n 500n\n");
    compare("RC ladder, 10,000 sections",
            rc_ladder(10000) + "vin n0 0 sin(0 1 10meg)\n.save v(n10)\n.tran 1n 20u\n");
} catch (const std::exception& error) {
    fmt::print(stderr, "{}\n", error.what());
    return 1;
}
