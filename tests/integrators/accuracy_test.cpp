// Orders, damping and the response to tolerances, through the real program.
#include "support/catch.hpp"
#include "support/simulate.hpp"

#include <fmt/format.h>

#include <cmath>
#include <functional>

using namespace stampede::test;

namespace {

using Solution = std::function<double(double)>;

std::filesystem::path example(const std::string& name) {
    return source_tree() / "circuits" / "methods" / (name + ".yaml");
}

/// Newton's error and skipped devices must stay far below the method's error.
Words at_fixed_step(const std::string& method, double step) {
    return {"--method", method,         "--controller", fmt::format("fixed:step={}", step),
            "--option", "reltol=1e-10", "--option",     "vntol=1e-12",
            "--option", "bypass=off"};
}

/// The largest error at the solution points from t = 1 to 2.
double grid_error(const RawPlot& plot, const std::string& signal, const Solution& exact, int steps) {
    double worst = 0;
    for (int n = steps / 2; n <= steps; ++n) {
        const double t = 2.0 * n / steps;
        worst = std::max(worst, std::abs(plot.at(signal, t) - exact(t)));
    }
    return worst;
}

double rms_error(const RawPlot& plot, const std::string& signal, const Solution& exact) {
    const auto& times = plot.sweep();
    double sum = 0;
    for (std::size_t k = 1; k < times.size(); ++k)
        sum += (times[k] - times[k - 1]) * std::pow(plot[signal][k] - exact(times[k]), 2);
    return std::sqrt(sum / times.back());
}

double sine(double t) {
    return std::sin(t);
}
double cosine(double t) {
    return std::cos(t);
}
double flux_slope(double t) {
    return (1 + sine(t) * sine(t)) * cosine(t);
}

} // namespace

TEST_CASE("each method shows its order at index 1 and index 2") {
    // On unknowns of index 2, theory gives Radau IIA the number of its stages and k-step MEBDF at least k.
    struct Case {
        std::string method;
        int steps;
        double order, index_2_order;
    };
    const auto c = GENERATE(values<Case>({{"euler", 160, 1, 1},
                                          {"bdf:order=1", 160, 1, 1},
                                          {"bdf:order=2", 160, 2, 2},
                                          {"bdf:order=3", 160, 3, 3},
                                          {"bdf:order=4", 160, 4, 4},
                                          {"bdf:order=5", 160, 5, 5},
                                          {"mebdf:k=1", 160, 2, 2},
                                          {"mebdf:k=2", 160, 3, 2},
                                          {"mebdf:k=3", 160, 4, 3},
                                          {"mebdf:k=4", 80, 5, 4},
                                          {"mebdf:k=5", 80, 6, 5},
                                          {"trapezoidal", 160, 2, 2},
                                          {"trapezoidal:stabilise=off", 160, 2, 2},
                                          {"tr-bdf2", 160, 2, 2},
                                          {"radau3", 160, 3, 2},
                                          {"radau5", 20, 5, 3},
                                          {"radau7", 8, 7, 4},
                                          {"choral", 160, 3, 1},
                                          {"gbdf", 672, 3, 3}}));
    struct Signal {
        std::string name;
        Solution exact;
        double order;
    };
    const std::map<std::string, std::vector<Signal>> circuits{
        {"index1", {{"v(1)", sine, c.order}, {"v(2)", cosine, c.order}}},
        {"index2_capacitor_loop",
         {{"v(2)", cosine, c.order}, {"i(v1)", [](double t) { return -flux_slope(t); }, c.index_2_order}}},
        {"index2_inductor_cutset", {{"i(l2)", cosine, c.order}, {"v(1)", flux_slope, c.index_2_order}}}};

    for (const auto& [circuit, signals] : circuits) {
        const auto coarse = simulate_file(example(circuit), at_fixed_step(c.method, 2.0 / c.steps));
        const auto fine = simulate_file(example(circuit), at_fixed_step(c.method, 1.0 / c.steps));
        for (const auto& signal : signals) {
            const double error = grid_error(coarse.plot(), signal.name, signal.exact, c.steps);
            const double finer = grid_error(fine.plot(), signal.name, signal.exact, 2 * c.steps);
            CAPTURE(c.method, circuit, signal.name, error, finer);
            CHECK_THAT(std::log2(error / finer), WithinAbs(signal.order, 0.25));
        }
    }
}

