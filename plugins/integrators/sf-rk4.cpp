#include <stampede/draft/methods/rk4.hpp>
#include <stampede/draft/multirate/signal_flow.hpp>

using namespace stampede;

class SfRk4 final : public SignalFlowMethod<Rk4Method> {
public:
    static constexpr About about{"sf-rk4",
                                 "The explicit method of order 4 on only those unknowns that signals reach"};
    static constexpr Method method{.order = 4, .max_index = 0, .flags = STAMPEDE_MULTIRATE};
};

STAMPEDE_PLUGIN(SfRk4)
