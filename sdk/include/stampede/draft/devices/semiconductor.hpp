// What SPICE's semiconductor devices have in common.
#pragma once

#include "../../junction.hpp"

#include <initializer_list>

namespace stampede {

/// A device with its own temperature, flicker noise, and a hint for the operating point.
class ISemiconductor : public IDevice {
protected:
    using Number = Parameter<double>;

    Number temp = real("temp", 0, "degC", "temperature; by default the circuit's plus dtemp")
                      .above(-zero_celsius)
                      .derived()
                      .alias("t_abs");
    Number dtemp = real("dtemp", 0, "K", "temperature above the circuit's").alias("t_rel_global");
    Number tnom = real("tnom", 0, "degC", "temperature at which the parameters were measured")
                      .above(-zero_celsius)
                      .derived()
                      .alias("tref t_measured");
    Number kf = real("kf", 0, "", "flicker noise coefficient").at_least(0);
    Number af = real("af", 1, "", "flicker noise exponent");
    Parameter<bool> off = flag("off", false, "start the search for an operating point with the device off");

    [[nodiscard]] Temperature temperature(const Builder& builder) const {
        const double kelvin = temp.given() ? temp + zero_celsius : builder.temperature() + dtemp;
        if (kelvin <= 0) throw Refusal("dtemp puts the device below absolute zero");
        return {kelvin, tnom.given() ? tnom + zero_celsius : builder.nominal_temperature()};
    }

    /// Declares parameters of other simulators that would change the answer, so that they are warned of.
    bool lacks(std::initializer_list<const char*> keys, const char* feature) {
        for (const char* key : keys) real(key, 0, "", feature).unsupported();
        return true;
    }

    /// Passes on a list of initial voltages, each from one of `nodes` to `common`.
    static void start_at(Builder& builder, Numbers volts, std::initializer_list<Unknown> nodes,
                         Unknown common) {
        if (volts.size() > nodes.size()) throw Refusal("ic has too many values");
        for (std::size_t k = 0; k < volts.size(); ++k)
            if (!std::isnan(volts[k])) builder.initial(nodes.begin()[k], common, volts[k]);
    }

    /// 1 / x, where SPICE writes 0 for an infinite x.
    static double reciprocal(double x) { return x == 0 ? 0 : 1 / x; }
};

/// A junction that is an element by itself, such as a substrate or a body diode.
struct ParasiticDiode {
    static constexpr int unknowns = 2;
    static constexpr Node<0> anode{};
    static constexpr Node<1> cathode{};

    template <class Real>
    struct Constants {
        Exponential<Real> law;
        Breakdown<Real> breakdown;
        Depletion<Real> depletion;
        Real tt, gmin;
    };

    template <class Real>
    static void stamp(auto& s, const Constants<Real>& c) {
        const auto v = junction_voltage(s, anode, cathode, c.law, c.breakdown, Real(0.0));
        const auto i = when(
            c.law.is > 0.0, [&] { return c.law.current(v) + c.breakdown.current(v); }, 0.0);
        s.current(anode, cathode, i + c.gmin * v);
        const auto stored = c.depletion.charge(v) + c.tt * i;
        s.charge(anode, cathode, stored);
        s.output("junction current", i + c.gmin * v);
        s.output("junction capacitance", s.slope(stored, anode, cathode));
        s.noise("junction", anode, cathode, shot_noise(i));
    }
};

} // namespace stampede
