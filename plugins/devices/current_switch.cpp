#include <stampede/draft/devices/switch.hpp>

namespace {
using namespace stampede;

class CurrentSwitch : public Switch {
public:
    static constexpr About about{"current_switch",
                                 "A switch controlled by the current through another device."};
    static constexpr const char* terminals = "plus minus";
    static constexpr SpiceForm spice[] = {
        {.card = "w", .model_type = "csw", .positional = "control"},
        {.card = "w", .model_type = "iswitch", .positional = "control", .implies = "smooth=1"}};
    static constexpr const char* example = "V1 a 0 1\nW1 a b V1 w\n.model w iswitch ion=1m ioff=0";

    void build(Builder& builder) override {
        build_switch(builder, levels_, builder.current_of_one(control_), STAMPEDE_GROUND);
    }

private:
    Parameter<Names> control_ = devices("control", "the device whose current controls it").required();
    Levels levels_{real("it", 0, "A", "threshold"),
                   real("ih", 0, "A", "it closes above it + ih and opens below it - ih; smooth if negative"),
                   real("ion", 1e-3, "A", "the level at which a smooth switch is fully closed"),
                   real("ioff", 0, "A", "the level at which a smooth switch is fully open")};
};

} // namespace

STAMPEDE_PLUGIN(CurrentSwitch)
