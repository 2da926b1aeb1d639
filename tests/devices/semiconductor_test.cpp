// Diodes and transistors: against the values that ngspice/record took from ngspice, and against closed forms
// where we differ from it.
#include "devices/closed_form.hpp"
#include "support/scratch.hpp"

#include <iterator>
#include <sstream>

namespace stampede::test {
namespace {

/// kT/q at 27 C.
constexpr double vt = 0.02586492;

struct Recording {
    std::string cards;
    std::vector<std::vector<double>> rows;
};

std::vector<Recording> read_recordings(const std::filesystem::path& file) {
    std::vector<Recording> recordings;
    std::istringstream lines(read_file(file));
    for (std::string line; std::getline(lines, line);) {
        std::istringstream numbers(line);
        std::replace(line.begin(), line.end(), ';', '\n');
        if (line.starts_with('>'))
            recordings.push_back({line.substr(2)});
        else if (!line.starts_with('#'))
            recordings.back().rows.emplace_back(std::istream_iterator<double>(numbers),
                                                std::istream_iterator<double>());
    }
    return recordings;
}

/// Each value within 0.1%, or within the few pA by which the two place gmin differently.
void compare(const RawPlot& plot, const Recording& recording) {
    const bool is_ac = !plot.imaginary.empty();
    REQUIRE(plot.size() == recording.rows.size());
    for (std::size_t point = 0; point < plot.size(); ++point) {
        const std::vector<double>& row = recording.rows[point];
        const std::size_t count = (row.size() - 1) / (is_ac ? 2 : 1);
        REQUIRE(count > 0);
        for (std::size_t k = 0; k < count; ++k) {
            const std::string& signal = plot.signals.at(1 + k);
            const auto got = is_ac ? plot.phasor(signal, point) : plot[signal][point];
            const auto expected = is_ac ? std::complex(row[2 * k + 1], row[2 * k + 2]) : row[k + 1];
            INFO(signal << " at point " << point << " is " << got << ", and in ngspice " << expected);
            CHECK(std::abs(got - expected) <= 1e-3 * std::abs(expected) + 1e-11);
        }
    }
}

TEST_CASE("semiconductors agree with ngspice in DC and AC, at three temperatures") {
    const std::string device = GENERATE("diode", "bjt", "mos1", "mos2", "mos3", "jfet", "vdmos");
    const auto folder = source_tree() / "tests/devices/ngspice";
    const auto recordings = read_recordings(folder / (device + ".txt"));
    REQUIRE(recordings.size() >= 18);
    for (const Recording& recording : recordings) {
        INFO(device << "\n" << recording.cards);
        compare(simulate(read_file(folder / (device + ".cir")) + recording.cards).plot(), recording);
    }
}

TEST_CASE("with exact slopes, a MOSFET's AC gain is the slope of its DC sweep") {
    const std::string level = GENERATE("level=1", "level=2 vmax=6e4 nfs=1e11 uexp=0.2 xj=0.3u",
                                       "level=3 vmax=6e4 nfs=1e11 theta=0.1");
    const Result result = simulate(
        "t\nV1 in 0 1.5 ac 1\nVDD vdd 0 5\nR1 vdd out 5k\nEB b 0 in 0 0.2\nM1 out in 0 b m w=6u l=1.5u\n"
        ".dc V1 1.499 1.501 0.001\n.ac lin 1 1 1\n.model m nmos slopes=exact vto=0.7 tox=20n nsub=2e16 " +
        level);
    const std::vector<double>& swept = result.plot("DC")["v(out)"];
    CHECK_THAT(result.plot("AC").phasor("v(out)", 0).real(), WithinRel((swept[2] - swept[0]) / 0.002, 1e-4));
}

TEST_CASE("what ngspice 39 lacks, or has otherwise, follows its formula") {
    const auto shockley = [](double v, double n) { return std::expm1(v / (n * vt)); };
    const auto recombination = [&](double v) {
        return 1e-6 * shockley(v, 2) * std::pow(std::pow(1 - v, 2) + 0.005, 0.25);
    };
    const std::vector<ClosedForm> forms{
        {"recombination in reverse", "V1 a 0 0\nD1 a 0 m\n.model m d is=0 isr=1u\n.dc V1 -8 0.05 0.35",
         [&](double v) { return -recombination(v); }, "i(v1)"},
        {"a JFET's gate", "V1 a 0 0\nJ1 0 a 0 m\n.model m njf is=1n n=1.3 isr=1u\n.dc V1 0 0.5 0.05",
         [&](double v) { return -2 * (1e-9 * shockley(v, 1.3) + recombination(v)); }, "i(v1)"},
        {"area in a reversed transistor", "V1 c 0 0\nQ1 c 0 0 m 3\n.model m npn br=2\n.dc V1 -0.7 -0.6 0.02",
         [&](double v) { return 3e-16 * 1.5 * shockley(-v, 1); }, "i(v1)"},
        {"power MOSFETs in parallel",
         "V1 d 0 0\nVG g 0 8\nM1 d g 0 m m=2\n.model m vdmos vto=3 kp=5 rds=1\n.dc V1 0 8 0.5",
         [](double v) { return -2 * (v + 5 * std::min(v, 5.0) * (5 - std::min(v, 5.0) / 2)); }, "i(v1)"}};
    for (const ClosedForm& form : forms) check(form);
}

TEST_CASE("a diode's stored charge delays its turning off") {
    // Charge control: from a forward current f, a reverse current r needs tt ln(1 + f / r).
    const Result result = simulate("t\nI1 0 out pulse(10m -5m 1u 1p 1p)\nD1 out 0 m\nD2 0 out clamp\n"
                                   ".model m d tt=1u\n.model clamp d\n.tran 1n 3u",
                                   {"--option", "reltol=1e-5"});
    const double off = 1e-6 + 1e-6 * std::log(3);
    CHECK(result.plot().at("v(out)", off - 5e-9) > 0.4);
    CHECK(result.plot().at("v(out)", off + 5e-9) < -0.4);
}

TEST_CASE("a boost converter in discontinuous conduction delivers the energy of its inductor") {
    // Each cycle of 10 us the current rises to i = 6 V 4 us / L, and v (v - 6) / R = L i^2 / (2 x 10 us).
    const std::string method = GENERATE("auto", "bdf"), emission = GENERATE("0.01", "0.001");
    CAPTURE(method, emission);
    const Result result = simulate("t\nV1 in 0 6\nVG g 0 pulse(0 10 1u 1n 1n 4u 10u)\nL1 in sw 30u\n"
                                   "M1 sw g 0 0 n w=10 l=1u\nD1 sw out d\nC1 out 0 10u\nR1 out 0 200\n"
                                   ".model n nmos vto=2\n.ic v(out)=17.15\n.tran 1u 0.5m\n.model d d n=" +
                                       emission,
                                   {"--method", method});
    CHECK_THAT(result.plot().at("v(out)", 0.4998e-3), WithinRel(3 + std::sqrt(9 + 200 * 0.96), 3e-3));
}

TEST_CASE("senseless semiconductors are refused") {
    check_refused("M1 a b 0 0 m l=1u\n.model m nmos ld=0.5u", "length");
    check_refused("M1 a b 0 0 m\n.model m nmos level=2 nsub=1e9", "intrinsic");
    check_refused("D1 a b m dtemp=-400\n.model m d", "absolute zero");
}

} // namespace
} // namespace stampede::test
