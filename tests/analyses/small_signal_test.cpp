#include "analyses/amplifier.hpp"
#include "support/catch.hpp"
#include "support/sheets.hpp"
#include "support/simulate.hpp"

#include <fmt/format.h>

#include <numbers>

namespace stampede::test {
namespace {

using Complex = std::complex<double>;
using std::numbers::pi;
constexpr double kt = 1.380649e-23 * 300.15;

void check_roots(const RawPlot& plot, const std::string& kind, const std::vector<Complex>& expected) {
    for (std::size_t k = 0; k < expected.size(); ++k) {
        const Complex root = plot.phasor(fmt::format("{}({})", kind, k + 1), 0);
        CAPTURE(kind, k, root, expected[k]);
        CHECK(std::abs(root - expected[k]) <= 1e-8 * std::abs(expected[k]));
    }
    CHECK_FALSE(plot.has(fmt::format("{}({})", kind, expected.size() + 1)));
}

} // namespace

TEST_CASE("ac gives the closed form of a series RLC, with the source's phase") {
    const auto result = simulate("rlc\nV1 a 0 AC 2 30\nR1 a b 10\nL1 b c 1m\nC1 c 0 1u\n"
                                 ".save v(c) v(a,b) i(r1)\n.ac dec 7 100 150k");
    const RawPlot& plot = result.plot();
    CHECK(plot.sweep().front() == 100);
    CHECK(plot.sweep().back() == 150e3);
    for (std::size_t k = 0; k < plot.size(); ++k) {
        const Complex s(0, 2 * pi * plot.sweep()[k]);
        const Complex current = std::polar(2.0, pi / 6) / (10.0 + s * 1e-3 + 1.0 / (s * 1e-6));
        CHECK(std::abs(plot.phasor("i(r1)", k) / current - 1.0) < 1e-10);
        CHECK(std::abs(plot.phasor("v(a,b)", k) / current - 10.0) < 1e-9);
        CHECK(std::abs(plot.phasor("v(c)", k) * s * 1e-6 / current - 1.0) < 1e-10);
    }
}

TEST_CASE("ac sees a matched line as a pure delay") {
    const auto result =
        simulate("line\nV1 a 0 AC 1\nR1 a b 50\nT1 b 0 c 0 z0=50 td=1n\nR2 c 0 50\n.ac lin 9 0 1g");
    const RawPlot& plot = result.plot();
    REQUIRE(plot.size() == 9);
    for (std::size_t k = 0; k < plot.size(); ++k)
        CHECK(std::abs(plot.phasor("v(c)", k) - std::polar(0.5, -2 * pi * plot.sweep()[k] * 1e-9)) < 1e-9);
}

TEST_CASE("tf gives the closed form for each kind of input and output") {
    struct Case {
        std::string source, card;
        double gain, input, output;
    };
    for (const auto& [source, card, gain, input, output] : std::vector<Case>{
             {"V1 a 0 1", ".tf v(b) v1", 0.75, 4e3, 750},
             {"V1 a 0 1", ".tf v(a,b) v1", 0.25, 4e3, 750},
             {"V1 a 0 1", ".tf i(vm) v1", 0.25e-3, 4e3, 4e3},
             {"I1 0 a 1m\nR0 a 0 4k", ".tf v(b) i1", 1500, 2e3, 1875},
             {"V1 a 0 1\nC1 b f 1u\nC2 f 0 2u", ".tf v(f) v1", 0.25, 4e3, NAN},
         }) {
        CAPTURE(source, card);
        const auto result = simulate(fmt::format("t\n{}\nR1 a b 1k\nR2 b m 3k\nVM m 0 0\n{}", source, card));
        CHECK_THAT(result.plot().last("transfer_function"), WithinRel(gain, 1e-9));
        CHECK_THAT(result.plot().last("input_resistance"), WithinRel(input, 1e-9));
        if (!std::isnan(output)) CHECK_THAT(result.plot().last("output_resistance"), WithinRel(output, 1e-9));
    }
}

TEST_CASE("tf and noise of an amplifier agree with ngspice") {
    const auto result = simulate(amplifier + ".tf v(out) vin\n.noise v(out) vin dec 20 10 10meg");
    const RawPlot& tf = result.plot("Transfer");
    CHECK_THAT(tf.last("transfer_function"), WithinRel(-2.35871, 1e-3));
    CHECK_THAT(tf.last("input_resistance"), WithinRel(30438.05, 1e-3));
    CHECK_THAT(tf.last("output_resistance"), WithinRel(37.1201, 1e-3));
    const RawPlot& spectrum = result.plot("Noise Spectral");
    CHECK_THAT(spectrum["onoise_spectrum"][0], WithinRel(4.343370e-6, 1e-3));
    CHECK_THAT(spectrum["inoise_spectrum"][0], WithinRel(1.841420e-6, 1e-3));
    CHECK_THAT(spectrum["onoise_spectrum"][60], WithinRel(1.820370e-7, 1e-3));
    CHECK_THAT(spectrum["onoise_spectrum"][100], WithinRel(3.322556e-8, 1e-3));
    CHECK_THAT(result.plot("Integrated").last("onoise_total"), WithinRel(9.080252e-5, 1e-2));
    // ngspice divides each step's noise by the gain at its end, so its own total is of 2000 points a decade.
    CHECK_THAT(result.plot("Integrated").last("inoise_total"), WithinRel(1.676128e-4, 1e-2));
}

TEST_CASE("the total noise of an RC is kT/C, whatever R is") {
    for (const char* resistor : {"100", "1meg", "3k m=3"}) {
        const auto result = simulate(
            fmt::format("rc\nV1 a 0 0\nR1 a b {}\nC1 b 0 1n\n.noise v(b) v1 dec 40 1m 1t", resistor));
        CHECK_THAT(std::pow(result.plot().last("onoise_total"), 2), WithinRel(kt / 1e-9, 1e-3));
    }
}

TEST_CASE("noise lists its contributors, the largest first") {
    const auto result = tabulate(R"(
devices:
  V1: {type: vsource, nodes: [a, 0], dc: 0}
  R1: {type: resistor, nodes: [a, b], r: 3k}
  R2: {type: resistor, nodes: [b, 0], r: 1k}
analyses:
  - noise: {output: v(b), input: V1, spacing: lin, points: 3, start: 1k, stop: 2k, by_device: 1}
)",
                                 {}, "circuit.yaml");
    const Sheet contributors = result.with("percent of power");
    CHECK(contributors.rows[0].at("device") == "r2");
    CHECK_THAT(contributors.rows[0].number("percent of power"), WithinRel(75, 1e-9));
    CHECK_THAT(contributors.rows[1].number("input rms"), WithinRel(std::sqrt(4 * kt * 3e3 * 1e3), 1e-5));
    CHECK_THAT(result.with("onoise_r1").rows[0].number("onoise_r1"),
               WithinRel(std::sqrt(4 * kt * 3e3) / 4, 1e-5));
}

