#include "parts.hpp"
#include "support/catch.hpp"
#include "support/simulate.hpp"

#include <fmt/format.h>

#include <cmath>

using namespace stampede::test;

namespace {

/// kT/q at 27 C.

const std::string cmos =
    ".model n nmos vto=0.8 kp=100u lambda=0.02\n.model p pmos vto=-0.8 kp=100u lambda=0.02\n"
    ".subckt inv a y vdd\nmp y a vdd vdd p\nmn y a 0 0 n\n.ends\nvdd vdd 0 3\n";

} // namespace

TEST_CASE("an operating point is exact on a diode far above ground") {
    const auto result = simulate("t\nv1 k 0 500\ni1 k a 1m\nd1 a k d\n.model d d is=1e-14\n.op");
    CHECK_THAT(result.plot().last("v(a)") - 500,
               WithinAbs(thermal_voltage * std::log(1e-3 / 1e-14 + 1), 1e-4));
}

TEST_CASE("a chain of gates whose gain overflows has an operating point") {
    std::string netlist = "t\n" + cmos + "vin n0 0 0\n.save v(n1999) v(n2000)\n.op\n";
    for (int k = 0; k < 2000; ++k) netlist += fmt::format("x{0} n{0} n{1} vdd inv\n", k, k + 1);
    const auto result = simulate(netlist);
    CHECK_THAT(result.plot().last("v(n1999)"), WithinAbs(3, 1e-4));
    CHECK_THAT(result.plot().last("v(n2000)"), WithinAbs(0, 1e-4));
    CHECK(result.stats.at("newton_iterations") < 20);
}

TEST_CASE("continuation takes over where Newton is given too few iterations, and says so") {
    const auto result =
        simulate("t\nv1 in 0 20\nr1 in a 1k\nb1 a 0 i=1e-12*(exp(v(a)/0.03)-1)\n.op", {"--option", "itl1=2"});
    const double v = result.plot().last("v(a)");
    CHECK_THAT(v, WithinAbs(0.03 * std::log((20 - v) / 1e3 / 1e-12 + 1), 1e-5));
    CHECK_THAT(result.err, ContainsSubstring("the operating point was found by"));
}

TEST_CASE(".nodeset picks the state of a latch, and is then let go") {
    for (const int guess : {0, 1}) {
        const auto result =
            simulate("t\n" + cmos +
                     fmt::format("x1 a b vdd inv\nx2 b a vdd inv\n.nodeset v(a)={}\n.op", 0.5 + 2 * guess));
        CHECK_THAT(result.plot().last("v(a)"), WithinAbs(3 * guess, 1e-4));
    }
}

TEST_CASE("what an operating point leaves open starts without charge or flux") {
    const auto divider = simulate("t\nv1 in 0 8\nc1 in a 1n\nr1 a b 1k\nc2 b 0 3n\n.op");
    CHECK_THAT(divider.plot().last("v(b)"), WithinRel(2.0, 1e-5));

    const auto inductors = simulate("t\ni1 0 a 4\nl1 a 0 1m\nl2 a 0 3m\n.op");
    CHECK_THAT(inductors.plot().last("i(l1)"), WithinRel(3.0, 1e-5));

    for (const char* contradiction : {"t\nv1 a 0 1m\nl1 a 0 1m\n.op", "t\ni1 0 a 1p\nc1 a 0 1u\n.op"})
        CHECK(simulate(contradiction).status == 2);
}

TEST_CASE("a circuit without a solution fails and names a node") {
    const auto result = simulate("t\nb1 hot 0 i=1+v(hot)*v(hot)\nr1 hot 0 1k\n.op");
    CHECK(result.status == 1);
    CHECK_THAT(result.err, ContainsSubstring("v(hot)"));
}

TEST_CASE("a sweep nests a source within a parameter") {
    const auto result = simulate(
        "t\n.param load=1k\nv1 in 0 0\nr1 in out 1k\nr2 out 0 {load}\n.dc v1 3 0 -1.5 load 1k 3k 1k");
    const RawPlot& plot = result.plot();
    REQUIRE(plot.size() == 9);
    for (std::size_t k = 0; k < 9; ++k) {
        const std::size_t outer = k / 3;
        const double source = 3 - 1.5 * (k % 3), load = 1.0 + outer;
        CHECK_THAT(plot.sweep()[k], WithinAbs(source, 1e-12));
        CHECK_THAT(plot["v(out)"][k], WithinAbs(source * load / (1 + load), 1e-9));
    }
}

TEST_CASE("a sweep can vary the temperature or a resistor") {
    const auto heated = simulate("t\ni1 0 a 1m\nr1 a 0 1k tc1=0.01\n.dc temp 27 127 50");
    CHECK_THAT(heated.plot().at("v(a)", 127), WithinRel(2.0, 1e-9));
    const auto resistor = simulate("t\ni1 0 a 1m\nr1 a 0 1k\n.dc r1 1k 5k 2k");
    CHECK_THAT(resistor.plot().at("v(a)", 3e3), WithinRel(3.0, 1e-9));
    CHECK(simulate("t\ni1 0 a 1m\nr1 a 0 1k\n.dc r7 1k 5k 2k").status == 2);
}

TEST_CASE("a sweep stays on its branch until that ends") {
    // i = v^3 - 3 v folds at i = 2 and i = -2; at i = 0 its outer branches are at v = -+ sqrt 3.
    const std::string circuit = "t\ni1 0 a 0\nb1 a 0 i=v(a)*v(a)*v(a)-3*v(a)\nr1 a 0 1e12\n";
    const auto up = simulate(circuit + ".dc i1 -18 18 0.75"),
               down = simulate(circuit + ".dc i1 18 -18 -0.75");
    CHECK_THAT(up.plot()["v(a)"][24], WithinRel(-std::sqrt(3.0), 1e-5));
    CHECK_THAT(down.plot()["v(a)"][24], WithinRel(std::sqrt(3.0), 1e-5));
    CHECK_THAT(up.plot().last("v(a)"), WithinRel(3.0, 1e-5));
}

TEST_CASE("multipliers of subcircuits and devices multiply") {
    const auto result = simulate(
        "t\n.model d d is=1e-14\n.subckt cell a\nd1 a 0 d m=2\n.ends\ni1 0 a 6m\nx1 a cell m=3\n.op");
    CHECK_THAT(result.plot().last("v(a)"), WithinAbs(thermal_voltage * std::log(1e-3 / 1e-14 + 1), 1e-5));
}

TEST_CASE("an operating point that leaks decide is found at tolerances finer than its rounding") {
    const auto result =
        simulate("t\nv1 p 0 5\nd1 r p leaky\nd2 r j led\nr1 j 0 10k\n.model leaky d is=10p rs=1m\n"
                 ".model led d is=1e-19 n=2.2 rs=2\n.option reltol=1e-6 vntol=1e-8\n.op");
    // The LED takes d1's leak, and what the gmin of both leaves over.
    double v = 1;
    for (int k = 0; k < 9; ++k) v = 2.2 * thermal_voltage * std::log((1e-11 + 1e-12 * (5 - 2 * v)) / 1e-19);
    CHECK_THAT(result.plot().last("v(r)"), WithinAbs(v, 1e-3));
}
