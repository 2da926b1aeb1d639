#include <stampede/draft/devices/source.hpp>

namespace {
using namespace stampede;

class VoltageSource : public IndependentSource {
public:
    static constexpr About about{"vsource",
                                 "An independent voltage source: constant, or one of SPICE's waveforms."};
    static constexpr bool has_current = true;
    static constexpr SpiceForm spice[] = {{.card = "v", .positional = "dc", .renames = spice_renames}};
    static constexpr const char* example = "V1 a 0 pulse(0 5 1u 1n 1n 4u 10u)\nV2 b 0 sin(0 1 1k)";

    void build(Builder& builder) override {
        const Unknown plus = builder.terminal(0), minus = builder.terminal(1),
                      current = builder.own_current();
        const Unknown inner = rser_ == 0 ? plus : builder.inner_node("rser");
        builder.voltage_branch(STAMPEDE_VOLTAGE_SOURCE, inner, minus, current);
        builder.source(waveform(builder), STAMPEDE_GROUND, current);
        if (rser_ != 0) builder.conductance(plus, inner, 1 / rser_);
        builder.capacitance(plus, minus, cpar_);
    }

private:
    Parameter<double> rser_ = real("rser", 0, "ohm", "series resistance, free of noise").at_least(0);
    Parameter<double> cpar_ = real("cpar", 0, "F", "capacitance across the terminals").at_least(0);
};

} // namespace

STAMPEDE_PLUGIN(VoltageSource)
