// Which unstable rests are found, and what follows.
#include "engine/parts.hpp"
#include "support/catch.hpp"
#include "support/simulate.hpp"

using namespace stampede::test;

namespace {

/// A tank with the conductance g (v^2 - 1) settles to this where g is small.
const double settled_amplitude = 2 / std::sqrt(3.0);

/// Sections that hang lightly on node a, and make its block large.
std::string appendage(int sections) {
    std::string cards = "rhang a n0 100k\n";
    for (int k = 0; k < sections; ++k)
        cards += fmt::format("rh{0} n{0} n{1} 1k\nch{0} n{1} 0 1n\n", k, k + 1);
    return cards;
}

/// Stable poles in the block of node a: real ones over six decades, and damped tanks around this time scale.
std::string decoys(double seconds) {
    std::string cards = "rdecoy a n0 100k\n";
    for (int k = 0; k < 20; ++k)
        cards += fmt::format("rd{0} n{0} n{1} 1k\ncd{0} n{1} 0 {2}\n", k, k + 1, std::ldexp(1e-14, k));
    int k = 0;
    for (const double factor : {0.3, 0.6, 1.0, 1.5, 3.0, 10.0})
        cards += fmt::format("rt{0} a t{0} 100k\nct{0} t{0} 0 {1}\nlt{0} t{0} 0 {2}\nrq{0} t{0} 0 100k\n",
                             k++, 1e-3 * seconds * factor, 1e3 * seconds * factor);
    return cards;
}

} // namespace

TEST_CASE("long steps do not damp a nudge before it has grown") {
    const auto result =
        simulate("t\nl1 a 0 1m\nc1 a 0 1u\nb1 a 0 i=2m*(v(a)^3-v(a))\n.tran 0.2", {"--method", "bdf"});
    CHECK_THAT(crest(result.plot(), "v(a)", 0.1), WithinRel(settled_amplitude, 0.03));
}

TEST_CASE("a latch of nanoseconds is found among many stable poles") {
    const auto result = simulate("t\nc1 a 0 10p\nb1 a 0 i=1m*(v(a)^3-v(a))\n" + decoys(1e-8) + ".tran 2u");
    CHECK(std::abs(result.plot().last("v(a)")) > 0.9);
}

TEST_CASE("a latch that a source will set is left at rest until then") {
    const auto result = simulate("t\nc1 a 0 1n\nb1 a 0 i=1m*(v(a)^3-v(a))\nr1 a b 10k\nc2 b 0 3n\n"
                                 "i1 a 0 pulse(0 0.1m 0.5 1u 1u 1m)\n.tran 1");
    CHECK_THAT(result.plot().at("v(a)", 0.4), WithinAbs(0, 1e-3));
    CHECK_THAT(result.plot().last("v(a)"), WithinRel(-1, 1e-3));
}

TEST_CASE("an oscillator starts while its supply is still rising") {
    const auto result =
        simulate("t\nv1 top 0 pwl(0 0 1 10)\nl1 a top 10m\nc1 a top 10u\n"
                 "b1 a top i=20m*(v(a,top)^3-tanh(v(top)-5)*v(a,top))\n.save v(a,top)\n.tran 1");
    CHECK_THAT(crest(result.plot(), "v(a,top)"), WithinRel(settled_amplitude, 0.03));
}

TEST_CASE("a large block that was stable is searched again when its gain is turned up") {
    // The gain is behind a buffer, so that the block is never plainly stable.
    const auto result =
        simulate("t\nl1 a 0 1m\nc1 a 0 1u\ng1 0 x a 0 1m\nr1 x 0 1k\nvk k 0 pwl(0 0 40m 0 40.1m 1)\n"
                 "b1 a 0 i=10m*v(a)^3+(5m-15m*v(k))*v(x)\n" +
                 appendage(120) + ".tran 50m");
    CHECK_THAT(crest(result.plot(), "v(a)"), WithinRel(settled_amplitude, 0.03));
}

TEST_CASE("a large block in motion is searched too, if the run is long") {
    const auto result = simulate("t\nv1 top 0 pwl(0 0 0.5 10)\nl1 a top 100n\nc1 a top 100p\n"
                                 "b1 a top i=5m*(v(a,top)^3-tanh(v(top)-2)*v(a,top))\n" +
                                     appendage(100) + ".save v(a,top)\n.tran 0.5 0.5 0 20u",
                                 {"--method", "bdf"});
    CHECK_THAT(result.err, ContainsSubstring("unstable point that oscillates at 5"));
}

TEST_CASE("steps stay short until a nudge has outgrown even a loose vntol") {
    const auto result =
        simulate("t\nc1 a 0 1u\nc2 b 0 1u\ng1 a 0 b 0 30m\ng2 0 b a 0 30m\nb1 a 0 i=4m*(v(a)^3-v(a))\n"
                 ".option vntol=1m\n.tran 0.2",
                 {"--method", "bdf"});
    CHECK_THAT(crest(result.plot(), "v(a)", 0.1), WithinRel(settled_amplitude, 0.03));
}

TEST_CASE("an oscillator is found among stable poles, at any frequency and rate of growth") {
    for (const double millisiemens : {0.2, 0.6, 1.4})
        for (const int scale : {8, 12, 17, 25}) {
            const auto result =
                simulate(fmt::format("t\nc1 a 0 {0}p\nl1 a 0 {0}u\nb1 a 0 i={1}m*(v(a)^3-v(a))\n{2}.tran 10",
                                     scale, millisiemens, decoys(1e-8)));
            CAPTURE(millisiemens, scale);
            CHECK_THAT(result.err, ContainsSubstring("unstable point that oscillates"));
        }
}
