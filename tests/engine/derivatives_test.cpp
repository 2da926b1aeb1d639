// Signals that are derivatives, and so have no error control of their own; and rounding, which short steps
// magnify.
#include "parts.hpp"
#include "support/catch.hpp"
#include "support/sheets.hpp"
#include "support/simulate.hpp"

#include <numbers>

using namespace stampede::test;

TEST_CASE("a source takes no more current than a clamp is fed") {
    const auto result =
        simulate("t\ni1 0 x pulse(0 2 1u 10n 10n 1 2)\nc1 x 0 100p\nr1 x 0 1meg\nd1 x bus fast\n"
                 "v1 bus 0 300\n.model fast d is=5n n=1.8 rs=0.04 cjo=20p tt=50n\n.tran 10n 10u");
    CHECK_THAT(crest(result.plot(), "i(v1)"), WithinRel(2, 0.01));
    CHECK(crest(result.plot(), "i(v1)", 0, -1) < 1e-3);
}

TEST_CASE("a derivative jumps at a corner, without a slope or an overshoot") {
    const std::string crowd = GENERATE(std::string(), slow_crowd(4e-5));
    const std::string method = GENERATE("auto", "radau5");
    const std::string save = GENERATE("", ".save i(v1) v(b)\n");
    // 0.1 A flows for a fiftieth of the time, and 50 mV stands across the inductor on an edge.
    const auto run = tabulate("t\nv1 a 0 pulse(0 200 1u 40n 40n 1u 4u)\nc1 a 0 20p\n"
                              "i1 0 b pulse(50 51 1u 0.1u 0.1u 1u 4u)\nl1 b 0 5n\n.meas tran heat rms i(v1)\n"
                              ".meas tran amps pp i(v1)\n.meas tran volts pp v(b)\n" +
                                  crowd + save + ".tran 40u",
                              {"--method", method});
    CAPTURE(method, save, crowd.size());
    CHECK_THAT(run.measurement("heat"), WithinRel(0.1 * std::sqrt(0.02), 2e-3));
    CHECK_THAT(run.measurement("amps"), WithinRel(0.2, 2e-3));
    CHECK_THAT(run.measurement("volts"), WithinRel(0.1, 2e-3));
}

TEST_CASE("a current is recovered behind a charge that dwarfs it") {
    const auto result = simulate("t\ni1 0 a pulse(0 100 1m 1u 1u 0.5m 1)\nr1 a b 0.1\nc1 a b 2m\nr2 b c 1\n"
                                 "c2 b c 30\nv1 c 0 300\n.tran 10u 2m");
    CHECK_THAT(crest(result.plot(), "i(v1)"), WithinRel(100, 0.01));
}

TEST_CASE("nanoamperes are right behind a transistor's own resistance, in a large circuit") {
    const auto result =
        simulate("t\ni1 0 b pulse(20n 60n 0.1m 1u 1u 0.4m 1)\nq1 b b 0 q\nq2 c b 0 q\nv1 c 0 2\n"
                 ".model q npn is=10f bf=200 rc=0.3 cje=5p cjc=2p\n" +
                 slow_crowd(1e-3) + ".tran 0.1u 1m");
    CHECK(worst_error(
              result.plot(), "i(v1)", [](double) { return -60e-9 / 1.01; }, 3e-4, 5e-4) < 3e-10);
}

TEST_CASE("the tail behind a spike keeps its charge") {
    // Each turn charges 20 pF through 1 ohm, and 1 uF by 10 mV.
    const auto run = tabulate("t\nv1 in 0 5\nvg g 0 pulse(0 1 0 1n 1n 20u 50u)\ns1 in a g 0 sw\nc1 a 0 20p\n"
                              "s2 a b g 0 sw\ns3 a 0 0 g off\nc2 b 0 1u\ni1 b 0 0.2m\n.ic v(b)=5\n"
                              ".model sw sw vt=0.5 ron=1\n.model off sw vt=-0.2 ron=1\n"
                              ".meas tran mean avg i(v1) from=1m to=2m\n.tran 2m");
    CHECK_THAT(run.measurement("mean"), WithinRel(-0.2e-3 - 20e-12 * 5 / 50e-6, 0.015));
}

