#include <stampede/device.hpp>

namespace {
using namespace stampede;

class Vcvs : public IDevice {
public:
    static constexpr About about{"vcvs", "A voltage source controlled by a voltage."};
    static constexpr const char* terminals = "plus minus control_plus control_minus";
    static constexpr bool has_current = true;
    static constexpr SpiceForm spice[] = {{.card = "e", .positional = "gain"}};

    void build(Builder& builder) override {
        const Unknown current = builder.own_current();
        builder.voltage_branch(STAMPEDE_CONTROLLED_VOLTAGE, builder.terminal(0), builder.terminal(1),
                               current);
        builder.transfer(STAMPEDE_GROUND, current, builder.terminal(2), builder.terminal(3), gain_);
    }

private:
    Parameter<double> gain_ = real("gain", 1, "V/V", "voltage gain").required();
};

} // namespace

STAMPEDE_PLUGIN(Vcvs)
