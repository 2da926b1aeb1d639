#include "support/catch.hpp"
#include "support/simulate.hpp"

#include <cmath>
#include <sstream>

using namespace stampede::test;

namespace {

/// v(a) = exp(-t); v(b) is half of that, and has no charge.
constexpr const char* decay = "decay\nC1 a 0 1 IC=1\nR1 a b 0.5\nR2 b 0 0.5\n.tran 10m 1 uic\n";

enum Column { method, reltol, error, steps, remark = 8 };

struct Compared : Outcome {
    std::vector<Words> rows; ///< of the CSV file, split at every comma
};

Compared compare(const std::string& circuit, Words arguments) {
    const Scratch scratch;
    scratch.write("circuit.cir", circuit);
    arguments.insert(arguments.begin(), {"compare", "circuit.cir", "-o", "table.csv"});
    Compared result{run_stampede(arguments, scratch.path()), {}};
    if (result.status != 0) return result;
    std::istringstream lines(scratch.read("table.csv"));
    std::string line;
    std::getline(lines, line);
    REQUIRE_THAT(
        line,
        StartsWith("method,reltol,error,steps,rejected_steps,device_evaluations,factorizations,seconds"));
    while (std::getline(lines, line)) {
        std::istringstream cells(line);
        auto& row = result.rows.emplace_back();
        for (std::string cell; std::getline(cells, cell, ',');) row.push_back(cell);
    }
    return result;
}

} // namespace

TEST_CASE("compare measures the true error") {
    // Euler at a step h is off by h t exp(-t) / 2, whose RMS over [0, 1] is h sqrt(1 - 5 / e^2) / 4.
    const auto result =
        compare(decay, {"--method", "euler", "--reltol", "1e-4", "--option", "controller=fixed:step=1m"});
    REQUIRE(result.rows.size() == 1);
    CHECK(result.rows[0][steps] == "1000");
    CHECK_THAT(std::stod(result.rows[0][error]),
               WithinRel(1e-3 * std::sqrt(1 - 5 * std::exp(-2.0)) / 4, 0.01));
}

TEST_CASE("compare sees errors far below the spacing of the output") {
    const auto result = compare(decay, {"--method", "tr-bdf2", "--reltol", "1e-10,1e-3"});
    REQUIRE(result.rows.size() == 2);
    CHECK(std::stod(result.rows[0][reltol]) == 1e-3);
    CHECK(std::stod(result.rows[1][error]) < 1e-6);
    CHECK(std::stod(result.rows[1][steps]) > std::stod(result.rows[0][steps]));
}

TEST_CASE("compare runs every installed method, and says why one refuses") {
    const auto result = compare(decay, {"--reltol", "1e-3"});
    std::map<std::string, Words> rows;
    for (const auto& row : result.rows) rows[row[method]] = row;
    for (const auto& file : std::filesystem::directory_iterator(plugin_folder() / "integrators"))
        CHECK(rows.count(file.path().stem().string()) == 1);
    CHECK(rows.at("rk4")[error].empty());
    CHECK_THAT(rows.at("rk4")[remark], ContainsSubstring("refused"));
    CHECK_THAT(result.out, ContainsSubstring("v(b)"));
}

TEST_CASE("compare draws work against precision") {
    const Scratch scratch;
    scratch.write("circuit.cir", decay);
    const auto outcome =
        run_stampede({"compare", "circuit.cir", "--method", "tr-bdf2", "-o", "work.svg"}, scratch.path());
    REQUIRE(outcome.status == 0);
    CHECK_THAT(scratch.read("work.svg"), ContainsSubstring("tr-bdf2"));
}

TEST_CASE("compare refuses bad input") {
    const auto [circuit, arguments, message] = GENERATE(table<std::string, Words, std::string>(
        {{decay, {"--method", "radua5"}, "radau5"},
         {decay, {"--method", "bdf:order=9"}, "order"},
         {decay, {"--reltol", "1e-3,tight"}, "--reltol"},
         {decay, {"--option", "reltol=1e-4"}, "--reltol"},
         {decay, {"--signal", "v(c)"}, "v(c)"},
         {decay, {"--limit", "0"}, "--limit"},
         {"no transient\nV1 a 0 1\nR1 a 0 1\n.op\n", {}, "no transient"}}));
    const auto result = compare(circuit, arguments);
    CHECK(result.status == 2);
    CHECK_THAT(result.err, ContainsSubstring(message));
}
