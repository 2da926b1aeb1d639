// When a step keeps its factorisation, and when it must not.
#include "engine/parts.hpp"
#include "support/catch.hpp"
#include "support/simulate.hpp"

using namespace stampede::test;

TEST_CASE("a costly linear circuit factors for its first pulse, and not for those that repeat it") {
    std::string netlist = "t\nv1 in 0 pulse(0 1 0 1n 1n 50n 100n)\nr0 in n0 100\n.save v(n20)\n";
    for (int i = 0; i < 60; ++i) {
        netlist += fmt::format("c{0} n{0} 0 1p\n", i);
        for (int j = 0; j < i; ++j) netlist += fmt::format("r{0}_{1} n{0} n{1} 10k\n", i, j);
    }
    const auto factorizations = [&](int pulses) {
        return simulate(netlist + fmt::format(".tran 0.1n {}00n", pulses), {"--method", "bdf"})
            .stats.at("factorizations");
    };
    CHECK(factorizations(20) < 3 * factorizations(1));
}

TEST_CASE("the last small update of a step needs no factorisation of its own") {
    const auto result = simulate("t\nl1 a 0 1m\nc1 a 0 1u ic=1\nb1 a 0 i=2m*(v(a)^3-v(a))\n.tran 20m uic",
                                 {"--method", "bdf"});
    CHECK(result.stats.at("factorizations") < 0.8 * result.stats.at("newton_iterations"));
}

TEST_CASE("an iteration that stalls on old factors gets new ones, and so learns that rounding is the cause") {
    const auto result = simulate("t\nv1 s 0 pwl(0 0 1n 0 1.02n 2)\nr1 s in 100\nt1 in 0 p n td=2n z0=50\n"
                                 "r2 p n 150\nr3 p 0 10t\nr4 n 0 10t\ne1 out 0 p n 1\n.tran 0.1n 60n");
    CHECK_THAT(result.plot().last("v(out)"), WithinRel(2.0 * 150 / 250, 1e-3));
}
