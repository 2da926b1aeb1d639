// Live resonances live, dead ones die, and oscillators start.
#include "parts.hpp"
#include "support/catch.hpp"
#include "support/simulate.hpp"

#include <complex>
#include <numbers>

using namespace stampede::test;

namespace {

const std::string bridge = "t\nv1 a b sin(0 170 60)\nr1 a c 0.5\nl1 c d 0.5m\nd1 d p rect\nd2 b p rect\n"
                           "d3 0 d rect\nd4 0 b rect\nc1 p 0 1m\nr2 p 0 100\n"
                           ".model rect d is=5n n=1.8 rs=0.02 cjo=20p\n.save v(p)\n";

/// A tank with the conductance -g + g v^2 settles to an amplitude of 2 / sqrt(3) where g is small.
const std::string van_der_pol = "t\nl1 a 0 1m\nc1 a 0 1u\nb1 a 0 i=2m*(v(a)^3-v(a))\n.save v(a)\n";

} // namespace

TEST_CASE("a ring that has died does not hold BDF's steps short") {
    const auto result = simulate("t\nv1 in 0 pwl(0 0 1u 5)\nr1 in a 0.3\nl1 a out 2u\nc1 out 0 5n\n.tran 1",
                                 {"--method", "bdf"});
    CHECK(result.stats.at("steps") < 20000);
    CHECK(worst_error(
              result.plot(), "v(out)", [](double) { return 5.0; }, 0.01) < 1e-5);
}

TEST_CASE("nor does BDF keep one alive on top of a large signal") {
    const auto result =
        simulate("t\nv1 in 0 sin(0 300 50)\nv2 kick in pwl(0 0 20m 0 20.001m 300)\nr1 kick a 100\n"
                 "l1 a out 45m\nc1 out 0 42n\n.tran 0.1",
                 {"--method", "bdf"});
    const double w = 100 * std::numbers::pi;
    const auto gain = 1.0 / std::complex(1 - w * w * 45e-3 * 42e-9, w * 100 * 42e-9);
    const auto steady = [&](double t) { return 300 + (gain * std::polar(300.0, w * t)).imag(); };
    CHECK(worst_error(result.plot(), "v(out)", steady, 0.05) < 0.5);
}

TEST_CASE("a tuned circuit of modest Q has the right amplitude under a drive with many corners") {
    const auto result =
        simulate("t\ni1 0 n pulse(0 1m 0 1u 1u 12u 26.3u)\nl1 n 0 10m\nc1 n 0 1.75n\nr1 n 0 30k\n"
                 ".tran 1.5u 1.5m");
    // By ngspice 46, at reltol=1e-7 and steps of 5 ns.
    CHECK_THAT(crest(result.plot(), "v(n)", 1.4e-3), WithinRel(19.0526, 2e-3));
}

TEST_CASE("a resonator rings down over 5,000 periods as its Q says") {
    // exp(-R t / 2 L), at 1e5 rad/s.
    const auto result = simulate("t\nl1 a b 100 ic=1u\nr1 b 0 600\nc1 a 0 1p\n.save i(l1)\n.tran 0.3 uic");
    CHECK_THAT(crest(result.plot(), "i(l1)", 0.2999), WithinRel(1e-6 * std::exp(-0.9), 3e-3));
}

TEST_CASE("a brief ring is followed alike in a short run and a long one") {
    for (const char* stop : {"100u", "100"}) {
        const auto result =
            simulate(std::string("t\nl1 a 0 1u\nc1 a 0 1n ic=1\nr1 a 0 5k\n.tran ") + stop + " uic");
        const double decay = 1e5, turning = std::sqrt(1e15 - decay * decay);
        const auto exact = [&](double t) {
            return std::exp(-decay * t) * (std::cos(turning * t) - decay / turning * std::sin(turning * t));
        };
        CHECK(worst_error(result.plot(), "v(a)", exact, 0, 3e-5) < 5e-3);
    }
}

TEST_CASE("a tank that is closed late keeps its energy in a large circuit") {
    const std::string closer = GENERATE("s1 a b g 0 sw\n.model sw sw vt=5 ron=1u roff=1t\n",
                                        "m1 a g b b n\n.model n nmos vto=5 kp=1e5 is=0\n");
    const auto result = simulate("t\nc1 a 0 1u ic=1\nl1 b 0 1m\nvg g 0 pwl(0 0 1m 0 1.001m 20)\n" + closer +
                                 slow_crowd(0.04) + ".save v(a)\n.tran 41m uic");
    CHECK_THAT(crest(result.plot(), "v(a)", 0.04), WithinAbs(1, 5e-3));
}

