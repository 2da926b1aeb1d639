// The points that are saved between the ends of steps.
#include "built.hpp"
#include "engine/parts.hpp"
#include "stepping/recorder.hpp"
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

TEST_CASE("a polynomial's overshoot is cut off where it is within the tolerance, and kept where it is not") {
    using namespace stampede::core;
    const auto drawn_crest = [](double tolerances) {
        Built built("r1 a 0 1k\nc1 a 0 1u\n.option output_tol=1e-5\n");
        built["v(a)"] = 1;
        built.accept(1);
        double height = tolerances * built.tolerance("v(a)");
        const auto arch = [](void* self, double t, const std::uint32_t*, std::uint32_t, double* out) {
            *out = *static_cast<double*>(self) * 4 * (t - 1) * (2 - t);
        };
        double highest = 0;
        const auto keep_highest = [&](std::span<const double> row) { highest = std::max(highest, row[1]); };
        Recorder recorder(built.system(), {{{.plus = 0}}, {}}, keep_highest, 0);
        recorder.write({1, 2, {}, arch, &height});
        return highest / height;
    };
    CHECK(drawn_crest(1) == 0);
    CHECK_THAT(drawn_crest(10), WithinAbs(1, 0.01));
}

TEST_CASE("a source does not show the current that a switch draws from the capacitor across it") {
    // With a capacitor across the load, the source's current is recovered; without one, it is solved for.
    const auto [load, method] =
        GENERATE(std::pair("", "auto"), std::pair("", "trapezoidal"), std::pair("c2 a 0 0.1p\n", "auto"),
                 std::pair("c2 a 0 0.1p\n", "radau5"));
    const auto result = simulate(
        fmt::format("t\nv1 in 0 sin(0 325 50)\nvg g 0 pulse(0 1 2.04m 5u 5u 3.5m 10m)\ns1 in a g 0 sw\n"
                    "c1 in a 47n\nr1 a 0 1k\n{}.model sw sw ron=0.05 roff=10meg vt=0.5 vh=0.1\n.tran 50u 50m",
                    load),
        {"--method", method});
    CAPTURE(load, method);
    for (const double sign : {1, -1})
        CHECK_THAT(crest(result.plot(), "i(v1)", 0, sign), WithinRel(0.325, 0.01));
}
