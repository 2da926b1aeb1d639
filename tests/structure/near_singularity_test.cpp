#include "support/catch.hpp"
#include "support/simulate.hpp"

using namespace stampede::test;

namespace {

const std::string warning = "singular but for rounding";

} // namespace

TEST_CASE("conductances that cancel but for rounding are warned of once, in every analysis") {
    for (const char* analysis :
         {".op", ".dc i1 0 1m 0.1m", ".dc r3 1 3 1", ".ac dec 2 1 1k", ".tran 1u 10u"}) {
        const auto result = simulate("t\nv1 b 0 1e15\nr3 b 0 1\ni1 0 a 1m ac 1\nr1 a 0 10\nr2 a 0 5\n"
                                     "g1 a 0 a 0 -0.3\n" +
                                     std::string(analysis));
        CAPTURE(analysis);
        CHECK_THAT(result.err,
                   ContainsSubstring("circuit.cir:4") && ContainsSubstring(warning + ", so v(a)"));
        CHECK(result.err.find(warning) == result.err.rfind(warning));
    }
}

TEST_CASE("so are a loop whose gain is 1, and a lossless tank at its resonance") {
    CHECK_THAT(simulate("t\nv1 in 0 1\ne1 a in c 0 10\nr1 a b 0.7\nr2 b c 0.2\nr3 c 0 0.1\n.op").err,
               ContainsSubstring(warning) || ContainsSubstring("do not determine"));
    CHECK_THAT(simulate("t\ni1 0 a ac 1\nl1 a 0 0.3\nc1 a 0 {1/0.3}\nc2 a 0 5e-16\n"
                        ".ac lin 1 0.15915494309189535 0.15915494309189535")
                   .err,
               ContainsSubstring(warning) && ContainsSubstring("0.159155 Hz"));
}

TEST_CASE("a circuit that is only badly scaled is solved without a warning") {
    for (const auto& [netlist, value] : std::vector<std::pair<std::string, double>>{
             {"r1 in b 1m\nr2 b a 10t\nr3 a 0 10t", 0.5},
             {"r1 in b 10t\nr2 b 0 1m\ne1 c 0 b 0 1e9\ne2 a 0 c 0 1e9", 100},
             {"e1 a 0 in b 1e12\nr1 a b 9k\nr2 b 0 1k", 10},
             {"d1 a in d\nd2 0 a d\n.model d d rs=1", 0.5},
             {"d1 a in d\nd2 0 b d\nr1 a b 1m\n.model d d", 0.5},
             {"c1 in a 1p\nr1 a b 1m\nc2 b 0 1p\nr2 in 0 1\nr3 in b 1meg", 1},
             {"r1 in a 10\nr2 a 0 5\ng1 a 0 a 0 -0.299999999", 1e8}}) {
        const auto result = simulate("t\nv1 in 0 1 ac 1\n" + netlist + "\n.ac dec 1 1m 1g\n.op");
        CAPTURE(netlist);
        CHECK_THAT(result.plot().last("v(a)"), WithinRel(value, 1e-3));
        CHECK_THAT(result.err, !ContainsSubstring("warning"));
    }
}