TEST_CASE("a periodic source elsewhere does not make a ring count as parasitic") {
    const auto result =
        simulate("t\nc1 a 0 1u ic=1\nl1 a 0 1m\nv1 z 0 sin(0 1 500)\nr1 z y 1k\nd1 y 0 plain\n"
                 ".model plain d\n.tran 20m uic");
    CHECK_THAT(crest(result.plot(), "v(a)", 19e-3), WithinAbs(1, 5e-3));
}

TEST_CASE("nor does one that reaches the tank through a diode which stays off") {
    const auto result = simulate("t\nc1 a 0 1u ic=1\nl1 a 0 1m\nv1 z 0 sin(5 1 500)\nd1 a z plain\n"
                                 ".model plain d\n.tran 20m uic");
    CHECK_THAT(crest(result.plot(), "v(a)", 19e-3), WithinAbs(1, 5e-3));
}

TEST_CASE("a ring without an inductor is found in a large circuit") {
    const auto result = simulate("t\nc1 a 0 1n ic=1\nc2 b 0 1n\ng1 a 0 b 0 1m\ng2 0 b a 0 1m\n" +
                                 slow_crowd(1e-3) + ".save v(a)\n.tran 1m uic");
    CHECK(worst_error(result.plot(), "v(a)", [](double t) { return std::cos(1e6 * t); }) < 5e-3);
}

TEST_CASE("a parasitic ring is ended, with a warning, and the supply behind it is right") {
    const auto result = simulate(bridge + ".tran 0.1m 0.5");
    CHECK(result.stats.at("steps") < 100000);
    CHECK_THAT(result.err, ContainsSubstring("circuit.cir:13: v(") && ContainsSubstring("rings by"));
    // By ngspice 46, with Gear's method at steps of 2 us.
    CHECK_THAT(result.plot().at("v(p)", 0.495), WithinRel(155.814, 1e-3));
}

TEST_CASE("a ring that is the signal is never ended") {
    // Each is far faster than the bound, in a run of over 100,000 periods. The bias gives a wide range.
    const std::string tank =
        "t\nv1 top 0 pwl(0 0 1m {})\nr0 top bias 1m\nl1 a bias 1m ic={}\nc1 a bias 1u\n{}"
        ".save v(a,bias)\n.tran 21 uic";
    const auto passive = simulate(fmt::format(fmt::runtime(tank), 0, 0.03, "r1 a bias 100k\n"));
    CHECK_THAT(crest(passive.plot(), "v(a,bias)", 0.8),
               WithinRel(0.03 * std::sqrt(1e3) * std::exp(-4), 0.03));
    const auto active = simulate(fmt::format(fmt::runtime(tank), 100, 0.03,
                                             "b1 a bias i=(v(top)>1)*v(gain)*0.2m*(v(a,bias)^3-v(a,bias))+"
                                             "(1-v(gain))*10m*v(a,bias)\nv2 gain 0 pwl(0 1 0.2 1 0.21 0)\n"));
    CHECK_THAT(crest(active.plot(), "v(a,bias)", 0.19), WithinRel(2 / std::sqrt(3.0), 0.02));
    CHECK_THAT(passive.err + active.err, !ContainsSubstring("rings by"));
}

TEST_CASE("an oscillator starts when a gain only turns its sign") {
    const std::string circuit = "t\nl1 a 0 1m\nc1 a 0 1u\ne1 x 0 a 0 1\nvk k 0 pwl(0 0 40m 0 40.1m 1)\n"
                                "b1 a 0 i=10m*v(a)^3+(10m-20m*v(k))*v(x)\n.tran 50m";
    // Van der Pol's amplitude, where 3/4 of the cubic term cancels the gain.
    CHECK_THAT(crest(simulate(circuit).plot(), "v(a)", 49e-3), WithinRel(2 / std::sqrt(3.0), 0.02));
}

TEST_CASE("an oscillator starts whatever stands beside it") {
    const std::string beside =
        GENERATE(slow_crowd(0.05) + ".tran 50m",
                 "v1 clock 0 pulse(0 5 0 1u 1u 10u 20u)\nr1 clock b 1k\nc2 b 0 1n\n.tran 50m",
                 "e1 b 0 a 0 1\nt1 b 0 c 0 z0=50 td=20u\nr1 c 0 50\n.tran 50m", ".tran 1u 50m 0 1u");
    CHECK_THAT(crest(simulate(van_der_pol + beside).plot(), "v(a)"), WithinRel(2 / std::sqrt(3.0), 0.01));
}

TEST_CASE("an oscillation that no run could follow is warned of") {
    const auto result = simulate(van_der_pol + ".tran 1e4");
    CHECK_THAT(result.err, ContainsSubstring("warning") && ContainsSubstring("too fast for this run"));
}
