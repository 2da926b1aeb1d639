#include <stampede/draft/methods/trapezoidal.hpp>
#include <stampede/draft/multirate/signal_flow.hpp>

using namespace stampede;

class SfTrapezoidal final : public SignalFlowMethod<TrapezoidalMethod> {
public:
    static constexpr About about{"sf-trapezoidal",
                                 "The trapezoidal rule on only those unknowns that signals reach"};
    static constexpr Method method{.order = 2, .flags = STAMPEDE_MULTIRATE};
};

STAMPEDE_PLUGIN(SfTrapezoidal)
