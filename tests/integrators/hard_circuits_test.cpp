// Every method on the circuits that trip methods up. The expected values are closed forms.
#include "support/catch.hpp"
#include "support/simulate.hpp"

#include <cmath>
#include <numbers>

using namespace stampede::test;

namespace {

const std::vector<std::string> implicit_methods{"euler",  "bdf",    "trapezoidal", "tr-bdf2", "radau3",
                                                "radau5", "radau7", "mebdf",       "choral",  "gbdf"};

std::vector<std::string> all_methods() {
    auto methods = implicit_methods;
    methods.emplace_back("rk4");
    return methods;
}

constexpr double thermal_voltage = 8.617333e-5 * 300.15;

/// The voltage across a diode of 1 pA that is fed through 1 kohm, by bisection.
double diode_voltage(double source) {
    double low = -10, high = 1;
    while (high - low > 1e-9) {
        const double v = (low + high) / 2;
        (1e-12 * std::expm1(v / thermal_voltage) > (source - v) / 1e3 ? high : low) = v;
    }
    return low;
}

const std::string clipper = "clipper\nV1 in 0 SIN(0 5 1)\nR1 in a 1k\nD1 a 0 d\n.model d D(IS=1p)\n";

double clipper_error(const RawPlot& plot, double t) {
    return std::abs(plot.at("v(a)", t) - diode_voltage(5 * std::sin(2 * std::numbers::pi * t)));
}

} // namespace

TEST_CASE("a circuit without charge is drawn rightly between steps") {
    const auto method = GENERATE(from_range(implicit_methods));
    const auto result = simulate(clipper + ".tran 10m 2", {"--method", method});
    double worst = 0;
    for (int k = 0; k < 1000; ++k) worst = std::max(worst, clipper_error(result.plot(), k * 2e-3));
    CAPTURE(method);
    CHECK(worst < 0.01 * 5); // of the source's amplitude, at the knee
}

TEST_CASE("coupled stages converge at a fixed step across a diode's knee") {
    const std::string method = GENERATE("radau3", "radau5", "radau7", "gbdf", "mebdf");
    const auto result =
        simulate(clipper + ".tran 10m 1.4", {"--method", method, "--controller", "fixed:step=0.04"});
    double worst = 0;
    for (int k = 0; k < 35; ++k) worst = std::max(worst, clipper_error(result.plot(), k * 0.04));
    CAPTURE(method);
    CHECK(worst < 1e-3);
}

TEST_CASE("a bridge whose source floats between the peaks follows them") {
    const auto method = GENERATE(from_range(implicit_methods));
    // Rounding decides the floating level, so each tolerance meets other noise.
    const std::string tolerance = GENERATE("reltol=0.8m", "reltol=1m", "reltol=1.2m");
    const auto result = simulate("bridge\nV1 a b SIN(0 40 1k)\nD1 a p d\nD2 b p d\nD3 0 a d\nD4 0 b d\n"
                                 "C1 p 0 10u\nR1 p 0 200\n.model d D(IS=1p RS=10m)\n.tran 10u 4m",
                                 {"--method", method, "--option", tolerance});
    // At a peak the capacitor draws nothing, and two diodes carry the load's 0.193 A.
    const double drop = thermal_voltage * std::log(0.193 / 1e-12) + 0.193 * 10e-3;
    CAPTURE(method);
    CHECK_THAT(result.plot().at("v(p)", 3.75e-3), WithinRel(40 - 2 * drop, 2e-3));
    CHECK(result.stats.at("steps") < 20000);
}

