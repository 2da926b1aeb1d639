#include "parts.hpp"
#include "support/catch.hpp"
#include "support/simulate.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

using namespace stampede::test;

namespace {

std::string inverter_chain(int length) {
    std::string netlist = ".model n nmos vto=0.8 kp=100u tox=20n\n.model p pmos vto=-0.8 kp=100u tox=20n\n"
                          "vdd vdd 0 3\nvin n0 0 pwl(0 0 1n 0 1.2n 3)\n";
    for (int k = 0; k < length; ++k)
        netlist += fmt::format(
            "mp{0} n{1} n{0} vdd vdd p w=2u l=1u\nmn{0} n{1} n{0} 0 0 n w=2u l=1u\nc{0} n{1} 0 20f\n", k,
            k + 1);
    return "t\n" + netlist;
}

constexpr double omega = 2e3 * std::numbers::pi;

} // namespace

TEST_CASE("straight lines through the output follow a sine through an RC section") {
    const auto result = simulate("t\nv1 in 0 sin(0 1 1k)\nr1 in out 1k\nc1 out 0 100n\n.tran 1m 5m",
                                 {"--option", "reltol=1e-6"});
    const double x = omega * 1e-4;
    const auto out = [&](double t) {
        return (std::sin(omega * t) - x * std::cos(omega * t) + x * std::exp(-t / 1e-4)) / (1 + x * x);
    };
    CHECK(worst_error(result.plot(), "v(in)", [](double t) { return std::sin(omega * t); }) < 2e-3);
    CHECK(worst_error(result.plot(), "v(out)", out) < 2e-3);
    // The source's current is no unknown here: it is recovered.
    CHECK(result.stats.at("unknowns") == 1);
    CHECK(worst_error(result.plot(), "i(v1)",
                      [&](double t) { return (out(t) - std::sin(omega * t)) / 1e3; }) < 3e-6);
}

TEST_CASE("a source's current includes that of a capacitor across it, recovered or solved for") {
    const std::string circuit = "t\nv1 0 in sin(0 1 1k)\nr1 in 0 1k\nc1 in 0 100n\n.tran 1m 5m\n";
    const auto exact = [](double t) {
        return -std::sin(omega * t) / 1e3 - 1e-7 * omega * std::cos(omega * t);
    };
    for (const char* save : {"", ".save v(in) i(v1)"})
        CHECK(worst_error(simulate(circuit + save).plot(), "i(v1)", exact, 1e-5) < 2e-5);
}

TEST_CASE("the current of any device can be saved") {
    const auto result =
        simulate("t\nv1 in 0 2\nr1 in out 1k\nc1 out 0 1u\n.save i(c1) i(r1) v(in,out)\n.tran 1m 3m uic");
    for (const char* signal : {"i(c1)", "i(r1)"})
        CHECK(worst_error(result.plot(), signal, [](double t) { return 2e-3 * std::exp(-t / 1e-3); }) < 1e-5);
    CHECK_THAT(result.plot().at("v(in,out)", 1e-3), WithinRel(2 / std::numbers::e, 1e-2));
}

TEST_CASE("max_step limits the step, start hides the beginning") {
    const std::string circuit = "t\nv1 in 0 1\nr1 in out 1k\nc1 out 0 1u\n";
    const auto limited = simulate(circuit + ".tran 1m 10m 2m 10u uic");
    const auto& times = limited.plot().sweep();
    CHECK(times.front() == 2e-3);
    CHECK(times.back() == 10e-3);
    CHECK(std::adjacent_find(times.begin(), times.end(),
                             [](double a, double b) { return b - a > 10.001e-6 || b <= a; }) == times.end());
}

TEST_CASE(".ic holds a node only at the operating point") {
    const auto result = simulate("t\nv1 in 0 1\nr1 in out 1k\nc1 out 0 1u\n.ic v(out)=3\n.tran 1m 5m");
    CHECK(worst_error(result.plot(), "v(out)", [](double t) { return 1 + 2 * std::exp(-t / 1e-3); }) < 1e-2);
}

TEST_CASE("under uic, a source that charges capacitors in series shares its voltage by charge") {
    const auto result = simulate("t\nv1 in 0 6\nc1 in a 2u\nc2 a 0 1u ic=3\nr1 a 0 1e9\n.tran 1u 10u uic");
    CHECK_THAT(result.plot()["v(a)"].front(), WithinRel((6 * 2.0 + 3 * 1.0) / 3, 1e-6));
}

