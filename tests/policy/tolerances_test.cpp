// The floors of the tolerances, and their widening for rounding.
#include "built.hpp"
#include "engine/parts.hpp"
#include "stepping/crawl.hpp"
#include "support/catch.hpp"
#include "support/simulate.hpp"

#include <fmt/format.h>

using namespace stampede::test;
using stampede::core::Crawl;

namespace {

/// At 10 V across its capacitor, steps of a nanosecond leave the pair of nodes uncertain by volts.
class FloatingPair : public Built {
public:
    FloatingPair() : Built("c1 p n 1u\nr1 p 0 1t\nr2 n 0 1t\n") {
        (*this)["v(p)"] = 10;
        accept(t_);
        usual_ = tolerance("v(p)");
    }

    void step(double length) { accept(t_ += length); }
    [[nodiscard]] bool is_widened() const { return tolerance("v(p)") > 10 * usual_; }

private:
    double t_ = 1, usual_ = 0;
};

} // namespace

TEST_CASE("a widened tolerance outlasts the usual ups and downs of the step") {
    FloatingPair pair;
    pair.system().allow_for_rounding(1e-9);
    for (const double step : {1e-9, 4e-9, 16e-9, 30e-9, 6e-9, 1e-9}) pair.step(step);
    CHECK(pair.is_widened());
}

TEST_CASE("a widened tolerance that has faded is renewed at the next rejection") {
    FloatingPair pair;
    Crawl crawl(pair.system(), 1e-8);
    pair.system().allow_for_rounding(1e-9);
    for (int k = 0; k < 2000 && pair.is_widened(); ++k) pair.step(1e-9);
    REQUIRE(!pair.is_widened());
    crawl.rejected(1e-9);
    CHECK(pair.is_widened());
}

TEST_CASE("a widened tolerance ends once the steps are long again") {
    FloatingPair pair;
    pair.system().allow_for_rounding(1e-9);
    REQUIRE(pair.is_widened());
    for (int k = 0; k < 10; ++k) pair.step(1e-9 * std::pow(4, k));
    CHECK(!pair.is_widened());
}

TEST_CASE("a widened tolerance that nothing renews ends even at short steps") {
    FloatingPair pair;
    pair.system().allow_for_rounding(1e-9);
    REQUIRE(pair.is_widened());
    for (int k = 0; k < 1000; ++k) pair.step(1e-9);
    CHECK(!pair.is_widened());
}

TEST_CASE("a wild iterate does not widen a tolerance beyond the circuit's own voltages") {
    FloatingPair pair;
    pair["v(p)"] = 1e9;
    pair.circuit().equations.linearise_at(1, pair.circuit().x.data());
    pair.system().allow_for_rounding(1e-9);
    CHECK(pair.tolerance("v(p)") < 10);
}

TEST_CASE("a current that has never flowed is still allowed the rounding of the charges beside it") {
    Built built("v1 a b 0\nr1 a c 1u\nr2 b d 1u\nc1 c 0 1m\nc2 d 0 1m\n");
    std::ranges::fill(built.circuit().x, 100);
    built["i(v1)"] = 0;
    built.accept(1);
    built.system().allow_for_rounding(1e-9);
    CHECK(built.system().present_tolerances().noise(built.place("i(v1)")) > 1e-9);
}

TEST_CASE("short steps are put down to rounding once they have outlasted an edge") {
    FloatingPair pair;
    Crawl crawl(pair.system(), 1e-6);
    for (int step = 0; step < 100; ++step) crawl.accepted(1e-9);
    CHECK(!pair.is_widened());
    for (int step = 0; step < 1000; ++step) crawl.accepted(1e-9);
    CHECK(pair.is_widened());
}

TEST_CASE("a node of little capacitance is judged by its block's swing, as that grows and fades") {
    Built built("c1 a 0 1u\nr1 a b 1k\nc2 b 0 1f\nr2 b 0 1\n");
    built["v(a)"] = 1e-3;
    built.accept(1);
    built["v(a)"] = 10;
    built.accept(2);
    CHECK(built.tolerance("v(b)") > 1e-3);
    built.accept(100);
    built.accept(200);
    CHECK(built.tolerance("v(b)") < 1e-5);
}

TEST_CASE("a current is not followed to picoamperes, whether alone or beside a large one") {
    Built built("v1 a b 0\nv2 a c 0\nr1 a 0 1\nr2 b 0 1\nr3 c 0 1\n");
    CHECK(built.tolerance("i(v1)") > 1e-10);
    built["i(v2)"] = 1;
    built.accept(1);
    CHECK(built.tolerance("i(v1)") > 1e-6);
}

TEST_CASE("a signal that is lost in the digits of its bias is not chased") {
    const auto steps_at = [](double bias) {
        return simulate(
                   fmt::format("t\nv0 g 0 {}\ni1 g a sin(0 1u 1k)\nr1 a g 1k\nc1 a g 100n\n.tran 10m", bias))
            .stats.at("steps");
    };
    CHECK(steps_at(1e10) < 2 * steps_at(0));
}

TEST_CASE("a conducting junction holds its node to a small change of its current, and a switch does not") {
    const auto tolerance_after = [](const char* cards, double from, double to) {
        Built built(cards);
        built["v(a)"] = from;
        built.accept(1);
        built["v(a)"] = to;
        built.accept(1.001);
        return built.tolerance("v(a)");
    };
    const char* diode = "d1 a 0 d\nr1 a 0 1meg\n.model d d\n";
    CHECK(tolerance_after(diode, -100, 0.7) < 0.1 * thermal_voltage);
    const std::string shorted = std::string(diode) + "s1 a 0 0 0 sw\n.model sw sw vt=-1\n";
    CHECK(tolerance_after(shorted.c_str(), -100, -1) > thermal_voltage);
}

TEST_CASE("minute steps look into rounding again only when they have shrunk") {
    FloatingPair pair;
    Crawl crawl(pair.system(), 1);
    const auto looks_at = [&](double length) {
        pair.system().rounding().withdraw();
        crawl.accepted(length);
        return pair.is_widened();
    };
    CHECK(looks_at(1e-8));
    CHECK(!looks_at(0.8e-8));
    CHECK(looks_at(1e-9));
}

TEST_CASE("a fast node inside a device is let off, but not so far as to spoil the next guess") {
    Built built("r1 a 0 1k\nd1 0 a d\n.model d d rs=1 cjo=1p\n");
    built.accept(1);
    built.accept(2);
    const stampede::core::Tolerances& tolerances = built.system().present_tolerances();
    const std::size_t inner = 1 - built.place("v(a)");
    CHECK(tolerances.local[inner] > 10 * tolerances.strict[inner]);
    CHECK(tolerances.local[inner] < 1000 * tolerances.strict[inner]);
}