TEST_CASE("a multivibrator without junction charge flips at once") {
    const auto method = GENERATE(from_range(implicit_methods));
    const auto result =
        simulate("astable\nV1 p 0 20\nR1 p c1 2k\nR2 p c2 2k\nR3 p b1 50k\nR4 p b2 50k\n"
                 "C1 c1 b2 10n\nC2 c2 b1 10n\nQ1 c1 b1 0 q\nQ2 c2 b2 0 q\n.model q NPN(BF=200)\n"
                 ".ic v(b2)=-10\n.tran 1u 4m",
                 {"--method", method});
    CAPTURE(method);
    const auto& plot = result.plot();
    std::vector<double> falls;
    for (std::size_t k = 1; k < plot.size(); ++k)
        if (plot["v(b1)"][k - 1] > -5 && plot["v(b1)"][k] <= -5) falls.push_back(plot.sweep()[k]);
    CHECK(result.stats.at("steps") < 20000);
    REQUIRE(falls.size() >= 5);
    // Each base climbs from about -19.2 V towards 20 V, until it reaches about 0.7 V.
    CHECK_THAT(falls[4] - falls[3], WithinRel(2 * 50e3 * 10e-9 * std::log(39.2 / 19.3), 0.02));
}

TEST_CASE("a diode that ends each pulse of an inductor lets no charge back") {
    const auto method = GENERATE(from_range(implicit_methods));
    const auto result = simulate("boost\nV1 in 0 5\nVG g 0 PULSE(0 5 1u 1n 1n 5u 10u)\nL1 in a 25u\n"
                                 "M1 a g 0 0 n\nD1 a out d\nC1 out 0 2u\n.model n NMOS(VTO=2.5 KP=100)\n"
                                 ".model d D(IS=1p RS=10m)\n.ic v(out)=20\n.tran 1u 200u",
                                 {"--method", method, "--option", "reltol=3e-4"});
    // Each pulse of 1 A adds L / C to the square of the inductor's voltage, v(out) - 5 V + the diode's 0.7 V.
    CAPTURE(method);
    CHECK_THAT(result.plot().last("v(out)"),
               WithinRel(4.3 + std::sqrt(15.7 * 15.7 + 20 * 12.5), method == "euler" ? 2e-2 : 5e-3));
}

TEST_CASE("charge that is trapped between nonlinear capacitors stays") {
    const auto method = GENERATE(from_range(implicit_methods));
    const auto result = simulate("trap\nV1 in 0 PULSE(0 5 0 0.1 0.1 0.4 1)\nR1 in a 0.01\nC1 a b 1\n"
                                 "C2 b 0 Q='x+x*x*x'\n.tran 10m 100 uic",
                                 {"--method", method});
    CAPTURE(method);
    CHECK_THAT(result.plot().last("v(b)"), WithinAbs(0, 2e-3));
}

TEST_CASE("a switch closes and opens at its thresholds") {
    // The control rises to 0.6 at 0.6 ms and falls to 0.4 at 1.6 ms. Meanwhile C1 charges through 1 kohm.
    const auto method = GENERATE(from_range(all_methods()));
    const auto result = simulate("switch\nV1 in 0 1\nVC c 0 PWL(0 0 1m 1 2m 0)\nS1 in a c 0 sw\nC1 a 0 1u\n"
                                 ".model sw SW(VT=0.5 VH=0.1 RON=1k ROFF=1e12)\n.tran 10u 3m uic",
                                 {"--method", method, "--option", "reltol=1e-5"});
    CAPTURE(method);
    CHECK_THAT(result.plot().at("v(a)", 0.59e-3), WithinAbs(0, 1e-6));
    CHECK_THAT(result.plot().at("v(a)", 1.1e-3), WithinAbs(1 - std::exp(-0.5), 2e-3));
    CHECK_THAT(result.plot().last("v(a)"), WithinAbs(1 - std::exp(-1.0), method == "euler" ? 2e-3 : 2e-4));
}

