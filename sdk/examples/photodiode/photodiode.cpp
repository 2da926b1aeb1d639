#include <stampede/junction.hpp>

using namespace stampede;

/// i = is (exp(v / vt) - 1) - light.
struct Equations {
    static constexpr int unknowns = 2;
    static constexpr Node<0> anode{};
    static constexpr Node<1> cathode{};

    template <class Real>
    struct Constants {
        Exponential<Real> law;
        Real light, gmin;
    };

    template <class Real>
    static void stamp(auto& s, const Constants<Real>& c) {
        Real point = s.across(anode, cathode);
        if (s.limiting()) point = s.starting() ? c.law.critical : c.law.limit(point, s.last_tangent(0));
        const auto v = s.voltage_at(0, anode, cathode, point);
        s.current(anode, cathode, c.law.current(v) + c.gmin * v - c.light);
    }
};

class Photodiode final : public IDevice {
public:
    static constexpr About about{"photodiode", "A junction in steady light"};
    static constexpr const char* terminals = "anode cathode";

    void build(Builder& b) override {
        const double vt = Temperature::thermal_voltage(b.temperature());
        b.element<Equations>({b.behind(b.terminal(0), rs, "rs", b.temperature()), b.terminal(1)},
                             {Exponential<double>::of(is, vt), light, option("gmin")});
    }

private:
    Parameter<double> is = real("is", 1e-12, "A", "saturation current").above(0);
    Parameter<double> light = real("light", 1e-3, "A", "current that the light drives").at_least(0);
    Parameter<double> rs = real("rs", 0, "ohm", "series resistance").at_least(0);
};

STAMPEDE_PLUGIN(Photodiode)
