// The length of a step, where error control does not set it.
#include "built.hpp"
#include "engine/parts.hpp"
#include "support/catch.hpp"
#include "support/simulate.hpp"

#include <stampede/draft/methods/bdf.hpp>

using namespace stampede::test;

namespace {

std::string fixtures() {
    return build_tree() / "tests/policy/fixtures";
}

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

TEST_CASE("steps beyond the bound only double, since quiet is judged by looking back") {
    Built built("r1 a 0 1k\nc1 a 0 1u\n");
    stampede::core::Pace& pace = built.system().pace();
    pace.set_bound(1, HUGE_VAL);
    for (const double t : {1, 2, 3}) built.accept(t);
    CHECK(pace.longest_step(3) > 1);
    CHECK(pace.longest_step(3) <= 2);
}

TEST_CASE("a rejected step is cut even if the controller would try it again") {
    const auto result =
        simulate("t\nv1 in 0 sin(0 5 1k)\nr1 in a 1k\nc1 a 0 10n\nd1 a 0 d\n.model d d\n.tran 0.1",
                 {"--plugin-path", fixtures(), "--controller", "stubborn"});
    CHECK_THAT(crest(result.plot(), "v(a)", 0, -1), WithinRel(5 / std::hypot(1, 0.0628), 0.01));
}

TEST_CASE("BDF holds the growth of its steps the closer, the higher its order") {
    Built built("r1 a 0 1k\nc1 a 0 1u\n");
    double below = HUGE_VAL;
    for (int order = 1; order <= 5; ++order) {
        stampede::BdfStepper stepper;
        stepper.start(stampede::System(built.system().abi()), order, order);
        stepper.restart(0, built.circuit().x);
        for (int k = 1; k <= 8; ++k) {
            stampede::Step step{};
            stepper.predict(step.end = k);
            REQUIRE(stepper.correct());
            stepper.estimate(step);
            stepper.accept();
        }
        // A step w times as long as those before multiplies their errors by about w^order / order!.
        CAPTURE(order);
        CHECK(std::pow(stepper.longest_step(), order) < 20);
        CHECK(stepper.longest_step() < std::exchange(below, stepper.longest_step()));
    }
}

TEST_CASE("a method that can take no step is stopped, and not carried by strides") {
    const auto result = simulate("t\nv1 in 0 1\nr1 in a 1k\nc1 a 0 1u\n.tran 1m",
                                 {"--plugin-path", fixtures(), "--method", "helpless"});
    CHECK(result.status == 1);
    CHECK_THAT(result.err, ContainsSubstring("no step of helpless is short enough"));
}

TEST_CASE("a switch into equations without a solution ends the run") {
    const auto result =
        simulate("t\nv1 g 0 pwl(0 0 1m 1)\ni1 a 0 1\nb1 a 0 i=v(g)>0.5?v(a)*v(a):v(a)\n.tran 1m");
    CHECK(result.status == 1);
    CHECK_THAT(result.err, ContainsSubstring("no step could be taken"));
}

TEST_CASE("BDF does not hunt between its orders in the null of a notch filter") {
    for (const double hertz : {49.8, 49.9, 50.1, 50.2, 50.3}) {
        const auto result = simulate(
            fmt::format(
                "t\nv1 in 0 sin(0 1 {})\nr1 in a 318.3k\nr2 a b 318.3k\nc3 a f 20n\nc1 in c 10n\nc2 c b 10n\n"
                "r3 c f 159.15k\ne1 out 0 b out 100k\nr4 out f 100\nr5 f 0 434\n.save v(out)\n.tran 0.5",
                hertz),
            {"--method", "bdf"});
        CHECK(result.stats.at("rejected_steps") < result.stats.at("steps") / 20);
    }
}
