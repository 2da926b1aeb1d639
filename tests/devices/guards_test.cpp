// Landmarks, comparisons and alarms. Every expected value is a closed form.
#include "devices/closed_form.hpp"

#include <fmt/format.h>

namespace stampede::test {
namespace {

using std::numbers::pi;

std::size_t count_of(const std::string& text, const std::string& words) {
    std::size_t count = 0;
    for (auto at = text.find(words); at != std::string::npos; at = text.find(words, at + 1)) ++count;
    return count;
}

double attempts(const Result& result) {
    return result.stats.at("steps") + result.stats.at("rejected_steps");
}

TEST_CASE("no narrow window on a ramp is stepped over, however long the run") {
    // Each with its integral over v(x), which rises by 10 V a second.
    const std::vector<std::pair<std::string, double>> areas{
        {"abs(v(x)) < 0.02", 0.04},
        {"max(0, 1 - abs(v(x))/0.03)", 0.03},
        {"max(0, min(0.03 + v(x), 0.03 - v(x)))/0.03", 0.03},
        {"(uramp(v(x) + 0.03) - 2*uramp(v(x)) + uramp(v(x) - 0.03))/0.03", 0.03},
        {"limit(100*v(x), 0, 1) - limit(100*v(x) - 4, 0, 1)", 0.04},
        {"table(v(x), -0.03, 0, -0.02, 1, 0.02, 1, 0.03, 0)", 0.05},
        {"tanh(400*v(x)) - tanh(400*(v(x) - 0.04))", 0.08},
        {"1/(1 + exp(-900*v(x)))/(1 + exp(900*(v(x) - 0.04)))", 0.04},
        {"exp(-(v(x)/0.02)^2)", 0.02 * std::sqrt(pi)},
        {"v(x) < 0 ? 0 : v(x) < 0.03 ? v(x)/0.03 : v(x) < 0.06 ? 2 - v(x)/0.03 : 0", 0.03}};
    for (const auto& [window, area] : areas)
        for (const double stop : {1, 100}) {
            INFO(window << " until " << stop);
            const Result result = simulate(fmt::format("window\nV1 r 0 pwl(0 -4.13 1 5.87)\nR1 r x 1k\n"
                                                       "B1 0 out i={{{}}}\nC1 out 0 0.1\n.tran {} uic",
                                                       window, stop));
            CHECK_THAT(result.plot().last("v(out)"), WithinRel(area, 0.02));
        }
}

TEST_CASE("a window far narrower than the step is found, also just before its end or after its start") {
    // A corner of the source ends a step at 0.5 s.
    for (const double start : {0.3, 0.49, 0.49999, 0.500001, 0.50001}) {
        INFO(start);
        const Result result = simulate(fmt::format(
            "narrow\nV1 x 0 pwl(0 0 0.5 0.5 1 1)\nB1 0 out i=table(v(x) - {}, 0, 0, 1u, 1, 3u, 1, 4u, 0)\n"
            "C1 out 0 1u\n.tran 1 uic",
            start));
        CHECK_THAT(result.plot().last("v(out)"), WithinRel(3, 0.02));
    }
}

TEST_CASE("a smooth switch conducts at each crest that reaches its range") {
    // Its resistance equals the 10k in the middle of the range, and is symmetric about that.
    const Result result = simulate("crests\nV1 c 0 sin(0 1 1k 0 0 37)\nV2 p 0 1\nR1 p a 10k\nS1 a out c 0 s\n"
                                   ".model s vswitch voff=0.9994 von=0.9996 ron=1m roff=1e11\n"
                                   "C1 out 0 10u\n.tran 10m uic");
    const double closed = 10 * 2 * std::acos(0.9995) / (two_pi * 1e3);
    CHECK_THAT(result.plot().last("v(out)"), WithinRel(closed / 0.1, 0.03));
}

TEST_CASE("a level that hovers about 0 costs no steps") {
    const std::string bridge =
        "bridge\nV1 in 0 sin(0 3 1k)\nR1 in a 1k\nR2 a 0 3k\nR3 in b 3.3k\nR4 b 0 9.9k\n"
        ".tran 5m\n";
    const double plain = attempts(simulate(bridge));
    for (const char* source :
         {"B1 0 out i=abs(v(a,b))\nR5 out 0 1k", "B1 0 out i=1m*sgn(v(a,b))\nV2 out 0 0",
          "B1 out 0 v=limit(1e6*v(in,out), -5, 5)", "B1 out 0 v=5*tanh(1e5*v(in,out))"}) {
        INFO(source);
        const Result result = simulate(bridge + source);
        CHECK(attempts(result) <= 1.2 * plain);
        CHECK_THAT(result.err, !ContainsSubstring("warning"));
    }
}

TEST_CASE("a guard that only nears 0 does not hold up the run") {
    const Result result = simulate("decay\nV1 in 0 pulse(0 1 0 1u 1u 10u 1)\nR1 in out 1k\nC1 out 0 1n\n"
                                   "B1 s 0 v=sgn(v(out))\n.tran 5m");
    CHECK(attempts(result) < 1000);
    CHECK_THAT(result.plot().at("v(s)", 15e-6), WithinAbs(1, 1e-9));
    CHECK_THAT(result.plot().at("v(out)", 12e-6), WithinRel(1 - std::exp(-1), 0.01));
}

TEST_CASE("a comparison follows a source that arrives exactly at its threshold") {
    check(ClosedForm{
        "exact", "V1 in 0 pulse(0 5 1m 1m 1m 1m 5m)\nB1 out 0 v=(v(in) > 0) + (v(in) >= 5)\n.tran 5m",
        [](double t) { return (t > 1e-3 && t < 4e-3 ? 1 : 0) + (t > 2e-3 && t < 3e-3 ? 1 : 0); }});
}

TEST_CASE("a condition on a device's own voltage, whose branches meet, has its solution") {
    // Each branch has a pole in the other's half. v / 1k + v / (1 + 20 |v|) = (4 - v) / 100.
    const double b = 0.011 + 1 - 0.8, volts = (std::sqrt(b * b + 4 * 0.22 * 0.04) - b) / (2 * 0.22);
    const std::string channel = "\nR1 in out 100\nR2 out 0 1k\n"
                                "B1 out 0 i=if(v(out) > 0, v(out)/(1 + 20*v(out)), v(out)/(1 - 20*v(out)))";
    check(Level{"forwards", "V1 in 0 4" + channel, volts});
    check(Level{"backwards", "V1 in 0 -4" + channel, -volts});

    // v + sqrt(v) = u, and the same mirrored.
    const auto orifice = [](double u) {
        return std::copysign(std::pow(std::sqrt(0.25 + std::abs(u)) - 0.5, 2), u);
    };
    const std::string root = "V1 in 0 sin(0 3 1k)\nR1 in out 1\nB1 out 0 i=sgn(v(out))*sqrt(abs(v(out)))\n";
    check(ClosedForm{"swept root", root + ".dc V1 -3 3 0.25", orifice});
    check(ClosedForm{"driven root", root + ".tran 2m",
                     [&](double t) { return orifice(3 * std::sin(two_pi * 1e3 * t)); }});
    CHECK(simulate("root\n" + root + ".tran 2m").stats.at("newton_iterations") < 2000);
}

TEST_CASE("an amplifier of high gain stays between its rails") {
    for (const char* law :
         {"limit(1e6*v(in,fb), -5, 5)", "v(in,fb) > 5u ? 5 : v(in,fb) < -5u ? -5 : 1e6*v(in,fb)",
          "5*tanh(2e5*v(in,fb))"}) {
        INFO(law);
        const Result result = simulate(fmt::format(
            "rails\nV1 in 0 sin(0 3 1k)\nB1 out 0 v={}\nR1 out fb 2k\nR2 fb 0 1k\n.tran 5m", law));
        const RawPlot& plot = result.plot();
        double worst = 0;
        for (std::size_t k = 0; k < plot.size(); ++k)
            worst =
                std::max(worst, std::abs(plot["v(out)"][k] - std::clamp(3 * plot["v(in)"][k], -5.0, 5.0)));
        CHECK(worst < 0.1);
    }
}

TEST_CASE("a jump is located though it is tiny, or there only at a far bias") {
    // At so loose a tolerance, only an event gives the charge to four digits.
    for (const char* law : {"v(in) > 0 ? max(v(far) - 100, 0) : 0", "v(in) > 0 && v(far) > 100",
                            "1e15*max(v(in) > 0 ? 1f : 0, -1f*v(far))", "u(v(in))*v(in)/abs(v(in))"}) {
        INFO(law);
        const Result result =
            simulate(fmt::format("jump\nV1 in 0 pwl(0 -1 1 2)\nV2 far 0 101\nB1 0 out i={}\nC1 out 0 1\n"
                                 ".tran 1 uic",
                                 law),
                     {"--option", "reltol=0.1"});
        CHECK_THAT(result.plot().last("v(out)"), WithinRel(2.0 / 3, 1e-4));
    }
}

TEST_CASE("a function outside its domain is warned of, once, with its place") {
    const std::vector<std::pair<std::string, std::string>> faults{{"sqrt(v(in))", "sqrt"},
                                                                  {"ln(v(in))", "logarithm"},
                                                                  {"log10(v(in))", "log10"},
                                                                  {"pow(v(in), 1.5)", "pow"},
                                                                  {"asin(v(in)/2 - 1)", "asin"},
                                                                  {"acos(1 - v(in)/2)", "acos"},
                                                                  {"acosh(1 + v(in))", "acosh"},
                                                                  {"atanh(1 - v(in)/2)", "atanh"},
                                                                  {"sqrt(v(in))*sqrt(2*v(in))", "sqrt"}};
    const std::vector<std::pair<std::string, std::string>> runs{
        {"V1 in 0 -1\n.op", "at the operating point"},
        {"V1 in 0 -1\n.tran 1", "at the operating point"},
        {"V1 in 0 1\n.dc V1 1 -1 -0.4", "at v1 = -0.2"},
        {"V1 in 0 {p}\n.param p=1\n.dc p 1 -1 -0.4", "at p = -0.2"},
        {"V1 in 0 pwl(0 1 0.61 1 0.62 -1)\n.tran 1", "at t = 0.61"}};
    for (const auto& [law, name] : faults)
        for (const auto& [run, place] : runs) {
            const Result result = simulate(fmt::format("domain\nB1 out 0 v={}\n{}", law, run));
            INFO(law << "\n" << run << "\n" << result.err);
            CHECK(result.status == 0);
            CHECK(count_of(result.err, "warning") == 1);
            CHECK_THAT(result.err, ContainsSubstring("circuit.cir:2") && ContainsSubstring("b1: " + place) &&
                                       ContainsSubstring(name));
        }
}

TEST_CASE("no warning comes of an iterate, an untaken branch or rounding") {
    for (const char* source :
         {"B1 out 0 v=v(in) > 0 ? sqrt(v(in)) : 0", "B1 out 0 v=v(in) > 0.1 ? ln(v(in)) : 7",
          "B1 out 0 v=u(v(in))*(1 + sqrt(v(in)))", "B1 out 0 v=pwr(v(in), 1.5) + pwrs(v(in), 1.5) + v(in)^17",
          "B1 out 0 v=sqrt(1 - sin(v(in))^2 - cos(v(in))^2)", "B1 out 0 v=asin(v(in)/3)",
          "R1 in a 1k\nR2 a 0 3k\nR3 in b 3.3k\nR4 b 0 9.9k\nB1 out 0 v=sqrt(v(a,b))",
          "I1 out 0 1m\nB1 out 0 i=1m*ln(v(out))\nR1 out 0 1g"}) {
        const Result result = simulate(
            fmt::format("valid\nV1 in 0 dc -1 sin(0 3 1k)\n{}\n.op\n.dc V1 -3 3 0.5\n.tran 2m", source));
        INFO(source << "\n" << result.err);
        CHECK(result.status == 0);
        CHECK_THAT(result.err, !ContainsSubstring("warning"));
    }
}

TEST_CASE("a behavioural resistor has thermal noise if it is marked so") {
    constexpr double four_kt = 4 * 1.380649e-23 * 300.15;
    const auto density = [](const std::string& resistor) {
        const Result result =
            simulate("noise\nI1 0 out 0 ac 1\nV1 c 0 2\n" + resistor + "\n.noise v(out) i1 lin 2 1 2");
        return std::pow(result.plot("Noise Spectral").last("onoise_spectrum"), 2);
    };
    CHECK_THAT(density("R1 out 0 r={1k*(1 + v(c))} noisy=1"), WithinRel(four_kt * 3e3, 1e-6));
    CHECK_THAT(density("R1 out 0 r={v(c) > 1 ? 5k*floor(v(c) + 0.5) : 1} noisy=1 m=2"),
               WithinRel(four_kt * 5e3, 1e-6));
    CHECK_THAT(density("B1 out 0 r=2k noisy=1 dtemp=300.15"), WithinRel(2 * four_kt * 2e3, 1e-6));
    CHECK(density("R1 out 0 r={1k*(1 + v(c))}") == 0);
    check_refused("B1 a 0 i=v(a)^2 noisy=1", "noisy");
}

} // namespace
} // namespace stampede::test
