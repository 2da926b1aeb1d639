#include "assembler.hpp"

#include <algorithm>

namespace behavioural {
namespace {
using namespace stampede;

class Behavioural : public IDevice {
public:
    static constexpr About about{
        "behavioural",
        "A voltage, current, charge or flux that is an expression of voltages, currents and time.\n"
        "Give v or flux, whose effects add up; or any of i, q and r, which are in parallel.",
        "behavioral"};
    static constexpr const char* terminals = "plus minus";
    static constexpr SpiceForm spice[] = {
        {.card = "b"},
        {.card = "e", .selected_by = "value vol", .renames = "value=v vol=v"},
        {.card = "h", .selected_by = "value", .renames = "value=v"},
        {.card = "g", .selected_by = "value cur", .renames = "value=i cur=i"},
        {.card = "f", .selected_by = "value", .renames = "value=i"},
        {.card = "c", .selected_by = "q"},
        {.card = "l", .selected_by = "flux"}};
    static constexpr const char* example = "B1 a b v=tanh(v(c))*v(d,a)+sin(1k*time)\n"
                                           "B2 c d i=v(a)>0 ? 1m*exp(v(c)) : v(b)*v(d)\n"
                                           "B3 a 0 q=1n*atan(v(a,c))\n"
                                           "B4 b 0 r=1k*(2+abs(v(c))) noisy=1";

    void build(Builder& builder) override {
        const bool sets_voltage = v_.given() || flux_.given(),
                   sets_current = i_.given() || q_.given() || r_.given();
        if (sets_voltage == sets_current) throw Refusal("give either v or flux, or else i, q or r");
        if (ic_.given() && !q_.given() && !flux_.given()) throw Refusal("ic belongs to q or flux");
        if (noisy_ && !r_.given()) throw Refusal("noisy belongs to r");

        Graph graph(builder);
        Assembler assembler(builder, graph, kernels_);
        const Unknown minus = builder.terminal(1);
        const Unknown plus = builder.behind(builder.terminal(0), rser_, "rser", builder.temperature());
        if (sets_voltage)
            build_voltage(builder, graph, assembler, plus, minus);
        else
            build_current(builder, graph, assembler, plus, minus);
        assembler.finish();
        if (rpar_ > 0) builder.conductance(builder.terminal(0), minus, 1 / rpar_);
        builder.capacitance(builder.terminal(0), minus, cpar_);
    }

private:
    /// x[plus] - x[minus] - v - d/dt flux = 0.
    void build_voltage(Builder& builder, Graph& graph, Assembler& assembler, Unknown plus,
                       Unknown minus) const {
        const Unknown current = builder.inner_current("");
        const Sum own = graph.unknown(current), voltage = drift(builder) * graph.lower(v_);
        const uint32_t source = voltage.is_constant() ? STAMPEDE_VOLTAGE_SOURCE : STAMPEDE_CONTROLLED_VOLTAGE;
        builder.voltage_branch(flux_.given() ? uint32_t{STAMPEDE_INDUCTIVE} : source, plus, minus, current);
        assembler.add(voltage, {STAMPEDE_GROUND, current});
        assembler.add(drift(builder) * graph.lower(flux_, &own),
                      {STAMPEDE_GROUND, current, Quantity::charge});
        if (ic_.given()) builder.initial(current, STAMPEDE_GROUND, ic_);
    }

    void build_current(Builder& builder, Graph& graph, Assembler& assembler, Unknown plus,
                       Unknown minus) const {
        const Sum own = graph.unknown(plus) - graph.unknown(minus);
        Sum current = drift(builder) * graph.lower(i_);
        const Sum ohms = drift(builder) * graph.lower(r_);
        if (r_.given()) current.add(graph.apply(STAMPEDE_OP_DIVIDE, own, ohms));
        if (noisy_)
            assembler.add(graph.apply(STAMPEDE_OP_DIVIDE, {4 * boltzmann * kelvin(builder)},
                                      graph.apply(STAMPEDE_OP_ABS, ohms)),
                          {plus, minus, Quantity::noise});
        assembler.add(current, {plus, minus});
        assembler.add(drift(builder) * graph.lower(q_, &own), {plus, minus, Quantity::charge});

        if (i_.given() || r_.given())
            builder.branch(conducts(graph, current, own) ? STAMPEDE_CONDUCTIVE : STAMPEDE_CONTROLLED_CURRENT,
                           plus, minus);
        if (q_.given()) builder.branch(STAMPEDE_CAPACITIVE, plus, minus);
        if (ic_.given()) builder.initial(plus, minus, ic_);
    }

    /// Whether a current depends on the voltages at both its ends.
    static bool conducts(const Graph& graph, const Sum& current, const Sum& own) {
        const std::vector<bool> needed = needed_by(graph.atoms(), current);
        return std::all_of(own.weights.begin(), own.weights.end(),
                           [&](const auto& end) { return needed[end.first]; });
    }

    [[nodiscard]] double kelvin(const Builder& builder) const {
        return temp_.given() ? temp_ + zero_celsius : builder.temperature() + dtemp_;
    }

    [[nodiscard]] double drift(const Builder& builder) const {
        const double dt = kelvin(builder) - builder.nominal_temperature();
        return 1 + tc1_ * dt + tc2_ * dt * dt;
    }

    Parameter<Terms> v_ = expression("v", "the voltage from plus to minus");
    Parameter<Terms> i_ = expression("i", "the current from plus through it to minus");
    Parameter<Terms> q_ = expression("q", "the charge on plus; x is its own voltage");
    Parameter<Terms> flux_ = expression("flux", "the magnetic flux; x is its own current");
    Parameter<Terms> r_ = expression("r", "the resistance");
    Parameter<bool> noisy_ = flag("noisy", false, "whether r has thermal noise").alias("noise");
    Parameter<double> ic_ =
        real("ic", 0, "", "initial voltage of a charge or current of a flux, under uic").derived();
    Parameter<double> rser_ = real("rser", 0, "ohm", "series resistance").at_least(0);
    Parameter<double> rpar_ =
        real("rpar", 0, "ohm", "resistance across the terminals; 0 for none").at_least(0);
    Parameter<double> cpar_ = real("cpar", 0, "F", "capacitance across the terminals").at_least(0);
    Parameter<double> tc1_ = real("tc1", 0, "1/K", "linear temperature coefficient");
    Parameter<double> tc2_ = real("tc2", 0, "1/K^2", "quadratic temperature coefficient");
    Parameter<double> temp_ =
        real("temp", 0, "degC", "the temperature for tc1, tc2 and noise, if not the circuit's").derived();
    Parameter<double> dtemp_ = real("dtemp", 0, "K", "the same, above the circuit's");
    Parameter<double> tripdv_ = real("tripdv", 0, "V", "LTspice's hint for its step control").no_effect();
    Parameter<double> tripdt_ = real("tripdt", 0, "s", "likewise").no_effect();

    Kernels kernels_;
};

} // namespace
} // namespace behavioural

STAMPEDE_PLUGIN(behavioural::Behavioural)
