// When compound-fast takes compound steps, and what it holds at rest in them.
#include "engine/parts.hpp"
#include "support/catch.hpp"
#include "support/simulate.hpp"

using namespace stampede::test;

TEST_CASE("junctions in series are held at rest together, so a Zener diode passes its charge") {
    const auto result =
        simulate("t\nv1 in 0 sin(0 50 1k)\nr1 in a 1k\nd1 a b d\nd2 k b z\nr2 b 0 10meg\nv2 k 0 0\n"
                 "f1 0 out v2 1\nc1 out 0 100n\n.model d d rs=0.1\n.model z d bv=48 rs=1\n" +
                 slow_crowd(4e-3) + ".save v(out)\n.tran 4m uic");
    // By ngspice 46 at steps of 0.1 us.
    CHECK_THAT(result.plot().last("v(out)"), WithinRel(2.682, 5e-3));
    CHECK(result.stats.at("rejected_steps") < result.stats.at("steps") / 5);
}

TEST_CASE("compound steps get under way where the bound holds the active part short") {
    const auto result = simulate("t\nb1 a 0 v=5+60*exp(-((time-2m)/0.1m)^2)\nr1 a c 3\nd1 0 c d\nc1 c 0 1u\n"
                                 ".model d d rs=0.2 bv=20 cjo=1n\n" +
                                 slow_crowd(0.02) + ".save v(c)\n.tran 2u 20m");
    const double steps_at_bound = 20e-3 / 2e-6;
    CHECK(result.stats.at("steps") < steps_at_bound / 5);
}

TEST_CASE("latency is found soon after a long time without any") {
    // All sections follow a burst for a quarter of the run, and one small circuit goes on.
    std::string netlist =
        "t\nv2 s 0 sin(0 1 50meg)\nr s f 1k\nc f 0 1p\n.save v(f)\n.tran 1u\nv1 in 0 pwl(0 0";
    for (int edge = 0; edge < 10; ++edge)
        netlist += fmt::format(" {}n {} {}n {}", 30 * edge + 1, edge % 2, 30 * edge + 2, 1 - edge % 2);
    netlist += ")\n";
    for (int k = 0; k < 320; ++k)
        netlist += fmt::format("r{0} in n{0} {1}\nc{0} n{0} 0 1p\n", k, 1000 + 3 * k);
    const auto result = simulate(netlist);
    CHECK(result.stats.at("steps") < 0.7 * simulate(netlist, {"--method", "bdf"}).stats.at("steps"));
}

TEST_CASE("a few unknowns that wake within a compound step are refined, and the step stands") {
    const auto result =
        simulate("t\nv1 a 0 pulse(0 15 0 30n 30n 4u 10u)\nr1 a b 5\nc1 b c 1u\nl1 c 0 400u\nl2 d x 400u\n"
                 "k1 l1 l2 0.999\nr2 d g 10\nr3 g x 10k\nv2 h 0 100\nm1 h g x sw\nr4 x 0 50\n"
                 ".model sw vdmos vto=3.5 kp=4 rd=0.5 rg=2 cgs=800p cgdmin=10p cgdmax=400p cjo=150p\n" +
                     slow_crowd(1e-4) + ".save v(x)\n.tran 10n 0.1m",
                 {"--method", "compound-fast"});
    const double edges = 20;
    CHECK(result.stats.at("rejected_steps") < 0.75 * edges);
}

TEST_CASE("the small difference of two latent nodes keeps its digits") {
    const auto result =
        simulate("t\nvf f 0 sin(0 1 20k)\nrf f g 1k\ncf g 0 1n\nv1 in 0 1\nr1 in p 1k\nc1 p 0 1u\n"
                 "r2 in q 1010\nc2 q 0 1u\n" +
                     slow_crowd(5e-3) + ".save v(p,q)\n.tran 5m uic",
                 {"--method", "compound-fast"});
    const auto exact = [](double t) { return std::exp(-t / 1.01e-3) - std::exp(-t / 1e-3); };
    CHECK(worst_error(result.plot(), "v(p,q)", exact, 0.5e-3) < 1.5e-4 * exact(1e-3));
}
