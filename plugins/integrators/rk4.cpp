#include <stampede/draft/methods/rk4.hpp>

using namespace stampede;

class Rk4 final : public Rk4Method {
public:
    static constexpr About about{"rk4",
                                 "The classical explicit method of order 4; every unknown needs a charge"};
};

STAMPEDE_PLUGIN(Rk4)
