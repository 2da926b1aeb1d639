#include <stampede/device.hpp>

namespace {
using namespace stampede;

class Ccvs : public IDevice {
public:
    static constexpr About about{"ccvs",
                                 "A voltage source controlled by the current through another device."};
    static constexpr const char* terminals = "plus minus";
    static constexpr bool has_current = true;
    static constexpr SpiceForm spice[] = {{.card = "h", .positional = "control gain"}};
    static constexpr const char* example = "V1 a 0 1\nH1 b 0 V1 2";

    void build(Builder& builder) override {
        const Unknown current = builder.own_current();
        builder.voltage_branch(STAMPEDE_CONTROLLED_VOLTAGE, builder.terminal(0), builder.terminal(1),
                               current);
        builder.linear(current, builder.current_of_one(control_), -gain_);
    }

private:
    Parameter<Names> control_ = devices("control", "the device whose current controls it").required();
    Parameter<double> gain_ = real("gain", 1, "V/A", "transresistance").required();
};

} // namespace

STAMPEDE_PLUGIN(Ccvs)
