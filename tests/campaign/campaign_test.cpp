#include "support/catch.hpp"
#include "support/sheets.hpp"
#include "support/simulate.hpp"

#include <fmt/format.h>

#include <cmath>
#include <csignal>
#include <thread>

#include <unistd.h>

namespace stampede::test {
namespace {

const std::string divider = "divider\n.param top=1k\nV1 a 0 1\nR1 a b {top}\nR2 b 0 1k\n.op\n";

const std::string rectifiers = R"(rectifiers
.param load={normal(1k, 100)}
V1 a 0 SIN(0 5 1k)
D1 a b rect
C1 b 0 {uniform(1u, 3u)}
R1 b 0 {load}
.model rect D(IS={1e-14 * exp(normal(0, 0.5))})
.tran 10u 3m
.meas tran ripple pp v(b) from=2m high=1.5
.four 1k v(b)
.step temp list 0 80
.mc 12 seed=7
)";

std::string faulty_chain(const std::string& settings) {
    std::string text =
        "chain\nV1 n0 0 5\nD1 n40 0 dio\n.model dio D\n.fault v(n20) v(n40) " + settings + '\n';
    for (int k = 1; k <= 40; ++k) text += fmt::format("RS{1} n{0} n{1} {1}\nRP{1} n{1} 0 {1}k\n", k - 1, k);
    return text;
}

/// On this machine alone: the ranks talk through shared memory, and the launcher over the loopback.
/// On two ranks, of which the second may be given a circuit and an output of its own.
Sheets tabulate_on_ranks(const std::string& circuit, const std::string& second_circuit,
                         const std::string& second_output = "out.csv") {
    const Scratch folder;
    folder.write("circuit.cir", circuit);
    folder.write("second.cir", second_circuit);
    Words command{MPIEXEC};
    if (geteuid() == 0 && OPEN_MPI) command.emplace_back("--allow-run-as-root");
    command.insert(command.end(),
                   {"-n", "1", program(), "run", "circuit.cir", "-o", "out.csv", "--threads", "1", ":"});
    command.insert(command.end(),
                   {"-n", "1", program(), "run", "second.cir", "-o", second_output, "--threads", "1"});
    // Open MPI does not free all that it allocates.
    return read_sheets(execute(command, folder.path(),
                               {"OMPI_MCA_pml=ob1", "OMPI_MCA_btl=self,vader",
                                "OMPI_MCA_oob_tcp_if_include=lo", "OMPI_MCA_plm=isolated",
                                "OMPI_MCA_rmaps_base_oversubscribe=1", "ASAN_OPTIONS=detect_leaks=0"}),
                       folder);
}

} // namespace

TEST_CASE("every form of .step gives its values") {
    struct Case {
        std::string card, name;
        std::vector<double> values;
    };
    for (const auto& [card, name, values] :
         std::vector<Case>{{"param top 1k 3k 1k", "top", {1e3, 2e3, 3e3}},
                           {"lin param top 3k 1k 1k", "top", {3e3, 2e3, 1e3}},
                           {"param top list 500 {2*2k}", "top", {500, 4e3}},
                           {"dec param top 10 1k 1", "top", {10, 100, 1e3}},
                           {"oct top 1k 4k 1", "top", {1e3, 2e3, 4e3}},
                           {"r1 0.1 0.3 0.1", "r1", {0.1, 0.2, 0.3}},
                           {"r1:r list 7", "r1.r", {7}}}) {
        CAPTURE(card);
        const Sheet points = tabulate(divider + ".step " + card).with("result");
        REQUIRE(points.rows.size() == values.size());
        for (std::size_t k = 0; k < values.size(); ++k) {
            CHECK(points.rows[k].number(name) == values[k]);
            CHECK_THAT(points.rows[k].number("v(b)"), WithinRel(1e3 / (1e3 + values[k]), 1e-12));
        }
    }
}

TEST_CASE("steps of temperature and a model's parameter nest") {
    const std::string yaml = R"(
models: {warm: {type: resistor, tc1: 0}}
devices:
  I1: {type: isource, nodes: [0, a], dc: 1}
  R1: {model: warm, nodes: [a, 0], r: 1}
analyses:
  - step: {sweep: temp, start: 27, stop: 127, points: 3}
  - step: {sweep: warm.tc1, values: [1m, 2m]}
  - op: {}
)";
    const std::string spice = "t\n.model warm R\nI1 0 a 1\nR1 a 0 1 warm\n.op\n"
                              ".step temp 27 127 50\n.step r warm(tc1) list 1m 2m";
    for (const Sheet& points :
         {tabulate(yaml, {}, "circuit.yaml").with("result"), tabulate(spice).with("result")}) {
        REQUIRE(points.rows.size() == 6);
        CHECK(points.rows[2].number("temp") == 77);
        for (const auto& row : points.rows)
            CHECK_THAT(row.number("v(a)"),
                       WithinRel(1 + row.number("warm.tc1") * (row.number("temp") - 27), 1e-12));
    }
}

