#include "support/catch.hpp"
#include "support/simulate.hpp"

#include <fmt/format.h>

#include <cmath>
#include <iterator>
#include <sstream>

using namespace stampede::test;

namespace {

/// v(a) = cos(t / 1 ms), for ten periods.
const std::string tank = "t\nl1 a 0 1m\nc1 a 0 1m ic=1\n.tran 1m 62.832m uic\n";

/// The words of the last line that starts with this name.
Words line_of(const std::string& out, const std::string& name) {
    const std::size_t start = out.rfind("\n  " + name + ' ');
    REQUIRE(start != std::string::npos);
    std::istringstream line(out.substr(start, out.find('\n', start + 1) - start));
    return {std::istream_iterator<std::string>(line), {}};
}

} // namespace

TEST_CASE("a cross-check gives the true error of a damped tank, fails, and keeps the run's own results") {
    const Words euler{"--method", "euler", "--controller", "fixed:step=10u"};
    Words checked = euler;
    checked.emplace_back("--cross-check");
    const auto result = simulate(tank + ".meas tran late max v(a) from=60m", checked);
    CHECK(result.status == 1);
    CHECK_THAT(result.err, ContainsSubstring("disagrees on") && ContainsSubstring("--method radau5"));
    CHECK(result.plots.at(0).last("v(a)") == simulate(tank, euler).plot().last("v(a)"));

    // Each step of backward Euler shrinks the amplitude by sqrt(1 + (h omega)^2).
    const double lost = 1 - std::pow(1 + 1e-4, -6283.2 / 2);
    const Words signal = line_of(result.out, "v(a)");
    CAPTURE(result.out);
    CHECK_THAT(std::stod(signal.at(5)), WithinRel(100 * lost / 2, 0.02));
    CHECK(std::stod(signal.at(6)) > 62);
    CHECK_THAT(std::stod(line_of(result.out, "late").at(3)), WithinRel(lost, 0.02));
}

TEST_CASE("a cross-check uses a method that the run has not") {
    CHECK_THAT(simulate(tank, {"--cross-check", "--method", "radau5"}).out, ContainsSubstring("by radau7"));
    CHECK_THAT(simulate(tank, {"--cross-check", "--method", "radau7"}).out, ContainsSubstring("by radau5"));
}

TEST_CASE("a cross-check sees through loose tolerances") {
    const std::string filter = "t\nv1 in 0 sin(0 1 1k)\nr1 in a 10\nl1 a b 25m\nc1 b 0 1u\n.tran 0 0.2\n";
    CHECK(simulate(filter, {"--cross-check", "--method", "tr-bdf2", "--option", "reltol=0.2"}).status == 1);
    CHECK(simulate(filter, {"--cross-check", "--method", "tr-bdf2", "--option", "reltol=1e-5"}).status == 0);
}

TEST_CASE("a cross-check passes constants, noise, ideal edges and figures that are zero") {
    const auto result = simulate(
        "t\nvs s 0 400\nr1 s k 1meg\nd1 k 0 d\n.model d d\n"
        "v1 in 0 sin(0 1 1k) ac 1\nr2 in p 1k\nr3 p 0 3k\nr4 in m 0.1\nr5 m 0 0.3\nvz p m 0\n"
        "r6 in f 1k\nc1 f 0 100n\ns1 s o f 0 sw\n.model sw sw vt=0.3 ron=1\nr7 o 0 1k\n"
        ".op\n.dc v1 -1 1 0.07\n.ac dec 5 1 1meg\n.noise v(f) v1 dec 5 1 1meg\n.tran 10u 5m\n"
        ".meas tran mean avg v(in)\n.meas tran zero find v(in) at=1m\n.meas tran never when v(in)=2\n"
        ".four 1k v(in)\n.options output_tol=1e-4",
        {"--cross-check"});
    CAPTURE(result.out, result.err);
    CHECK(result.status == 0);
    for (const char* plot : {"Operating Point", "DC transfer characteristic", "AC Analysis",
                             "Noise Spectral Density Curves", "Transient Analysis", "measurements"})
        CHECK_THAT(result.out, ContainsSubstring(plot + std::string(", against the cross-check")));
}

TEST_CASE("a cross-check of many signals lists the worst") {
    std::string netlist = tank + "v1 n0 0 1\n";
    for (int k = 0; k < 100; ++k) netlist += fmt::format("r{0} n{0} n{1} 1k\n", k, k + 1);
    const auto result = simulate(netlist + "rend n100 0 1k\n", {"--cross-check", "--method", "euler"});
    CHECK(line_of(result.out, "v(a)").back() == "differs");
    CHECK_THAT(result.out, ContainsSubstring("and 74 more, at 0% or less"));
}

TEST_CASE("a cross-check refuses a campaign before it runs") {
    const auto result = simulate(tank + ".step c1 list 1m 2m", {"--cross-check"});
    CHECK(result.status == 2);
    CHECK(result.plots.empty());
    CHECK_THAT(result.err, ContainsSubstring("--param"));
}

TEST_CASE("a cross-check lets an oscillator's edges drift by a hair, and no further") {
    // The period is 2 ms ln 3, and the trapezoidal rule shortens it by a share of (h / 1 ms)^2 / 12.
    const std::string oscillator = "t\nv1 s 0 1\nr1 s o 1\nr2 o c 1k\nc1 c 0 1u\ns1 o 0 c 0 sw\n"
                                   ".model sw sw vt=0.5 vh=0.25 ron=1m\n.save v(o)\n.tran 1m 10m uic";
    for (const auto& [step, status] : {std::pair("80u", 0), std::pair("700u", 1)}) {
        const auto result = simulate(oscillator, {"--cross-check", "--method", "trapezoidal", "--controller",
                                                  std::string("fixed:step=") + step});
        CAPTURE(result.out, result.err);
        CHECK(result.status == status);
        CHECK_THAT(result.out, ContainsSubstring("The cross-check by"));
    }
}
