// Passive devices and sources. Every expected value is a closed form.
#include "devices/closed_form.hpp"

#include <stampede/draft/devices/waveform.hpp>

namespace stampede::test {
namespace {

using Complex = std::complex<double>;
using std::cos, std::exp, std::fmod, std::sin;

TEST_CASE("passive devices and controlled sources have their operating points") {
    const std::string milliamp = "I1 0 out 1m\n", sensed = "V1 in 0 2\nVS in x 0\nRX x 0 1k\nRL out 0 1k\n";
    const std::vector<Level> levels{
        {"tc list", milliamp + "R1 out 0 1k tc=1m,1e-5\n.temp 127", 1.2},
        {"own temperature", milliamp + "R1 out 0 1k tc1=1m temp=-23\n.temp 127", 0.95},
        {"dtemp", milliamp + "R1 out 0 1k tc1=1m dtemp=30", 1.03},
        {"tce", milliamp + "R1 out 0 m 1k\n.model m res(tce=0.5 t_abs=47)", std::pow(1.01, 10)},
        {"a RES card multiplies", milliamp + "R1 out 0 m 1k\n.model m res(r=3)", 3},
        {"an R card gives a default", milliamp + "R1 out a m\nR2 a 0 1k m\n.model m r(r=3k)", 4},
        {"sheet", milliamp + "R1 out 0 m l=20u w=3u\n.model m r(rsh=100 narrow=0.5u)", 1},
        {"multiplier", milliamp + "R1 out 0 1k m=4", 0.25},
        {"zero ohms", milliamp + "R1 out a 0\nR2 a 0 1k", 1},
        {"source resistance", "V1 out 0 3 rser=2k\nR1 out 0 1k", 1},
        {"dc wins outside a transient", "V1 out 0 dc 2 pulse(5 0 1)", 2},
        {"else the start does", "V1 out 0 sin(1 2 1k 0 0 30)", 2},
        {"vcvs", sensed + "E1 out 0 in 0 -3", -6},
        {"vccs", sensed + "G1 0 out in 0 2m", 4},
        {"cccs", sensed + "F1 0 out VS 3", 6},
        {"ccvs", sensed + "H1 out 0 VS 500", 1},
        {"a resistor's current controls", sensed + "H1 out 0 RX 500", 1}};
    for (const Level& level : levels) check(level);
}

TEST_CASE("passive devices have their transients") {
    const std::vector<ClosedForm> forms{
        {"RC", "V1 in 0 1\nR1 in out 1k\nC1 out 0 1u ic=-1\n.tran 1u 5m uic",
         [](double t) { return 1 - 2 * exp(-t / 1e-3); }},
        {"RL", "L1 out 0 1 ic=2m rser=400\nR1 out 0 600\n.tran 1u 5m uic",
         [](double t) { return -1.2 * exp(-t / 1e-3); }},
        {"RLC", "C1 out 0 1u ic=1\nL1 out a 10m\nR1 a 0 56\n.tran 1u 3m uic",
         [](double t) { return exp(-2800 * t) * (cos(9600 * t) + 2800.0 / 9600 * sin(9600 * t)); }},
        {"loose coupling", "V1 in 0 1\nL1 in 0 1m\nL2 out 0 4m\nK1 L1 L2 0.6\nR1 out 0 10\n.tran 1u 1m uic",
         [](double t) { return 1.2 * (1 - exp(-t * 10 / (4e-3 * 0.64))); }},
        {"three windings, k = 1, warm",
         "V1 in 0 1\nR1 in p 10\nL1 p 0 10m tc1=0.01\nL2 0 out 20m\nL3 b 0 80m\nK1 L1 L2 L3 1\nR2 out 0 "
         "20\nR3 b 0 80\n"
         ".temp 127\n.tran 1u 10m uic",
         [](double t) { return -0.5 * exp(-t * 5 / 20e-3); }}};
    for (const ClosedForm& form : forms) check(form);
}

TEST_CASE("parasitics have their impedances") {
    const std::string sweep = "\n.ac dec 2 1k 1g";
    check(Response{"capacitor", "I1 0 out ac 1\nC1 out 0 1u rser=0.1 lser=10n rpar=1k cpar=1p" + sweep,
                   [](Complex s) { return 1.0 / (1.0 / (0.1 + s * 1e-8 + 1e6 / s) + 1e-3 + s * 1e-12); }});
    check(Response{"inductor", "I1 0 out ac 2 90\nL1 out 0 1m rser=2 rpar=10k cpar=5p" + sweep,
                   [](Complex s) { return Complex(0, 2) / (1.0 / (2.0 + s * 1e-3) + 1e-4 + s * 5e-12); }});
}

TEST_CASE("sources have their waveforms") {
    const auto source = [](const std::string& shape, const std::function<double(double)>& of_milliseconds) {
        check(ClosedForm{shape, "V1 out 0 " + shape + "\nR1 out 0 1\n.tran 0.1m 10m",
                         [&](double t) { return of_milliseconds(t * 1e3); }});
    };
    source("pulse(1 3 1m 0.2m 0.4m 1m 3m)",
           [](double t) { return 1 + 2 * (ramp(fmod(t, 3), 1, 0.2) - ramp(fmod(t, 3), 2.2, 0.4)); });
    source("pulse(0 1 2m)", [](double t) { return ramp(t, 2, 0.1); });
    source("pulse(0 1 0 1m 1m 0 2m)", [](double t) { return 1 - std::abs(fmod(t, 2) - 1); });
    source("pulse(0 1 0 1m 1m 0 2m 3)", [](double t) { return t < 6 ? 1 - std::abs(fmod(t, 2) - 1) : 0; });
    source("pulse(0 1 0 4m 1m 1m 2m)", [](double t) { return fmod(t, 2) / 4; });
    source("sin(1 2 1k 2m 300 90)",
           [](double t) { return t < 2 ? 3 : 1 + 2 * exp(-0.3 * (t - 2)) * cos(two_pi * (t - 2)); });
    source("sin(0 1)", [](double t) { return sin(two_pi * t / 10); });
    source("sin(0 1 1k 0 0 0 2.25)", [](double t) { return sin(two_pi * std::min(t, 2.25)); });
    source("exp(1 2 1m 0.5m 4m 2m)",
           [](double t) { return 1 + exp(-std::max(t - 4, 0.0) / 2) - exp(-std::max(t - 1, 0.0) / 0.5); });
    // SPICE3 takes the step for a delay of 0.
    source("exp(0 1 0 1m 20m)", [](double t) { return 1 - exp(-std::max(t - 0.1, 0.0)); });
    check(ClosedForm{"no step", "V1 out 0 exp(0 1 0 1m 20m)\n.tran 10m",
                     [](double t) { return 1 - exp(-t / 1e-3); }});
    source("sffm(1 2 2k 3 200)",
           [](double t) { return 1 + 2 * sin(two_pi * 2 * t + 3 * sin(two_pi * 0.2 * t)); });
    source("pwl(1m 1 2m 3 2m -1 4m 0)",
           [](double t) { return t < 2 ? 1 + 2 * ramp(t, 1, 1) : ramp(t, 2, 2) - 1; });
    source("pwl(0 0 1m 1 3m 2) r=1m td=1m",
           [](double t) { return t < 2 ? ramp(t, 1, 1) : 1 + fmod(t, 2) / 2; });
}

TEST_CASE("YAML names the numbers of a waveform") {
    const Result result = simulate_yaml(R"(
devices:
  I1: {type: isource, nodes: [0, out], pulse: {pulsed: 2, delay: 1m, width: 1m}}
  C1: {type: capacitor, nodes: [out, 0], c: 1m}
  R1: {type: resistor, nodes: [out, 0], r: 1meg}
analyses:
  - tran: {stop: 3m}
)");
    CHECK_THAT(result.plot().last("v(out)"), WithinRel(2, 1e-4));
}

TEST_CASE("a polyline's corners are exact after millions of cycles") {
    const Polyline line({{{1e-7, 0}, {1.1e-7, 1}, {2e-7, 1}, {3e-7, 1}, {3.3e-7, 0}}, {1e-7, 0.7e-6}, 10});
    const std::array<double, 4> levels{0, 1, 1, 0};
    double t = 3e6 * 0.7e-6;
    std::size_t wrong = 0;
    for (std::size_t k = 0; k < 40000; ++k) {
        t = line.next_breakpoint(t);
        wrong += line.value(t) == levels[k % 4] ? 0 : 1;
    }
    CHECK(wrong == 0);
    CHECK_THAT(t, WithinAbs((3e6 + 9999) * 0.7e-6 + 3.3e-7, 1e-14));
}

TEST_CASE("senseless passive devices and sources are refused") {
    check_refused("V1 a 0 pwl(0 0 2m 1 1m 0)", "point 3");
    check_refused("V1 a 0 pwl(0 0 1m)", "pairs");
    check_refused("V1 a 0 pwl(0 0 1m 1) r=1m", "earlier than the last");
    check_refused("V1 a 0 pulse(0 1 0 -1u)", "rise time");
    check_refused("V1 a 0 sin(0 1 1k) pulse(0 1)", "one waveform");
    check_refused("R1 a 0 tc1=1m", "needs a value");
    check_refused("K1 LA 0.5", "two inductors");
    check_refused("K1 LA LA 0.5", "twice");
    check_refused("K1 LA RA 0.5", "resistor");
}

} // namespace
} // namespace stampede::test
