// What a netlist simulates to where options, levels or simulators change its reading.
#include "devices/closed_form.hpp"

#include <fmt/format.h>

namespace stampede::test {
namespace {

/// Of whatever lies from node a to ground, at 1 V and 1 GHz.
double capacitance(const Result& result) {
    return -result.plot().phasor("i(v1)", 0).imag() / (two_pi * 1e9);
}

TEST_CASE("a scaled netlist simulates as the plain one does") {
    const int level = GENERATE(1, 2, 3);
    const auto inverter = [&](const char* n, const char* p, const char* options) {
        return simulate(fmt::format(
            "t\nVDD vdd 0 5\nV1 in 0 dc 2.2 ac 1 pulse(0 5 1n 1n 1n 5n)\nM1 out in 0 0 n {1}\n"
            "M2 out in vdd vdd p {2}\nR1 out 0 100k\n.options defl=2u defas=20p {3}\n"
            ".model n nmos level={0} vto=0.7 tox=20n nsub=2e16 ld=0.1u cj=0.3m cjsw=0.2n cgdo=0.3n\n"
            ".model p pmos level={0} vto=-0.7 tox=20n nsub=1e16 uo=250 cj=0.3m cjsw=0.2n\n"
            ".dc V1 0 5 0.25\n.ac dec 1 1meg 10g\n.tran 0.1n 12n",
            level, n, p, options));
    };
    const Result plain = inverter("w=10u l=2u ad=40p as=20p pd=18u", "w=20u l=2u ad=80p as=20p pd=28u", ""),
                 scaled = inverter("w=10 l=2 ad=40 pd=18", "w=20 ad=80 pd=28", "scale=1u");
    CAPTURE(level);
    for (std::size_t k = 0; k < plain.plot("DC").size(); ++k)
        CHECK_THAT(scaled.plot("DC")["v(out)"][k], WithinAbs(plain.plot("DC")["v(out)"][k], 1e-4));
    for (std::size_t k = 0; k < plain.plot("AC").size(); ++k)
        CHECK(std::abs(scaled.plot("AC").phasor("v(out)", k) / plain.plot("AC").phasor("v(out)", k) - 1.0) <
              1e-4);
    for (int k = 0; k < 120; ++k)
        CHECK_THAT(scaled.plot().at("v(out)", k * 1e-10),
                   WithinAbs(plain.plot().at("v(out)", k * 1e-10), 0.02));
}

TEST_CASE("scale multiplies a junction's area and perimeter once") {
    const Result result =
        simulate("t\nV1 a 0 ac 1\nM1 a 0 0 0 n ad=3 pd=8\n.model n nmos vto=1 cj=1m cjsw=0.1n\n"
                 ".options scale=2u\n.ac lin 1 1g 1g");
    CHECK_THAT(capacitance(result), WithinRel(12e-15 + 1.6e-15, 1e-6));
}

TEST_CASE("a diode's breakdown current grows with its area at level 3 only") {
    const std::string zener = "I1 0 out 1m\n.model z d bv=5 ibv=1m level=";
    const double lower = 5 - 0.02586492 * std::log(100);
    check(Level{"level 1", zener + "1\nD1 0 out z area=100", 5});
    check(Level{"level 3", zener + "3\nD1 0 out z area=100", lower});
    check(Level{"by width and length", zener + "3\nD1 0 out z w=10 l=2.5\n.options scale=2", lower});
    check_refused("D1 a b m w=1u l=1u\n.model m d", "level 3");
    CHECK_THAT(simulate("t\nD1 a 0 m lm=1u wm=1u\nR1 a 0 1\n.model m d level=3").err,
               ContainsSubstring("circuit.cir:2") && ContainsSubstring("'lm'"));
}

TEST_CASE("an a after a number is atto for a capacitance, and amperes for a current") {
    for (const std::string value : {"500aF", "500a", "{2 * half}", "0.5e3af"}) {
        const Result result = simulate("t\nV1 a 0 ac 1\nC1 a 0 " + value + "\n.ac lin 1 1g 1g" +
                                       (value[0] == '{' ? "\n.param half=250aF" : ""));
        CHECK_THAT(capacitance(result), WithinRel(500e-18, 1e-9));
        CHECK_THAT(result.err, ContainsSubstring("circuit.cir:") && ContainsSubstring("is atto"));
    }
    const Result amperes = simulate("t\nI1 0 1a 2A\nR1 1a 0 3\nB1 out 0 v=v(1a)*r2a\n.param r2a=2");
    CHECK_THAT(amperes.plot().last("v(out)"), WithinRel(12, 1e-9));
    CHECK_THAT(amperes.err, ContainsSubstring("circuit.cir:2: in '2a'"));

    const Result yaml = simulate_yaml("devices:\n  V1: {type: vsource, nodes: [a, 0], ac: 1}\n"
                                      "  C1: {type: capacitor, nodes: [a, 0], c: 5aF}\n"
                                      "analyses: [ac: {start: 1g, stop: 1g}]");
    CHECK_THAT(capacitance(yaml), WithinRel(5, 1e-9));
    CHECK_THAT(yaml.err, ContainsSubstring("circuit.yaml:3") && ContainsSubstring("e-18"));
}

TEST_CASE("a MOSFET's noise follows nlev") {
    // With beta = 1 mA/V^2 and 1 V of overdrive, in saturation.
    constexpr double id = 0.5e-3, gm = 1e-3, cox = 3.9 * 8.854214871e-12 / 20e-9, w = 20e-6, l = 2e-6;
    constexpr double kf = 1e-24, f = 100, four_kt = 4 * 1.38064852e-23 * 300.15;
    const auto run = [](const std::string& keys, const std::string& vds = "3") {
        return simulate("t\n.model n nmos vto=1 kp=100u tox=20n " + keys + "\nVG g 0 2 ac 1\nVD d 0 " + vds +
                        "\nM1 d g 0 0 n w=20u l=2u\nH1 out 0 VD 1\n.noise v(out) VG lin 2 100 200");
    };
    const auto density = [](const Result& result) {
        return std::pow(result.plot("Noise Spectral")["onoise_spectrum"][0], 2);
    };
    const double thermal = four_kt * 2 / 3 * gm, by_current = kf * std::pow(id, 1.2) / f;
    const double by_gain = kf * gm * gm / (std::pow(f, 1.2) * w * l * cox);
    for (const auto& [nlev, flicker] : {std::pair{"-1", by_current / (w * l * cox * cox)},
                                        {"0", by_current / (l * l * cox)},
                                        {"1", by_current / (w * l * cox)},
                                        {"2", by_gain},
                                        {"3", by_gain}}) {
        const Result result = run(std::string("kf=1e-24 af=1.2 nlev=") + nlev);
        CHECK_THAT(density(result), WithinRel(thermal + flicker, 1e-5));
        CHECK_THAT(result.err, !ContainsSubstring("disagree"));
    }
    const Result unsaid = run("kf=1e-24 af=1.2");
    CHECK_THAT(density(unsaid), WithinRel(thermal + by_gain, 1e-5));
    CHECK_THAT(unsaid.err, ContainsSubstring("circuit.cir:2") && ContainsSubstring("nlev=2"));
    CHECK_THAT(run("kf=0").err, !ContainsSubstring("disagree"));
    // Without a drain voltage the channel is a resistor.
    CHECK_THAT(density(run("nlev=3 gdsnoi=2", "0")), WithinRel(2 * four_kt * 1e-3, 1e-5));
}

TEST_CASE("SFFM's sixth value is a delay on a SPICE line, and a phase in YAML") {
    const auto wave = [](double t, double carrier_phase, double signal_phase) {
        return 1 + 2 * std::sin(two_pi * (2e3 * t + carrier_phase / 360) +
                                3 * std::sin(two_pi * (200 * t + signal_phase / 360)));
    };
    const std::string line = "V1 out 0 sffm(1 2 2k 3 200 2m 30 45)\n.tran 10u 10m";
    check(ClosedForm{"delayed", line, [&](double t) { return wave(std::max(t - 2e-3, 0.0), 45, 30); }});
    CHECK_THAT(simulate("t\n" + line).err, ContainsSubstring("circuit.cir:2") && ContainsSubstring("delay"));

    const Result yaml =
        simulate_yaml("devices: {V1: {type: vsource, nodes: [out, 0], sffm: [1, 2, 2k, 3, 200, 45, 30]}}\n"
                      "analyses: [tran: {stop: 1m}]");
    CHECK_THAT(yaml.plot().last("v(out)"), WithinAbs(wave(1e-3, 45, 30), 1e-6));
}

TEST_CASE("a power MOSFET has no capacitance that its card leaves out, and says so") {
    const std::string circuit =
        "t\n.model m vdmos vto=3 kp=5 cgs=1n {}\nV1 a 0 ac 1\nM1 0 a 0 m\n.ac lin 1 1g 1g";
    const Result result = simulate(fmt::format(fmt::runtime(circuit), ""));
    CHECK_THAT(capacitance(result), WithinRel(1e-9, 1e-6));
    CHECK_THAT(result.err,
               ContainsSubstring("circuit.cir:2") && ContainsSubstring("takes cgdmin=0 cgdmax=0 cjo=0"));
    CHECK_THAT(simulate(fmt::format(fmt::runtime(circuit), "cgdmin=0 cgdmax=0 cjo=0")).err,
               !ContainsSubstring("disagree"));
}

} // namespace
} // namespace stampede::test
