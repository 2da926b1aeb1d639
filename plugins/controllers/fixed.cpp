#include <stampede/controller.hpp>

using namespace stampede;

class Fixed final : public IStepController {
public:
    static constexpr About about{"fixed", "Equal steps, whatever the error"};

    double fixed_step() override { return step_; }
    double propose(const Attempt& /*attempt*/) override { return step_; }

private:
    Parameter<double> step_ =
        real("step", 0, "s", "the spacing of solution points, also within a block").above(0).required();
};

STAMPEDE_PLUGIN(Fixed)
