#include "analyses/amplifier.hpp"
#include "support/catch.hpp"
#include "support/sheets.hpp"

#include <fmt/format.h>

#include <cmath>
#include <numbers>

namespace stampede::test {
namespace {

using std::numbers::pi;

/// A triangle from 0 to 2 V and back in 4 s, twice, and a ramp from 0 to 1 V. Only the ramp is saved.
const std::string waves =
    "waves\n.param half=1\nV1 a 0 PWL(0 0 2 2 4 0 6 2 8 0)\nR1 a 0 2\nV2 b 0 PWL(0 0 8 1)\n"
    ".save v(b)\n.tran 0.1 8\n";

} // namespace

TEST_CASE("measurements of straight lines are exact") {
    const std::vector<std::pair<std::string, double>> cases{
        {"max v(a)", 2},
        {"min v(a) from=1.5 to=3", 1},
        {"max_at v(a) from=3", 6},
        {"min_at v(a) from=1 to=7", 4},
        {"pp v(a,b) from=2 to=4", 2.25},
        {"avg v(a) from=0 to=4", 1},
        {"rms v(a)", 2 / std::sqrt(3.0)},
        {"integ v(a) from=1 to=3", 3},
        {"integral i(r1)", 4},
        {"max par('v(a) * -i(v1)')", 2},
        {"when v(a)=1", 1},
        {"when v(a) = {half/2} fall=1", 3.5},
        {"when v(a)=half cross=3", 5},
        {"when v(a)=1 rise=last", 5},
        {"when v(a)=1 td=2", 3},
        {"when v(a)=v(b) fall=1", 32 / 9.0},
        {"find v(a) at=2.5", 1.5},
        {"find v(a) at=0", 0},
        {"find v(b) at=8", 1},
        {"find v(b) when v(a)=1 fall=2", 7 / 8.0},
        {"deriv v(a) at=3", -1},
        {"trig v(a) val=0.5 rise=1 targ v(a) val=1.5 fall=2", 6},
        {"trig at=1 targ v(b) val='half/2'", 3},
        {"param='m0 * half + sqrt(m8)'", 4},
        {"param {m0 / m7}", 2 / 3.0},
        {"when v(a)=m0/4 fall=m0", 7.5},
        {"integ v(a) from=m10 to=m2 low=m1", 5.5},
        {"find v(b)*m0 at=m25", 7.5 / 4},
    };
    std::string circuit = waves;
    for (std::size_t k = 0; k < cases.size(); ++k)
        circuit += ".meas tran m" + std::to_string(k) + ' ' + cases[k].first + '\n';
    const Sheets result = tabulate(circuit);
    for (std::size_t k = 0; k < cases.size(); ++k) {
        CAPTURE(cases[k].first);
        CHECK_THAT(result.measurement('m' + std::to_string(k)), WithinAbs(cases[k].second, 1e-9));
    }
}

TEST_CASE("a measurement that cannot be made says why, and is no zero") {
    for (const auto& [card, why] : std::vector<std::pair<std::string, std::string>>{
             {"tran m when v(a)=3", "at no point"},
             {"tran m when v(a)=1 rise=3", "only 2 of 3"},
             {"tran m find v(a) at=9", "outside the sweep"},
             {"tran m avg v(a) from=7 to=9", "outside the sweep"},
             {"tran m param='1/(half-1)'", "finite"},
             {"tran n when v(a)=3\n.meas tran m param='n > 0 ? 1 : 0'", "has no value"},
             {"tran n when v(a)=3\n.meas tran m find v(a) at=n", "has no value"},
             {"tran n when v(a)=3\n.meas tran m when v(a)=n", "has no value"},
             {"ac m max v(a)", "no ac analysis"},
             {"dc m max v(a)\n.dc v1 0 1 1 v2 0 1 1", "nested"}}) {
        const Sheets result = tabulate(waves + ".meas " + card);
        CAPTURE(card, result.err);
        CHECK(result.status == 0);
        CHECK(result.with("result").row({"m"}).at("value").empty());
        CHECK_THAT(result.with("result").row({"m"}).at("result"), ContainsSubstring(why));
        CHECK_THAT(result.err, ContainsSubstring("m is not measured"));
    }
}

TEST_CASE("a wrong measurement is refused by line") {
    for (const auto& [card, words] :
         std::vector<std::pair<std::string, std::string>>{{"tran m max v(nowhere)", "nowhere"},
                                                          {"tran m max v(a) frm=1", "'frm'"},
                                                          {"tran m trig v(a) val=1", "needs a targ"},
                                                          {"tran m when v(a)", "needs a level"},
                                                          {"tran m when v(a)=1 rise=0", "whole number"},
                                                          {"tran m param='ph(half)'", "'ph'"},
                                                          {"tran m param='later'", "later"}}) {
        const Sheets result = tabulate(waves + ".meas " + card);
        CAPTURE(card);
        CHECK(result.status == 2);
        CHECK_THAT(result.err, ContainsSubstring(words) && ContainsSubstring("circuit.cir:8"));
    }
    for (const std::string card : {"when v(a)=tpo", "find v(a) at=tpo"}) {
        const Sheets result = tabulate(waves + ".meas tran top max v(a)\n.meas tran m " + card);
        CHECK(result.status == 2);
        CHECK_THAT(result.err, ContainsSubstring("'tpo'") && ContainsSubstring("circuit.cir:9"));
    }
}

TEST_CASE("in YAML, any analysis can be measured against limits") {
    const Sheets result = tabulate(R"(
devices:
  V1: {type: vsource, nodes: [a, 0], dc: 2, ac: 1, pulse: [0, 1, 0, 1n]}
  R1: {type: resistor, nodes: [a, b], r: 1k}
  C1: {type: capacitor, nodes: [b, 0], c: 1u}
analyses:
  - op: {}
  - dc: {sweep: v1, start: 3, stop: -3, step: -1}
  - ac: {points: 200, start: 1, stop: 10k}
  - noise: {output: v(b), input: v1, start: 1m, stop: 1g}
  - tran: {stop: 1m}
  - meas: {name: early, max: v(b)}
  - tran: {stop: 10m}
  - meas: {name: rise, trig: v(b)=0.1, targ: v(b) = 0.9 rise=1, high: 2m}
  - meas: {name: bias, analysis: op, find: v(b) * 2, low: 3.9, high: 4.1}
  - meas: {name: level, analysis: dc, when: v(b)=0.25}
  - meas: {name: corner, analysis: ac, when: vp(b)=-pi/4}
  - meas: {name: loss, analysis: ac, find: vdb(b), at: 1 / (2 * pi * 1m)}
  - meas: {name: band, analysis: ac, when: vdb(b)=loss}
  - meas: {name: hiss, analysis: noise, find: onoise_total}
  - meas: {name: product, param: rise * corner}
)",
                                   {}, "circuit.yaml");
    CHECK_THAT(result.measurement("early"), WithinRel(1 - std::exp(-1), 5e-3));
    CHECK_THAT(result.measurement("rise"), WithinRel(1e-3 * std::log(9), 1e-2));
    CHECK_THAT(result.measurement("level"), WithinRel(0.25, 1e-9));
    CHECK_THAT(result.measurement("corner"), WithinRel(1e3 / (2 * pi), 1e-4));
    CHECK_THAT(result.measurement("loss"), WithinRel(-10 * std::log10(2), 1e-4));
    CHECK_THAT(result.measurement("band"), WithinRel(1e3 / (2 * pi), 1e-4));
    CHECK_THAT(result.measurement("hiss"), WithinRel(std::sqrt(1.380649e-23 * 300.15 / 1e-6), 1e-3));
    CHECK_THAT(result.measurement("product"), WithinRel(std::log(9) / (2 * pi), 1e-2));
    CHECK(result.with("result").row({"rise"}).at("result") == "fail: too high");
    CHECK(result.with("result").row({"bias"}).at("result") == "pass");
}

