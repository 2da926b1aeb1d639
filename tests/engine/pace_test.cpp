// Nothing is missed between the ends of a step.
#include "parts.hpp"
#include "support/catch.hpp"
#include "support/sheets.hpp"
#include "support/simulate.hpp"

#include <numbers>

using namespace stampede::test;

namespace {

constexpr double pi = std::numbers::pi;

/// The charge that a junction passes near a crest of a sin(w t), which falls short of a battery by `gap`:
/// the integral of is exp((gap - a (w t)^2 / 2) / vt).
double charge_at_crest(double amplitude, double hertz, double gap) {
    return 1e-14 * std::exp(gap / thermal_voltage) * std::sqrt(2 * pi * thermal_voltage / amplitude) /
           (2 * pi * hertz);
}

} // namespace

TEST_CASE("conduction at the crests of a smooth signal is not stepped over") {
    const std::string crowd = GENERATE(std::string(), slow_crowd(0.1));
    // The diode is behind a buffer, so no source of its own limits the step.
    const auto result =
        simulate("t\nv1 in 0 sin(0 1 50)\ne1 a 0 in 0 100\nd1 a b plain\nv2 b 0 99.4\n"
                 ".model plain d\nf1 0 out v2 1\nc1 out 0 1u\n.option gmin=1e-18\n.save v(out)\n" +
                 crowd + ".tran 20u 0.1 uic");
    CHECK_THAT(result.plot().last("v(out)"), WithinRel(5 * charge_at_crest(100, 50, 0.6) / 1e-6, 0.02));
}

TEST_CASE("a smooth bump that lasts longer than the step is found on a straight ramp") {
    const std::string crowd = GENERATE(std::string(), slow_crowd(1));
    const std::string circuit = "t\ni1 0 ramp 1u\nc1 ramp 0 1u\nc2 out 0 1m\n.save v(out)\n" + crowd;
    for (const auto& [width, card] : {std::pair(2e-3, ".tran 1 uic"), std::pair(2e-5, ".tran 20u 1 uic")})
        for (const char* place : {"v(ramp)", "time"}) {
            const auto result = simulate(
                fmt::format("{}b1 0 out i=exp(-(({}-0.6137)/{})^2)\n{}", circuit, place, width, card));
            CAPTURE(place, card);
            CHECK_THAT(result.plot().last("v(out)"), WithinRel(width * std::sqrt(pi) / 1e-3, 0.02));
        }
}

TEST_CASE("a corner that stops a refinement leaves no spike in the source's current") {
    std::string circuit =
        "t\nv1 in 0 pulse(0.2 3.4 20n 5n 5n 200n 500n)\nv2 p 0 5\nr1 p a 1k\nq1 b a in q\n"
        "q2 out b 0 q\nr2 p out 1.6k\ne1 n0 0 out 0 1\nrend n400 0 10\n.save i(v1)\n.tran 0.15n 1.5u\n"
        ".model q npn is=7f bf=400 br=0.7 rb=10 rc=1 cje=4p cjc=4p tf=0.3n tr=240n\n";
    for (int k = 0; k < 400; ++k) circuit += fmt::format("ra{0} n{0} n{1} 10\nca{0} n{1} 0 1.5p\n", k, k + 1);
    const auto result = simulate(circuit);
    CHECK_THAT(result.err, !ContainsSubstring("jumps") && !ContainsSubstring("warning"));
    // Just before a rising edge the source sinks all of r1's current, and the edge only lessens that.
    for (const double edge : {0.52e-6, 1.02e-6}) {
        double most = 0;
        for (std::size_t k = 0; k < result.plot().size(); ++k)
            if (std::abs(result.plot().sweep()[k] - edge) < 1e-9)
                most = std::max(most, result.plot()["i(v1)"][k]);
        CHECK_THAT(most, WithinRel(result.plot().at("i(v1)", edge - 2e-9), 1e-3));
    }
}

TEST_CASE("a quiet circuit does not pay for a fine step") {
    const auto result = simulate("t\nv1 in 0 pwl(0 0 1u 5)\nr1 in out 1k\nc1 out 0 1n\nd1 out 0 plain\n"
                                 ".model plain d\n.tran 1u 1");
    CHECK(result.stats.at("steps") < 500);
    CHECK(result.stats.at("steps") > 50);
}

