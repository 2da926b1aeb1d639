// The behavioural source. Every expected value is a closed form.
#include "devices/closed_form.hpp"

namespace stampede::test {
namespace {

using Complex = std::complex<double>;
using std::abs, std::exp, std::fmod, std::log, std::pow, std::sin, std::sqrt;

struct Formula {
    std::string text;
    double (*value)(double);
};

const std::vector<Formula>& formulas() {
    static const std::vector<Formula> all{
        {"3*v(in) - v(in)/4 + 1", [](double x) { return 2.75 * x + 1; }},
        {"v(in)^3 / (2 + v(in)) + v(in)^-2", [](double x) { return x * x * x / (2 + x) + 1 / (x * x); }},
        {"exp(2*v(in)) - exp(-v(in))", [](double x) { return exp(2 * x) - exp(-x); }},
        {"ln(v(in)) * sqrt(v(in))", [](double x) { return log(x) * sqrt(x); }},
        {"pow(v(in), 1 + v(in))", [](double x) { return pow(x, 1 + x); }},
        {"sin(v(in)) + cos(2*v(in)) * tan(v(in))",
         [](double x) { return sin(x) + std::cos(2 * x) * std::tan(x); }},
        {"asin(v(in)) - 2*acos(v(in)) + atan(3*v(in)) + atan2(v(in), -1)",
         [](double x) { return std::asin(x) - 2 * std::acos(x) + std::atan(3 * x) + std::atan2(x, -1); }},
        {"sinh(v(in)) + 2*cosh(v(in)) + tanh(3*v(in))",
         [](double x) { return std::sinh(x) + 2 * std::cosh(x) + std::tanh(3 * x); }},
        {"asinh(v(in)) + acosh(1 + v(in)) + atanh(v(in))",
         [](double x) { return std::asinh(x) + std::acosh(1 + x) + std::atanh(x); }},
        {"abs(v(in) - 1) + min(v(in), 0.5) * max(v(in), 0.2)",
         [](double x) { return abs(x - 1) + std::min(x, 0.5) * std::max(x, 0.2); }},
        {"limit(4*v(in) - 1, 0, 2) + max(min(3*v(in), 2), v(in)/2 + 0.5)",
         [](double x) {
             return std::clamp(4 * x - 1, 0.0, 2.0) + std::max(std::min(3 * x, 2.0), x / 2 + 0.5);
         }},
        {"v(in) > 0.45 ? sqrt(v(in) - 0.45) : -v(in)",
         [](double x) { return x > 0.45 ? sqrt(x - 0.45) : -x; }},
        {"floor(7*v(in)) * v(in)", [](double x) { return std::floor(7 * x) * x; }},
        {"table(v(in), 0.25, 1, 0.75, 3)", [](double x) { return 1 + 2 * ramp(x, 0.25, 0.5); }},
        {"ln(1 + exp(2000*(v(in) - 0.25)))", [](double x) { return 2000 * std::max(x - 0.25, 0.0); }}};
    return all;
}

TEST_CASE("expressions have their values and exact slopes, at every vector width") {
    std::string netlist = "formulas\nV1 in 0 0.3 ac 1\n.dc V1 0.1 0.9 0.1\n.ac lin 1 1 1\n";
    for (std::size_t k = 0; k < formulas().size(); ++k)
        netlist += "B" + std::to_string(k) + " n" + std::to_string(k) + " 0 v=" + formulas()[k].text + "\n";
    for (const std::string lanes : {"2", "4", "0"}) {
        const Result result = simulate(netlist, {"--option", "lanes=" + lanes, "--option", "reltol=1e-8"});
        const RawPlot& sweep = result.plot("DC");
        for (std::size_t k = 0; k < formulas().size(); ++k) {
            const auto& [text, value] = formulas()[k];
            const std::string signal = "v(n" + std::to_string(k) + ")";
            INFO(text << " at " << lanes << " lanes");
            for (std::size_t point = 0; point < sweep.size(); ++point)
                CHECK_THAT(sweep[signal][point], WithinAbs(value(sweep.sweep()[point]), 1e-6));
            const double slope = (value(0.3 + 1e-6) - value(0.3 - 1e-6)) / 2e-6;
            CHECK_THAT(result.plot("AC").phasor(signal, 0).real(), WithinRel(slope, 1e-6));
        }
    }
}

TEST_CASE("Newton finds its way to hard operating points") {
    const std::string feedback = "\nV1 in 0 1\nR1 out fb 2k\nR2 fb 0 1k";
    const std::vector<Level> levels{
        {"exponential", "I1 0 out 1m\nB1 out 0 i=1e-14*(exp(v(out)/0.025) - 1)", 0.025 * log(1e11)},
        {"root", "I1 0 out 1m\nB1 out 0 i=1m*sqrt(v(out)/3)", 3},
        {"logarithm", "I1 out 0 1m\nB1 out 0 i=1m*ln(v(out))\nR1 out 0 1g", exp(-1)},
        {"constant power", "V1 in 0 10\nR1 in out 1\nB1 out 0 i=9/v(out)", 9},
        {"clamped amplifier", "B1 out 0 v=limit(1e6*v(in,fb), -12, 12)" + feedback, 3},
        {"offset clamp", "B1 out 0 v=limit(1e6*v(in,fb), 0.1, 5)" + feedback, 3},
        {"tanh amplifier", "B1 out 0 v=12*tanh(1e5*v(in,fb))" + feedback, 3},
        {"table amplifier", "E1 out 0 table {v(in,fb)} = (-10u,-12) (10u,12)" + feedback, 3},
        {"amplifier of comparisons",
         "B1 out 0 v=v(in,fb) > 12u ? 12 : v(in,fb) < -12u ? -12 : 1e6*v(in,fb)" + feedback, 3},
        {"polynomial", "V1 a 0 2\nV2 b 0 3\nE1 out 0 poly(2) a 0 b 0 1 2 3 4 5 6", 114},
        {"resistance", "I1 0 out 6m\nB1 out 0 r=1k*(1 + v(c))\nV1 c 0 2", 18}};
    for (const Level& level : levels) check(level);
}

TEST_CASE("charges, fluxes, derivatives and integrals have their transients") {
    const std::string wave = "V1 in 0 sin(0 1 1k)\n.tran 1u 2m\n";
    const std::vector<ClosedForm> forms{
        {"charge", "I1 0 out 1m\nC1 out 0 q=1u*(x + x*x/2)\n.tran 1u 4m uic",
         [](double t) { return sqrt(1 + 2000 * t) - 1; }},
        {"flux", "V1 in 0 1\nVS in a 0\nL1 a 0 flux=1m*atan(x)\n.tran 1u 1m uic",
         [](double t) { return std::tan(1000 * t); }, "i(vs)"},
        {"added derivative", wave + "B1 0 out i=1m*ddt(v(in)^2)\nR1 out 0 1",
         [](double t) { return two_pi * sin(2e3 * two_pi * t); }},
        {"inner derivative", wave + "B1 out 0 v=2m*v(in)*ddt(v(in))",
         [](double t) { return two_pi * sin(2e3 * two_pi * t); }},
        {"integral", wave + "B1 out 0 v=idt(1k*v(in), 0.1)",
         [](double t) { return 0.1 + (1 - std::cos(1e3 * two_pi * t)) / two_pi; }},
        {"integral under uic", "B1 out 0 v=idt(-1k*v(out), 2)\n.tran 1u 3m uic",
         [](double t) { return 2 * exp(-1e3 * t); }},
        {"quantiser", wave + "B1 out 0 v=floor(3.3*v(in))",
         [](double t) { return std::floor(3.3 * sin(1e3 * two_pi * t)); }},
        {"sawtooth", "B1 out 0 v=time*1k - floor(time*1k)\n.tran 1u 5m",
         [](double t) { return fmod(t * 1e3, 1); }},
        {"table of time", "B1 out 0 v=table(time, 1m, 0, 1.1m, 1, 3m, 1, 4m, 0)\n.tran 1u 5m",
         [](double t) { return ramp(t, 1e-3, 1e-4) - ramp(t, 3e-3, 1e-3); }},
        {"chirp", "B1 out 0 v=sin(4e6*time^2)\n.tran 1u 10m", [](double t) { return sin(4e6 * t * t); }}};
    for (const ClosedForm& form : forms) check(form);

    check(Response{"charge", "V1 in 0 2 ac 1\nR1 in out 1\nC1 out 0 q=x^3\n.ac dec 1 0.01 1",
                   [](Complex s) { return 1.0 / (1.0 + 12.0 * s); }});
    check(Response{"flux", "I1 0 out 2 ac 1\nL1 out 0 flux=atan(x)\n.ac dec 1 0.01 1",
                   [](Complex s) { return s / 5.0; }});
    check(Response{"calculus", "V1 in 0 ac 1\nB1 out 0 v=ddt(v(in)) + idt(3*v(in))\n.ac dec 1 0.01 100",
                   [](Complex s) { return s + 3.0 / s; }});
}

TEST_CASE("no brief function of time is stepped over") {
    const std::vector<std::pair<std::string, double>> areas{
        {"time > 0.4 && time < 0.400001", 1e-6},
        {"abs(time - 0.4) < 1u", 2e-6},
        {"exp(-((time - 0.4)/1u)^2)", sqrt(std::numbers::pi) * 1e-6},
        {"1/(1 + ((time - 0.4)/1u)^2)", std::numbers::pi * 1e-6},
        {"tanh((time - 0.4)/1u) - tanh((time - 0.40001)/1u)", 2e-5},
        {"max(0, 1 - abs(time - 0.4)/1u)", 1e-6},
        {"sin(6*pi*time) > 0.999999", 2 * std::acos(0.999999) / two_pi},
        {"(time + 0.05) % 0.1 < 1u", 1e-5}};
    for (const auto& [current, area] : areas) {
        INFO(current);
        const Result result = simulate("brief\nB1 0 out i={" + current + "}\nC1 out 0 1u\n.tran 10m 1 uic",
                                       {"--option", "reltol=1e-5"});
        CHECK_THAT(result.plot().last("v(out)"), WithinRel(area * 1e6, 1e-3));
    }
}

TEST_CASE("a comparator with feedback oscillates at its period") {
    // Thresholds at half of the output give half periods of RC ln 3. The first rise starts from 0.
    check(ClosedForm{"relaxation",
                     "B1 y 0 v=v(out) > v(y)/2 ? -1 : 1\nR1 y out 1k\nC1 out 0 1u ic=0\n.tran 1u 8m uic",
                     [](double t) {
                         const double s = t * 1e3 + log(1.5), half = log(3);
                         return (fmod(s, 2 * half) < half ? 1 : -1) * (1 - 1.5 * exp(-fmod(s, half)));
                     }},
          {"--option", "reltol=1e-6", "--option", "output_tol=1e-4"});
}

TEST_CASE("an affine expression is no nonlinear element") {
    const Result result = simulate("affine\nV1 in 0 sin(0 1 1k)\nB1 out 0 v=2*(v(in) - 1)/4\n.tran 1u 1m");
    CHECK_THAT(result.plot().at("v(out)", 0.25e-3), WithinAbs(0, 2e-3));
    CHECK(result.stats.at("device_evaluations") == 0);
}

TEST_CASE("senseless behavioural sources are refused") {
    check_refused("B1 a 0 v=1 i=1", "either");
    check_refused("B1 a 0 v=idt(1, v(b))", "constant");
    check_refused("B1 a 0 i=1 ic=1", "ic");
}

} // namespace
} // namespace stampede::test
