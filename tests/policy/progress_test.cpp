// A run can be interrupted only where it reports its progress.
#include "built.hpp"
#include "engine/parts.hpp"
#include "stepping/time_loop.hpp"
#include "support/catch.hpp"

using namespace stampede::core;
using namespace stampede::test;

namespace {

struct StepCounter final : TimeLoop::Observer {
    void take(const Piece& /*piece*/, std::uint32_t /*flags*/, std::uint32_t /*order*/) override { ++steps; }
    void progress(double /*t*/) override { ++reports; }

    double steps = 0, reports = 0;
};

/// In a run of a ladder with so many sections.
double steps_between_reports(int sections) {
    std::string cards = "i1 0 n0 sin(0 1m 100)\nr n0 0 1k\n";
    for (int k = 0; k < sections; ++k) cards += fmt::format("r{0} n{0} n{1} 1k\nc{0} n{1} 0 1n\n", k, k + 1);
    Built built(cards);
    TimeLoop loop(built.circuit(), {.stop = 1, .step = HUGE_VAL, .max_step = HUGE_VAL});
    loop.start();
    StepCounter counter;
    loop.advance_to(1, counter);
    return counter.steps / counter.reports;
}

} // namespace

TEST_CASE("a small circuit reports its progress now and then, and a large one at each step") {
    CHECK(steps_between_reports(1) < 500);
    CHECK(steps_between_reports(2000) < 2);
}
