// Small signals, weak nonlinearity, and the limits of a double.
#include "parts.hpp"
#include "support/catch.hpp"
#include "support/sheets.hpp"
#include "support/simulate.hpp"

#include <numbers>

using namespace stampede::test;

TEST_CASE("start-up is forgotten, so a small step on a high bus is followed") {
    // Its time constant is far below the bound, which therefore is no help.
    const auto result = simulate("t\nv1 in 0 pwl(0 0 1m 400 0.5 400 0.500000001 400.01)\nr1 in out 1k\n"
                                 "c1 out 0 10n\n.tran 1");
    const auto exact = [](double t) { return 400.01 - 0.01 * std::exp(-(t - 0.5) / 1e-5); };
    CHECK(worst_error(result.plot(), "v(out)", exact, 0.5, 0.5001) < 1e-4);
}

TEST_CASE("a small signal is followed beside a large one that it is joined to") {
    const auto result =
        simulate("t\nv1 in 0 pwl(0 2.5 0.5 2.5 0.500000001 2.501)\nr1 in out 1k\nc1 out 0 10n\n"
                 "v2 high 0 sin(0 300 50)\nr2 high near 1k\nc2 near 0 1n\nr3 near out 1e18\n"
                 ".option output_tol=1e-4\n.tran 1");
    const auto exact = [](double t) { return 2.501 - 0.001 * std::exp(-(t - 0.5) / 1e-5); };
    CHECK(worst_error(result.plot(), "v(out)", exact, 0.5, 0.5001) < 1e-5);
}

TEST_CASE("a diode distorts even a small signal as its law says") {
    // exp(a sin) has a second harmonic of a / 4 of the first.
    for (const double volts : {3e-5, 2e-4, 1e-3}) {
        const auto run = tabulate(fmt::format("t\nv1 in 0 sin(0.6 {} 1k)\nd1 in out plain\nr1 out 0 1m\n"
                                              ".model plain d\n.four 1k v(out)\n.tran 1u 5m\n",
                                              volts));
        CHECK_THAT(run.measurement("thd of v(out)"), WithinRel(100 * volts / thermal_voltage / 4, 0.05));
    }
}

TEST_CASE("a MOSFET's square law detects a millivolt") {
    // The mean current rises by kp a^2 / 4, which a capacitor counts against a twin without the signal.
    const auto result = simulate("t\nv1 g 0 sin(1.5 1m 1k)\nv2 h 0 1.5\nvd d 0 5\nva d a 0\nvb d b 0\n"
                                 "m1 a g 0 0 n\nm2 b h 0 0 n\n.model n nmos vto=1 kp=1m\n"
                                 "f1 0 out va 1\nf2 out 0 vb 1\nc1 out 0 1n\n.tran 10u 20m uic");
    CHECK_THAT(result.plot().last("v(out)"), WithinRel(1e-3 * 1e-6 / 4 * 20e-3 / 1e-9, 0.02));
}

TEST_CASE("a junction far above ground is solved by its own voltage") {
    // All of the source's current passes the diode, whose drop is then known.
    const auto result = simulate("t\nv1 rail 0 sin(0 3k 50)\nr1 rail k 1\ni1 0 a pulse(1u 1 1m 1m 1m 1m 5m)\n"
                                 "d1 a k plain\n.model plain d is=1p\n.save v(a,k) i(v1)\n.tran 0.1");
    const RawPlot& plot = result.plot();
    double worst = 0;
    for (std::size_t k = 0; k < plot.size(); ++k)
        worst = std::max(
            worst, std::abs(1e-12 * std::expm1(plot["v(a,k)"][k] / thermal_voltage) - plot["i(v1)"][k]));
    CHECK(worst < 0.02);
}

TEST_CASE("a part that only leaks tie to ground is solved as far as rounding allows, with a warning") {
    const auto result = simulate("t\nv1 s 0 pwl(0 0 1n 1)\nr1 s in 25\nt1 in 0 p n z0=75 td=2n\nr2 p n 300\n"
                                 "r3 p 0 200t\nr4 n 0 200t\n.save v(p,n)\n.tran 0.1n 100n");
    CHECK_THAT(result.plot().at("v(p,n)", 5e-9), WithinRel(0.75 * 1.6, 1e-3));
    CHECK_THAT(result.plot().last("v(p,n)"), WithinRel(300.0 / 325, 1e-3));
    CHECK_THAT(result.err, ContainsSubstring("circuit.cir:9: rounding may leave v("));
}

TEST_CASE("rounding that stays within reltol of a signal's swing gets no warning") {
    // The supply's current is still when the load's edge makes the steps short.
    const auto result =
        simulate("t\nv1 a 0 3.3\nr0 a b 20m\nl1 b out 2u\nc0 b out 1p\nr1 b out 300\nc1 out x 1u\n"
                 "l2 x 0 1n\ni1 out 0 pulse(10m 50m 1u 2n 2n 5u 13u)\n.save i(v1)\n.tran 40u",
                 {"--method", "bdf"});
    CHECK_THAT(result.err, !ContainsSubstring("warning"));
}

TEST_CASE("the small difference of two large signals is right, and clean") {
    // Two all-pass sections turn the sine by nearly half a period, and it is added to itself.
    const auto run =
        tabulate("t\nv1 in 0 sin(0 1 1k)\nr1 in a 10k\nc1 a 0 16n\nb1 b 0 v=2*v(a)-v(in)\nr2 b c 10k\n"
                 "c2 c 0 16n\nb2 d 0 v=2*v(c)-v(b)\nr3 d out 10k\nr4 in out 10k\nc3 out 0 100p\n"
                 ".meas tran left pp v(out) from=14m\n.four 1k v(out)\n.tran 20u 20m");
    const double turn = 4 * std::atan(2e3 * std::numbers::pi * 1.6e-4);
    CHECK_THAT(run.measurement("left"), WithinRel(2 * std::abs(std::cos(turn / 2)), 0.01));
    CHECK(run.measurement("thd of v(out)") < 0.05);
}

TEST_CASE("microvolts on a bias reach their amplifier in a large circuit") {
    const auto run =
        tabulate("t\nv0 b 0 5\nv1 in b sin(0 12u 1k)\nr1 in a 10k\nc1 a 0 15n\ne1 out 0 a b 1000\n" +
                 slow_crowd(0.02) + ".save v(out)\n.meas tran left pp v(out) from=14m\n.tran 20m");
    CHECK_THAT(run.measurement("left"), WithinRel(24e-3 / std::hypot(1, 0.3 * std::numbers::pi), 5e-3));
}

TEST_CASE("ripple is drawn to its own size after a large start-up") {
    const auto result =
        simulate("t\nv1 a 0 pwl(0 0 1m 400)\nv2 in a sin(0 10m 1k)\nr1 in out 1k\nc1 out 0 100n\n"
                 ".save v(out)\n.tran 1");
    const double x = 0.2 * std::numbers::pi;
    const auto exact = [&](double t) {
        return 400 + 0.01 / std::hypot(1, x) * std::sin(1e4 * x * t - std::atan(x));
    };
    CHECK(worst_error(result.plot(), "v(out)", exact, 0.99) < 1e-4);
}
