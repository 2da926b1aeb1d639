// What compound-fast expects of a plan.
#include "../../plugins/integrators/compound-fast/efficiency.hpp"
#include "built.hpp"
#include "support/catch.hpp"

#include <fmt/format.h>

using namespace stampede::compound_fast;
using namespace stampede::test;

namespace {

std::string sections(int count) {
    std::string cards;
    for (int k = 0; k < count; ++k) cards += fmt::format("r{0} n{0} 0 1k\nc{0} n{0} 0 1n\n", k);
    return cards;
}

/// For sections of which some are active, with fine steps of 1.
StepPlan plan_for(int count, int active, double longest, bool bypass = false, double latent_error = 0) {
    Built built(sections(count));
    Forecast forecast{stampede::Vector(count, latent_error), 1, 3};
    std::fill_n(forecast.errors.begin(), active, 1e6);
    return EfficiencyModel(stampede::System(built.system().abi()), bypass).best(forecast, {1, longest, 0});
}

} // namespace

TEST_CASE("multirate promises a small circuit little, since any step has its overhead") {
    CHECK(plan_for(4, 1, 1e4).speedup < 2);
    CHECK(plan_for(400, 100, 1e4).speedup > 3);
}

TEST_CASE("multirate promises less where bypass already spares the quiet devices") {
    CHECK(plan_for(400, 10, 1e4, true).speedup < 0.8 * plan_for(400, 10, 1e4).speedup);
}

TEST_CASE("a compound step must span several fine ones to pay for itself and for its subsystem") {
    CHECK(plan_for(2000, 1, 1.5).speedup < 1);
    CHECK(plan_for(2000, 1, 10).speedup > 1);
    CHECK(plan_for(2000, 1000, 10).speedup < 1);
    CHECK(plan_for(2000, 1000, 100).speedup > 1);
}

TEST_CASE("a planned step leaves the latent errors room to grow") {
    const double error = 0.99 / 1024;
    const StepPlan plan = plan_for(400, 1, 1e4, false, error);
    CHECK(error * std::pow(plan.step, 3) < 0.6);
    CHECK(error * std::pow(plan.step, 3) > 0.1);
}

TEST_CASE("the balance leaves neither grid without a share of the tolerance") {
    CHECK(optimal_balance({.latent = 0.5, .interpolation = 0, .refinement = 0.5}, 1, 3, 3) > 1e-3);
    CHECK(optimal_balance({.latent = 1e-3, .interpolation = 0.5, .refinement = 0}, 1, 3, 3) < 0.99);
}
