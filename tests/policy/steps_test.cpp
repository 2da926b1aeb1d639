// The length of a step, where error control does not set it.
#include "engine/parts.hpp"
#include "support/catch.hpp"
#include "support/simulate.hpp"

using namespace stampede::test;

namespace {

double widest_gap(const std::vector<double>& values) {
    double widest = 0;
    for (std::size_t k = 1; k < values.size(); ++k)
        widest = std::max(widest, std::abs(values[k] - values[k - 1]));
    return widest;
}

} // namespace

TEST_CASE("no quiet step moves a junction far enough to turn it on and off again") {
    const auto result = simulate("t\ni1 0 a 1m\nc1 a 0 100u\nd1 0 a d\n.model d d\n.tran 10u 1 uic");
    CHECK(widest_gap(result.plot()["v(a)"]) < thermal_voltage);
}

TEST_CASE("a run in which nothing happens still has points all along it") {
    const auto result = simulate("t\nv1 in 0 1\nr1 in a 1k\nc1 a 0 1u\n.tran 1");
    CHECK(widest_gap(result.plot().sweep()) < 0.1);
}

TEST_CASE("steps lengthen soon after each edge has settled") {
    const auto result =
        simulate("t\nv1 in 0 pulse(0 5 0.1 1u 1u 0.1 0.2)\nr1 in a 1k\nc1 a 0 100n\nd1 a 0 d\n"
                 ".model d d\n.tran 10u 1");
    // Each of nine edges settles within 2 ms, which are 200 steps at the bound.
    CHECK(result.stats.at("steps") < 9 * 200);
}

TEST_CASE("an edge on a gate costs as many steps at 400 V as at 5 V") {
    const auto steps_at = [](double volts) {
        return simulate(fmt::format("t\nv1 g 0 pulse(0 {} 1u 1u 1u 4u 10u)\nv2 s 0 5\nr1 s d 10k\n"
                                    "m1 d g 0 0 n w=10u l=1u\n.model n nmos vto=1 tox=1u kp=1u\n.tran 20u",
                                    volts))
            .stats.at("steps");
    };
    CHECK(steps_at(400) < 3 * steps_at(5));
}

TEST_CASE("the first step after a corner is seldom rejected") {
    const auto result = simulate("t\nv1 a 0 pulse(0 3 0 20n 20n 2u 5u)\nr1 a b 2k\nc1 b 0 47n\ne1 c 0 b 0 1\n"
                                 "r2 c out 2k\nc2 out 0 47n\n.tran 1u 2m");
    const double corners = 4 * 400;
    CHECK(result.stats.at("rejected_steps") < corners / 10);
}

TEST_CASE("a negative capacitor does not make the steps too long for a run of picoseconds") {
    const auto result = simulate("t\nv1 a 0 1\nr1 a b 10\nc1 b 0 1p\nr2 n 0 1\nc2 n 0 -5p\n.tran 100p uic");
    CHECK(worst_error(result.plot(), "v(b)", [](double t) { return -std::expm1(-t / 1e-11); }) < 2e-3);
}

TEST_CASE("a fixed step that is lost in the digits of the stop time is refused") {
    const auto result =
        simulate("t\nv1 a 0 1\nr1 a b 1k\nc1 b 0 1u\n.tran 1", {"--controller", "fixed:step=1f"});
    CHECK(result.status == 2);
    CHECK_THAT(result.err, ContainsSubstring("too short for this stop time"));
}

TEST_CASE("a step that is too fine only by rounding is not warned of") {
    const auto result = simulate("t\nv1 in 0 1\nr1 in a 1k\nd1 a 0 d\n.model d d\n.tran 7n 70m");
    CHECK(result.status == 0);
    CHECK_THAT(result.err, !ContainsSubstring("warning"));
}

TEST_CASE("no sliver of a step is left before the stop") {
    for (int k = 0; k < 10; ++k) {
        const auto result =
            simulate(fmt::format("t\nv1 a 0 1\nr1 a b 1k\nc1 b 0 1u\n.tran 1u {}u 0 1u", 100.01 + k / 10.0));
        const std::vector<double>& times = result.plot().sweep();
        CHECK(times.back() - times[times.size() - 2] > 0.1e-6);
    }
}

TEST_CASE("a negative capacitor that cancels part of a junction's is left as it is") {
    // One is too slow for a modelling device, and the other beside too large a resistance.
    for (const auto& [ohms, farads] : {std::pair(1e-4, 1e-6), std::pair(5.0, 1e-12)}) {
        const double tau = ohms * farads;
        const auto result = simulate(fmt::format("t\nv1 a 0 1\nr1 a b {}\nc1 b 0 {}\nd1 0 b d\n"
                                                 ".model d d cjo={} m=0\n.tran {} uic",
                                                 ohms, -farads, 2 * farads, 10 * tau));
        CHECK(worst_error(result.plot(), "v(b)", [&](double t) { return -std::expm1(-t / tau); }) < 2e-3);
    }
}