TEST_CASE("a stepped transient is a family of plots") {
    const auto result =
        simulate("rc\nV1 a 0 1\nR1 a b 1k\nC1 b 0 1u\n.tran 1u 2m uic\n.step c1 list 1u 2u 4u");
    REQUIRE(result.plots.size() == 3);
    for (int k = 0; k < 3; ++k)
        CHECK_THAT(result.plots[k].at("v(b)", 2e-3), WithinRel(1 - std::exp(-2.0 / (1 << k)), 5e-3));
}

TEST_CASE("Monte Carlo draws from the stated distributions") {
    struct Case {
        std::string value;
        double mean, deviation;
    };
    const double flat = 1 / std::sqrt(3.0);
    const std::vector<Case> cases{{"normal(5, 2)", 5, 2},
                                  {"uniform(1, 3)", 2, flat},
                                  {"agauss(1, 0.6, 3)", 1, 0.2},
                                  {"gauss(10, 0.3, 3)", 10, 1},
                                  {"aunif(1, 2)", 1, 2 * flat},
                                  {"unif(10, 0.1)", 10, flat},
                                  {"mc(10, 0.2)", 10, 2 * flat},
                                  {"flat(3)", 0, 3 * flat},
                                  {"gauss(4)", 0, 4},
                                  {"shared - shared", 0, 0},
                                  {"normal(0, 1) - normal(0, 1)", 0, std::sqrt(2.0)}};
    constexpr double samples = 1000;
    std::string circuit =
        "t\n.param shared={normal(0, 1)}\n.op\n.mc 1000\n"
        ".subckt cell p\nV1 p 0 {normal(0, 1)}\n.ends\nX1 p cell\nX2 q cell\nV99 s 0 {shared}\n"
        ".meas op mismatch find v(p,q) low=-1.41421 high=1.41421\n"
        ".meas op same find par('v(s) - shared')\n";
    for (std::size_t k = 0; k < cases.size(); ++k)
        circuit += fmt::format("V{0} n{0} 0 {{{1}}}\n", k, cases[k].value);
    const Sheet statistics = tabulate(circuit).with("deviation");
    // Each bound is four standard errors.
    for (std::size_t k = 0; k < cases.size(); ++k) {
        const auto& [value, mean, deviation] = cases[k];
        const auto& row = statistics.row({fmt::format("v(n{})", k)});
        CAPTURE(value);
        CHECK_THAT(row.number("mean"), WithinAbs(mean, 4 * deviation / std::sqrt(samples)));
        CHECK_THAT(row.number("deviation"), WithinAbs(deviation, 4 * deviation / std::sqrt(2 * samples)));
    }
    CHECK_THAT(statistics.row({"mismatch"}).number("yield %"),
               WithinAbs(68.27, 400 * std::sqrt(0.2166 / samples)));
    CHECK(statistics.row({"all together"}).at("yield %") == statistics.row({"mismatch"}).at("yield %"));
    CHECK(statistics.row({"same"}).number("deviation") == 0);
}

TEST_CASE("a sample follows from its seed and number, and without Monte Carlo a value is nominal") {
    const std::string circuit = "t\nV1 a 0 {uniform(1, 2)}\n.op\n";
    const auto drawn = [&](const std::string& card, std::size_t row) {
        return tabulate(circuit + card).with("result").rows.at(row).number("v(a)");
    };
    CHECK(drawn(".mc 5 seed=3", 3) == drawn(".mc 1 seed=3 first=4", 0));
    CHECK(drawn(".mc 5 seed=3", 3) != drawn(".mc 5 seed=4", 3));
    CHECK(simulate(circuit).plot().last("v(a)") == 1.5);
}

