#include <stampede/draft/devices/switch.hpp>

namespace {
using namespace stampede;

class VoltageSwitch : public Switch {
public:
    static constexpr About about{"switch",
                                 "A switch controlled by a voltage: abrupt with hysteresis, or smooth."};
    static constexpr const char* terminals = "plus minus control_plus control_minus";
    static constexpr SpiceForm spice[] = {{.card = "s", .model_type = "sw"},
                                          {.card = "s", .model_type = "vswitch", .implies = "smooth=1"}};

    void build(Builder& builder) override {
        build_switch(builder, levels_, builder.terminal(2), builder.terminal(3));
    }

private:
    Levels levels_{real("vt", 0, "V", "threshold"),
                   real("vh", 0, "V", "it closes above vt + vh and opens below vt - vh; smooth if negative"),
                   real("von", 1, "V", "the level at which a smooth switch is fully closed"),
                   real("voff", 0, "V", "the level at which a smooth switch is fully open")};
};

} // namespace

STAMPEDE_PLUGIN(VoltageSwitch)
