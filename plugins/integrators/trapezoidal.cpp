#include <stampede/draft/methods/trapezoidal.hpp>

using namespace stampede;

class Trapezoidal final : public TrapezoidalMethod {
public:
    static constexpr About about{"trapezoidal", "The trapezoidal rule: order 2, and damps no oscillation",
                                 "trap"};
};

STAMPEDE_PLUGIN(Trapezoidal)