TEST_CASE("a circuit without charge is drawn rightly between its steps") {
    const auto result = simulate("t\nv1 in 0 pwl(0 -1 1 1)\nb1 out 0 v=tanh(20*v(in))\n.tran 1 1");
    CHECK(worst_error(result.plot(), "v(out)", [](double t) { return std::tanh(20 * (2 * t - 1)); }) < 1e-2);
}

TEST_CASE("a solution that jumps is followed") {
    // i = v^3 - 3 v folds at i = 2, where v leaps from -1 to 2.
    const auto result =
        simulate("t\ni1 0 a pwl(0 -18 1 18)\nb1 a 0 i=v(a)*v(a)*v(a)-3*v(a)\nr1 a 0 1e12\n.tran 1m 1");
    CHECK_THAT(result.plot().at("v(a)", 20.0 / 36 - 1e-4), WithinAbs(-1, 0.05));
    CHECK_THAT(result.plot().at("v(a)", 20.0 / 36 + 1e-4), WithinAbs(2, 0.05));
}

TEST_CASE("a transient that fails names time and node, and keeps what it had") {
    // v' = v^2 from 1 is 1 / (1 - t).
    const auto result =
        simulate("t\nc1 hot 0 1 ic=1\nb1 0 hot i=v(hot)*v(hot)\n.tran 1m 2 uic", {"--method", "bdf"});
    CHECK(result.status == 1);
    CHECK_THAT(result.err,
               ContainsSubstring("at t = ") && (ContainsSubstring("v(hot)") || ContainsSubstring("b1")));
    REQUIRE(result.plots.size() == 1);
    CHECK_THAT(result.plots[0].at("v(hot)", 0.5), WithinRel(2.0, 1e-2));
}

TEST_CASE("bypass, vector width and threads change the work and not the answer") {
    const std::string circuit = inverter_chain(200) + ".save v(n40)\n.tran 1n 10n";
    const auto plain =
        simulate(circuit, {"--method", "bdf", "--option", "bypass=off", "--option", "lanes=2"});
    const auto quick = simulate(circuit, {"--method", "bdf", "--threads", "2"});
    CHECK(quick.stats.at("device_evaluations") < plain.stats.at("device_evaluations") / 4);
    CHECK_THAT(plain.plot().last("v(n40)"), WithinAbs(3, 1e-2));
    CHECK(worst_error(quick.plot(), "v(n40)", [&](double t) { return plain.plot().at("v(n40)", t); }) < 0.01);
}

TEST_CASE("a linear circuit at a constant step is factored only while the step grows") {
    const auto result = simulate("t\nv1 in 0 sin(0 1 100)\nr1 in out 1k\nc1 out 0 1u\n.tran 1u 10m 0 1u",
                                 {"--method", "bdf"});
    CHECK(result.stats.at("steps") >= 10000);
    CHECK(result.stats.at("factorizations") < 100);
}

TEST_CASE("the default method keeps the energy of a lossless tank") {
    const auto result = simulate("t\nc1 a 0 1n ic=2\nl1 a 0 1m\n.tran 1u 1m uic");
    const RawPlot& plot = result.plot();
    const double energy = std::pow(plot.last("v(a)"), 2) + 1e6 * std::pow(plot.last("i(l1)"), 2);
    CHECK_THAT(energy, WithinRel(4.0, 0.02));
}

TEST_CASE("the default method suits the circuit, and the summary says which it is") {
    const std::string tank = "tank\nL1 a 0 1m\nC1 a 0 1u ic=1\n.tran 1u 20m uic\n";
    CHECK(simulate(tank).method == "auto (using radau5)");
    CHECK(simulate(tank + "R1 a 0 50\n").method == "auto (using bdf)");
    CHECK(simulate(tank, {"--method", "auto:resonant=radau7"}).method == "auto (using radau7)");

    std::string ladder = "ladder\nV1 n0 0 pulse(0 1 1n 1n)\n.tran 1n 1u\n";
    for (int k = 0; k < 400; ++k) ladder += fmt::format("R{0} n{0} n{1} 1k\nC{0} n{1} 0 1p\n", k, k + 1);
    CHECK(simulate(ladder).method == "auto (using compound-fast)");
    CHECK(simulate(ladder + "c9999 n0 0 1p\n.save i(v1)").method == "auto (using bdf)");
    CHECK(simulate(ladder + "l1 n1 k 1n\nd1 k 0 plain\n.model plain d").method == "auto (using bdf)");
    CHECK(simulate(ladder, {"--solver", "schur", "--partitioner", "graph"}).method == "auto (using bdf)");
}