TEST_CASE("measurements of an amplifier agree with ngspice") {
    struct Case {
        std::string analysis, name, what;
        double expected;
    };
    const std::vector<Case> cases{
        {"ac", "gain", "find vdb(out) at=1k", 7.453429},
        {"ac", "corner", "when vdb(out)=3", 3.842985e5},
        {"ac", "phase", "find vp(out) at=200k", 2.516925},
        {"tran", "top", "max v(out) from=100u", 10.35974},
        {"tran", "swing", "pp v(out) from=100u", 6.931770},
        {"tran", "mean", "avg v(out) from=100u to=300u", 6.952711},
        {"tran", "power", "rms v(out) from=100u to=300u", 7.37723},
        {"tran", "area", "integ v(out) from=100u to=250u", 9.31774e-4},
        {"tran", "lag", "trig v(in) val=0 rise=2 td=10u targ v(out) val=5 fall=3", 1.006135e-5},
        {"tran", "level", "find v(out) when v(in)=0.7 fall=last", 5.225110},
    };
    std::string circuit = amplifier + ".ac dec 50 10 100meg\n.tran 10n 300u\n.four 10k v(out)\n";
    for (const Case& c : cases) circuit += ".meas " + c.analysis + ' ' + c.name + ' ' + c.what + '\n';
    const Sheets result = tabulate(circuit);
    for (const Case& c : cases) {
        CAPTURE(c.name);
        CHECK_THAT(result.measurement(c.name), WithinRel(c.expected, 1e-2));
    }
    CHECK_THAT(result.measurement("thd of v(out)"), WithinRel(1.59603, 1e-2));
    CHECK_THAT(result.with("harmonic").row({"1"}).number("magnitude"), WithinRel(3.48762, 1e-2));
    CHECK_THAT(result.with("harmonic").row({"1"}).number("phase"), WithinAbs(177.953, 0.1));
}

