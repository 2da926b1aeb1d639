// Events, chatter, and the strides that cross a jump.
#include "engine/parts.hpp"
#include "support/catch.hpp"
#include "support/simulate.hpp"

using namespace stampede::test;

TEST_CASE("a comparator of two currents that differ only by rounding stays as it is") {
    const auto result = simulate("t\nv1 in 0 sin(0 1k 50)\nva in a 0\nvb in b 0\nr1 a 0 0.3\nr2 b c 0.1\n"
                                 "r3 c 0 0.2\nb1 out 0 v=i(va)>i(vb)?1:0\n.tran 0.1");
    CHECK(crest(result.plot(), "v(out)") == 0);
}

TEST_CASE("a switch that chatters keeps its node at the threshold, at a bearable cost") {
    const auto result =
        simulate("t\nv1 in 0 5\nvr ref 0 pwl(0 0 9.5m 0 9.6m 2)\ns1 in b ref a sw\nr1 b a 100\n"
                 "c1 a 0 1u\nr2 a 0 3k\n.model sw sw vt=1m ron=1 roff=1g\n.tran 10m uic");
    CHECK(worst_error(
              result.plot(), "v(a)", [](double) { return 2 - 1e-3; }, 9.7e-3) < 0.01);
    CHECK(result.stats.at("steps") < 10000);
    CHECK_THAT(result.err, ContainsSubstring("s1 chatters"));
}

TEST_CASE("comparators that set each other off switch at one moment") {
    const auto result = simulate("t\nv1 in 0 pwl(0 0 1m 1)\nb1 a 0 v=v(in)>0.5?1:0\nb2 b 0 v=v(a)>0.5?1:0\n"
                                 "b3 c 0 v=v(b)>0.5?1:0\n.save v(a) v(a,c)\n.tran 1m");
    CHECK(result.plot().last("v(a)") == 1);
    CHECK(crest(result.plot(), "v(a,c)") == 0);
}

TEST_CASE("a discharge that is briefer than a stride stops at the switch's threshold") {
    const auto result = simulate("t\ni1 0 a 2n\nc1 a 0 100p\ns1 a 0 a 0 sw\n"
                                 ".model sw sw vt=3 vh=2 ron=2 roff=1t\n.tran 5 uic");
    CHECK_THAT(-crest(result.plot(), "v(a)", 1, -1), WithinAbs(1, 0.01));
}

TEST_CASE("a switch elsewhere puts no spikes on the current of a large charge") {
    const auto result = simulate("t\nvr ramp 0 pwl(0 100 10m 101)\ne1 a 0 ramp 0 1\nv1 a b 0\nc1 b 0 1m\n"
                                 "v2 in 0 sin(0 1 1k)\nr1 in x 1k\ns1 x 0 in 0 sw\n.model sw sw vt=0.5\n"
                                 ".save i(v1)\n.tran 10m");
    for (const double sign : {1, -1})
        CHECK_THAT(sign * crest(result.plot(), "i(v1)", 1e-4, sign), WithinRel(1e-3 * 1 / 10e-3, 0.01));
}

TEST_CASE("a stride through a cutset of inductors is long enough not to feed on its rounding") {
    const auto result = simulate("t\nv1 a 0 12\nvg g 0 pwl(0 0 10u 0 10.001u 1)\ns1 a x g 0 sw\nr0 x 0 10\n"
                                 "r1 x b 5m\nl1 b out 10n\nc1 out c 470u\nr2 c d 10m\nl2 d 0 2n\ni1 out 0 3\n"
                                 ".model sw sw vt=0.5 ron=1m\n.tran 10n 0.2m uic");
    CHECK_THAT(result.plot().last("v(out)"), WithinAbs(12 - 4.2 * 1e-3 - 3 * 5e-3, 1e-3));
    // The loop is overdamped, so the output never passes the supply.
    CHECK(crest(result.plot(), "v(out)") < 12);
}

TEST_CASE("making the initial values consistent lets no current build up in an inductor") {
    const auto result = simulate("t\nv1 in 0 10\nr1 in a 1k\nl1 a 0 1m\n.tran 10m uic");
    CHECK_THAT(result.plot()["v(a)"].front(), WithinRel(10, 1e-2));
}

TEST_CASE("a crossing is located though its guard is too bent for the secant rule") {
    const auto result =
        simulate("t\nv1 in 0 pwl(0 0 1 1)\nb1 0 out i=exp(min(1e5*(v(in)-0.61371),300))>1?1:0\n"
                 "c1 out 0 1\n.tran 1 uic");
    CHECK_THAT(result.plot().last("v(out)"), WithinAbs(1 - 0.61371, 2e-6));
}