TEST_CASE("sensitivities match differences of whole simulations") {
    const std::string circuit = amplifier + "D1 out k dio m=2\nRK k 0 10k m=3\n.model dio D(IS=1e-13 N=1.5)\n"
                                            ".options reltol=1e-9 vntol=1e-12\n";
    const Sheet table = tabulate(circuit + ".sens v(k,e)").with("per unit");
    for (const auto& [parameter, value] : std::vector<std::pair<std::string, double>>{{"r1.r", 68e3},
                                                                                      {"re.r", 470},
                                                                                      {"rk.r", 1e4},
                                                                                      {"vcc.dc", 12},
                                                                                      {"vin.dc", 0},
                                                                                      {"q1.bf", 150},
                                                                                      {"q1.is", 1e-14},
                                                                                      {"q1.rb", 50},
                                                                                      {"q2.vaf", 80},
                                                                                      {"q2.nf", 1},
                                                                                      {"d1.n", 1.5},
                                                                                      {"d1.area", 1}}) {
        const double h = value == 0 ? 1e-3 : 1e-3 * value;
        const auto output = [&, name = parameter](double at) {
            const auto result = simulate(circuit + ".op", {"--param", fmt::format("{}={}", name, at)});
            return result.plot().last("v(k)") - result.plot().last("v(e)");
        };
        CAPTURE(parameter);
        CHECK_THAT(table.row({parameter}).number("per unit"),
                   WithinRel((output(value + h) - output(value - h)) / (2 * h), 1e-4));
    }
    CHECK(table.row({"cl.c"}).number("per unit") == 0);
}

TEST_CASE("a parameter that would add a node has no sensitivity, rather than one of zero") {
    const auto result = tabulate("d\nV1 a 0 1\nR1 a b 1k\nD1 b 0 dio\n.model dio D(RS=0)\n.sens v(b) d*");
    CHECK(result.with("per unit").row({"d1.rs"}).at("per unit").empty());
    CHECK_THROWS(result.with("per unit").row({"r1.r"}));
}

