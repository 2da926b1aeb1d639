#include <stampede/device.hpp>
#include <stampede/kernel.hpp>

namespace {
using namespace stampede;

/// The current that a diode adds beyond one knee. A sharp knee is an event; a rounded one is a parabola.
struct Knee {
    static constexpr int unknowns = 2;
    static constexpr bool bypass = false;
    static constexpr Node<0> anode{};
    static constexpr Node<1> cathode{};

    template <class Real>
    struct Constants {
        Real voltage, conductance, width, per_width;
    };

    template <class Real>
    static void stamp(auto& s, const Constants<Real>& c) {
        const auto beyond = s.voltage(anode, cathode) - c.voltage;
        const auto rounded =
            select(beyond > c.width, beyond - 0.5 * c.width, 0.5 * c.per_width * square(max(beyond, 0.0)));
        const auto is_rounded = c.width > 0.0;
        s.guard(0, select(is_rounded, -1.0, beyond));
        const auto i = c.conductance * select(is_rounded, rounded, select(s.mode(0), beyond, 0.0));
        s.current(anode, cathode, i);
        s.output("i", i);
        s.output("v", s.across(anode, cathode));
        s.output("gd", s.slope(i, anode, cathode));
    }
};

class PiecewiseLinearDiode : public IDevice {
public:
    static constexpr About about{"pwl_diode", "A diode of three straight pieces: on, off and in breakdown."};
    static constexpr const char* terminals = "anode cathode";
    static constexpr SpiceForm spice[] = {
        {.card = "d", .model_type = "d", .positional = "area", .selected_by = "ron roff vfwd vrev rrev"}};
    static constexpr const char* example = "D1 a b d\n.model d d ron=1 roff=1meg vfwd=0.6 vrev=2 epsilon=0.1";
    static constexpr stampede_output outputs[] = {
        {"id", "A", "current", STAMPEDE_SAVED_CURRENT}, {"vd", "V", "voltage"}, {"gd", "S", "conductance"}};

    void build(Builder& builder) override {
        const Unknown anode = builder.terminal(0), cathode = builder.terminal(1);
        const double g_off = roff_.given() ? 1 / roff_ : option("gmin");
        const auto add_knee = [&](Unknown from, Unknown to, double voltage, double ohms, double width) {
            builder.element<Knee>({from, to},
                                  {voltage, area_ * (1 / ohms - g_off), width, width > 0 ? 1 / width : 0});
        };
        builder.conductance(anode, cathode, area_ * g_off);
        add_knee(anode, cathode, vfwd_, ron_, epsilon_);
        builder.output_from("vd", "v");
        builder.output_from("id", "i");
        builder.output_from("id", "v", area_ * g_off);
        builder.output("gd", area_ * g_off);
        if (!vrev_.given()) return;
        add_knee(cathode, anode, std::abs(vrev_), rrev_.given_or(ron_), revepsilon_);
        builder.output_from("id", "i", -1);
    }

private:
    Parameter<double> ron_ = real("ron", 1, "ohm", "resistance above vfwd").above(0);
    Parameter<double> roff_ =
        real("roff", 1e12, "ohm", "resistance when off; by default 1 / gmin").above(0).derived();
    Parameter<double> vfwd_ = real("vfwd", 0, "V", "forward threshold");
    Parameter<double> vrev_ = real("vrev", 0, "V", "breakdown voltage; by default none").derived();
    Parameter<double> rrev_ =
        real("rrev", 1, "ohm", "resistance in breakdown; by default ron").above(0).derived();
    Parameter<double> epsilon_ = real("epsilon", 0, "V", "width of the rounding above vfwd").at_least(0);
    Parameter<double> revepsilon_ =
        real("revepsilon", 0, "V", "width of the rounding beyond vrev").at_least(0);
    Parameter<double> area_ = real("area", 1, "", "a factor on every conductance").above(0);
    Parameter<bool> off_ = flag("off", false, "a starting guess, which it has no need of").no_effect();
    Parameter<double> ilimit_ = real("ilimit", 0, "A", "forward current limit").unsupported();
    Parameter<double> revilimit_ = real("revilimit", 0, "A", "reverse current limit").unsupported();
    Parameter<double> cjo_ = real("cjo", 0, "F", "junction capacitance").alias("cj0").unsupported();
    Parameter<double> rs_ = real("rs", 0, "ohm", "series resistance").unsupported();
};

} // namespace

STAMPEDE_PLUGIN(PiecewiseLinearDiode)
