// Switches, the piecewise-linear diode, the line and the table. Every expected value is a closed form.
#include "devices/closed_form.hpp"

namespace stampede::test {
namespace {

using Complex = std::complex<double>;
using std::abs, std::exp, std::pow, std::sin;

TEST_CASE("switches follow their controls") {
    const std::string divider = "V1 in 0 1\nR1 out 0 1k\nVS c x 0\nRX x 0 1k\n";
    const std::string triangle = divider + "VC c 0 pwl(0 2 2m 4 6m 0 8m 2)\n.tran 1u 8m\n";
    const std::string sweep = divider + "VC c 0 0\n.dc VC 0 4 0.125\n";
    const auto closed_between = [](double from, double to) {
        return [=](double t) { return t > from && t < to ? 1 / 1.01 : 1 / 101.0; };
    };
    const auto smooth = [](double off, double on) {
        return [=](double v) {
            const double u = ramp(v, off, on - off);
            return 1 / (1 + 100 * pow(1e-4, u * u * (3 - 2 * u)));
        };
    };
    const std::string ohms = " ron=10 roff=100k)";
    const std::vector<ClosedForm> forms{
        {"hysteresis", triangle + "S1 in out c 0 m\n.model m sw(vt=2 vh=1" + ohms,
         closed_between(1e-3, 5e-3)},
        {"starts on", triangle + "S1 in out c 0 m on\n.model m sw(vt=2 vh=1" + ohms, closed_between(0, 5e-3)},
        {"current", triangle + "W1 in out VS m off\n.model m csw(it=2m ih=0.5m" + ohms,
         closed_between(0.5e-3, 4.5e-3)},
        {"vswitch with a threshold", triangle + "S1 in out c 0 m\n.model m vswitch(vt=2 vh=1" + ohms,
         closed_between(1e-3, 5e-3)},
        {"vswitch", sweep + "S1 in out c 0 m\n.model m vswitch(von=1 voff=3" + ohms, smooth(3, 1)},
        {"iswitch", sweep + "W1 in out VS m\n.model m iswitch(ion=3m ioff=1m" + ohms, smooth(1, 3)},
        {"negative hysteresis", sweep + "S1 in out c 0 m\n.model m sw(vt=2 vh=-0.5" + ohms,
         smooth(1.5, 2.5)}};
    for (const ClosedForm& form : forms) check(form);
    check(Response{"closed switch",
                   "V1 in 0 1 ac 1\nS1 in out in 0 m\nC1 out 0 1u\n.ac dec 1 1k 1meg\n.model m sw(vt=0.5" +
                       ohms,
                   [](Complex s) { return 1.0 / (1.0 + s * 1e-5); }});
    // Halfway R is 1k, and d ln R / dv = 1.5 ln(ron / roff) / 2 V.
    check(Response{"smooth switch",
                   "V1 in 0 1\nVC c 0 2 ac 1\nS1 in out c 0 m\nR1 out 0 1k\n.ac dec 1 1 10\n"
                   ".model m vswitch(von=3 voff=1" +
                       ohms,
                   [](Complex) { return 0.25 * 0.75 * std::log(1e4); }});
}

TEST_CASE("the piecewise-linear diode has its pieces") {
    const std::string sweep =
        "V1 0 in 0\nD1 0 in m\n.dc V1 -8 3 0.125\n.model m d(ron=2 roff=100 vfwd=1 vrev=5 rrev=4";
    check(ClosedForm{
        "sharp", sweep + ")",
        [](double v) { return -(v / 100 + 0.49 * std::max(v - 1, 0.0) + 0.24 * std::min(v + 5, 0.0)); },
        "i(v1)"});
    check(ClosedForm{"rounded", sweep + " epsilon=1)",
                     [](double v) {
                         const double forward = v > 2 ? v - 1.5 : pow(std::max(v - 1, 0.0), 2) / 2;
                         return -(v / 100 + 0.49 * forward + 0.24 * std::min(v + 5, 0.0));
                     },
                     "i(v1)"});
    for (const auto& [bias, ohms] : {std::pair("3", 2.0), std::pair("-1", 100.0), std::pair("-9", 4.0)})
        check(Response{"slope",
                       std::string("V1 in 0 ") + bias +
                           " ac 1\nD1 in out m\nR1 out 0 1\n.ac dec 1 1 10\n"
                           ".model m d(ron=2 roff=100 vfwd=1 vrev=5 rrev=4)",
                       [r = ohms](Complex) { return 1 / (1 + r); }});
    check(ClosedForm{"resonant charging stops at the peak",
                     "V1 in 0 1\nL1 in a 1m\nD1 a out m\nC1 out 0 1m\n.model m d(ron=1u)\n.tran 1u 8m uic",
                     [](double t) { return 1 - std::cos(std::min(t * 1e3, std::numbers::pi)); }});
    check(ClosedForm{"bridge",
                     "V1 a b sin(0 5 1k)\nD1 a out m\nD2 b out m\nD3 0 a m\nD4 0 b m\nR1 out 0 98\n"
                     ".model m d(ron=1 vfwd=0.5)\n.tran 1u 2m",
                     [](double t) { return 0.98 * std::max(abs(5 * sin(two_pi * 1e3 * t)) - 1, 0.0); }});
}

/// The far end of 50 ohms and 1 us, from 10 ohms into 200: the sum of a lattice diagram.
std::function<double(double)> reflections(const std::function<double(double)>& source) {
    return [=](double t) {
        double sum = 0;
        for (int k = 0; k < 50; ++k) sum += pow(-0.4, k) * source(t - (2 * k + 1) * 1e-6);
        return sum * 50 / 60 * 1.6;
    };
}

TEST_CASE("a line delays and reflects") {
    const std::string line = "\nR1 in a 10\nT1 a 0 out 0 z0=50 td=1u\nR2 out 0 200\n.tran 10n 10u";
    const std::vector<ClosedForm> forms{
        {"step from a level", "V1 in 0 pwl(0.2u 1 0.3u 2)" + line,
         reflections([](double t) { return 1 + ramp(t, 2e-7, 1e-7); })},
        {"sinusoid", "V1 in 0 sin(0 1 1.3meg)" + line + " 0 5n",
         reflections([](double t) { return sin(two_pi * 1.3e6 * std::max(t, 0.0)); })},
        {"jump under uic", "V1 in 0 1" + line + " uic", reflections([](double t) { return t > 0 ? 1 : 0; })},
        {"jump of a comparison", "B1 in 0 v=time > 0.5u" + line,
         reflections([](double t) { return t > 5e-7 ? 1 : 0; })},
        {"brief bell", "B1 in 0 v=exp(-((time - 3u)/20n)^2)" + line,
         reflections([](double t) { return exp(-pow((t - 3e-6) / 2e-8, 2)); })},
        {"charged line", "T1 out 0 b 0 z0=50 f=250k ic=2,0,2,0\nR1 out 0 50\n.tran 10n 5u uic",
         [](double t) { return t < 2e-6 ? 1 : 0; }},
        {"capacitive load", "V1 in 0 1\nR1 in a 50\nT1 a 0 out 0 z0=50 td=1u\nC1 out 0 4n\n.tran 10n 5u uic",
         [](double t) { return 1 - exp(-std::max(t - 1e-6, 0.0) / 2e-7); }}};
    for (const ClosedForm& form : forms) check(form);
    check(Response{"standing waves",
                   "V1 in 0 ac 1\nR1 in a 10\nT1 a 0 out 0 z0=50 td=1u\nR2 out 0 200\n.ac lin 9 10k 2meg",
                   [](Complex s) { return 4.0 / 3 * exp(-s * 1e-6) / (1.0 + 0.4 * exp(-s * 2e-6)); }});
}

TEST_CASE("a table interpolates smoothly") {
    // Its cubics reproduce a parabola wherever that is monotonic, and go on along the end's tangent.
    const auto parabola = [](double x) { return x < 1 ? 2 * x - 1 : x < 4 ? x * x : 8 * x - 16; };
    const std::string squares = "\n.model m table(x=1,1.5,2.5,3,4 values=1,2.25,6.25,9,16";
    const std::string sweep = "V1 in 0 0\n.dc V1 0 5 0.125\n";
    const std::vector<ClosedForm> forms{
        {"own voltage", sweep + "N1 in 0 m scale=-1" + squares + ")", parabola, "i(v1)"},
        {"voltage", sweep + "N1 out 0 in 0 m" + squares + " output=voltage)", parabola},
        {"no overshoot", sweep + "N1 0 out in 0 m\nR1 out 0 1\n.model m table(x=0,2,3,5 values=0,0,1,1)",
         [](double x) { return pow(ramp(x, 2, 1), 2) * (3 - 2 * ramp(x, 2, 1)); }},
        {"two inputs",
         sweep + "B1 y 0 v=1 + v(in)/4\nN1 0 out in 0 y 0 m\nR1 out 0 1\n"
                 ".model m table(x=1,2,4 y=1,2,3 values=1,4,16,4,16,64,9,36,144)",
         [&](double x) { return parabola(x) * pow(1 + x / 4, 2); }}};
    for (const ClosedForm& form : forms) check(form);
    check(Response{"charge",
                   "V1 in 0 2 ac 1\nR1 in out 1\nN1 out 0 m" + squares + " output=charge)\n.ac dec 1 0.01 1",
                   [](Complex s) { return 1.0 / (1.0 + 4.0 * s); }});
}

TEST_CASE("senseless switches, lines and tables are refused") {
    check_refused("S1 a 0 b 0 m\n.model m sw(vt=1 von=2)", "not both");
    check_refused("T1 a 0 b 0 z0=50", "td");
    check_refused("N1 a 0 m\n.model m table(x=1,1 values=1,2)", "above the one before");
    check_refused("N1 a 0 m\n.model m table(x=1,2 values=1,2,3)", "2 values");
}

} // namespace
} // namespace stampede::test