TEST_CASE("a clamped signal is drawn within its limits") {
    const auto result = simulate("t\nv1 in 0 sin(0 0.3 1k)\nr1 in a 1k\nc1 a 0 100n\n"
                                 "b1 out 0 v=max(-2m,min(2m,v(a)))\n.tran 10u 20m");
    for (const double sign : {1, -1})
        CHECK_THAT(crest(result.plot(), "v(out)", 0, sign), WithinRel(2e-3, 0.01));
}

TEST_CASE("an impulse into a cutset of inductors does not set rounding off") {
    const auto result = simulate("t\nv1 a 0 5\nr1 a b 2m\nl1 b o 20n\nc1 o c 1m\nr2 c d 20m\nl2 d 0 3n\n"
                                 "i1 o 0 2\n.tran 10n 0.5m uic");
    CHECK_THAT(result.plot().last("v(o)"), WithinAbs(4.996, 1e-4));
}

TEST_CASE("an ideal transformer between stiff loads has no spikes") {
    const auto result =
        simulate("t\nv1 in 0 pulse(0 200 1u 50n 50n 1u 1)\nr1 in a 1\nc1 a 0 200p\nl1 a 0 1m\n"
                 "l2 s 0 10u\nk1 l1 l2 1\nr2 s b 0.03\nc2 b 0 200p\n.tran 0.1u 0.1m");
    // The secondary carries C dv/dt of a tenth of the edge.
    for (const double sign : {1, -1})
        CHECK_THAT(crest(result.plot(), "i(l2)", 0, sign), WithinRel(200e-12 * 20 / 50e-9, 0.02));
}

TEST_CASE("a derivative's peak just after a corner is not averaged over the first step") {
    const auto result =
        simulate("t\nv1 in 0 pulse(0 3 0 1n 1n 20n 40n)\nc1 in a 1p\nr1 a 0 2k\nc2 a b 1p\nv2 b 0 0\n"
                 ".save i(v2)\n.tran 1u");
    // (c1 dv/dt - v(a) / r1) / 2, where the falling edge has left v(a) 18 ns to decay.
    const double left = 6 * std::expm1(-0.25) * std::exp(-18.0 / 4);
    CHECK_THAT(crest(result.plot(), "i(v2)", 0.9e-6), WithinRel((3e-3 - left / 2e3) / 2, 3e-3));
}

TEST_CASE("nor is that step so short that rounding puts a glitch into a supply") {
    const auto result =
        simulate("t\nv1 in 0 1\nl0 in out 40n\nc1 out a 500u\nr1 a b 5m\nl1 b 0 2n\nc2 out c 100u\n"
                 "r2 c d 1m\nl2 d 0 0.2n\nc3 out e 2u\nr3 e f 3m\nl3 f 0 30p\n"
                 "i1 out 0 pwl(10u 1 10.75u 17)\n.save v(out)\n.tran 200u");
    // At first the inductors share the ramp.
    const double dip = 16 / 0.75e-6 / (1 / 40e-9 + 1 / 2e-9 + 1 / 0.2e-9 + 1 / 30e-12);
    const auto& plot = result.plot();
    double worst = 0;
    for (std::size_t k = 0; k < plot.size(); ++k)
        if (plot.sweep()[k] > 10e-6 && plot.sweep()[k] < 10.0001e-6)
            worst = std::max(worst, std::abs(plot["v(out)"][k] - (1 - dip)));
    CHECK(worst < 0.1 * dip);
    CHECK_THAT(plot.at("v(out)", 10.0001e-6), WithinAbs(1 - dip, 0.1 * dip));
}

