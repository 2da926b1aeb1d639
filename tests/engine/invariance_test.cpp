// What does not touch a signal does not change it.
#include "parts.hpp"
#include "random_circuits.hpp"
#include "support/catch.hpp"
#include "support/simulate.hpp"

#include <algorithm>

using namespace stampede::test;

namespace {

constexpr unsigned seeds = 36;
/// Each of two runs is drawn to the default reltol of the swing.
constexpr double tolerance = 2e-3;

/// The largest difference over the first run's span, as a share of its swing.
double difference(const Result& plain, const Result& changed) {
    constexpr const char* signal = "v(out,com)";
    const RawPlot& first = plain.plot();
    const auto [low, high] = std::minmax_element(first[signal].begin(), first[signal].end());
    double worst = 0;
    for (std::size_t k = 0; k < first.size(); ++k)
        worst = std::max(worst, std::abs(first[signal][k] - changed.plot().at(signal, first.sweep()[k])));
    return worst / (*high - *low);
}

/// An RC ladder on a source of its own, from one section to more than makes a circuit large.
std::string bystander(Dice& dice, double stop) {
    const int sections = static_cast<int>(dice.between(1, 30) * dice.between(1, 100));
    std::string cards =
        fmt::format("vby by0 0 pwl(0 0 {} {})\n", stop * dice.between(1e-4, 1), dice.between(1e-3, 1e4));
    const double farads = stop * dice.between(1e-7, 1e-3);
    for (int k = 0; k < sections; ++k)
        cards += fmt::format("rby{0} by{0} by{1} 1k\ncby{0} by{1} 0 {2}\n", k, k + 1, farads);
    return cards;
}

} // namespace

TEST_CASE("an unconnected part of any size or voltage moves no signal") {
    const unsigned seed = GENERATE(range(0U, 2 * seeds));
    const RandomCircuit circuit = random_circuit(seed);
    Dice dice(~seed);
    const std::string beside = circuit.netlist(bystander(dice, circuit.stop));
    CAPTURE(seed, circuit.cards);
    CHECK(difference(simulate(circuit.netlist()), simulate(beside)) < tolerance);
}

TEST_CASE("an offset of all nodes moves no signal") {
    const unsigned seed = GENERATE(range(0U, seeds));
    const RandomCircuit circuit = random_circuit(seed);
    const double offset = Dice(~seed).between(1, 1000) * (seed % 4 == 0 ? -1 : 1);
    CAPTURE(seed, offset, circuit.cards);
    CHECK(difference(simulate(circuit.netlist()), simulate(circuit.netlist("", offset))) < tolerance);
}

TEST_CASE("a later stop moves no signal") {
    const unsigned seed = GENERATE(range(0U, seeds));
    const RandomCircuit circuit = random_circuit(seed);
    const double longer = Dice(~seed).between(2, 100);
    CAPTURE(seed, longer, circuit.cards);
    CHECK(difference(simulate(circuit.netlist()), simulate(circuit.netlist("", 0, longer))) < tolerance);
}

TEST_CASE("saved currents are those that the devices give at the saved voltages") {
    const unsigned seed = GENERATE(range(0U, seeds));
    Dice dice(seed);
    const double volts = dice.between(3, 3000), hertz = dice.between(50, 1e5), load = dice.between(10, 1e5);
    const double series = load * dice.between(1e-5, 0.1), saturation = dice.between(1e-15, 1e-8);
    const auto result = simulate(fmt::format("t\nv1 in 0 sin(0 {} {})\nr1 in a {}\nd1 a out plain\nc1 out 0 "
                                             "{}\nr2 out 0 {}\n.model plain d is={}\n"
                                             ".save v(in) v(a) v(out) i(v1) i(d1)\n.tran {}\n",
                                             volts, hertz, series, dice.between(1, 30) / hertz / load, load,
                                             saturation, 5 / hertz));
    const RawPlot& plot = result.plot();
    double peak = 0, worst = 0;
    for (std::size_t k = 0; k < plot.size(); ++k) {
        const double by_ohm = (plot["v(in)"][k] - plot["v(a)"][k]) / series;
        const double by_shockley =
            saturation * std::expm1((plot["v(a)"][k] - plot["v(out)"][k]) / thermal_voltage);
        peak = std::max(peak, by_ohm);
        for (const double current : {by_shockley, plot["i(d1)"][k], -plot["i(v1)"][k]})
            worst = std::max(worst, std::abs(current - by_ohm));
    }
    CAPTURE(seed, volts, series, load);
    CHECK(peak > volts / load / 2);
    CHECK(worst < 1e-2 * peak);
}
