// The signal-flow methods, against the tables of their paper and against closed forms.
#include "support/catch.hpp"
#include "support/simulate.hpp"

#include <fmt/format.h>

#include <array>
#include <cmath>

using namespace stampede::test;

namespace {

/// The paper's chain, with every node saved, by the paper's rules: plain Newton from the last point.
Result paper_chain(const std::string& method, int rest) {
    std::string text = read_file(source_tree() / "circuits/signal_flow_chain.yaml");
    text = text.substr(0, text.find("save:")) + "save:\n";
    for (int k = 1; k <= 100; ++k) text += fmt::format("  - v(n{})\n", k);
    return simulate_yaml(text, {"--method", method, "--param", fmt::format("rest={}", rest), "--option",
                                "bypass=off", "--option", "newton_tol=1e-6", "--option", "output_tol=0.5"});
}

/// The rows at whole steps of 0.01.
std::vector<std::size_t> steps_of(const RawPlot& plot) {
    std::vector<std::size_t> rows(4001);
    for (std::size_t k = 0; k < plot.size(); ++k)
        if (const double step = 100 * plot.sweep()[k]; std::abs(step - std::round(step)) < 1e-6)
            rows.at(std::lround(step)) = k;
    return rows;
}

double deviation(const Result& one, const Result& other) {
    const RawPlot &a = one.plot(), &b = other.plot();
    const auto in_a = steps_of(a), in_b = steps_of(b);
    double most = 0;
    for (std::size_t signal = 1; signal < a.signals.size(); ++signal) {
        const double *x = a.real[signal].data(), *y = b[a.signals[signal]].data();
        for (std::size_t k = 0; k < in_a.size(); ++k)
            most = std::fmax(most, std::abs(x[in_a[k]] - y[in_b[k]]));
    }
    return most;
}

/// An RC section of 1 s, on a ramp that rises by 5e-7 V in a step of 0.01 s, beside a section that is at
/// rest.
const std::string slow_ramp = "ramp\nV1 in 0 PWL(0 0 400 0.02)\nR1 in a 1\nC1 a 0 1\n"
                              "V2 k 0 1\nR2 k b 1\nC2 b 0 1\n.save v(a)\n.tran 1 400\n";

} // namespace

TEST_CASE("the transistor evaluations are those of the paper's Tables 1 to 3") {
    struct Column {
        int rest;
        double sf_rk, tr, sf_tr, sfp_rk;
        double sf_deviation, sfp_deviation, tr_deviation; // from an independent run of the paper's rules
    };
    const Column paper = GENERATE(Column{0, 2317152, 2353600, 1736618, 422328, 1.1e-4, 2.0e-6, 0.17},
                                  Column{5, 1046664, 2353600, 784214, 700936, 3.6e-5, 8.7e-7, 0.13},
                                  Column{10, 649976, 2353600, 486788, 999672, 3.6e-5, 8.7e-7, 0.13},
                                  Column{15, 479360, 2075200, 357118, 1360800, 3.6e-5, 0, 0.13},
                                  Column{20, 413024, 1881600, 307582, 1760800, 3.6e-5, 0, 0.13});
    CAPTURE(paper.rest);
    const auto run = [&](const std::string& method, double evaluations) {
        Result result = paper_chain(method, paper.rest);
        CAPTURE(method, result.err);
        CHECK_THAT(result.stats.at("device_evaluations"), WithinRel(evaluations, 0.05));
        return result;
    };
    const Result rk = run("rk4", 3.2e6), sf_rk = run("sf-rk4:rule=paper", paper.sf_rk),
                 tr = run("trapezoidal", paper.tr), sf_tr = run("sf-trapezoidal:rule=paper", paper.sf_tr),
                 sfp_rk = run("sfp-rk4:rule=paper", paper.sfp_rk);
    CHECK_THAT(deviation(sf_rk, rk), WithinRel(paper.sf_deviation, 0.1));
    CHECK_THAT(deviation(sf_tr, tr), WithinRel(paper.sf_deviation, 0.1));
    CHECK_THAT(deviation(sfp_rk, rk), WithinAbs(paper.sfp_deviation, 0.1 * paper.sfp_deviation + 1e-10));
    CHECK_THAT(deviation(sf_tr, rk), WithinRel(paper.tr_deviation, 0.1));
}

TEST_CASE("an RC section on a very slow ramp wakes, except by the paper's rule") {
    const std::string method = GENERATE("sf-rk4", "sf-trapezoidal");
    CAPTURE(method);
    const auto end = [&](const std::string& choice, const std::string& controller) {
        return simulate(slow_ramp, {"--method", choice, "--controller", controller}).plot().last("v(a)");
    };
    const double exact = 0.02 * 399 / 400;
    CHECK_THAT(end(method, "fixed:step=0.01"), WithinRel(exact, 1e-3));
    CHECK_THAT(end(method, "elementary"), WithinRel(exact, 3e-3));
    CHECK(end(method + ":rule=paper", "fixed:step=0.01") < 0.01 * exact);
}

TEST_CASE("a periodic circuit is copied, but not while it still drifts") {
    // The mean of b creeps up by less than epsilon in each period, and a soon repeats itself.
    const auto result =
        simulate("drift\nV1 in 0 SIN(1 1 1)\nR1 in a 0.1\nC1 a 0 1\nG1 0 b in 0 5e-7\nC2 b 0 1\n"
                 ".tran 1 200 uic\n",
                 {"--method", "sfp-rk4", "--controller", "fixed:step=0.02"});
    const double w = 0.2 * std::acos(-1.0);
    CHECK_THAT(result.plot().last("v(a)"), WithinAbs(1 - w / (1 + w * w), 1e-4));
    CHECK_THAT(result.plot().last("v(b)"), WithinAbs(200 * 5e-7, 1.5e-6));
    CHECK(result.stats.at("mean_active_share") < 0.6);
}

TEST_CASE("sfp-rk4 refuses steps that vary") {
    const auto result = simulate(slow_ramp, {"--method", "sfp-rk4"});
    CHECK(result.status == 2);
    CHECK(result.err.find("fixed:step") != std::string::npos);
}
