#include "support/catch.hpp"
#include "support/simulate.hpp"

#include <fmt/format.h>

using namespace stampede::test;

namespace {

/// Each gives v(out) = +-v(in)'' / omega^2 at 1 kHz. Its fifth line differentiates for the second time.
const std::string source = "t\nv1 in 0 sin(0 1 1k)\n";
const std::string by_capacitors = "c1 in a 159.155n\nvs1 a 0 0\nh1 b 0 vs1 1k\nc2 b c 159.155n\nvs2 c 0 0\n"
                                  "h2 out 0 vs2 1k\n";
const std::string by_inductors = "g1 0 a in 0 1m\nl1 a 0 159.155m\ng2 0 out a 0 1m\nl2 out 0 159.155m\n";
const std::string transient = ".tran 10u 3m\n";

} // namespace

TEST_CASE("a circuit of index 3 runs with a warning under a method that copes, and is refused under others") {
    for (const std::string& chain : {by_capacitors, by_inductors}) {
        CAPTURE(chain);
        const auto place = ContainsSubstring("circuit.cir:5"), index = ContainsSubstring("DAE index 3");
        const auto by_default = simulate(source + chain + transient);
        CHECK(by_default.status == 0);
        CHECK_THAT(by_default.err, place && index && ContainsSubstring("warning"));
        CHECK_THAT(simulate(source + chain + transient, {"--method", "radau5"}).plot().at("v(out)", 2.25e-3),
                   WithinAbs(-1, 0.02));
        for (const char* method : {"trapezoidal", "euler", "choral", "mebdf"}) {
            const auto refused = simulate(source + chain + transient, {"--method", method});
            CHECK(refused.status == 2);
            CHECK_THAT(refused.err, place && index && ContainsSubstring(method));
        }
    }
}

TEST_CASE("index 3 is found beside a large part, and behind ideal op amps") {
    std::string ladder = "r0 in n0 1k\n.save v(out)\n";
    for (int k = 0; k < 5000; ++k) ladder += fmt::format("rl{0} n{0} n{1} 1k\ncl{0} n{1} 0 1n\n", k, k + 1);
    const std::string nullors = "c1 in a 1u\nr1 a b 1k\nb1 b 0 v=v(b)-v(a)\nc2 b c 1u\nr2 c out 1k\n"
                                "b2 out 0 v=v(out)-v(c)\n";
    for (const std::string& circuit : {by_capacitors + ladder, nullors})
        CHECK_THAT(simulate(source + circuit + transient, {"--method", "trapezoidal"}).err,
                   ContainsSubstring("DAE index 3"));
}

TEST_CASE("controlled sources that leave the index at 2 are no cause for a word") {
    for (const char* circuit :
         {"e1 a 0 in 0 2\nc1 a 0 1u\ne2 out 0 a 0 2\nc2 out 0 1u\n",
          "c1 in a 1u\nr1 a b 1k\ne1 b 0 0 a 1e6\nc2 b c 1u\nr2 c out 1k\ne2 out 0 0 c 1e6\nc3 out 0 1n\n",
          "c1 in a 1u\nvs1 a 0 0\nh1 b 0 vs1 1k\nr1 b d 1\nc2 d c 1u\nvs2 c 0 0\nh2 out 0 vs2 1k\n",
          "g1 0 a in 0 1m\nl1 a 0 1m\ng2 0 out a 0 1m\nc1 out 0 1u\nr1 out 0 1k\n",
          "r1 in a 1k\ng1 a 0 out 0 1m\ng2 0 out a 0 1m\nc1 out 0 1u\n"}) {
        const auto result = simulate(source + circuit + transient);
        CAPTURE(circuit);
        CHECK(result.status == 0);
        CHECK_THAT(result.err, !ContainsSubstring("index"));
    }
}