TEST_CASE("a node that swings between two junctions puts no spike into their supply") {
    // As in vendors' op amps: the output's current is steered to the rails by diodes without charge, and the
    // huge numbers of a zero bring rounding.
    const auto result = simulate(
        "t\nvp p 0 15\nvn n 0 -15\nv1 a 0 sin(6 1m 1k)\ne1 big 0 a 0 1e6\nr1 big z 1\nc1 big z -40n\nr2 z 0 "
        "1u\n"
        "r3 z o 1\nc3 o 0 80n\ng1 x n z o 1m\nd1 p x plain\nd2 n x zener\ng2 y n o z 1m\nd3 p y plain\n"
        "d4 n y zener\n.model plain d is=1f\n.model zener d is=1f bv=50\n.tran 10m");
    // A thousandth of c3's current, and the leak of gmin.
    CHECK_THAT(crest(result.plot(), "i(vp)", 0, -1), WithinAbs(1e-3 * 80e-9 * 2 * std::numbers::pi, 3e-11));
    CHECK_THAT(result.err, !ContainsSubstring("jumps"));
}

TEST_CASE("the pole that comes with a negative capacitor does not blow up") {
    // v(z) = (1 - s 40n) v(a), but for a pole at +2.5e13 / s; the last section makes that an all-pass.
    const auto result =
        simulate("t\nv1 in 0 pwl(0 0 1u 0 1.01u 1)\ne1 big 0 in 0 1e6\nr1 big z 1\nc1 big z -40n\n"
                 "r2 z 0 1u\ng1 0 out z 0 1\nr3 out 0 1\nc3 out 0 40n\n.tran 20n 20u");
    const double ramp = 4 * std::expm1(0.25);
    CHECK(worst_error(
              result.plot(), "v(out)", [&](double t) { return 1 - 2 * ramp * std::exp(-(t - 1e-6) / 40e-9); },
              1.02e-6, 2e-6) < 0.01);
}

TEST_CASE("a fold that rounding hides is crossed") {
    for (const char* method : {"bdf", "radau3"}) {
        const auto result =
            simulate("t\nv1 p 0 15\nr1 p c1 1k\nr2 p c2 1k\nr3 p b1 33k\nr4 p b2 33k\nc1 c1 b2 22n\n"
                     "c2 c2 b1 22n\nq1 c1 b1 0 q\nq2 c2 b2 0 q\n.model q npn bf=150\n"
                     ".ic v(b2)=-5\n.tran 5m",
                     {"--method", method});
        CHECK(crest(result.plot(), "v(b1)", 4e-3, -1) > 13);
        CHECK(result.stats.at("steps") < 10000);
    }
}

TEST_CASE("diodes that only inductors hold keep their error control") {
    const auto run =
        tabulate("t\nv1 in 0 pulse(-40 40 1u 50n 50n 4.95u 10u)\nr0 in a 0.2\nla a c 0.981u\nd1 c e d\n"
                 "lb 0 f 12.7n\nd2 f e d\nl5 e out 47u\nc1 out 0 2u\nr1 out 0 14.2\n"
                 ".model d d is=10n rs=0.05 n=1.7 cjo=20p\n.save v(out)\n.meas tran vo avg v(out) from=21u "
                 "to=30u\n.tran 0.15u 30u",
                 {"--method", GENERATE("auto", "bdf")});
    // By ngspice 46, where the trapezoidal rule and Gear's method agree.
    CHECK_THAT(run.measurement("vo"), WithinRel(27.74, 2e-3));
}

TEST_CASE("a choke behind a centre-tapped rectifier carries no current backwards") {
    const auto result =
        simulate("t\nv1 in 0 pulse(-40 40 1u 50n 50n 4.95u 10u)\nr0 in a 0.2\nl1 a 0 200u\nl3 c 0 50u\n"
                 "l4 0 d 50u\nk1 l1 l3 l4 0.99\nd1 c e d\nd2 d e d\nl5 e out 25.9u\nc1 out 0 2u\n"
                 "r1 out 0 22.1\n.model d d is=3u rs=0.04 n=1.1 cjo=150p m=0.45\n.tran 0.8u 40u",
                 {"--method", "radau5"});
    // But for that of the junctions' capacitance: 71 mA by ngspice 46.
    CHECK_THAT(crest(result.plot(), "i(l5)", 30e-6, -1), WithinAbs(0.071, 0.01));
}
