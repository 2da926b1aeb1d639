#include <stampede/draft/devices/passive.hpp>

namespace {
using namespace stampede;

class Resistor : public Passive {
public:
    static constexpr About about{"resistor",
                                 "A linear resistor with thermal noise. Exactly 0 ohm is a short."};
    // A line's value replaces the r of an R card, as in ngspice, and multiplies that of a RES card, as in
    // PSpice.
    static constexpr SpiceForm spice[] = {{.card = "r", .positional = "r"},
                                          {.card = "r", .model_type = "r", .positional = "r"},
                                          {.card = "r", .model_type = "res", .positional = "resistance"}};
    static constexpr const char* example = "R1 a b 1k\nR2 a b 0";

    void build(Builder& builder) override {
        const Unknown plus = builder.terminal(0), minus = builder.terminal(1);
        const Drift heat = drift(tc_);
        const double factor =
            tce_.given() ? std::pow(1.01, tce_ * heat.warming(builder)) : heat.factor(builder);
        const double ohms = nominal() * scale_ * factor;
        if (ohms == 0) {
            short_circuit(builder, plus, minus);
            return;
        }
        builder.conductance(plus, minus, 1 / ohms);
        if (noisy_ && !noiseless_)
            builder.noise("thermal", plus, minus, 4 * boltzmann * heat.kelvin(builder) / std::abs(ohms));
    }

private:
    [[nodiscard]] double nominal() const {
        if (r_.given() || resistance_.given()) return r_ * resistance_;
        if (!rsh_.given()) throw Refusal("a resistor needs a value: r, or rsh with l and w");
        const double length = l_ - 2 * short_, width = w_ - 2 * narrow_;
        if (length <= 0 || width <= 0) throw Refusal("etching leaves the resistor no length or no width");
        return rsh_ * length / width;
    }

    Parameter<double> r_ = real("r", 1, "ohm", "resistance").alias("res").derived();
    Parameter<double> resistance_ =
        real("resistance", 1, "ohm", "resistance, of which r is then a factor").derived();
    Parameter<double> scale_ = real("scale", 1, "", "a factor on the resistance");
    Parameter<Numbers> tc_ = numbers("tc", "tc1 and tc2 as one list").words("tc1 tc2");
    Parameter<double> tce_ =
        real("tce", 0, "%/K", "exponential temperature coefficient, in place of tc1 and tc2");
    Parameter<double> rsh_ = real("rsh", 0, "ohm", "sheet resistance, used where r is not given").derived();
    Parameter<double> l_ = real("l", 10e-6, "m", "length").above(0);
    Parameter<double> w_ = real("w", 10e-6, "m", "width").alias("defw").above(0);
    Parameter<double> short_ = real("short", 0, "m", "length lost at each end").alias("dlr");
    Parameter<double> narrow_ = real("narrow", 0, "m", "width lost at each side").alias("dw");
    Parameter<bool> noisy_ = flag("noisy", true, "whether it has thermal noise").alias("noise");
    Parameter<bool> noiseless_ = flag("noiseless", false, "the same as noisy=0");
    Parameter<double> ac_ = real("ac", 0, "ohm", "another resistance for small signals").unsupported();
    Parameter<double> kf_ = real("kf", 0, "", "flicker noise coefficient").unsupported();
    Parameter<double> af_ = real("af", 1, "", "flicker noise exponent").unsupported();
};

} // namespace

STAMPEDE_PLUGIN(Resistor)
