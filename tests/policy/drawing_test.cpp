// The points that are saved between the ends of steps.
#include "engine/parts.hpp"
#include "support/catch.hpp"
#include "support/sheets.hpp"
#include "support/simulate.hpp"

#include <numbers>

using namespace stampede::test;

TEST_CASE("a source's current is right within the first step after a corner") {
    const auto result = simulate("t\nv1 a 0 pwl(0 0 1m 0 2m 5)\nc1 a 0 1u\nr1 a 0 1k\n.tran 1");
    const auto exact = [](double t) { return -5e-3 - 5 * (t - 1e-3); };
    CHECK(worst_error(result.plot(), "i(v1)", exact, 1.002e-3, 1.9e-3) < 2e-5);
}

TEST_CASE("a current that jumps at a corner is drawn with its true charge") {
    const auto run =
        tabulate("t\nv1 a 0 pwl(0 0 0.1 0 0.1001 5)\nc1 a 0 1u\n.meas tran mean avg i(v1)\n.tran 1");
    CHECK_THAT(run.measurement("mean"), WithinRel(-5e-6, 5e-3));
}

TEST_CASE("the tail of a current is not drawn down through every decade") {
    const auto result = simulate("t\nv1 a 0 pulse(0 5 0 1u 1u 0.5m 1m)\nr1 a b 1k\nc1 b 0 10n\n.tran 10m");
    CHECK(result.plot().size() < 3 * result.stats.at("steps"));
}

TEST_CASE("a crest within a long step is kept where error control vouches for it") {
    const auto result = simulate("t\nl1 a b 1u ic=1\nr1 b 0 3\nc1 a 0 1n\n.option reltol=1e-2\n.tran 1 uic",
                                 {"--method", "radau7"});
    // The second crest of -exp(-decay t) sin(turning t) / (C turning).
    const double decay = 1.5e6, turning = std::sqrt(1e15 - decay * decay);
    const double t = (std::numbers::pi + std::atan(turning / decay)) / turning;
    CHECK_THAT(crest(result.plot(), "v(a)"), WithinRel(std::sqrt(1e3) * std::exp(-decay * t), 0.02));
}

TEST_CASE("a line passes on what happens within the long steps of a high order") {
    const auto result = simulate("t\nv1 s 0 pwl(0 0 1p 1)\nr1 s a 50\nc1 a 0 400p\nt1 a 0 b 0 z0=50 td=1u\n"
                                 "r2 b 0 50\n.tran 100u",
                                 {"--method", "radau7"});
    const auto exact = [](double t) { return -std::expm1(-(t - 1e-6) / 1e-8) / 2; };
    CHECK(worst_error(result.plot(), "v(b)", exact, 1.001e-6, 1.2e-6) < 1.5e-3);
}
