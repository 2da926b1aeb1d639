#include <stampede/draft/methods/filter_controller.hpp>

using namespace stampede;

/// PI.4.2, whose closed loop has the poles 0.69 and -0.29.
class Pi final : public FilterController {
public:
    static constexpr About about{"pi", "Proportional and integral control: steadier than elementary"};

    Pi() : FilterController({.b1 = 3.0 / 5, .b2 = -1.0 / 5, .a2 = 0}) {}
};

STAMPEDE_PLUGIN(Pi)
