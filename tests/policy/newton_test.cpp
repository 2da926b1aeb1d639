// When a step keeps its factorisation, and when it must not.
#include "built.hpp"
#include "engine/parts.hpp"
#include "support/catch.hpp"
#include "support/simulate.hpp"

using namespace stampede::test;

namespace {

/// In tolerances, if it converges. Each update is a third of the error, which starts at a hundred.
std::optional<double> left_of_triple_root(int iterations, double accuracy) {
    Built built(fmt::format("b1 a 0 i=v(a)*v(a)*v(a)\n.option itl4={} bypass=0\n", iterations));
    built["v(a)"] = 1;
    built.accept(1);
    std::vector<double> zero(1), q(1);
    built["v(a)"] = 100 * built.tolerance("v(a)");
    if (!built.system().solve_step({sizeof(stampede_newton), 1, 1, zero.data(), built.circuit().x.data(),
                                    q.data(), accuracy, nullptr}))
        return {};
    return std::abs(built["v(a)"]) / built.tolerance("v(a)");
}

} // namespace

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

TEST_CASE("diodes that turn off at a high voltage are solved well enough not to seem to jump") {
    // The resistor across the inductor keeps every voltage continuous.
    const auto result =
        simulate("t\nv1 a n sin(0 170 60)\nr0 n 0 1meg\nl1 a b 1m\nr1 a b 1k\nd1 b out d\nd2 n out d\n"
                 "d3 0 b d\nd4 0 n d\nc1 out 0 470u\nr2 out 0 500\n.model d d\n.tran 0.2");
    CHECK(result.status == 0);
    CHECK_THAT(result.err, !ContainsSubstring("jumps"));
}

TEST_CASE("accepting a step does not cost a weakly driven MOSFET its factorisation") {
    const auto result =
        simulate("t\nvd vd 0 3\nr1 vd a 1k\nl1 a d 10u\nc1 d 0 100p\nvg g 0 sin(1.5 0.1 5meg)\n"
                 "m1 d g 0 0 n w=10u l=1u\n.model n nmos vto=0.7 tox=20n kp=100u\n.tran 20u",
                 {"--method", "radau5"});
    CHECK(result.stats.at("factorizations") < result.stats.at("steps") / 2);
}

TEST_CASE("a junction is solved by its own voltage, however wide its nodes' tolerances are") {
    Built built("i1 0 a 1\nr0 a 0 1meg\nd1 a k d\nr1 k 0 1\n.model d d is=1p\n");
    // A swing of 100 kV, with the diode off.
    built["v(a)"] = built["v(k)"] = 1e5;
    built.accept(1);
    built["v(a)"] = built["v(k)"] = 0;
    built.accept(1.001);

    const double drop = thermal_voltage * std::log(1e12);
    std::vector<double> b(2), q(2);
    // The first solutions are audited, which would mend them.
    for (int round = 0; round < 10; ++round) {
        built["v(k)"] = 1;
        built["v(a)"] = 1 + drop + 0.04;
        built.circuit().equations.assembly.invalidate();
        REQUIRE(built.system().solve_step(
            {sizeof(stampede_newton), 1.002, 1e3, b.data(), built.circuit().x.data(), q.data(), 1, nullptr}));
        CHECK_THAT(built["v(a)"] - built["v(k)"], WithinAbs(drop, 1e-4));
    }
}

TEST_CASE("a linear circuit keeps its factors over small gains of the step, but not for ever") {
    const auto result =
        simulate("t\nv1 in 0 pulse(0 1 1u 1u 1u 1m 2m)\nr1 in out 1k\nc1 out 0 1u\n.tran 1u 20m 0 1u");
    CHECK(result.stats.at("steps") < 1.1 * 20e-3 / 1e-6);
    const auto decay = simulate("t\nr1 a 0 1k\nc1 a 0 1u ic=1\n.option reltol=1e-8 vntol=1n\n.tran 1 uic",
                                {"--method", "bdf:max_order=2"});
    CHECK(decay.stats.at("factorizations") < decay.stats.at("steps") / 4);
}