TEST_CASE("a large circuit gives the same bits on one thread and on two") {
    std::string chains =
        "chains\n.model n nmos vto=0.6 kp=100u tox=20n\nvdd vdd 0 3\nvin in 0 pulse(0 3 0 1n 1n 2n)\n"
        ".save v(n0_3) v(n899_3)\n.tran 0.1n 3n\n";
    for (int row = 0; row < 900; ++row)
        for (int k = 0; k < 4; ++k)
            chains += fmt::format(
                "m{0}_{1} n{0}_{1} {2} 0 0 n w=2u l=1u\nr{0}_{1} vdd n{0}_{1} {3}\nc{0}_{1} n{0}_{1} 0 10f\n",
                row, k, k == 0 ? "in" : fmt::format("n{}_{}", row, k - 1), 20000 + row);
    const auto alone = simulate(chains, {"--threads", "1"}), shared = simulate(chains, {"--threads", "2"});
    CHECK(alone.plot().last("v(n0_3)") > 2);
    CHECK(alone.plot().real == shared.plot().real);
}

TEST_CASE("a tank that a switch closes later is not damped either") {
    const auto result =
        simulate("t\nC1 a 0 1u ic=1\nS1 a b g 0 sw\nL1 b 0 1m\nVG g 0 pwl(0 0 1m 0 1.001m 1)\n"
                 ".model sw sw vt=0.5 ron=1u roff=1t\n.tran 1u 41m uic");
    const double energy =
        std::pow(result.plot().last("v(a)"), 2) + 1e3 * std::pow(result.plot().last("i(l1)"), 2);
    CHECK_THAT(energy, WithinAbs(1, 0.01));
}

TEST_CASE("an oscillator starts from its operating point") {
    // Van der Pol: a tank with the conductance -g + g v^2 settles to an amplitude of 2 / sqrt(3) where g is
    // small.
    const std::string tank = "t\nL1 a 0 1m\nC1 a 0 1u\n.tran 1u 50m\n";
    for (const char* rest :
         {"B1 a 0 I=2m*(v(a)^3-v(a))\n", "VS s 0 pwl(0 0 1m 1)\nB1 a 0 I=2m*v(s)*(v(a)^3-v(a))\n"}) {
        const auto result = simulate(tank + rest);
        const auto& v = result.plot()["v(a)"];
        CHECK_THAT(*std::max_element(v.begin(), v.end()), WithinRel(2 / std::sqrt(3.0), 0.01));
        CHECK_THAT(result.err, ContainsSubstring("oscillates at 5.03e+03 Hz"));
    }
    // v' = 1e6 (v - v^3) runs from 0 to one of +-1.
    const auto latch = simulate("t\nC1 a 0 1n\nB1 a 0 I=1m*(v(a)^3-v(a))\n.tran 1u 1");
    CHECK_THAT(std::abs(latch.plot().last("v(a)")), WithinRel(1.0, 1e-4));

    const auto stable = simulate(tank + "B1 a 0 I=2m*(v(a)^3+v(a))\n");
    CHECK(stable.plot().last("v(a)") == 0);
    CHECK_THAT(stable.err, !ContainsSubstring("nudge"));
}

TEST_CASE("a comparator that only the crests of a sine reach trips at each") {
    // The output is high for a share acos(0.9999) / pi of the time, and a capacitor counts it.
    const auto result =
        simulate("t\nV1 in 0 sin(0 1 1k 0 0 17)\nB1 0 a I=v(in)>0.9999?1:0\nC1 a 0 1u\n.tran 1u 10m uic");
    CHECK_THAT(result.plot().last("v(a)"), WithinRel(1e4 * std::acos(0.9999) / std::numbers::pi, 1e-2));
}
