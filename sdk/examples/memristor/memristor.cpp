#include <stampede/device.hpp>
#include <stampede/kernel.hpp>

using namespace stampede;

/// A resistance that remembers the flux through it, and slowly forgets:
///     i = (g + swing tanh u) v,    flux (du/dt + u / tau) = v.
struct Equations {
    static constexpr int unknowns = 3;
    static constexpr Node<0> plus{};
    static constexpr Node<1> minus{};
    static constexpr Node<2> memory{};

    template <class Real>
    struct Constants {
        Real g, swing, flux, leak;
    };

    template <class Real>
    static void stamp(auto& s, const Constants<Real>& c) {
        const auto v = s.voltage(plus, minus);
        const auto u = s.unknown(memory);
        s.current(plus, minus, (c.g + c.swing * tanh(u)) * v);
        s.equation(memory, c.leak * u - v, c.flux * u);
    }
};

class Memristor final : public IDevice {
public:
    static constexpr About about{"memristor", "A resistance that remembers the flux through it"};
    static constexpr const char* terminals = "plus minus";
    static constexpr SpiceForm spice[] = {{.card = "y", .model_type = "memristor"}};

    void build(Builder& b) override {
        if (ron >= roff) throw Refusal("ron must be less than roff");
        b.element<Equations>({b.terminal(0), b.terminal(1), b.inner_node("memory")},
                             {(1 / ron + 1 / roff) / 2, (1 / ron - 1 / roff) / 2, flux, flux / tau});
    }

private:
    Parameter<double> ron = real("ron", 100, "ohm", "least resistance").above(0);
    Parameter<double> roff = real("roff", 10e3, "ohm", "greatest resistance").above(0);
    Parameter<double> flux = real("flux", 1e-4, "V s", "flux that moves the resistance").above(0);
    Parameter<double> tau = real("tau", 1e-3, "s", "time in which it forgets").above(0);
};

STAMPEDE_PLUGIN(Memristor)