TEST_CASE("expressions of phasors are complex") {
    // At 1 kHz v(out) is 1 / (1 + i), and v(third) is its cube.
    const std::string circuit =
        "t\nV1 in 0 ac 1\nR1 in out 1k\nC1 out 0 {1 / (2 * pi * 1meg)}\n"
        "E2 b 0 out 0 1\nR2 b c 1k\nC2 c 0 {1 / (2 * pi * 1meg)}\n"
        "E3 d 0 c 0 1\nR3 d third 1k\nC3 third 0 {1 / (2 * pi * 1meg)}\n"
        "E4 minus 0 in 0 -2\n.func lag(z) {-ph(z)}\n.param re=3\n.ac dec 400 10 100k\n";
    const double root = std::sqrt(0.5);
    const std::vector<std::pair<std::string, double>> cases{
        {"find mag(v(in)-v(out)) at 1k", root},
        {"find v(in)-v(out) at 1k", root},
        {"find v(in)+v(minus) at 1k", 1},
        {"find vm(in)-vm(minus) at 1k", -1},
        {"find ph(v(out)) at 1k", -45},
        {"find lag(v(third)/v(out)) at 1k", 90},
        {"find vp(out) at 1k", -pi / 4},
        {"find re(v(out))*re at 1k", 1.5},
        {"find im(v(out)) at 1k", -0.5},
        {"find imag(v(in)/i(r1)) at 1k", -1000},
        {"find im(r1) at 1k", 1e-3 * root},
        {"find real(v(in,out)*conj(i(r1))) at 1k", 0.5e-3},
        {"find db(1-v(out)) at 1k", 20 * std::log10(root)},
        {"find 20*log10(v(out)) at 1k", 20 * std::log10(root)},
        {"find im(ln(v(out))) at 1k", -pi / 4},
        {"find ph(sqrt(v(out))) at 1k", -22.5},
        {"find ph(v(out)^3) at 1k", -135},
        {"find min(v(out),v(minus)) at 1k", root},
        {"find 1-frequency at 1k", -999},
        {"when v(out)=m0", 1e3},
        {"when v(out)=v(in)-v(out)", 1e3},
        {"when ph(v(out))=-60", 1e3 * std::sqrt(3)},
        {"when cph(v(third))=-180", 1e3 * std::sqrt(3)},
        {"find mag(-2)+re(3)+imag(4)+ph(-1) at 1k", 185},
    };
    std::string cards;
    for (std::size_t k = 0; k < cases.size(); ++k)
        cards += ".meas ac m" + std::to_string(k) + ' ' + cases[k].first + '\n';
    const Sheets result = tabulate(circuit + cards);
    for (std::size_t k = 0; k < cases.size(); ++k) {
        CAPTURE(cases[k].first);
        CHECK_THAT(result.measurement('m' + std::to_string(k)), WithinRel(cases[k].second, 1e-4));
    }
}

