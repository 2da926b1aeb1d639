// The ways to an operating point, and where each gives up.
#include "engine/parts.hpp"
#include "support/catch.hpp"
#include "support/simulate.hpp"

using namespace stampede::test;

namespace {

/// Two stages that saturate, so that far from the solution a tangent says nothing. The gain is
/// 0.012 first load second.
std::string op_amp(double first, double load, double second) {
    return fmt::format(".subckt amp plus minus out\nb1 0 x i=1m*tanh({}*v(plus,minus))\nr1 x 0 {}\n"
                       "b2 y 0 v=12*tanh({}*(v(x)-1))\nr2 y out 100\n.ends\nvp p 0 15\n.model q npn\n",
                       first, load, second);
}

const std::string forward_diode = "t\ni1 0 a 1n\nd1 a 0 d\n.model d d\n.op";

} // namespace

TEST_CASE(".ic holds a node against hundreds of amperes") {
    const auto result = simulate("t\nv1 in 0 12\nr1 in a 10m\nc1 a 0 1\n.ic v(a)=5\n.tran 1m");
    CHECK_THAT(result.plot()["v(a)"].front(), WithinAbs(5, 1e-6));
}

TEST_CASE("a chain of gates finds its rails in a few iterations") {
    std::string netlist = "t\n.model n nmos vto=0.8 kp=100u lambda=0.02\n"
                          ".model p pmos vto=-0.8 kp=100u lambda=0.02\nvdd vdd 0 3\nvin n0 0 0\n.op\n";
    for (int k = 0; k < 1000; ++k)
        netlist += fmt::format("mp{0} n{1} n{0} vdd vdd p\nmn{0} n{1} n{0} 0 0 n\n", k, k + 1);
    const auto result = simulate(netlist);
    CHECK_THAT(result.plot().last("v(n999)"), WithinAbs(3, 1e-4));
    // One to learn which way each gate goes, one to get there, and a few to polish.
    CHECK(result.stats.at("newton_iterations") < 9);
}

TEST_CASE("shorter updates break the cycle of a logarithmic amplifier, without continuation") {
    const double amperes = GENERATE(1e-6, 1e-5, 1e-4);
    const auto result = simulate(
        fmt::format("t\n{}i1 0 m {}\nx1 0 m out amp\nq1 m 0 out q\n.op", op_amp(2, 1e4, 40), amperes));
    CHECK_THAT(result.plot().last("v(out)"), WithinAbs(-thermal_voltage * std::log(amperes / 1e-16), 1e-3));
    CHECK_THAT(result.err, !ContainsSubstring("found by"));
}

TEST_CASE("gmin stepping closes a loop whose gain is millions") {
    const double volts = GENERATE(1, 3, 5);
    const auto result =
        simulate(fmt::format("t\n{}v1 in 0 {}\nx1 in f b amp\nq1 p b out q\nr1 out f 1k\nr2 f 0 8k\n.op",
                             op_amp(20, 5e5, 50), volts));
    CHECK_THAT(result.plot().last("v(out)"), WithinAbs(volts * 9 / 8, 1e-3));
    CHECK(result.stats.at("newton_iterations") < 2000);
}

TEST_CASE("gmin stepping ends once its shunt is negligible, even without a gmin") {
    const auto result =
        simulate(forward_diode, {"--option", "itl1=2", "--option", GENERATE("gmin=1e-12", "gmin=0")});
    CHECK_THAT(result.plot().last("v(a)"), WithinAbs(thermal_voltage * std::log(1e5), 1e-4));
    CHECK_THAT(result.err, ContainsSubstring("gmin stepping"));
    // There are 14 decades to go down, and each is easy.
    CHECK(result.stats.at("newton_iterations") < 6 * 14);
}

TEST_CASE("source stepping takes over where a shunt cancels the circuit's own conductance") {
    const auto result = simulate("t\ni1 0 a 1\nb1 a 0 i=1m*atan(v(a))-10m*v(a)\n.op", {"--option", "itl1=2"});
    const double v = result.plot().last("v(a)");
    CHECK_THAT(1e-3 * std::atan(v) - 1e-2 * v, WithinRel(1, 1e-6));
    CHECK_THAT(result.err, ContainsSubstring("source stepping"));
}