TEST_CASE("results are identical for any number of threads or ranks") {
    for (const std::string& circuit : {rectifiers, faulty_chain("factors=2"), faulty_chain("iterate=1")}) {
        const Sheets alone = tabulate(circuit, {"--threads", "1"});
        CAPTURE(alone.err);
        REQUIRE(alone.status == 0);
        REQUIRE(alone.files.size() >= 2);
        CHECK(tabulate(circuit, {"--threads", "3"}).files == alone.files);
        if (std::string_view(MPIEXEC).empty()) continue;
        const Sheets ranks = tabulate_on_ranks(circuit, circuit);
        CAPTURE(ranks.err);
        CHECK(ranks.status == 0);
        CHECK(ranks.files == alone.files);
        CHECK(ranks.out == alone.out);
    }
}

TEST_CASE("ranks that are told to make different runs are refused before any work") {
    if (std::string_view(MPIEXEC).empty()) return;
    const std::string circuit = "t\nV1 a 0 1\nR1 a 0 1k\n.op";
    CHECK(tabulate_on_ranks(circuit, circuit).with("v(a)").rows.at(0).number("v(a)") == 1);
    for (const Sheets& result : {tabulate_on_ranks(circuit, "t\nV1 a 0 2\nR1 a 0 1k\n.op"),
                                 tabulate_on_ranks(circuit, circuit, "second.csv")}) {
        CHECK(result.status != 0);
        CHECK_THAT(result.err, ContainsSubstring("rank 1 has another circuit"));
        CHECK(result.files.empty());
    }
}

TEST_CASE("a failed point is reported and loses no other") {
    const Sheets result = tabulate("t\n.param x=1\nV1 a 0 {1/x}\n.op\n.step param x -1 1 1");
    CHECK(result.status == 1);
    CHECK_THAT(result.err, ContainsSubstring("at x=0") && ContainsSubstring("1 of 3 points failed"));
    const Sheet points = result.with("result");
    CHECK(points.row({"-1"}).number("v(a)") == -1);
    CHECK(points.row({"0"}).at("v(a)").empty());
    CHECK_THAT(points.row({"0"}).at("result"), StartsWith("error"));
    CHECK(points.row({"1"}).number("v(a)") == 1);
}

TEST_CASE("a campaign that is cut short resumes without redoing finished points") {
    const int signal = GENERATE(SIGINT, SIGKILL);
    const std::string circuit =
        "t\nV1 a 0 SIN(0 5 1k)\nD1 a b dio\nC1 b 0 1u\nR1 b 0 {normal(1k, 50)}\n.model dio D\n"
        ".save v(b)\n.tran 10u 40m 39m\n.meas tran top max v(b)\n.mc 100";
    const Scratch folder;
    folder.write("circuit.cir", circuit);
    Words command{program(), "run", "circuit.cir", "-o", "out.csv", "--threads", "1"};
    const auto journal = folder / "out.csv.resume";
    {
        Process first(command, folder.path());
        std::error_code missing;
        for (int k = 0; k < 20000 && (std::filesystem::file_size(journal, missing) < 10000 || missing); ++k)
            std::this_thread::sleep_for(std::chrono::milliseconds(1));
        first.send(signal);
        REQUIRE(first.wait().status != 0);
    }
    command.emplace_back("--resume");

    Words changed = command;
    changed.insert(changed.end(), {"--param", "c1=2u"});
    const Outcome refused = execute(changed, folder.path());
    CHECK(refused.status == 2);
    CHECK_THAT(refused.err, ContainsSubstring("have changed"));

    const Sheets resumed = read_sheets(execute(command, folder.path()), folder);
    CHECK(resumed.status == 0);
    CHECK_THAT(resumed.err, ContainsSubstring("resuming: ") && !ContainsSubstring("resuming: 0"));
    CHECK(resumed.files == tabulate(circuit).files);
    CHECK_FALSE(std::filesystem::exists(journal));
}

TEST_CASE("a wrong campaign is refused") {
    for (const auto& [card, words] : std::vector<std::pair<std::string, std::string>>{
             {".step param tpo 1 2 1", "did you mean 'top'"},
             {".step param top 1 2", "start, stop and step"},
             {".step param top 1 2 0", "a range must have"},
             {".step dec param top 0 2 3", "cannot reach 0"},
             {".step param top 1 2 1\n.step param top list 3", "twice"},
             {".step param top 1 1meg 1\n.step v1 1 1k 1", "limit"},
             {".mc 10", "nothing to draw"}}) {
        const Sheets result = tabulate(divider + card);
        CAPTURE(card);
        CHECK(result.status == 2);
        CHECK_THAT(result.err, ContainsSubstring(words));
    }
}

} // namespace stampede::test
