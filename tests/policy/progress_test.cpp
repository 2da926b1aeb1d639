// A run can be interrupted only where it reports its progress.
#include "built.hpp"
#include "engine/parts.hpp"
#include "stepping/time_loop.hpp"
#include "support/catch.hpp"

using namespace stampede::core;
using namespace stampede::test;

namespace {

struct StepCounter final : Sink {
    void begin_plot(const PlotHeader& /*header*/) override {}
    void row(std::span<const double> /*values*/) override {}
    void end_plot() override {}
    void step(double /*end*/, double /*length*/, std::uint32_t /*order*/) override { ++steps; }

    int steps = 0;
};

/// In a run of a ladder with so many sections.
double steps_between_reports(int sections) {
    std::string cards = "i1 0 n0 sin(0 1m 100)\nr n0 0 1k\n";
    for (int k = 0; k < sections; ++k) cards += fmt::format("r{0} n{0} n{1} 1k\nc{0} n{1} 0 1n\n", k, k + 1);
    Built built(cards);
    TimeLoop loop(built.circuit(), {.first_saved = 0, .stop = 1, .step = HUGE_VAL, .max_step = HUGE_VAL});
    loop.initialise();
    loop.start();
    StepCounter counter;
    double reports = 0;
    loop.run({}, counter, [&](double /*share*/) { ++reports; });
    return counter.steps / reports;
}

} // namespace

TEST_CASE("a small circuit reports its progress now and then, and a large one at each step") {
    CHECK(steps_between_reports(1) < 500);
    CHECK(steps_between_reports(2000) < 2);
}
