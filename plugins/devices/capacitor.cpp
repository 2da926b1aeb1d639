#include <stampede/draft/devices/passive.hpp>

namespace {
using namespace stampede;

class Capacitor : public Passive {
public:
    static constexpr About about{"capacitor", "A linear capacitor, with its parasitics."};
    // A line's value replaces the c of a C card, as in ngspice, and multiplies that of a CAP card, as in
    // PSpice.
    static constexpr SpiceForm spice[] = {{.card = "c", .positional = "c"},
                                          {.card = "c", .model_type = "c", .positional = "c"},
                                          {.card = "c", .model_type = "cap", .positional = "capacitance"}};
    static constexpr const char* example = "C1 a b 1u rser=10m lser=1n";

    void build(Builder& builder) override {
        const Unknown plus = builder.terminal(0), minus = builder.terminal(1);
        const Drift heat = drift(tc_);
        const double farads = nominal() * scale_ * heat.factor(builder);
        const Unknown plate = builder.behind(behind_lead(builder, plus), rser_, "rser", heat.kelvin(builder));
        builder.capacitance(plate, minus, farads);
        if (ic_.given()) builder.initial(plate, minus, ic_, farads);
        if (rpar_ > 0) {
            builder.conductance(plus, minus, 1 / rpar_);
            builder.noise("rpar", plus, minus, 4 * boltzmann * heat.kelvin(builder) / rpar_);
        }
        builder.capacitance(plus, minus, cpar_);
    }

private:
    [[nodiscard]] double nominal() const {
        if (c_.given() || capacitance_.given()) return c_ * capacitance_;
        if (!l_.given() || !(cj_.given() || cjsw_.given()))
            throw Refusal("a capacitor needs a value: c, or cj with l and w");
        const double length = l_ - short_, width = w_ - narrow_;
        return cj_ * length * width + 2 * cjsw_ * (length + width);
    }

    /// The inner end of the series inductance.
    Unknown behind_lead(Builder& builder, Unknown outer) const {
        if (lser_ == 0) return outer;
        const Unknown inner = builder.inner_node("lser"), current = builder.inner_current("lead");
        builder.voltage_branch(STAMPEDE_INDUCTIVE, outer, inner, current);
        builder.linear(current, current, 0, -lser_);
        if (rlshunt_ > 0) builder.conductance(outer, inner, 1 / rlshunt_);
        return inner;
    }

    Parameter<double> c_ = real("c", 1, "F", "capacitance").alias("cap").derived();
    Parameter<double> capacitance_ =
        real("capacitance", 1, "F", "capacitance, of which c is then a factor").derived();
    Parameter<double> scale_ = real("scale", 1, "", "a factor on the capacitance");
    Parameter<double> ic_ = real("ic", 0, "V", "initial voltage, under uic").derived();
    Parameter<Numbers> tc_ = numbers("tc", "tc1 and tc2 as one list").words("tc1 tc2");
    Parameter<double> rser_ = real("rser", 0, "ohm", "series resistance").at_least(0);
    Parameter<double> lser_ = real("lser", 0, "H", "series inductance").at_least(0);
    Parameter<double> rlshunt_ = real("rlshunt", 0, "ohm", "resistance across lser; 0 for none").at_least(0);
    Parameter<double> rpar_ =
        real("rpar", 0, "ohm", "resistance across the terminals; 0 for none").at_least(0);
    Parameter<double> cpar_ = real("cpar", 0, "F", "capacitance across the terminals").at_least(0);
    Parameter<double> cj_ = real("cj", 0, "F/m^2", "capacitance of the area, used where c is not given");
    Parameter<double> cjsw_ = real("cjsw", 0, "F/m", "capacitance of the edge, likewise");
    Parameter<double> l_ = real("l", 0, "m", "length").derived();
    Parameter<double> w_ = real("w", 10e-6, "m", "width").alias("defw").above(0);
    Parameter<double> short_ = real("short", 0, "m", "length lost in etching");
    Parameter<double> narrow_ = real("narrow", 0, "m", "width lost in etching");
    Parameter<double> vc1_ = real("vc1", 0, "1/V", "linear voltage coefficient").unsupported();
    Parameter<double> vc2_ = real("vc2", 0, "1/V^2", "quadratic voltage coefficient").unsupported();
};

} // namespace

STAMPEDE_PLUGIN(Capacitor)
