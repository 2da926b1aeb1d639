// Expected voltages follow from Kirchhoff's laws, and indices from eliminating by hand.
#include "circuit/topology/graph.hpp"
#include "support/catch.hpp"
#include "support/simulate.hpp"

#include <fmt/format.h>

#include <random>

namespace stampede::test {
namespace {

Outcome check(const std::string& devices, Words arguments = {}, const Scratch& folder = {}) {
    folder.write("c.cir", "title\n" + devices + "\n");
    arguments.insert(arguments.begin(), {"check", "c.cir"});
    return run_stampede(arguments, folder.path());
}

struct Case {
    std::string devices;
    Words said;
};

TEST_CASE("check and run refuse an unsolvable circuit by name and line") {
    const std::vector<Case> cases{
        {"V1 a 0 5\nV2 a 0 3.3\nR1 a 0 1k", {".cir:3", "loop of voltage sources", "v1 and v2", "1.7 V"}},
        {"V1 a 0 5\nV2 0 a 5\nR1 a 0 1k", {"v1 and v2", "10 V"}},
        {"V1 a 0 1\nV2 b a 1\nV3 b 0 1\nV4 c b 1\nR1 c 0 1", {"devices v1, v2 and v3; nodes 0, a and b"}},
        {"V1 a 0 1\nR1 a 0 0", {"v1 and r1"}},
        {"V1 a a 1\nR1 a 0 1", {"device v1; node a"}},
        {"V1 a 0 PWL(0 0 1 0 1.0001 0 2 0)\nV2 a 0 PWL(0 0 1 0 1.00005 1 1.0001 0 2 0)",
         {"v1 and v2", "at t = 1"}},
        {"V1 a 0 SIN(0 1 1k)\nV2 a 0 SIN(0 1 2k)", {"v1 and v2", "at t = "}},
        {"V1 a 0 1 AC 1\nV2 a 0 1", {"v1 and v2", "in AC"}},
        {"V1 a 0 1\nV2 a 0 1\n.dc V2 0 1 0.5", {"once v2 is varied"}},
        {"V1 a 0 1\nV2 a 0 1\nR1 a 0 1\nF1 b 0 V2 1\nR2 b 0 1", {"v1 and v2", "controls a device"}},
        {"V1 a 0 1\nV2 b 0 1\nE1 a 0 b 0 2", {"v1 and e1"}},
        {"I1 0 a 1m\nI2 a 0 2m", {".cir:2", "cutset of current sources", "i1 and i2; node a"}},
        {"I1 0 a 1m\nR1 a b 1k\nC1 a b 1n\nI2 b c 1m\nR2 c 0 1", {"i1 and i2; nodes a and b"}},
        {"V1 a 0 1\nG1 0 b a 0 1m", {"cutset of current sources", "device g1; node b"}},
    };
    for (const auto& [devices, said] : cases) {
        INFO(devices);
        const Outcome checked = check(devices), run = simulate("title\n" + devices + "\n.op\n");
        CHECK(checked.status == 2);
        CHECK(run.status == 2);
        for (const std::string& words : said) {
            CHECK_THAT(checked.out, ContainsSubstring(words));
            CHECK_THAT(run.err, ContainsSubstring(words));
        }
    }
}

TEST_CASE("A circuit that only looks unsolvable runs, with a note of any assumption") {
    struct Solvable {
        std::string devices, signal;
        double value;
        std::string note;
    };
    const std::vector<Solvable> cases{
        {"V1 a 0 5\nV2 a 0 5\nR1 a 0 1k", "i(v1)", -5e-3, "v2 is taken to carry none"},
        {"V1 a 0 0.1\nV2 b a 0.2\nV3 0 b -0.3\nR1 b 0 1", "v(b)", 0.3, "v3 is taken to carry none"},
        {"V1 a 0 2\nR1 a b 0\nR2 a b 0\nR3 b a 0\nR4 b 0 4", "i(v1)", -0.5, "r1, r2 and r3"},
        {"V1 a 0 1\nE1 b 0 a 0 3\nE2 b 0 a 0 3\nR1 b 0 1", "v(b)", 3, "e1 and e2"},
        {"V1 a 0 1\nE1 b c a 0 4\nR1 b c 1", "v(c)", -4, "node b is taken to be at 0 V"},
        {"V1 a 0 1\nE1 b 0 a loose 2\nR1 b 0 1", "v(b)", 2, "node loose"},
        {"V1 a 0 1\nR1 a 0 1\nI1 a loose 0", "v(loose)", 0, "isolated"},
        {"V1 a 0 1\nR1 a d 1k\nM1 d gate 0 0 n\n.model n nmos vto=1", "v(d)", 1, "node gate"},
        {"V1 a 0 1\nS1 a b loose 0 s\nR1 b 0 1\n.model s sw vt=-1 ron=1", "v(b)", 0.5, "node loose"},
        {"V1 a b 2\nR1 a c 1\nB1 c b I=V(c,b)^3", "v(c)", -1, "node a is taken"},
        {"V1 a 0 8\nC1 a b 1n\nC2 b 0 Q=3n*x", "v(b)", 2, "no DC path"},
        {"V1 a 0 8\nC1 a b 1n\nC2 b 0 3n", "v(b)", 2, "no DC path"},
        {"I1 0 a 4\nL1 a 0 1m\nL2 a 0 3m", "i(l1)", 3, "l1 and l2"},
        // A source that reads the loop's current is a resistor, and two transconductances are a gyrator.
        {"V1 a 0 6\nH1 a 0 V1 2", "i(v1)", 3, ""},
        {"I1 0 a 1m\nG1 a 0 b 0 1m\nG2 0 b a 0 1m\nR1 b 0 500", "v(a)", 2, ""},
        {"V1 in 0 3\nG1 0 a in b 1m\nC1 a 0 1n\nE1 b 0 a 0 2", "v(a)", 1.5, ""},
        {"I1 0 a 4\nB1 a 0 I=2*V(a)", "v(a)", 2, ""},
    };
    for (const auto& [devices, signal, value, note] : cases) {
        INFO(devices);
        const Result run = simulate("title\n" + devices + "\n.op\n");
        CHECK_THAT(run.plot().last(signal), WithinAbs(value, 1e-6));
        CHECK_THAT(run.err, ContainsSubstring(note));
        CHECK((run.err.find("note") == std::string::npos) == note.empty());
        CHECK(check(devices).status == 0);
    }
}

TEST_CASE("A floating secondary winding keeps its voltage") {
    const Result run = simulate("title\nV1 in 0 SIN(0 1 1k)\nR1 in p 1m\nL1 p 0 1\nL2 a b 4\nK1 L1 L2 1\n"
                                "R2 a b 1k\n.tran 1u 1m\n");
    CHECK_THAT(run.plot().at("v(a)", 0.25e-3) - run.plot().at("v(b)", 0.25e-3), WithinRel(2, 5e-3));
    CHECK_THAT(run.err, ContainsSubstring("l2 and r2; nodes a and b"));
}

TEST_CASE("check gives the index, and names what raises it") {
    const std::vector<Case> cases{
        {"I1 0 a 1\nR1 a 0 1\nC1 a 0 1\nL1 a 0 1", {"DAE index  0, by topology", "Unknowns   2: 1 node,"}},
        {"V1 a 0 1\nR1 a b 1\nC1 b 0 1\nC2 b c 1\nC3 c 0 1\nR2 c 0 1",
         {"DAE index  1, by topology", "3 capacitor"}},
        {"V1 a 0 1\nC1 a b 1\nC2 b 0 1\nR1 b 0 1\nV2 c b 1\nR2 c 0 1",
         {"DAE index  2, by topology", "capacitor-source loop (devices v1, c1 and c2; nodes 0, a and b)",
          "control: i(v1)\n"}},
        {"I1 0 a 1\nL1 a 0 1\nL2 a b 1\nR1 b c 1\nV1 c 0 1",
         {"DAE index  2, by topology", "inductor-source cutset (devices i1, l1 and l2; node a)",
          "control: v(a)\n"}},
        {"V1 a 0 1\nC1 a 0 1\nH1 b 0 V1 1\nR1 b c 1\nR2 c 0 1\nR3 c d 1\nC2 d 0 1",
         {"DAE index  2, found numerically", "control: v(b), v(c) and i(v1)"}},
        {"V1 a 0 1\nE1 b 0 a 0 1\nC1 b 0 1",
         {"DAE index  2, found numerically", "devices e1 and c1", "i(e1)"}},
        // i(v1) = -C v1', and i(h1) is the derivative of that.
        {"V1 a 0 1\nC1 a 0 1p\nH1 b 0 V1 1k\nC2 b 0 1f",
         {"DAE index  3, found numerically", "because of h1"}},
        // A gyrator makes the capacitor an inductor in series with the source.
        {"I1 0 a 1m\nG1 a 0 b 0 1m\nG2 0 b a 0 1m\nC1 b 0 1n",
         {"DAE index  2, found numerically", "In doubt"}},
        // A perfect transformer between a source and a capacitor is a loop of the two.
        {"V1 a 0 0\nL1 a 0 1m\nL2 b 0 7m\nK1 L1 L2 1\nC1 b 0 1n", {"DAE index  2, found numerically"}},
        {"V1 a 0 0\nL1 a 0 1m\nL2 b 0 7m\nK1 L1 L2 0.9999\nC1 b 0 1n", {"DAE index  1, found numerically"}},
        {"E1 a 0 a 0 1\nR1 a 0 1", {"DAE index  perhaps none"}},
        {"V1 a 0 5\nL1 a 0 1", {"devices v1 and l1", "there is none while its sources sum to 5 V"}},
        {"I1 0 a 2\nC1 a 0 1", {"no DC path to ground (devices i1 and c1; node a)", "sources drive 2 A in"}},
    };
    for (const auto& [devices, said] : cases) {
        INFO(devices);
        const Outcome checked = check(devices);
        CHECK(checked.status == 0);
        for (const std::string& words : said) CHECK_THAT(checked.out, ContainsSubstring(words));
    }
}

TEST_CASE("check follows a loop through 20000 sources") {
    constexpr int count = 20000;
    std::string devices = fmt::format("Vall n{0} 0 {0}\nV0 n1 0 1\n", count);
    for (int k = 1; k < count; ++k) devices += fmt::format("V{0} n{1} n{0} 1\n", k, k + 1);
    CHECK_THAT(check(devices).out, ContainsSubstring("they agree"));
}

TEST_CASE("check writes the dependency graph, with names as text") {
    const Scratch folder;
    folder.write("c.yaml", R"(
subcircuits:
  stage:
    ports: [a, y]
    devices:
      G1: {type: vccs, nodes: [0, inner, a, 0], gain: 1}
      R1: {type: resistor, nodes: [inner, y], r: 1}
devices:
  V1: {type: vsource, nodes: [in, 0], dc: 1}
  X1: {subcircuit: stage, nodes: [in, 'a"]\n&lt;']}
  R1: {type: resistor, nodes: ['a"]\n&lt;', 0], r: 1}
)");
    REQUIRE(run_stampede({"check", "c.yaml", "-o", "g.dot"}, folder.path()).status == 0);
    const std::string dot = folder.read("g.dot");
    const auto id = [&](const std::string& label) {
        const std::size_t end = dot.find(" [label=\"" + label + '"');
        REQUIRE(end != std::string::npos);
        const std::size_t start = dot.rfind('n', end);
        return dot.substr(start, end - start);
    };
    const std::string in = id("v(in)"), inner = id("v(x1.inner)"), out = id(R"dot(v(a\"]\\n&amp;lt;))dot");
    for (const std::string& arrow : {in + " -> " + inner, inner + " -> " + out, out + " -> " + inner})
        CHECK_THAT(dot, ContainsSubstring(arrow + ";"));
    CHECK(std::count(dot.begin(), dot.end(), '>') == 3);
    CHECK_THAT(dot, ContainsSubstring("label=\"x1\""));
    CHECK(run_stampede({"check", "c.yaml", "-o", "c.yaml"}, folder.path()).status == 2);
}

TEST_CASE("The edges on loops are those without which their ends stay joined") {
    constexpr int vertices = 12;
    std::mt19937 random(1);
    for (int trial = 0; trial < 200; ++trial) {
        std::vector<core::Edge> edges(random() % 16);
        for (core::Edge& edge : edges) {
            edge.from = static_cast<int>(random() % vertices) - 1;
            edge.to = static_cast<int>(random() % vertices) - 1;
        }
        std::vector<int> group_of(edges.size(), -1);
        for (const auto& group : core::loop_groups(edges))
            for (const std::uint32_t edge : group) group_of[edge] = static_cast<int>(group.front());
        for (std::size_t left_out = 0; left_out < edges.size(); ++left_out) {
            core::Components others(vertices);
            for (std::size_t k = 0; k < edges.size(); ++k)
                if (k != left_out) others.join(edges[k].from, edges[k].to);
            REQUIRE((group_of[left_out] >= 0) == !others.join(edges[left_out].from, edges[left_out].to));
        }
        const core::Forest forest(edges);
        for (const std::uint32_t chord : forest.chords())
            for (const std::uint32_t edge : forest.loop(chord)) REQUIRE(group_of[edge] == group_of[chord]);
    }
}

} // namespace
} // namespace stampede::test
