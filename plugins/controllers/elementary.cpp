#include <stampede/controller.hpp>

#include <algorithm>
#include <cmath>

using namespace stampede;

/// h' = h (target / error)^(1/p), where the error is proportional to h^p.
class Elementary final : public IStepController {
public:
    static constexpr About about{"elementary", "The step at which the last error would have met its target"};

    void reset() override { after_rejection_ = false; }

    double propose(const Attempt& attempt) override {
        const double most = after_rejection_ ? 1 : *growth_;
        after_rejection_ = attempt.accepted == 0;
        // A step that something else holds short is spared the root.
        double error_at_most = attempt.error;
        for (unsigned k = 0; k < attempt.power; ++k) error_at_most *= most;
        if (error_at_most <= target_) return attempt.step * most;
        return attempt.step * std::clamp(std::pow(target_ / attempt.error, 1.0 / attempt.power), 0.1, most);
    }

private:
    Parameter<double> target_ =
        real("target", 0.2, nullptr, "the share of the tolerance to aim for").above(0, 0.9);
    Parameter<double> growth_ = real("growth", 4, nullptr, "the most that a step may grow").above(1);
    bool after_rejection_ = false;
};

STAMPEDE_PLUGIN(Elementary)