TEST_CASE("the noise that a node had while its junction was off is no excuse once that conducts") {
    Built built("r1 a k 1m\nd1 k 0 d\n.model d d is=1p\n");
    built["v(a)"] = built["v(k)"] = -100;
    built.accept(1);
    built.system().allow_for_rounding(1e-3);
    REQUIRE(built.tolerance("v(k)") > 1);

    const double drop = thermal_voltage * std::log(1e12);
    std::vector<double> amperes(2), q(2);
    amperes[built.place("v(a)")] = 1;
    for (int round = 0; round < 10; ++round) {
        built["v(a)"] = built["v(k)"] = drop + 0.04;
        built.circuit().equations.assembly.invalidate();
        if (built.system().solve_step({sizeof(stampede_newton), 1.001, 1e3, amperes.data(),
                                       built.circuit().x.data(), q.data(), 1, nullptr}))
            CHECK_THAT(built["v(k)"], WithinAbs(drop, 1e-4));
        else
            CHECK(round == 0); // the diode's limiting may hold the first back
    }
}

TEST_CASE("an iteration that converges slowly leaves only a small share of the tolerance") {
    CHECK(left_of_triple_root(100, 1).value_or(1) < 0.2);
}

TEST_CASE("a strict problem gets more iterations than a step, which can be cut instead") {
    CHECK(!left_of_triple_root(15, 1));
    CHECK(left_of_triple_root(15, 0.5));
}

TEST_CASE("a smooth swing of a gate takes one iteration in most steps") {
    const auto result =
        simulate("t\nvdd vdd 0 3\nvin in 0 sin(1.5 1.5 10meg)\n.model n nmos vto=0.7 kp=100u\n"
                 ".model p pmos vto=-0.7 kp=40u\nm1 a in 0 0 n\nm2 a in vdd vdd p\nc1 a 0 0.1p\n"
                 "m3 b a 0 0 n\nm4 b a vdd vdd p\nc2 b 0 0.1p\n.tran 2u");
    UNSCOPED_INFO(result.stats.at("newton_iterations") << " " << result.stats.at("steps"));
    CHECK(result.stats.at("newton_iterations") < 1.5 * result.stats.at("steps"));
}

TEST_CASE("the factors of a very large matrix are not collected, which would fill the memory") {
    const auto factorizations = [](int nodes) {
        std::string cards;
        for (int i = 0; i < nodes; ++i) {
            cards += fmt::format("c{0} n{0} 0 1p\n", i);
            for (int j = 0; j < i; ++j) cards += fmt::format("r{0}_{1} n{0} n{1} 10k\n", i, j);
        }
        Built built(cards);
        std::vector<double> b(nodes, 1), q(nodes);
        for (const double a : {1e9, 1e10, 1e9, 1e10, 1e9, 1e10, 1e9, 1e10})
            REQUIRE(built.system().solve_step(
                {sizeof(stampede_newton), 1, a, b.data(), built.circuit().x.data(), q.data(), 1, nullptr}));
        return built.circuit().equations.context.statistics.factorizations;
    };
    CHECK(factorizations(100) < 5);
    CHECK(factorizations(330) >= 8);
}

TEST_CASE("stages that have strayed to kilovolts are not taken for converged") {
    const auto result =
        simulate("Cuk converter\n"
                 "vin in 0 12\nl1 in x 100u\nrx x a .1\nvg g 0 pulse(0 1 1u 10n 10n 4u 8u)\ns1 a 0 g 0 swi\n"
                 "c1 a b 1u\nd1 b 0 dsch\nl2 b o 150u\nco o 0 4.7u\nr1 o 0 20\n.tran 100n 60u\n"
                 ".model dsch d(is=3u rs=.035 n=1.15 cjo=180p m=.45 bv=60)\n"
                 ".model swi sw(vt=.5 vh=.05 ron=.05 roff=10meg)\n");
    // The coils' currents only ever charge the node of the switch, or flow through that.
    CHECK(std::ranges::min(result.plot()["v(a)"]) > -0.1);
}
