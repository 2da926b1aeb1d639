#include <stampede/device.hpp>

namespace {
using namespace stampede;

class Cccs : public IDevice {
public:
    static constexpr About about{"cccs",
                                 "A current source controlled by the current through another device."};
    static constexpr const char* terminals = "plus minus";
    static constexpr SpiceForm spice[] = {{.card = "f", .positional = "control gain"}};
    static constexpr const char* example = "V1 a 0 1\nF1 b 0 V1 2";

    void build(Builder& builder) override {
        const Unknown plus = builder.terminal(0), minus = builder.terminal(1);
        builder.transfer(plus, minus, builder.current_of_one(control_), STAMPEDE_GROUND, gain_);
        builder.branch(STAMPEDE_CONTROLLED_CURRENT, plus, minus);
    }

private:
    Parameter<Names> control_ = devices("control", "the device whose current controls it").required();
    Parameter<double> gain_ = real("gain", 1, "A/A", "current gain").required();
};

} // namespace

STAMPEDE_PLUGIN(Cccs)
