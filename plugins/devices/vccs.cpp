#include <stampede/device.hpp>

namespace {
using namespace stampede;

class Vccs : public IDevice {
public:
    static constexpr About about{"vccs", "A current source controlled by a voltage."};
    static constexpr const char* terminals = "plus minus control_plus control_minus";
    static constexpr SpiceForm spice[] = {{.card = "g", .positional = "gain"}};

    void build(Builder& builder) override {
        const Unknown plus = builder.terminal(0), minus = builder.terminal(1);
        const Unknown control_plus = builder.terminal(2), control_minus = builder.terminal(3);
        builder.transfer(plus, minus, control_plus, control_minus, gain_);
        // Macromodels use one that is controlled by its own voltage as a resistor without noise.
        const bool resistor = (control_plus == plus && control_minus == minus) ||
                              (control_plus == minus && control_minus == plus);
        builder.branch(resistor ? STAMPEDE_CONDUCTIVE : STAMPEDE_CONTROLLED_CURRENT, plus, minus);
    }

private:
    Parameter<double> gain_ = real("gain", 1, "A/V", "transconductance").required();
};

} // namespace

STAMPEDE_PLUGIN(Vccs)
