#include "circuit/context.hpp"
#include "verify/examination.hpp"

#include <stampede/abi/controller.h>

#include <cmath>
#include <optional>

namespace stampede::core {
namespace {

class ControllerExamination {
public:
    explicit ControllerExamination(const Examination& exam)
        : context_(exam.catalogue, {}, ignore_message, statistics_, 1),
          plugin_(context_, STAMPEDE_CONTROLLER, exam.choice()),
          table_(plugin_.table<stampede_controller>()) {}

    [[nodiscard]] double fixed_step() const { return table_.fixed_step(plugin_.self()); }

    std::string extremes() {
        for (const std::uint32_t power : {1U, 2U, 8U}) {
            reset();
            for (const double error : {0.0, 1e-300, 1.001, 0.0, 1e300, 1.0, 0.5, 2.0, 1.5, 1e-9, 1.1}) {
                const double next = propose(1e-6, error, power);
                if (fixed_step() > 0)
                    demand(next == fixed_step(), "it proposes {:g}, though its fixed step is {:g}", next,
                           fixed_step());
                else
                    demand(error <= 1 || next < 1e-6,
                           "after a rejection with error {:g} the step must shrink, but it changes by a "
                           "factor of {:g}",
                           error, next / 1e-6);
            }
        }
        return "sound steps for errors from 0 to 1e300";
    }

    /// Against a method whose error is (h / best)^power.
    std::string settling() {
        for (const std::uint32_t power : {2U, 3U, 6U})
            for (const double first : {1e-3, 30.0}) {
                const std::vector<double> steps = follow(first, power);
                for (std::size_t k = steps.size() - 20; k < steps.size(); ++k)
                    demand(steps[k] <= 1 && steps[k] > 0.1,
                           "with error = h^{}, step {} is {:.3g}; it should settle a little below 1", power,
                           k, steps[k]);
            }
        return "finds the step that meets the tolerance, from above and below";
    }

    std::string forgetting() {
        const std::vector<double> first = follow(0.01, 3);
        propose(1, 50, 2);
        demand(follow(0.01, 3) == first,
               "the same attempts give other steps after reset; it must forget all earlier ones");
        return "earlier attempts are forgotten";
    }

private:
    void reset() { table_.reset(plugin_.self()); }

    double propose(double step, double error, std::uint32_t power) {
        const stampede_attempt attempt{sizeof attempt, error <= 1 ? 1U : 0U, power, step, error};
        const double next = table_.propose(plugin_.self(), &attempt);
        plugin_.check(STAMPEDE_OK);
        demand(next > 0 && std::isfinite(next),
               "for error {:g} and power {} it proposes a step of {:g}; bound the change of step both ways",
               error, power, next);
        return next;
    }

    std::vector<double> follow(double first, std::uint32_t power) {
        reset();
        std::vector<double> steps{first};
        while (steps.size() < 200)
            steps.push_back(propose(steps.back(), std::pow(steps.back(), power), power));
        return steps;
    }

    Statistics statistics_;
    Context context_;
    HostedPlugin plugin_;
    const stampede_controller& table_;
};

} // namespace

void examine_controller(Examination& exam) {
    std::optional<ControllerExamination> controller;
    if (!exam.check("proposals", [&] { return controller.emplace(exam).extremes(); })) return;
    if (controller->fixed_step() == 0) exam.check("settling", [&] { return controller->settling(); });
    exam.check("reset", [&] { return controller->forgetting(); });
}

} // namespace stampede::core
