// Devices' outputs, the currents of their terminals, their inner nodes and their power.
#include "support/catch.hpp"
#include "support/sheets.hpp"
#include "support/simulate.hpp"

#include <fmt/format.h>

#include <cmath>
#include <numbers>
#include <sstream>

namespace stampede::test {
namespace {

constexpr std::string_view stage =
    "t\nvdd vdd 0 5\nvin g 0 dc 1.5 ac 1 sin(1.5 0.1 1k)\nrd vdd d 10k\nm1 d g 0 0 n w=10u l=1u\n"
    ".model n nmos vto=1 kp=100u\n";

} // namespace

TEST_CASE("semiconductors' outputs agree with ngspice's") {
    const auto folder = source_tree() / "tests/devices/outputs";
    std::vector<std::pair<std::string, double>> expected;
    std::string circuit = read_file(folder / "circuit.cir");
    std::istringstream lines(read_file(folder / "ngspice.txt"));
    for (std::string line, name, equals; std::getline(lines, line);) {
        double value = 0;
        if (line.starts_with('#') || !(std::istringstream(line) >> name >> equals >> value)) continue;
        expected.emplace_back(name, value);
        circuit += ".save " + name + '\n';
    }
    REQUIRE(expected.size() > 190);
    const Result result = simulate(circuit + ".op\n");
    for (const auto& [name, value] : expected) {
        const std::string saved = name.ends_with("[p]") ? "p(" + name.substr(1, name.size() - 4) + ")" : name;
        const double least = name.find("[c") != name.npos ? 1e-20 : 2e-11;
        CAPTURE(name);
        CHECK_THAT(result.plot().last(saved), WithinRel(value, 1e-3) || WithinAbs(value, least));
    }
}

TEST_CASE("an output can be saved and measured in any analysis") {
    const Result result = simulate(fmt::format(
        "{}.save @m1[gm] i(@m1[id]) @m1[w]\n.op\n.dc vin 1.2 1.6 0.2\n.ac lin 1 1 1\n.tran 10u 1m\n", stage));
    CHECK_THAT(result.plot("Operating").last("@m1[gm]"), WithinRel(0.5e-3, 1e-9));
    CHECK_THAT(result.plot("Operating").last("@m1[w]"), WithinRel(10e-6, 1e-9));
    CHECK_THAT(result.plot("DC").at("@m1[id]", 1.4), WithinRel(0.5e-3 * 0.16, 1e-6));
    CHECK_THAT(result.plot("AC").last("@m1[gm]"), WithinRel(0.5e-3, 1e-9));
    for (double t = 0; t < 1e-3; t += 37e-6)
        CHECK_THAT(result.plot("Transient").at("@m1[gm]", t),
                   WithinAbs(1e-3 * (0.5 + 0.1 * std::sin(2e3 * std::numbers::pi * t)), 3e-7));

    const Sheets measured = tabulate(fmt::format(
        "{}.tran 10u 1m\n.meas tran top max @m1[gm]\n.meas tran ratio find par('@m1[gm]/id(m1)') at=0\n"
        ".meas tran mean avg p(vdd)\n",
        stage));
    CHECK_THAT(measured.measurement("top"), WithinRel(0.6e-3, 1e-3));
    CHECK_THAT(measured.measurement("ratio"), WithinRel(4.0, 1e-4));
    CHECK_THAT(measured.measurement("mean"), WithinRel(-5 * 0.5e-3 * (0.25 + 0.005), 1e-3));
}

TEST_CASE("op lists its transistors, as many as the option allows") {
    const std::string two = fmt::format("{}m2 d 0 0 0 n\n.op\n", stage);
    CHECK_THAT(tabulate(two).with("gm").row({"m1"}).number("gm"), WithinRel(0.5e-3, 1e-9));
    const Sheets one = tabulate(two, {"--option", "listed=1"});
    CHECK(one.with("gm").rows.size() == 1);
    CHECK_THAT(one.err, ContainsSubstring("only the first 1 "));
}

TEST_CASE("in a transient a terminal's current includes that of its charges") {
    const auto result =
        simulate("t\nv1 a 0 pwl(0 -1 1u -3)\nd1 a 0 d\nm1 0 a 0 0 p w=1 l=1u\n.model d d cjo=1n m=0\n"
                 ".model p pmos vto=-9 cgso=2n\n.options savecurrents\n.probe ig(m1)\n.tran 10n 1u\n");
    CHECK_THAT(result.plot().at("@d1[id]", 0.5e-6), WithinRel(-2e-3, 1e-3));
    CHECK_THAT(result.plot().at("i(m1:g)", 0.5e-6), WithinRel(-4e-3, 1e-3));
    CHECK_THAT(result.plot().at("@m1[ig]", 0.5e-6), WithinRel(4e-3, 1e-3));
}

TEST_CASE("the currents of parallel copies add up") {
    const auto result = simulate("t\nv1 a 0 dc 2 ac 1\nr1 a 0 1k m=2\nl1 a b 1n m=4\nr2 b 0 1k\nx1 a s "
                                 "m=3\n.subckt s p\nr1 p 0 1k\n.ends\n"
                                 ".probe i(r1) i(x1.r1) p(r1) p(x1)\n.op\n.ac lin 1 1 1\n");
    CHECK_THAT(result.plot("Operating").last("i(r1)"), WithinRel(4e-3, 1e-9));
    CHECK_THAT(result.plot("Operating").last("i(l1)"), WithinRel(2e-3, 1e-9));
    CHECK_THAT(result.plot("Operating").last("p(r1)"), WithinRel(8e-3, 1e-9));
    CHECK_THAT(result.plot("Operating").last("p(x1)"), WithinRel(12e-3, 1e-9));
    CHECK_THAT(result.plot("AC").last("i(x1.r1)"), WithinRel(3e-3, 1e-9));
    CHECK_THAT(simulate("t\nv1 a 0 2\nl1 a b 1n m=4\nr2 b 0 1k\n.op\n").plot().last("i(l1)"),
               WithinRel(2e-3, 1e-9));
    CHECK_THAT(simulate("t\nv1 a 0 2\nr1 a 0 1k m=2\nb1 b 0 v=i(r1)\n.op\n").err,
               ContainsSubstring("one copy of r1"));
}

TEST_CASE(".probe alli gives every terminal and port, and all powers balance") {
    const auto result = simulate(
        "t\n.global vcc\nvcc vcc 0 9\nvin in 0 2\nx1 in out 0 follower\nrl out 0 1k\nq2 vcc out e n\nre e 0 "
        "1k\n"
        ".subckt follower in out common\nq1 vcc in out n\nr1 out common 2k\n.ends\n.model n npn rb=50 bf=50\n"
        ".probe alli p(x1) p(vcc) p(vin) rl:power @q2[p] p(re) v(q2#base) @q.x1.q1[ib]\n.op\n");
    const RawPlot& op = result.plot();
    CHECK_THAT(op.last("i(q2:c)") / op.last("i(q2:b)"), WithinRel(50.0, 1e-5));
    CHECK_THAT(op.last("i(q2:e)"), WithinRel(-op.last("v(e)") / 1e3, 1e-9));
    CHECK_THAT(op.last("i(x1:common)"), WithinRel(-op.last("v(out)") / 2e3, 1e-9));
    CHECK_THAT(op.last("i(x1:in)"), WithinRel(op.last("@x1.q1[ib]"), 1e-5));
    CHECK_THAT(op.last("v(out)") - op.last("v(q2#base)"), WithinRel(50 * op.last("i(q2:b)"), 1e-6));
    double sum = 0;
    for (const char* part : {"x1", "vin", "rl", "q2", "re"}) sum += op.last(fmt::format("p({})", part));
    CHECK_THAT(sum, WithinRel(-op.last("p(vcc)"), 1e-9));
}

TEST_CASE("asking for currents changes no initial value") {
    const std::string wish =
        GENERATE(".options savecurrents", ".probe alli", ".probe p(x1) i(x1:p) i(x1.c1:2)");
    const auto result =
        simulate("t\nr1 a 0 1k\nx1 a 0 s\nr2 b 0 1k\nx2 b s2\n.subckt s p n\nc1 p n 1u\n.ends\n"
                 ".subckt s2 p\nc1 p 0 1u\n.ic v(p)=3\n.ends\n.ic v(a)=2\n.tran 10u 1m uic\n" +
                 wish);
    CHECK_THAT(result.plot().last("v(a)"), WithinRel(2 * std::exp(-1), 1e-3));
    CHECK_THAT(result.plot().last("v(b)"), WithinRel(3 * std::exp(-1), 1e-3));
}

TEST_CASE("no steady current flows through capacitors at a node that floats") {
    const auto result = simulate("t\nv1 a 0 100\nc1 a b 1u\nc2 b 0 3u\n.probe i(c2)\n.op\n");
    CHECK_THAT(result.plot().last("v(b)"), WithinRel(25.0, 1e-6));
    CHECK_THAT(result.plot().last("i(c2)"), WithinAbs(0, 1e-12));
}

TEST_CASE("a source's own number follows its sweep") {
    const auto result = simulate("t\nv1 a 0 1\nr1 a 0 1k\n.save @v1[dc]\n.dc v1 1 3 1\n.op\n");
    CHECK(result.plot("DC")["@v1[dc]"] == std::vector{1.0, 2.0, 3.0});
    CHECK(result.plot("Operating").last("@v1[dc]") == 1);
}

TEST_CASE("a signal that a device lacks is refused at its line") {
    const auto [signal, complaint] =
        GENERATE(table<std::string, std::string>({{"@m1[gmm]", "did you mean 'gm"},
                                                  {"@m2[gm]", "unknown device 'm2'"},
                                                  {"i(m1:x)", "drain, gate, source and bulk"},
                                                  {"v(m1#rd)", "m1 has none"},
                                                  {"@m1[tox]", "is not given"}}));
    const auto result = simulate(fmt::format("{}.save {}\n.op\n", stage, signal));
    CHECK(result.status == 2);
    CHECK_THAT(result.err, ContainsSubstring("circuit.cir:7") && ContainsSubstring(complaint));
}

} // namespace stampede::test
