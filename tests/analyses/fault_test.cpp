#include "analyses/amplifier.hpp"
#include "support/catch.hpp"
#include "support/sheets.hpp"
#include "support/simulate.hpp"

#include <fmt/format.h>

#include <cmath>

namespace stampede::test {
namespace {

/// The circuit with one resistor's line replaced, or with a bridge added, as a fault's row describes it.
std::string with_fault(std::string circuit, const Sheet::Row& fault) {
    const std::string site = fault.at("site"), kind = fault.at("fault");
    if (kind == "bridge")
        return circuit + fmt::format("RBRIDGE {} {} 1m\n", site.substr(2, site.find(',') - 2),
                                     site.substr(site.find(',') + 1, site.size() - site.find(',') - 2));
    std::string name = site;
    for (char& c : name) c = static_cast<char>(std::toupper(c));
    const std::size_t start = circuit.find('\n' + name + ' ') + 1;
    const std::size_t end = circuit.find('\n', start);
    const std::string line = circuit.substr(start, end - start);
    if (kind == "open") return circuit.replace(start, end - start, "*");
    if (kind == "short") {
        const std::size_t nodes = name.size(), value = line.find(' ', line.find(' ', nodes + 1) + 1);
        return circuit + fmt::format("RSHORT{} 1m\n", line.substr(nodes, value - nodes));
    }
    return circuit.insert(end, " scale=" + kind.substr(kind.find(' ') + 1));
}

void check_against_full_solves(const std::string& circuit, const std::string& card, const Words& outputs,
                               const std::string& result, std::size_t count, double tolerance) {
    const Sheet faults = tabulate(circuit + card).with("fault");
    REQUIRE(faults.rows.size() == count + 1);
    for (std::size_t k = 1; k <= count; ++k) {
        const Sheet::Row& fault = faults.rows[k];
        CAPTURE(fault.at("site"), fault.at("fault"));
        CHECK(fault.at("result") == result);
        const auto solved = simulate(with_fault(circuit, fault) + ".op");
        for (const std::string& output : outputs)
            CHECK_THAT(fault.number(output), WithinRel(solved.plot().last(output), tolerance) ||
                                                 WithinAbs(solved.plot().last(output), tolerance * 1e-3));
    }
}

} // namespace

TEST_CASE("each fault of a linear network equals a full solve") {
    const std::string network =
        "bridge\nV1 a 0 10\nR1 a b 100\nR2 a c 220 m=2\nR3 b c 47\nR4 b 0 330\nR5 c 0 68\n"
        "G1 d 0 b c 20m\nR6 d 0 150\nR7 d c 82\nI1 0 d 15m\n";
    check_against_full_solves(network, ".fault v(b) v(d) i(v1) factors=(0.5 3) bridges=v(a,d) v(b,d)",
                              {"v(b)", "v(d)", "i(v1)"}, "exact", 30, 1e-9);
}

TEST_CASE("by default, the faults of an amplifier equal full solves") {
    check_against_full_solves(amplifier + "RLEAK out e 100k\n",
                              ".fault v(out) v(c) factors=2 bridges=v(b,c) v(b,e)", {"v(out)", "v(c)"},
                              "converged", 26, 1e-3);
}

TEST_CASE("a fault that does not touch a latch leaves it in its state") {
    const Sheet faults = tabulate("t\nVS s 0 5\nR1 s a 1k\nR2 s b 1k\nR3 b c 10k\nR4 a d 10k\nQ1 a c 0 q\n"
                                  "Q2 b d 0 q\n.model q npn\n.nodeset v(a)=0 v(b)=5\nR5 s e 1k\nR6 e 0 1k\n"
                                  ".fault v(b) devices=r5 r6")
                             .with("fault");
    REQUIRE(faults.rows.size() == 5);
    for (const Sheet::Row& fault : faults.rows) {
        CHECK(fault.at("detected") == "no");
        CHECK_THAT(fault.number("v(b)"), WithinAbs(4.61988, 1e-3)); // ngspice 46
    }
}

TEST_CASE("one step says what it is, and its error is of second order") {
    const auto error = [](const std::string& factor) {
        const std::string circuit =
            amplifier + ".options reltol=1e-9\n.fault v(out) kinds=none devices=r2 factors=";
        const auto step = tabulate(circuit + factor + " iterate=0").with("fault").rows.at(1);
        CHECK(step.at("result") == "one step");
        return step.number("v(out)") - tabulate(circuit + factor).with("fault").rows.at(1).number("v(out)");
    };
    CHECK_THAT(error("1.02") / error("1.01"), WithinRel(4, 0.05));
}

TEST_CASE("limits decide what is detected, and a floating node is reported") {
    const auto result = tabulate(R"yaml(
devices:
  V1: {type: vsource, nodes: [a, 0], dc: 10}
  R1: {type: resistor, nodes: [a, b], r: 1k}
  R2: {type: resistor, nodes: [b, m], r: 1k}
  R0: {type: resistor, nodes: [m, 0], r: 0}
  R3: {type: resistor, nodes: [b, c], r: 1k}
  C1: {type: capacitor, nodes: [c, 0], c: 1u}
analyses:
  - fault: {outputs: [v(b), i(r1)], factors: [1.1], low: [4.5, 0], high: [5.5, 1], bridges: ["v(a,c)"]}
)yaml",
                                 {}, "circuit.yaml");
    const Sheet faults = result.with("fault");
    CHECK(faults.row({"r3", "open"}).at("result") == "floating node");
    CHECK(faults.row({"r3", "open"}).at("v(b)").empty());
    CHECK(faults.row({"r3", "short"}).at("detected") == "no");
    CHECK(faults.row({"r1", "times 1.1"}).at("detected") == "no");
    CHECK_THAT(faults.row({"r1", "times 1.1"}).number("i(r1)"), WithinRel(10 / 2100.0, 1e-9));
    CHECK_THAT(faults.row({"r0", "open"}).number("v(b)"), WithinRel(10, 1e-9));
    CHECK_THAT(faults.row({"v(a,c)"}).number("v(b)"), WithinRel(20 / 3.0, 1e-6));
    // Detected: both faults of R1 and of R2, the open R0, and the bridge.
    CHECK(result.measurement("faults") == 13);
    CHECK(result.measurement("faults_unsolved") == 1);
    CHECK_THAT(result.measurement("coverage_percent"), WithinRel(600 / 13.0, 1e-12));
}

TEST_CASE("a fault analysis refuses what makes no sense") {
    for (const auto& [settings, words] :
         std::vector<std::pair<std::string, std::string>>{{"devices=c1", "no resistor 'c1'"},
                                                          {"kinds=leak", "not 'leak'"},
                                                          {"kinds=none", "no faults"},
                                                          {"factors=-1", "above 0"},
                                                          {"low=(1 2)", "one limit for each output"},
                                                          {"low=0.9", "even without a fault"}}) {
        const auto result = tabulate("t\nV1 a 0 1\nR1 a b 1k\nR2 b 0 1k\nC1 b 0 1u\n.fault v(b) " + settings);
        CHECK(result.status == 2);
        CHECK_THAT(result.err, ContainsSubstring(words));
    }
}

} // namespace stampede::test