TEST_CASE("rk4 has order 4") {
    // Each has the solution v(a) = sin t. In the second, the charge is nonlinear and depends on an input too.
    const std::string circuit =
        GENERATE("rc\nV1 in 0 SIN(0 {sqrt(2)} {0.5/pi} 0 0 45)\nR1 in a 1\nC1 a 0 1\n.tran 1m 2 uic",
                 "nonlinear\nV1 in 0 SIN(0 1 {0.5/pi})\nC1 a 0 Q='x+x*x*x/3'\nC2 in a 1\nR1 a 0 1\n"
                 "B1 0 a I='sin(time)+cos(time)+(cos(time)-cos(3*time))/4'\n.tran 1m 2 uic");
    const auto error = [&](int steps) {
        return grid_error(simulate(circuit, at_fixed_step("rk4", 2.0 / steps)).plot(), "v(a)", sine, steps);
    };
    CHECK_THAT(std::log2(error(40) / error(80)), WithinAbs(4, 0.25));
}

TEST_CASE("the oscillator of the MEBDF paper ends at each formula's own amplitude") {
    // From a separate implementation of the constant-step formulas.
    const auto [method, amplitude] = GENERATE(table<std::string, double>({{"bdf:order=2", 0.964219},
                                                                          {"bdf:order=3", 1.036891},
                                                                          {"mebdf:k=1", 0.827700},
                                                                          {"mebdf:k=2", 0.972013}}));
    CAPTURE(method);
    const auto result = simulate_file(example("oscillator"), at_fixed_step(method, 0.25));
    CHECK_THAT(result.plot().last("v(r)"), WithinAbs(amplitude, 2e-6));
}

TEST_CASE("a fixed step on a linear circuit needs next to no factorisations") {
    const std::string method =
        GENERATE("radau3", "mebdf", "choral", "radau5", "radau7", "gbdf", "tr-bdf2", "trap");
    const auto result = simulate("rlc\nV1 in 0 SIN(0 1 1k)\nR1 in a 10\nL1 a b 1m\nC1 b 0 1u\n.tran 1u 7m",
                                 {"--method", method, "--controller", "fixed:step=5u"});
    CAPTURE(method, result.err);
    CHECK(result.stats.at("steps") >= 200);
    CHECK(result.stats.at("factorizations") <= 20);
}

TEST_CASE("a hundredfold tighter tolerance gives a tenth of the error") {
    // A tank gives s = sin t and c = cos t, so that no source limits the step. The currents that it drives
    // make v(a) = sin t exact, and v(b) = cos t. Node b is some 10^5 times as fast as node a.
    const std::string slow =
        "tank\nCS s 0 1\nCC c 0 1 IC=1\nGS 0 s c 0 1\nGC c 0 s 0 1\n.tran 1m 50 0 1 uic\n"
        "C1 a 0 Q='x+x*x*x/3'\nB1 0 a I='v(s)+v(s)*v(s)*v(c)'\n";
    const std::string stiff = slow + "R1 a b 1\nC2 b 0 10u IC=1\nB2 b 0 I='exp(2*v(b))'\n"
                                     "B3 0 b I='v(c)-(1+10u)*v(s)+exp(2*v(c))'";
    // An explicit method would be held to the fast node's step, whatever the tolerance.
    const std::string mild = slow + "R1 a 0 1\nG1 0 a c 0 1";
    const std::string method = GENERATE("euler", "bdf", "trapezoidal", "tr-bdf2", "radau3", "radau5",
                                        "radau7", "mebdf", "choral", "gbdf", "rk4");
    const auto error = [&](const std::string& reltol) {
        const auto result =
            simulate(method == "rk4" ? mild : stiff,
                     {"--method", method, "--option", "reltol=" + reltol, "--option", "vntol=1e-10"});
        return rms_error(result.plot(), "v(a)", sine);
    };
    const double loose = error("1e-4"), tight = error("1e-6");
    CAPTURE(method, loose, tight);
    CHECK(loose < (method == "euler" ? 0.2 : 1e-2));
    CHECK(loose / tight > (method == "euler" ? 3 : 10));
}
