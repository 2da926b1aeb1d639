#include <stampede/draft/methods/filter_controller.hpp>

using namespace stampede;

/// Söderlind's H211b with b = 4, whose closed loop has the poles 0.5 and 0.
class H211b final : public FilterController {
public:
    static constexpr About about{"h211b", "A low-pass filter: the smoothest steps, for noisy estimates"};

    H211b() : FilterController({.b1 = 0.25, .b2 = 0.25, .a2 = 0.25}) {}
};

STAMPEDE_PLUGIN(H211b)
