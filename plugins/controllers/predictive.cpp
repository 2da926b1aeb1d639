#include <stampede/draft/methods/filter_controller.hpp>

using namespace stampede;

/// Gustafsson's rule, which expects the error constant to change as it did in the last step.
class Predictive final : public FilterController {
public:
    static constexpr About about{"predictive", "Follows the trend of the error: the fewest rejected steps"};

    Predictive() : FilterController({.b1 = 2, .b2 = -1, .a2 = -1, .cautious = true}) {}
};

STAMPEDE_PLUGIN(Predictive)
