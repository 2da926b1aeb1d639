// Runs a circuit and compares one signal with a formula.
#pragma once

#include "support/catch.hpp"
#include "support/simulate.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>

namespace stampede::test {

inline constexpr double two_pi = 2 * std::numbers::pi;

struct ClosedForm {
    std::string name, netlist;
    std::function<double(double)> expected; ///< of time, or of the swept value
    std::string signal = "v(out)";
};

/// Within 0.1% of the formula's largest value: at each point of a sweep, and at 499 times of a transient,
/// which fall beside the round ones at which the formulas jump.
inline void check(const ClosedForm& form,
                  const Words& arguments = {"--option", "reltol=1e-5", "--option", "output_tol=1e-4"}) {
    INFO(form.name);
    const Result result = simulate(form.name + "\n" + form.netlist, arguments);
    INFO(result.err);
    CHECK(result.status == 0);
    if (result.status != 0) return;
    const RawPlot& plot = result.plot();
    const bool is_transient = plot.signals.front() == "time";
    double largest = 0, worst = 0, worst_place = 0;
    for (std::size_t k = 0; k < (is_transient ? 499 : plot.size()); ++k) {
        const double place =
            is_transient ? plot.sweep().back() * (static_cast<double>(k) + 0.37) / 499 : plot.sweep()[k];
        const double got = is_transient ? plot.at(form.signal, place) : plot[form.signal][k];
        const double error = std::abs(got - form.expected(place));
        largest = std::max(largest, std::abs(form.expected(place)));
        if (error <= worst) continue;
        worst = std::isnan(error) ? HUGE_VAL : error;
        worst_place = place;
    }
    INFO("the error is worst at " << worst_place);
    CHECK(worst <= 1e-3 * largest);
}

struct Response {
    std::string name, netlist;
    std::function<std::complex<double>(std::complex<double>)> expected; ///< v(out), of s = i omega
};

inline void check(const Response& response) {
    INFO(response.name);
    const Result result = simulate(response.name + "\n" + response.netlist);
    const RawPlot& plot = result.plot();
    REQUIRE(plot.size() > 1);
    for (std::size_t k = 0; k < plot.size(); ++k) {
        const std::complex<double> expected = response.expected({0, two_pi * plot.sweep()[k]});
        INFO("at " << plot.sweep()[k] << " Hz");
        CHECK(std::abs(plot.phasor("v(out)", k) - expected) <= 1e-6 * std::abs(expected));
    }
}

/// v(out) of an operating point.
struct Level {
    std::string name, netlist;
    double expected;
};

inline void check(const Level& level) {
    INFO(level.name);
    const Result result = simulate(level.name + "\n" + level.netlist + "\n.op");
    INFO(result.err);
    CHECK(result.status == 0);
    if (result.status == 0) CHECK_THAT(result.plot().last("v(out)"), WithinRel(level.expected, 1e-4));
}

/// A device line that must be refused, on its line, with these words.
inline void check_refused(const std::string& line, const std::string& words) {
    INFO(line);
    const Result result = simulate("refused\n" + line + "\nRA a 0 1\nRB b 0 1\nLA a b 1m\n.tran 1u 1m");
    CHECK(result.status == 2);
    CHECK_THAT(result.err, ContainsSubstring("circuit.cir:2") && ContainsSubstring(words));
}

/// 0 before `start`, 1 after `start + length`, and straight between.
inline double ramp(double t, double start, double length) {
    return std::clamp((t - start) / length, 0.0, 1.0);
}

} // namespace stampede::test