TEST_CASE("pseudo-transient continuation closes two steep loops, one inside the other") {
    const std::string netlist = "t\nv1 in 0 3\nr1 in m 1k\nr2 m out 3k\n.op\n"
                                "b1 0 x1 i=1m*tanh(-30*v(m))\nr3 x1 0 600k\nb2 y1 0 v=12*tanh(10*(v(x1)-1))\n"
                                "r4 y1 u 100\nb3 0 x2 i=1m*tanh(70*v(u,out))\nr5 x2 0 60k\n"
                                "b4 y2 0 v=12*tanh(30*(v(x2)-1))\nr6 y2 out 100\nvp p 0 15\n";
    CHECK_THAT(simulate(netlist).plot().last("v(out)"), WithinAbs(-9, 1e-3));
}

TEST_CASE("each continuation sees that a circuit has no solution, long before its stages run out") {
    // v^2 + v / 1000 + 1 = 0. Any that went on to its last stage would take 4,500 or more.
    const auto result = simulate("t\ni1 a 0 1\nb1 a 0 i=v(a)*v(a)\nr1 a 0 1k\n.op");
    CHECK(result.status == 1);
    CHECK(result.stats.at("newton_iterations") < 4000);
}

TEST_CASE("a latch of two comparators settles, though flipping both at once would not") {
    const auto result = simulate("t\nb1 a 0 v=v(b)<0.5?1:0\nb2 b 0 v=v(a)<0.5?1:0\n.op");
    CHECK_THAT(result.plot().last("v(a)") + result.plot().last("v(b)"), WithinAbs(1, 1e-9));
}

TEST_CASE("a comparator that only flips itself does not keep the turn from the one that would stop it") {
    // While b is low, a and c invert themselves. b stays high only if it flips while a is low.
    const auto result = simulate("t\nb1 a 0 v=v(a)+2*v(b)<0.5?1:0\nb2 b 0 v=v(a)*v(b)<0.5?1:0\n"
                                 "b3 c 0 v=v(c)+v(b)<0.5?1:0\n.op");
    CHECK_THAT(result.plot().last("v(b)"), WithinAbs(1, 1e-9));
}

TEST_CASE("a comparator that inverts itself has no operating point") {
    const auto result = simulate("t\nb1 a 0 v=v(a)<0.5?1:0\n.op");
    CHECK(result.status == 1);
    CHECK_THAT(result.err, ContainsSubstring("b1 would switch for ever"));
}

TEST_CASE("rounding in a part without a DC path is not taken for a contradiction") {
    struct Case {
        const char *cards, *signal;
        double value, within;
    };
    // 0.1 + 0.2 is not 0.3 in doubles.
    for (const Case& one : {
             Case{"v1 in 0 1meg\nc1 in a 1n\nr1 a b 1m\nc2 b 0 3n\n", "v(b)", 250e3, 1},
             Case{"i1 0 a 0.1\ni2 0 a 0.2\ni3 b 0 0.3\nr1 a b 10\nc1 a 0 1n\n", "v(b)", -3, 1e-5},
             Case{"v1 a 0 0.1\nv2 b a 0.2\nv3 c 0 0.3\nl1 b c 1m\n", "i(l1)", 0, 1e-6},
         }) {
        CAPTURE(one.cards);
        CHECK_THAT(simulate(fmt::format("t\n{}.op", one.cards)).plot().last(one.signal),
                   WithinAbs(one.value, one.within));
    }
}

TEST_CASE("conductances that cancel to their last few digits are warned of") {
    const auto result = simulate("t\ni1 0 a 1m\nr1 a 0 1k\nr2 a 0 -1000.0000000000018\n.op");
    CHECK_THAT(result.err, ContainsSubstring("singular but for rounding"));
}

TEST_CASE("updates that have been cut for long still reach a bridge's floating source") {
    const auto result = simulate("t\nv1 a b 10\nr0 b 0 1g\nd1 a out d\nd2 b out d\nd3 0 a d\nd4 0 b d\n"
                                 "r1 out 0 1k\n.model d d\n.op");
    const double out = result.plot().last("v(out)");
    CHECK_THAT(out + 2 * thermal_voltage * std::log(out / 1e3 / 1e-14), WithinAbs(10, 1e-3));
}

TEST_CASE("capacitors that have no capacitance at rest still share their voltage by charge") {
    const auto result = simulate("t\nv1 in 0 3\nr1 in a 1k\nc1 a b q=1n*v(a,b)*v(a,b)*v(a,b)\n"
                                 "c2 b 0 q=8n*v(b)*v(b)*v(b)\n.op");
    CHECK_THAT(result.plot().last("v(b)"), WithinRel(1, 1e-3));
}