TEST_CASE("a step that would take hours is widened, with a warning") {
    const auto result = simulate("t\nv1 in 0 1\nr1 in out 1k\nd1 out 0 plain\n.model plain d\n.tran 1p 1");
    CHECK(result.status == 0);
    CHECK_THAT(result.err,
               ContainsSubstring("circuit.cir:6: a step of 1e-12 s") && ContainsSubstring("max_step"));
}

TEST_CASE("a nanosecond pulse keeps its charge in a run of hours") {
    const auto result = simulate("t\ni1 0 a pulse(0 1 0.5 0.1n 0.1n 1n 1e5)\nc1 a 0 1n\n.tran 1 1e4 uic");
    CHECK_THAT(result.plot().last("v(a)"), WithinRel(1.1, 1e-3));
}

TEST_CASE("the first step after a corner does not cut a bend") {
    // The edge is far briefer than the bound, and the clamp sets in within its first twentieth.
    const auto result = simulate("t\nv1 in 0 pwl(0 0 0.5 0 0.5001 100)\nr1 in out 1k\nd1 out 0 plain\n"
                                 ".model plain d\n.tran 1");
    CHECK_THAT(result.plot().at("v(out)", 0.5 + 0.3e-6), WithinAbs(0.3, 3e-3));
}

TEST_CASE("a switch that resets a capacitor stops at its threshold, however fast it is") {
    for (const char* on : {"1", "1m"}) {
        const auto result = simulate(fmt::format("t\ni1 0 a 1u\nc1 a 0 1n\ns1 a 0 a 0 reset\n"
                                                 ".model reset sw vt=3 vh=2 ron={} roff=1t\n.tran 0.1 uic",
                                                 on));
        CHECK_THAT(crest(result.plot(), "v(a)", 0.01), WithinAbs(5, 0.01));
        CHECK_THAT(-crest(result.plot(), "v(a)", 0.01, -1), WithinAbs(1, 0.01));
    }
}

TEST_CASE("the mean current of a switched capacitor is C V f") {
    const auto run = tabulate("t\nv1 in 0 2\nvc clock 0 pulse(-1 1 0 1u 1u 0.5m 1m)\ns1 in a clock 0 sw\n"
                              "s2 a 0 0 clock sw\nc1 a 0 100p\n.model sw sw vt=0.2 ron=10 roff=1e15\n"
                              ".meas tran mean avg i(v1) from=10m to=20m\n.tran 10u 20m");
    CHECK_THAT(run.measurement("mean"), WithinRel(-100e-12 * 2 * 1e3, 0.02));
}

TEST_CASE("a bend in a derivative is not chased") {
    const auto result = simulate("t\nv1 in 0 sin(50 50 60 0 0 -90)\nv2 in a 0\nc1 a 0 100u\nr1 a 0 100\n"
                                 "b1 0 out i=abs(i(v2))\nc2 out 0 1\n.save v(out)\n" +
                                 GENERATE(std::string(), slow_crowd(0.1)) + ".tran 0.1m 0.1 uic");
    // The mean of |m + a sin| is 2 / pi (m asin(m / a) + sqrt(a^2 - m^2)).
    const double m = 0.5, a = 50 * std::hypot(0.01, 120 * pi * 1e-4);
    CHECK_THAT(result.plot().last("v(out)"),
               WithinRel(0.2 / pi * (m * std::asin(m / a) + std::sqrt(a * a - m * m)), 5e-3));
    CHECK(result.stats.at("rejected_steps") < 500);
}

TEST_CASE("a transmission gate leaves its hold step, however short the clock's edge is beside the step") {
    const auto result =
        simulate("t\n.model n nmos vto=0.7 uo=500 tox=15n gamma=0.5 phi=0.7\n"
                 ".model p pmos vto=-0.8 uo=180 tox=15n gamma=0.5 phi=0.7\nvd vd 0 5\nvi in 0 2.2\n"
                 "v1 on 0 pwl(0 5 100n 5 102n 0)\nv2 off 0 pwl(0 0 100n 0 102n 5)\n"
                 "m1 in on out 0 n w=10u l=1u\nm2 in off out vd p w=10u l=1u\nc1 out 0 1p\n.tran 10n 2u");
    // By ngspice 46 at steps of 20 ps.
    CHECK_THAT(std::abs(result.plot().at("v(out)", 400e-9) - 2.2), WithinRel(9.147e-3, 0.03));
}