TEST_CASE("four takes LTspice's numbers of harmonics and periods") {
    // One period of a triangle, and then one of silence.
    const std::string once = "t\n.param n=3\nV1 a 0 PWL(0 0 2 2 4 0)\n.tran 0.1 8\n";
    for (const std::string counts : {"3 2", "{n} -1"}) {
        const Sheet series = tabulate(once + ".four 0.25 " + counts + " v(a)").with("harmonic");
        REQUIRE(series.rows.size() == 4);
        CHECK_THAT(series.rows[1].number("magnitude"), WithinRel(4 / (pi * pi), 1e-9));
    }
    CHECK(tabulate(waves + ".four 0.25 15 v(a)").with("harmonic").rows.size() == 16);
    for (const std::string wrong : {"0 v(a)", "2.5 v(a)", "3 0 v(a)", "3", "3 v(a) harmonics=4"}) {
        const Sheets result = tabulate(waves + ".four 0.25 " + wrong);
        CHECK(result.status == 2);
        CHECK_THAT(result.err, ContainsSubstring("circuit.cir:8"));
    }
}

TEST_CASE("four sees slight distortion in few and uneven rows") {
    // The corners of V3 put rows at uneven times.
    const double percent = GENERATE(0.0, 1e-3, 1.0);
    const Sheets result =
        tabulate("t\nV1 a b sin(3 1 1k 0 0 20)\nV2 b 0 sin(0 " + std::to_string(percent) + "e-2 2k)\n" +
                     "V3 c 0 pulse(0 1 0 37u 53u 71u 290u)\n.save v(a)\n.tran 1u 10.3m\n.four 1k v(a)",
                 {"--option", "output_tol=0.1", "--option", "reltol=1e-6"});
    CHECK_THAT(result.measurement("thd of v(a)"), WithinAbs(percent, 2e-5));
}

TEST_CASE("four keeps corners sharp") {
    const auto magnitudes = [](const std::string& source, const auto& expected) {
        CAPTURE(source);
        const Sheet series = tabulate("t\n" + source + "\n.tran 0.1 200\n.four 1 25 v(a)").with("harmonic");
        for (int n = 1; n <= 25; ++n)
            CHECK_THAT(series.rows.at(n).number("magnitude"), WithinAbs(std::abs(expected(n)), 1e-6));
    };
    const auto sinc = [](double x) { return std::sin(pi * x) / (pi * x); };
    for (const double edge : {1e-6, 0.01, 0.2})
        magnitudes("V1 a 0 pulse(0 1 0.1 {edge} {edge} {0.3 - edge} 1)\n.param edge=" + std::to_string(edge),
                   [&](int n) { return 0.6 * sinc(0.3 * n) * sinc(edge * n); });
    // A polygon's corners lie on a sinusoid, of which it must not be taken for samples.
    for (const int sides : {8, 12, 20}) {
        std::string source = "V1 a 0 pwl(";
        for (int k = 0; k <= sides; ++k)
            source += fmt::format("{} {} ", static_cast<double>(k) / sides, std::cos(2 * pi * k / sides));
        magnitudes(source + ") r=0", [&](int n) {
            const bool is_image = n % sides == 1 || n % sides == sides - 1;
            return is_image ? std::pow(sinc(static_cast<double>(n) / sides), 2) : 0;
        });
    }
}

TEST_CASE("four gives the series of a triangle") {
    const Sheets result = tabulate(waves + ".four 0.25 v(a) harmonics=5\n.four 0.1 v(b)");
    const Sheet series = result.with("harmonic");
    REQUIRE(series.rows.size() == 6);
    CHECK_THAT(series.rows[0].number("magnitude"), WithinRel(1, 1e-12));
    for (int n = 1; n <= 5; ++n)
        CHECK_THAT(series.rows[n].number("magnitude"), WithinAbs(n % 2 * 8 / (pi * pi * n * n), 1e-9));
    CHECK_THAT(series.rows[3].number("phase"), WithinAbs(-90, 1e-6));
    CHECK_THAT(result.measurement("thd of v(a)"), WithinRel(100 * std::hypot(1 / 9.0, 1 / 25.0), 1e-9));
    CHECK_THAT(result.err, ContainsSubstring("shorter than 10 s"));
}

} // namespace stampede::test