TEST_CASE("poles and zeros of an RLC filter match the closed form") {
    // s^2 + s R/L + 1/(L C) = 0
    const std::vector<Complex> poles{{-5e3, std::sqrt(1e9 - 25e6)}, {-5e3, -std::sqrt(1e9 - 25e6)}};
    const std::string rlc = "R1 a b 10\nL1 b c 1m\nC1 c 0 1u\n";
    for (const auto& [output, zeros] : std::vector<std::pair<std::string, std::vector<Complex>>>{
             {"c 0", {}},
             {"a b", {0}},
             {"b c", {0, 0}},
             {"b 0", {{0, std::sqrt(1e9)}, {0, -std::sqrt(1e9)}}}}) {
        for (const char* source : {"V1 a 0 AC 1", "RA a 0 1k"}) {
            CAPTURE(output, source);
            const auto result = simulate(fmt::format("rlc\n{}\n{}.pz a 0 {} vol pz", source, rlc, output));
            check_roots(result.plot(), "pole", poles);
            check_roots(result.plot(), "zero", zeros);
        }
    }
    const auto driven = simulate("rc\nV1 a 0 AC 1\nR1 a 0 1k\nC1 a 0 1u\n.pz a 0 a 0 cur pol");
    check_roots(driven.plot(), "pole", {-1e3});
}

TEST_CASE("a long ladder has its own poles and no false zeros") {
    constexpr int sections = 30;
    std::string ladder = "devices:\n  V1: {type: vsource, nodes: [n0, 0], dc: 0}\n";
    std::vector<Complex> poles;
    for (int k = 1; k <= sections; ++k) {
        ladder += fmt::format("  R{1}: {{type: resistor, nodes: [n{0}, n{1}], r: 1k}}\n"
                              "  C{1}: {{type: capacitor, nodes: [n{1}, 0], c: 1p}}\n",
                              k - 1, k);
        poles.emplace_back(-4e9 * std::pow(std::sin((2 * k - 1) * pi / (4 * sections + 2)), 2));
    }
    const auto result = simulate_yaml(ladder + "analyses: [pz: {input: v1, output: v(n30)}]");
    check_roots(result.plot(), "pole", poles);
    check_roots(result.plot(), "zero", {});

    const auto limited =
        simulate_yaml(ladder + "analyses: [pz: {input: v1, output: v(n30), max_unknowns: 20}]");
    CHECK(limited.status == 2);
    CHECK_THAT(limited.err, ContainsSubstring("max_unknowns is 20"));
}

TEST_CASE("an amplifier's poles and zeros give back its response") {
    const auto result = simulate(amplifier + ".pz in 0 out 0 vol pz\n.ac dec 1 1m 100g");
    const RawPlot& roots = result.plot("Pole");
    const RawPlot& ac = result.plot("AC");
    for (std::size_t k = 0; k < ac.size(); ++k) {
        Complex gain = ac.phasor("v(out)", 0);
        for (const std::string& name : roots.signals) {
            const Complex factor = 1.0 - Complex(0, 2 * pi * ac.sweep()[k]) / roots.phasor(name, 0);
            gain *= name.starts_with("zero") ? factor : 1.0 / factor;
        }
        CHECK(std::abs(gain / ac.phasor("v(out)", k) - 1.0) < 1e-6);
    }
}

TEST_CASE("small-signal analyses refuse what they cannot do, by name and line") {
    for (const auto& [card, words] : std::vector<std::pair<std::string, std::string>>{
             {".ac dec 10 0 1k", "cannot start at 0"},
             {".ac lin 10 2k 1k", "below the start"},
             {".tf v(ouy) v1", "did you mean 'out'"},
             {".tf v(out) r1", "no independent source 'r1'"},
             {".sens v(out) ac dec 10 1 1k", "DC only"},
             {".sens v(out) r9", "no device 'r9'"},
             {".pz a 0 out 0 vol", "pol, zer or pz"},
             {".pz a 0 out 0 vol pz\nT1 out 0 far 0 z0=50 td=1n\nR2 far 0 1", "delay"}}) {
        const auto result = simulate("t\nV1 a 0 AC 1\nR1 a out 1k\nC1 out 0 1u\n" + card);
        CAPTURE(card);
        CHECK(result.status == 2);
        CHECK_THAT(result.err, ContainsSubstring(words) && ContainsSubstring("circuit.cir:5"));
    }
}

} // namespace stampede::test
