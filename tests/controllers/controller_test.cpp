#include "circuit/context.hpp"
#include "support/catch.hpp"
#include "support/simulate.hpp"

#include <stampede/abi/controller.h>

#include <cmath>

using namespace stampede::core;
using namespace stampede::test;

namespace {

/// A built controller, told of attempts whose error is proportional to the cube of the step.
class Controller {
public:
    explicit Controller(const std::string& choice)
        : plugin_(context_, STAMPEDE_CONTROLLER, Choice::parse(choice)) {
        table().reset(plugin_.self());
    }
    double propose(double step, double error) {
        const stampede_attempt attempt{sizeof attempt, error <= 1 ? 1U : 0U, 3, step, error};
        return table().propose(plugin_.self(), &attempt);
    }

private:
    [[nodiscard]] const stampede_controller& table() const { return plugin_.table<stampede_controller>(); }

    Catalogue catalogue_{{plugin_folder()}, {}};
    Statistics statistics_;
    Context context_{catalogue_, {}, {}, statistics_, 1};
    HostedPlugin plugin_;
};

const std::vector<std::string> adaptive_controllers{"elementary", "pi", "h211b", "predictive"};

} // namespace

TEST_CASE("a filter has the poles of its design") {
    // Near the goal, d = log(step) obeys d(n+1) = (p1 + p2) d(n) - p1 p2 d(n-1).
    const auto [name, p1, p2] = GENERATE(table<std::string, double, double>(
        {{"pi", 0.2 + std::sqrt(0.24), 0.2 - std::sqrt(0.24)}, {"h211b", 0.5, 0}, {"predictive", 0, 0}}));
    Controller controller(name + ":target=0.5");
    const double before = 3e-4, now = -1e-4;
    controller.propose(std::exp(before), 0.5 * std::exp(3 * before));
    const double next = std::log(controller.propose(std::exp(now), 0.5 * std::exp(3 * now)));
    CAPTURE(name);
    CHECK_THAT(next, WithinAbs((p1 + p2) * now - p1 * p2 * before, 1e-9));
}

TEST_CASE("the predictive controller keeps up with an error constant that doubles in every step") {
    Controller controller("predictive:target=0.5");
    double step = 1, error = 0;
    for (int n = 0; n < 8; ++n) {
        error = 0.5 * std::pow(2, n) * std::pow(step, 3);
        step = controller.propose(step, std::min(error, 1.0));
    }
    CHECK_THAT(error, WithinAbs(0.5, 0.01));
}

TEST_CASE("a controller shrinks a rejected step, holds the next, and survives extreme errors") {
    const auto name = GENERATE(from_range(adaptive_controllers));
    CAPTURE(name);
    Controller controller(name + ":target=0.5");
    CHECK_THAT(controller.propose(1, 4), WithinRel(0.5, 1e-12));
    CHECK(controller.propose(0.5, 1e-3) <= 0.5);
    for (const double error : {0.0, 0.0, 1e-300, 0.9, 1e300, HUGE_VAL}) {
        const double next = controller.propose(1, error);
        CHECK((next >= 0.1 && next <= 4));
    }
}

TEST_CASE("any controller works with any method") {
    const std::string method = GENERATE("euler", "bdf", "trapezoidal", "tr-bdf2", "radau3", "radau5",
                                        "radau7", "mebdf", "choral", "gbdf", "rk4");
    const std::string controller = GENERATE("elementary", "pi", "h211b", "predictive", "fixed:step=2m");
    // v' = 1 - v^2 from 0 is tanh t.
    const auto result = simulate("tanh\nI1 0 a 1\nC1 a 0 1\nB1 a 0 I='v(a)*v(a)'\n.tran 10m 1.4 uic",
                                 {"--method", method, "--controller", controller, "--option", "reltol=1e-5"});
    CAPTURE(method, controller);
    CHECK_THAT(result.plot().last("v(a)"), WithinAbs(std::tanh(1.4), method == "euler" ? 2e-3 : 1e-4));
    CHECK(result.stats.at("rejected_steps") < 0.2 * result.stats.at("steps") + 8);
}
