#include <stampede/draft/devices/passive.hpp>

namespace {
using namespace stampede;

class Inductor : public Passive {
public:
    static constexpr About about{"inductor", "A linear inductor, with its parasitics."};
    static constexpr bool has_current = true;
    // A line's value replaces the l of an L card, as in ngspice, and multiplies that of an IND card, as in
    // PSpice.
    static constexpr SpiceForm spice[] = {{.card = "l", .positional = "l"},
                                          {.card = "l", .model_type = "l", .positional = "l"},
                                          {.card = "l", .model_type = "ind", .positional = "inductance"}};
    static constexpr const char* example = "L1 a b 1m rser=1 cpar=1p";

    /// v - d/dt (L i) = 0.
    void build(Builder& builder) override {
        if (!l_.given() && !inductance_.given()) throw Refusal("an inductor needs a value: l");
        const Unknown plus = builder.terminal(0), minus = builder.terminal(1),
                      current = builder.own_current();
        const Drift heat = drift();
        const double henries = l_ * inductance_ * heat.factor(builder);
        const Unknown winding = builder.behind(plus, rser_, "rser", heat.kelvin(builder));
        builder.voltage_branch(henries == 0 ? STAMPEDE_VOLTAGE_SOURCE : STAMPEDE_INDUCTIVE, winding, minus,
                               current);
        builder.linear(current, current, 0, -henries);
        if (ic_.given()) builder.initial(current, STAMPEDE_GROUND, ic_);
        if (rpar_ > 0) {
            builder.conductance(plus, minus, 1 / rpar_);
            builder.noise("rpar", plus, minus, 4 * boltzmann * heat.kelvin(builder) / rpar_);
        }
        builder.capacitance(plus, minus, cpar_);
    }

private:
    Parameter<double> l_ = real("l", 1, "H", "inductance").alias("ind").derived();
    Parameter<double> inductance_ =
        real("inductance", 1, "H", "inductance, of which l is then a factor").derived();
    Parameter<double> ic_ = real("ic", 0, "A", "initial current, under uic").derived();
    Parameter<double> rser_ = real("rser", 0, "ohm", "series resistance").at_least(0);
    Parameter<double> rpar_ =
        real("rpar", 0, "ohm", "resistance across the terminals; 0 for none").at_least(0);
    Parameter<double> cpar_ = real("cpar", 0, "F", "capacitance across the terminals").at_least(0);
    Parameter<double> il1_ = real("il1", 0, "1/A", "linear current coefficient").unsupported();
    Parameter<double> il2_ = real("il2", 0, "1/A^2", "quadratic current coefficient").unsupported();
};

} // namespace

STAMPEDE_PLUGIN(Inductor)
