#include <stampede/device.hpp>
#include <stampede/kernel.hpp>

using namespace stampede;

/// R = r (1 + tc rise), where the rise is the temperature of its third terminal, into which its power flows.
struct Heating {
    static constexpr int unknowns = 3;
    static constexpr Node<0> plus{};
    static constexpr Node<1> minus{};
    static constexpr Node<2> body{};

    template <class Real>
    struct Constants {
        Real r, tc;
    };

    template <class Real>
    static void stamp(auto& s, const Constants<Real>& c) {
        const auto v = s.voltage(plus, minus);
        const auto ohms = c.r * (1.0 + c.tc * s.temperature(body));
        s.current(plus, minus) += v / ohms;
        s.heat(body, v * v / ohms);
        s.output("ohms", ohms);
    }
};

class Thermistor final : public IDevice {
public:
    static constexpr About about{"thermistor", "A resistance that its own heat changes"};
    static constexpr const char* terminals = "plus minus body";
    static constexpr stampede_output outputs[] = {{"ohms", "ohm", "resistance at the present temperature"}};

    void build(Builder& b) override {
        b.element<Heating>({b.terminal(0), b.terminal(1), b.thermal(b.terminal(2))}, {r, tc});
    }

private:
    Parameter<double> r = real("r", 100, "ohm", "resistance without a rise").above(0);
    Parameter<double> tc = real("tc", 4e-3, "1/K", "temperature coefficient");
};

STAMPEDE_PLUGIN(Thermistor)