TEST_CASE("a capacitor that is switched onto a source settles without ringing") {
    const auto method = GENERATE(from_range(implicit_methods));
    const auto result =
        simulate("sampler\nV1 in 0 2\nVC c 0 PWL(0 0 2m 1)\nS1 in a c 0 sw\nC1 a 0 5p\nR1 a 0 1meg\n"
                 ".model sw SW(VT=0.5 RON=1 ROFF=1e12)\n.tran 10u 2m",
                 {"--method", method});
    const auto& plot = result.plot();
    double worst = 0;
    for (std::size_t k = 0; k < plot.size(); ++k)
        if (plot.sweep()[k] > 1.001e-3) worst = std::max(worst, std::abs(plot["v(a)"][k] - 2));
    CAPTURE(method);
    CHECK(worst < 1e-3);
    CHECK(result.stats.at("steps") < 400);
}

TEST_CASE("a line reflects a step") {
    // A third of the wave comes back from the load, and the source sends a third of that back inverted.
    const std::string line =
        "line\nV1 in 0 PWL(0 0 1n 0 2n 3)\nR1 in a 25\nT1 a 0 b 0 Z0=50 TD=10n\nR2 b 0 100\n"
        ".tran 0.1n 60n";
    const auto method = GENERATE(from_range(implicit_methods));
    const auto result = simulate(line, {"--method", method});
    CAPTURE(method);
    CHECK_THAT(result.plot().at("v(b)", 10.9e-9), WithinAbs(0, 3e-3));
    CHECK_THAT(result.plot().at("v(b)", 11.5e-9), WithinAbs(4.0 / 3, 3e-3));
    CHECK_THAT(result.plot().at("v(b)", 30e-9), WithinAbs(8.0 / 3, 3e-3));
    CHECK_THAT(result.plot().at("v(b)", 50e-9), WithinAbs(8.0 / 3 * (1 - 1.0 / 9), 3e-3));
}

TEST_CASE("the voltage of an inductor that a current source drives jumps at each corner") {
    const auto method = GENERATE(from_range(implicit_methods));
    const auto result = simulate("index 2\nI1 0 a PWL(0 0 1 0 2 1 3 1)\nL1 a b 2\nR1 b 0 1\n.tran 10m 3",
                                 {"--method", method});
    const auto& plot = result.plot();
    double worst = 0;
    for (std::size_t k = 0; k < plot.size(); ++k) {
        const double t = plot.sweep()[k];
        if (std::abs(t - 1) > 1e-9 && std::abs(t - 2) > 1e-9)
            worst = std::max(worst, std::abs(plot["v(a)"][k] - (t < 1 ? 0 : t < 2 ? 1 + t : 1)));
    }
    CAPTURE(method);
    CHECK(worst < 0.02);
}

TEST_CASE("rk4 refuses unknowns without a charge of their own, by name") {
    const auto [devices, name] = GENERATE(table<std::string, std::string>(
        {{"R2 a bare 1\nR3 bare b 1\nC1 a 0 1\nC2 b 0 1", "v(bare)"},
         {"C0 a 0 1\nR2 a left 1\nC1 left right 1\nR3 right 0 1", "v(left), v(right)"},
         {"C1 a 0 1\nT1 a 0 far 0 Z0=50 TD=0.1\nR2 far 0 50", "v(far)"}}));
    const auto result =
        simulate("no charge\nV1 in 0 1\nR1 in a 1\n" + devices + "\n.tran 10m 1", {"--method", "rk4"});
    CHECK(result.status == 2);
    CHECK_THAT(result.err, ContainsSubstring(name));
}

TEST_CASE("mebdf never looks across a breakpoint") {
    // Its second solve lies a step ahead, where the source would already be rising.
    const auto result = simulate("corner\nV1 in 0 PWL(0 0 1 0 1.1 1)\nR1 in a 1\nC1 a 0 1\n.tran 10m 2",
                                 {"--method", "mebdf:k=2", "--controller", "fixed:step=0.1"});
    CHECK(result.plot().at("v(a)", 1) == 0);
    CHECK_THAT(result.plot().last("v(a)"), WithinAbs(1 - 10 * std::expm1(0.1) * std::exp(-1.0), 1e-3));
}
